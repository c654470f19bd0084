fitted.roughcov <- function(object, type = c("data", "frame"), ...) {
  refuse_extras(...)
  if (match.arg(type) == "frame") observations(object) else laid_out(object, "fitted")
}

residuals.roughcov <- function(object, type = c("response", "normalized"), ...) {
  refuse_extras(...)
  is_normalised <- identical(type, "normalised") || match.arg(type) == "normalized"
  laid_out(object, "residual", if (is_normalised) "normalised" else "fitted")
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

# In the shape of the data that were fitted, with NA wherever nothing was used.
laid_out <- function(fit, what, task = "fitted") {
  source <- fit$internal$source
  if (is.null(source) || source$shape == "file") {
    found <- ask(fit, task)
    return(stats::setNames(found[[what]], found$ids[found$subject]))
  }
  reading <- own_reading(fit$input)
  roles <- roles_of(source, reading)
  data <- as_request(on_clock_of(fit, source, roles), roles)
  found <- ask(fit, task, data = data, arguments = reading)
  if (source$shape == "matrix") {
    result <- array(NA_real_, dim(source$values), dimnames(source$values))
    # The libraries' first column holds the ids.
    return(replace(result, cbind(found$row, found$column - 1), found[[what]]))
  }
  if (is.null(fit$input$id) || is.null(fit$input$time)) {
    used <- sort(unique(found$column))
    labels <- list(source$columns[["rownames"]], names(source$columns)[used])
    result <- array(NA_real_, c(source$rows, length(used)), labels)
    return(replace(result, cbind(found$row, match(found$column, used)), found[[what]]))
  }
  result <- replace(rep(NA_real_, source$rows), found$row, found[[what]])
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
