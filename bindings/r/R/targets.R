# Data frames of subjects and times to predict at.

# The frame as the libraries take it, which of its `columns` hold what, and its `keys` as given.
as_targets <- function(at, fit, arguments = list(), assess = FALSE) {
  targets <- targets_source(at, fit, arguments, assess)
  columns <- c(targets$roles, list(where = arguments[["where"]]))
  roles <- roles_of(targets, columns, fit, "target_roles")
  roles$needed <- union(roles$needed, seq_along(unlist(targets$roles)))
  is_lacking <- function(ids) is.na(ids) | ids %in% ""
  lacking <- match(TRUE, Reduce(`|`, lapply(targets$columns[roles$ids], is_lacking)))
  if (!is.na(lacking) && is.null(c(columns$where, fit$input$where))) {
    refuse("`at`, row ", lacking, ": a prediction needs both an id and a time")
  }
  keys <- targets$columns[c(roles$ids, roles$time)]
  names(keys) <- c(if (length(roles$ids) > 1) targets$roles$id else "id", "time")
  request <- as_request(on_clock_of(fit, targets, roles), roles)
  list(request = request, columns = plain_arguments(columns), keys = keys)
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

# The population has no ids, but the libraries read one in each row.
with_ids <- function(frame, fit) {
  for (id in all.vars(formula(fit)[[3]][[3]])) frame[[id]] <- rep(1, nrow(frame))
  frame
}

# `in_frame` predicts at the rows of a data frame.
of_population <- function(type, at, in_frame, fit, back_transform) {
  if (!type %in% c("frame", "mean", "covariance")) refuse("the population has no ", type)
  if (is.null(at)) at <- fit$grid
  if (type == "covariance") {
    labels <- rep(list(format(at, trim = TRUE)), 2)
    return(matrix(estimate(fit, "covariance", at)$estimate, length(at), dimnames = labels))
  }
  if (is.data.frame(at)) {
    frame <- at
  } else if (type == "mean" && length(fit$effects) > 0) {
    return(estimate(fit, at = at, back_transform = back_transform)$estimate)
  } else {
    # A vector is on the clock of the fit already, so no term of a formula applies to it.
    fit$internal$source$formula <- NULL
    frame <- new_frame(stats::setNames(list(at), all.vars(formula(fit)[[3]])[[1]]))
  }
  found <- in_frame(with_ids(frame, fit), fit)
  if (type == "mean") found$prediction else found[match("time", names(found)):ncol(found)]
}
