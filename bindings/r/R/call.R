# Calls into the compiled libraries, and the conditions that come back.

# `...` are the fields of `Request` in src/rust/src/from_r.rs.
run <- function(task, ..., arguments = list(), threads = getOption("roughcov.threads")) {
  if (!is.null(threads) && !(is_number(threads) && threads >= 1 && threads %% 1 == 0)) {
    refuse("`threads` must be a whole number, 1 or more")
  }
  request <- list(
    task = task, ..., threads = as.double(threads),
    arguments = plain_arguments(arguments)
  )
  listener <- new_listener()
  on.exit(listener$close())
  reply <- .Call(roughcov_run, request, listener$hear)
  if (!is.null(reply$failure)) {
    stop(errorCondition(reply$message, class = c(reply$failure, "roughcov_error")))
  }
  reply
}

# Runs a task on a fit, and gives its value.
ask <- function(fit, task, ...) {
  if (!inherits(fit, "roughcov") || !is.list(fit)) {
    refuse("`fit` must be a result of roughcov() or load_fit(), but is ", described(fit))
  }
  if (isTRUE(c(list(...)$arguments, list(...)$asking)[["back_transform"]])) check_undoable(fit)
  run(task, state = fit$internal$state, ...)$value
}

# R itself evaluates a formula without covariates, so such a fit knows of no transform.
check_undoable <- function(fit) {
  value <- fit$internal$source$formula[[2]]
  if (is.call(value)) {
    refuse(
      "`back_transform` undoes `transform`, and not `", deparse1(value), "` in a formula without ",
      "covariates; fit the plain column with transform = \"log\" or \"asinh\""
    )
  }
}

# `...` are the arguments of a question to the libraries; `frame` comes from as_targets().
inquire <- function(fit, question, ..., frame = NULL) {
  ask(
    fit, "inquire", arguments = list(question = question, ...),
    targets = frame$request, columns = frame$columns
  )
}

# Shows a progress bar once a call has taken two seconds.
new_listener <- function() {
  bar <- NULL
  due <- proc.time()[["elapsed"]] + 2
  is_wanted <- isTRUE(getOption("roughcov.progress", interactive()))
  hear <- function(news) {
    for (note in news$notes) message(note)
    warn_of(news$warnings)
    if (is_wanted && !is.null(news$share) && proc.time()[["elapsed"]] > due) {
      if (is.null(bar)) bar <<- utils::txtProgressBar(style = 3, file = stderr())
      utils::setTxtProgressBar(bar, news$share)
    }
  }
  list(hear = hear, close = function() if (!is.null(bar)) close(bar))
}

plain_arguments <- function(arguments) Map(plain_argument, arguments, names(arguments))

plain_argument <- function(value, name) {
  if (is.null(value) || is.logical(value)) {
    value
  } else if (is.character(value) || is.factor(value)) {
    as_text(value, paste0("`", name, "`"))
  } else if (typeof(value) %in% c("double", "integer") || is_time(value)) {
    as_column(value, paste0("`", name, "`"))$cells
  } else if (is.list(value)) {
    lapply(value, plain_argument, name)
  } else {
    refuse("`", name, "` cannot be ", described(value))
  }
}

named_arguments <- function(...) {
  arguments <- list(...)
  if (sum(nzchar(names(arguments))) < length(arguments) || anyDuplicated(names(arguments))) {
    refuse("give each further argument once, and by name")
  }
  arguments
}

refuse <- function(...) {
  stop(errorCondition(paste0(...), class = c("roughcov_input_error", "roughcov_error")))
}

warn_of <- function(sentences) {
  for (sentence in sentences) warning(warningCondition(sentence, class = "roughcov_warning"))
}

# A method has to accept `...`, where a misspelt argument would be lost.
refuse_extras <- function(...) {
  if (...length() > 0) {
    refuse("unused argument ", sub("^list", "", deparse1(substitute(list(...)))))
  }
}

described <- function(value) {
  if (is.null(value)) "NULL" else paste0("of class \"", class(value)[[1]], "\"")
}

is_number <- function(value) is.numeric(value) && length(value) == 1 && is.finite(value)

is_string <- function(value) is.character(value) && length(value) == 1 && !is.na(value)

as_path <- function(path, name) {
  if (!is_string(path) || !nzchar(path)) refuse("`", name, "` must be one path")
  enc2native(path.expand(path))
}
