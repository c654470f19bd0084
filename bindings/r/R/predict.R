predict.roughcov <- function(object, newdata = NULL, at = NULL,
                             type = c(
                               "frame", "matrix", "scores", "scales", "wrong_values", "rate",
                               "mean", "covariance"
                             ), ...,
                             assess = FALSE, population = FALSE, between = NULL, level = NULL,
                             back_transform = FALSE,
                             times = NULL, ids = NULL, threads = getOption("roughcov.threads")) {
  # That abbreviated "matrix" before there was a "mean".
  type <- if (identical(type, "m")) "matrix" else match.arg(type)
  arguments <- named_arguments(...)
  if (is.null(at) && lacks_values(newdata, object, arguments, population)) {
    population <- !roles_in(newdata, object)[["id"]] || population
    at <- newdata
    newdata <- NULL
  }
  check_type(type, at, between)
  check_assess(assess, at)
  source <- new_source(newdata, object, arguments, times, ids)
  arguments <- fitting_to(source, arguments)
  roles <- roles_of(source, arguments, object)
  source <- on_clock_of(object, source, roles)
  asking <- list(
    level = level, back_transform = back_transform,
    population = if (type %in% c("mean", "covariance")) TRUE else population
  )
  request <- function(task, ...) {
    reply <- ask(
      object, task,
      data = if (!is.null(source)) as_request(source, roles), ...,
      asking = plain_arguments(asking), arguments = arguments, threads = threads
    )
    warn_of(reply$warnings)
    reply
  }
  in_frame <- function(at, fit = object) {
    labelled(at_frame(at, request, fit, arguments, assess), fit, back_transform)
  }
  if (isTRUE(asking$population)) {
    of_population(type, at, in_frame, object, back_transform)
  } else if (type %in% about_subjects) {
    of_subjects(type, request, source, arguments, object)
  } else if (type == "rate") {
    rates(request, list(at = at, between = between), source, object)
  } else if (is.data.frame(at)) {
    in_frame(at)
  } else {
    at_times(type, at, request, source, object, back_transform)
  }
}

at_times <- function(type, at, request, source, fit, back_transform) {
  shared <- shared_times(at, fit)
  reply <- request("predict", times = if (!is.null(at)) shared)
  if (type == "matrix") {
    predictions <- reply$result$prediction
    return(matrix(predictions, ncol = length(shared), byrow = TRUE, dimnames = list(reply$ids)))
  }
  labelled(new_frame(c(crossed(reply, shared, source, fit), reply$result)), fit, back_transform)
}

labelled <- function(frame, fit, back_transform) {
  frame <- with_scale(frame, fit)
  if (back_transform && !is.null(frame$scale)) frame$scale[] <- "median"
  frame
}

rates <- function(request, when, source, fit) {
  when <- Map(on_clock, list(fit), when, c("`at`", "`between`"))
  what <- if (is.null(when[[2]])) "slope" else "change"
  asked <- list(what = what, at = when[[1]], between = when[[2]])
  reply <- request("rates", rates = plain_arguments(asked))
  table <- as_estimates(fit, reply$result)
  table$id <- labels_of(reply, source, fit)$ids[match(table$id, reply$ids)]
  table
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

check_type <- function(type, at, between) {
  if ((type == "rate") != (!is.null(between) || (type == "rate" && !is.null(at)))) {
    refuse("type = \"rate\" goes with two times as `between`, or for smooth paths with `at`")
  }
  if (type %in% about_subjects && !is.null(at)) {
    refuse(type, " need values in `newdata`, and no `at`")
  }
  if (type %in% c("matrix", "rate", "covariance") && is.data.frame(at)) {
    refuse("a ", type, " has the same times for each subject, so `at` must be a vector of times")
  }
}

# Which of the fit's ids, times and values a data frame has.
roles_in <- function(frame, fit) {
  formula <- fit$internal$source$formula
  needed <- if (is.null(formula)) {
    ids <- c(fit$input$id, fit$input$id_columns, "id")
    list(ids, c(fit$input$time, "time"), c(fit$input$value, "value"))
  } else {
    lapply(formula_terms(formula), all.vars)
  }
  has <- vapply(needed, function(labels) any(labels %in% names(frame)), NA)
  stats::setNames(has, c("id", "time", "value"))
}

# Whether a data frame has the fit's times but not its values, as `newdata` has in nlme. Without ids
# or covariates, any other columns might be subjects.
lacks_values <- function(newdata, fit, arguments, population = FALSE) {
  has <- roles_in(newdata, fit)
  is_renamed <- !is.null(arguments$value) || !is.null(arguments$layout)
  known <- c(all.vars(formula(fit)), fit[["variance_by"]], "time")
  is_long <- any(has[["id"]], population, length(fit$effects) > 0, all(names(newdata) %in% known))
  is.data.frame(newdata) && has[["time"]] && !has[["value"]] && !is_renamed && is_long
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
  targets <- as_targets(at, fit, arguments, assess)
  task <- if (assess) "assess" else "predict"
  reply <- request(task, targets = targets$request, columns = targets$columns)
  keys <- targets$keys
  if (length(reply$rows) < nrow(at)) keys <- lapply(keys, `[`, reply$rows)
  new_frame(c(keys, reply$result))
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
