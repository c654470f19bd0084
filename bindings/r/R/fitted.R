fitted.roughcov <- function(object, type = c("data", "frame"), ...) {
  refuse_extras(...)
  if (match.arg(type) == "frame") observations(object) else laid_out(object, function(it) it$fitted)
}

residuals.roughcov <- function(object, type = c("response", "normalized", "pearson", "marginal"),
                               ...) {
  refuse_extras(...)
  type <- if (identical(type, "normalised")) "normalized" else match.arg(type)
  residual <- switch(type,
    pearson = function(it) it$residual / it$noise_sd,
    marginal = function(it) it$residual + it$fitted - it$mean,
    function(it) it$residual
  )
  laid_out(object, residual, if (type == "normalized") "normalised" else "fitted")
}

# A row for each observation that was used, by subject and then by time.
observations <- function(fit) {
  found <- ask(fit, "fitted")
  ids <- if (is.null(fit$internal$ids)) found$ids else fit$internal$ids
  keys <- list(
    id = ids[found$subject],
    time = restore_times(found$time, fit$internal$clock, fit$input$dates)
  )
  with_scale(new_frame(c(keys, found[c("value", "fitted", "residual")])), fit)
}

# Something `of` the observations, in the shape of the data, with NA wherever nothing was used.
laid_out <- function(fit, of, task = "fitted") {
  source <- fit$internal$source
  if (is.null(source) || source$shape == "file") {
    found <- ask(fit, task)
    return(stats::setNames(of(found), found$ids[found$subject]))
  }
  reading <- own_reading(fit$input)
  roles <- roles_of(source, reading)
  data <- as_request(on_clock_of(fit, source, roles), roles)
  found <- ask(fit, task, data = data, arguments = reading)
  if (source$shape == "matrix") {
    result <- array(NA_real_, dim(source$values), dimnames(source$values))
    # The libraries' first column holds the ids.
    return(replace(result, cbind(found$row, found$column - 1), of(found)))
  }
  if (is.null(fit$input$id) || is.null(fit$input$time)) {
    used <- sort(unique(found$column))
    labels <- list(source$columns[["rownames"]], names(source$columns)[used])
    result <- array(NA_real_, c(source$rows, length(used)), labels)
    return(replace(result, cbind(found$row, match(found$column, used)), of(found)))
  }
  result <- replace(rep(NA_real_, source$rows), found$row, of(found))
  if (is.null(source$counts)) result else as_lists(result, source$counts)
}

# The arguments that read a fit's data again.
own_reading <- function(input) {
  reading <- input[names(input) %in% reading_arguments]
  # A long table has been narrowed to the columns in use.
  if (!is.null(input$id) && !is.null(input$time)) reading$ignore <- NULL
  if (!is.null(input$id_columns)) reading$id <- input$id_columns
  reading
}
