predict.roughcov <- function(object, newdata = NULL, at = NULL,
                             type = c("frame", "matrix", "scores", "scales", "wrong_values"), ...,
                             assess = FALSE,
                             times = NULL, ids = NULL, threads = getOption("roughcov.threads")) {
  type <- match.arg(type)
  arguments <- named_arguments(...)
  if (is.null(at) && lacks_values(newdata, object, arguments)) {
    at <- newdata
    newdata <- NULL
  }
  check_type(type, at)
  check_assess(assess, at)
  source <- new_source(newdata, object, arguments, times, ids)
  arguments <- fitting_to(source, arguments)
  roles <- roles_of(source, arguments, object)
  source <- on_clock_of(object, source, roles)
  request <- function(task, ...) {
    data <- if (!is.null(source)) as_request(source, roles)
    reply <- ask(object, task, data = data, ..., arguments = arguments, threads = threads)
    warn_of(reply$warnings)
    reply
  }
  if (type %in% about_subjects) {
    return(of_subjects(type, request, source, arguments, object))
  }
  if (is.data.frame(at)) {
    return(at_frame(at, request, object, arguments, assess))
  }
  shared <- shared_times(at, object)
  reply <- request("predict", times = if (!is.null(at)) shared)
  switch(type,
    matrix = matrix(
      reply$result$prediction, ncol = length(shared), byrow = TRUE, dimnames = list(reply$ids)
    ),
    frame = with_scale(new_frame(c(crossed(reply, shared, source, object), reply$result)), object)
  )
}

about_subjects <- c("scores", "scales", "wrong_values")

of_subjects <- function(type, request, source, arguments, fit) {
  if (is.null(source) && length(arguments) == 0 && !is.null(fit[[type]])) {
    return(fit[[type]])
  }
  reply <- request(if (type == "wrong_values") type else "scores")
  own <- labels_of(reply, source, fit)
  switch(type,
    scores = scores_matrix(reply$result),
    scales = scales_vector(reply$result),
    wrong_values = wrong_frame(reply$result, own$ids, reply$ids, own$clock, fit$input)
  )
}

check_assess <- function(assess, at) {
  if (!isTRUE(assess) && !isFALSE(assess)) refuse("`assess` must be TRUE or FALSE")
  if (assess && !is.data.frame(at)) {
    refuse("`assess` needs a data frame of ids, times and values as `at`")
  }
}

check_type <- function(type, at) {
  if (type %in% about_subjects && !is.null(at)) {
    refuse(type, " need values in `newdata`, and no `at`")
  }
  if (type == "matrix" && is.data.frame(at)) {
    refuse("a matrix has the same times for each subject, so `at` must be a vector of times")
  }
}

# Whether a data frame has the fit's ids and times but not its values, as `newdata` has in nlme.
lacks_values <- function(newdata, fit, arguments) {
  formula <- fit$internal$source$formula
  needed <- if (is.null(formula)) {
    ids <- c(fit$input$id, fit$input$id_columns, "id")
    list(ids, c(fit$input$time, "time"), c(fit$input$value, "value"))
  } else {
    lapply(formula_terms(formula), all.vars)
  }
  has <- vapply(needed, function(labels) any(labels %in% names(newdata)), NA, USE.NAMES = FALSE)
  is_renamed <- !is.null(arguments$value) || !is.null(arguments$layout)
  is.data.frame(newdata) && identical(has, c(TRUE, TRUE, FALSE)) && !is_renamed
}

new_source <- function(newdata, fit, arguments, times, ids) {
  if (is.null(newdata)) {
    if (!is.null(times) || !is.null(ids)) {
      refuse("`times` and `ids` describe a matrix in `newdata`; `at` says where to predict")
    }
    return(NULL)
  }
  if (lacks_values(newdata, fit, arguments)) {
    refuse("`newdata` has no column \"", fit$input$value, "\"; name its values with `value`")
  }
  formula <- if (is.data.frame(newdata)) fit$internal$source$formula
  as_source(newdata, formula, times, ids, "`newdata`")
}

# Predicts at those rows of a data frame that meet the conditions.
at_frame <- function(at, request, fit, arguments, assess) {
  targets <- targets_source(at, fit, arguments, assess)
  columns <- c(targets$roles, list(where = arguments[["where"]]))
  roles <- roles_of(targets, columns, fit, "target_roles")
  roles$needed <- union(roles$needed, seq_along(unlist(targets$roles)))
  is_lacking <- function(ids) is.na(ids) | ids %in% ""
  lacking <- match(TRUE, Reduce(`|`, lapply(targets$columns[roles$ids], is_lacking)))
  if (!is.na(lacking) && is.null(c(columns$where, fit$input$where))) {
    refuse("`at`, row ", lacking, ": a prediction needs both an id and a time")
  }
  reply <- request(
    if (assess) "assess" else "predict",
    targets = as_request(on_clock_of(fit, targets, roles), roles),
    columns = Map(plain_argument, columns, names(columns))
  )
  keys <- targets$columns[c(roles$ids, roles$time)]
  names(keys) <- c(if (length(roles$ids) > 1) targets$roles$id else "id", "time")
  if (length(reply$rows) < targets$rows) keys <- lapply(keys, `[`, reply$rows)
  with_scale(new_frame(c(keys, reply$result)), fit)
}

targets_source <- function(at, fit, arguments, assess) {
  needed <- c("id", "time", if (assess) "value")
  formula <- fit$internal$source$formula
  if (!is.null(formula)) {
    return(formula_source(formula, at, "`at`", roles = seq_along(needed)))
  }
  labels <- lapply(needed, function(role) {
    given <- arguments[[role]]
    joint <- if (role == "id") list(unlist(strsplit(c(given, "")[[1]], ",")), fit$input$id_columns)
    choices <- Filter(length, c(list(given), joint, list(fit$input[[role]], role)))
    found <- Find(function(choice) all(choice %in% names(at)), choices)
    if (is.null(found)) refuse("`at` has no column \"", setdiff(choices[[1]], names(at))[[1]], "\"")
    found
  })
  columns <- lapply(at, identity)[unlist(labels)]
  with_others(long_source(columns, "`at`", length(labels[[1]])), at)
}

# The times to predict every subject at, as the libraries count them.
shared_times <- function(at, fit) {
  if (is.null(at)) {
    return(fit$internal$grid)
  }
  at <- like_fit(fit, at, "`at`")
  kind <- function(times) as_column(times, "`at`")$kind
  if (!has_cells(at) || length(at) == 0 || anyNA(at) || kind(at) != kind(fit$grid)) {
    refuse(
      "`at` must be a data frame of ids and times, or times without NA ",
      "that are like the grid of the fit, which is ", described(fit$grid)
    )
  }
  # A change of units can round an end of the grid to just outside it.
  times <- as_column(at)$cells
  ends <- domain_of(fit)
  within <- pmin(pmax(times, ends[[1]]), ends[[2]])
  ifelse(abs(times - within) <= 1e-14 * max(abs(ends)), within, times)
}

# The data's own ids and kind of time, for the subjects of a reply.
labels_of <- function(reply, source, fit) {
  ids <- fit$internal$ids
  clock <- fit$internal$clock
  if (!is.null(source)) {
    ids <- if (source$shape != "file") own_ids(source, reply$input, reply$positions)
    clock <- Find(Negate(is.null), list(own_clock(source, reply$input), clock))
  }
  list(ids = if (is.null(ids)) reply$ids else ids, clock = clock)
}

# The id and time of each row, when every subject is predicted at the same times.
crossed <- function(reply, times, source, fit) {
  own <- labels_of(reply, source, fit)
  all <- times + rep(reply$origins, each = length(times))
  list(
    id = rep(own$ids, each = length(times)), time = restore_times(all, own$clock, fit$input$dates)
  )
}
