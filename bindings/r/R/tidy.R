# Methods for broom. Their generics are in a package that is only suggested.
# nolint start: object_name_linter. The generics name the methods and their arguments.

tidy.roughcov <- function(x, conf.int = FALSE, conf.level = 0.95, exponentiate = FALSE, at = NULL,
                          ...) {
  if (any(list(...)[["effects"]] != "fixed")) {
    refuse("there are no random effects to list; see `fit$variance_groups` or `fit$scores`")
  }
  found <- coefficients_of(x, at, conf.level)
  if (exponentiate && x$transform != "log") refuse("`exponentiate` needs a fit of logarithms")
  undo <- if (exponentiate) exp else identity
  as_tibble(list(
    term = found$name, estimate = undo(found$estimate), std.error = found$se,
    statistic = found$estimate / found$se, df = found$df, p.value = found$p,
    conf.low = if (conf.int) undo(found$lower), conf.high = if (conf.int) undo(found$upper)
  ))
}

glance.roughcov <- function(x, ...) {
  # A smoother has no likelihood, but every fit has the same columns.
  likelihood <- tryCatch(logLik(x), roughcov_input_error = function(error) NULL)
  of <- function(statistic) if (is.null(likelihood)) NA_real_ else statistic(likelihood)
  as_tibble(list(
    sigma = sigma(x), df = of(function(it) attr(it, "df")), logLik = of(as.double),
    AIC = of(stats::AIC), BIC = of(stats::BIC), components = x$components,
    roughness = c(x$roughness$verdict, NA_character_)[[1]], n.subjects = x$curves, nobs = nobs(x)
  ))
}

augment.roughcov <- function(x, data = NULL, newdata = NULL, se_fit = FALSE,
                             interval = c("none", "confidence", "prediction"), conf.level = 0.95,
                             ...) {
  # nolint end
  interval <- match.arg(interval)
  rows <- rows_to_augment(x, if (is.null(newdata)) data else newdata)
  kept <- which(can_predict(x, rows, is.null(newdata)))
  at <- rows[kept, , drop = FALSE]
  has <- roles_in(rows, x)
  is_new <- !is.null(newdata) || !is_long(x)
  found <- predict(
    x, at = at, level = conf.level, population = !has[["id"]], assess = has[["value"]] && is_new
  )
  if (!is_new) found$observed <- found$prediction + residuals(x)[kept]
  if (interval != "none" && is.null(found$fit_se)) {
    refuse("this fit has no intervals; fit again with intervals = TRUE")
  }
  part <- if (interval == "prediction") "observation" else if (has[["id"]]) "curve" else "mean"
  ends <- function(end) if (interval != "none") found[[paste0(part, "_", end)]]
  error <- rowSums(found[intersect(c(if (has[["id"]]) "curve_se", "fit_se"), names(found))]^2)
  added <- list(
    .fitted = found$prediction, .lower = ends("lower"), .upper = ends("upper"),
    .se.fit = if (se_fit) unname(sqrt(error)),
    .resid = if (!is.null(found$observed)) found$observed - found$prediction
  )
  spread <- function(column) replace(rep(NA_real_, nrow(rows)), kept, column)
  added <- lapply(Filter(Negate(is.null), added), spread)
  as_tibble(c(as.list(rows)[setdiff(names(rows), names(added))], added))
}

rows_to_augment <- function(fit, given) {
  if (is.null(given)) {
    return(if (is_long(fit)) long_data(fit) else observations(fit)[c("id", "time", "value")])
  }
  if (!is.data.frame(given)) refuse("`data` and `newdata` must be data frames")
  given
}

# The rows that were fitted, or that have all that a prediction needs.
can_predict <- function(fit, rows, are_own) {
  if (are_own && is_long(fit)) {
    used <- !is.na(fitted(fit))
    if (length(used) != nrow(rows)) refuse("`data` must be what was fitted; others go in `newdata`")
    return(used)
  }
  stats::complete.cases(rows[intersect(all.vars(formula(fit)[[3]]), names(rows))])
}

as_tibble <- function(columns) {
  frame <- new_frame(columns)
  if (requireNamespace("tibble", quietly = TRUE)) tibble::as_tibble(frame) else frame
}
