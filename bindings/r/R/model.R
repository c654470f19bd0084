# What R's generics expect of a model.

# A row for each coefficient, and their independent `errors` in columns.
coefficients_of <- function(fit, at = NULL, level = NULL) {
  inquire(fit, "coefficients", at = on_clock(fit, at, "`at`"), level = level)
}

coef.roughcov <- function(object, at = NULL, complete = TRUE, ...) {
  refuse_extras(...)
  found <- coefficients_of(object, at)
  stats::setNames(found$estimate, found$name)
}

vcov.roughcov <- function(object, at = NULL, complete = TRUE, ...) {
  refuse_extras(...)
  found <- coefficients_of(object, at)
  structure(crossprod(found$errors), dimnames = list(found$name, found$name))
}

confint.roughcov <- function(object, parm, level = 0.95, ..., at = NULL) {
  refuse_extras(...)
  if (missing(level)) level <- c(object[["level"]], level)[[1]]
  if (!is_number(level)) refuse("`level` must be one number, such as 0.9")
  parm <- if (!missing(parm)) parm
  is_usual <- is.null(parm) || is.numeric(parm)
  ends <- if (is_string(parm) && parm %in% names_of_intervals) {
    ends_of(object, parm, level)
  } else if (is_usual && length(object[["effects"]]) == 0 && is.null(at)) {
    rows_of(ends_of(object, "eigenvalues", level), parm)
  } else {
    found <- coefficients_of(object, at, level)
    rows_of(structure(cbind(found$lower, found$upper), dimnames = list(found$name)), parm)
  }
  shares <- format(100 * (1 + c(-level, level)) / 2, digits = 4, trim = TRUE, scientific = FALSE)
  colnames(ends) <- paste(shares, "%")
  ends
}

names_of_intervals <- c(
  "eigenvalues", "noise_sd", "mean", "mean_band", "variance", "variance_band", "noise_sd_curve",
  "diffusion", "drift"
)

ends_of <- function(fit, name, level) {
  intervals <- fit$intervals
  if (is.null(intervals)) refuse("this fit has no intervals; fit again with intervals = TRUE")
  if (!isTRUE(all.equal(level, intervals$level))) {
    intervals <- inquire(fit, "intervals", level = level)
  }
  ends <- intervals[[name]]
  if (is.null(ends)) refuse("a smoother has no ", name)
  rows <- switch(name,
    eigenvalues = paste0("eigenvalue_", seq_along(ends$lower), recycle0 = TRUE),
    noise_sd = name,
    paste0(name, "@", format(fit$grid, trim = TRUE))
  )
  structure(cbind(ends$lower, ends$upper), dimnames = list(rows))
}

rows_of <- function(ends, parm) {
  if (is.null(parm)) {
    return(ends)
  }
  rows <- if (is.numeric(parm)) seq_len(nrow(ends))[parm] else match(parm, rownames(ends))
  if (length(rows) == 0 || anyNA(rows)) {
    refuse(
      "`parm` must be numbers up to ", nrow(ends), ", names such as \"",
      rownames(ends)[[nrow(ends)]], "\", or one of ", toString(dQuote(names_of_intervals, FALSE))
    )
  }
  ends[rows, , drop = FALSE]
}

sigma.roughcov <- function(object, ...) object$noise_sd

logLik.roughcov <- function(object, ...) {
  refuse_extras(...)
  found <- inquire(object, "log_likelihood")
  structure(found[[1]], df = found[[2]], nobs = nobs(object), class = "logLik")
}

deviance.roughcov <- function(object, ...) -2 * as.double(logLik(object, ...))

df.residual.roughcov <- function(object, ...) {
  refuse("each estimate has degrees of freedom of its own; anova() and broom::tidy() give them")
}

anova.roughcov <- function(object, ...) {
  if (any(vapply(list(...), function(other) is.list(other) || isS4(other), NA))) {
    refuse(
      "each fit averages models of its own, so a likelihood ratio of two has no known law; ",
      "anova() of the larger fit tests each term, and predict(assess = TRUE) compares predictions"
    )
  }
  refuse_extras(...)
  tests <- object[["tests"]]
  if (length(tests) == 0) {
    refuse("the fit has no terms to test; give a formula such as value ~ time * arm | id")
  }
  tests <- tests[term_order(object, names(tests))]
  column <- function(name) vapply(tests, function(test) c(test[[name]], NA_real_)[[1]], 0)
  table <- data.frame(
    DenDF = column("df"), `Pr(change)` = column("p_changes"), `Pr(>F)` = column("p_any"),
    row.names = names(tests), check.names = FALSE
  )
  heading <- c(
    "Tests of each term, adjusted for the others",
    "Pr(>F) is for no effect at any time, and Pr(change) for a constant one\n"
  )
  structure(table, heading = heading, class = c("anova", "data.frame"))
}

# As the formula has them.
term_order <- function(fit, terms) {
  first <- function(term) min(match(strsplit(term, ":")[[1]], variable_names(fit)))
  order(lengths(strsplit(terms, ":")), vapply(terms, first, 0))
}

variable_names <- function(fit) {
  variables <- as.list(attr(fixed_terms(fit), "variables"))[-1]
  name <- function(it) gsub("`", "", deparse1(if (calls(it, "factor")) it[[2]] else it))
  vapply(variables, name, "")
}

# The time and the covariates.
fixed_terms <- function(fit) stats::terms(stats::as.formula(call("~", formula(fit)[[3]][[2]])))

formula.roughcov <- function(x, ...) {
  given <- x$internal$source$formula
  if (!is.null(given)) {
    return(structure(given, predvars = NULL))
  }
  if (!is.null(x[["formula"]])) {
    return(stats::as.formula(x[["formula"]], globalenv()))
  }
  name <- function(role) as.name(c(x$input[[role]], role)[[1]])
  ids <- lapply(x$input$id_columns, as.name)
  id <- if (length(ids) > 1) Reduce(function(a, b) call("/", a, b), ids) else name("id")
  stats::as.formula(call("~", name("value"), call("|", name("time"), id)), globalenv())
}

model.frame.roughcov <- function(formula, ...) {
  refuse_extras(...)
  long_data(formula)[!is.na(fitted(formula)), , drop = FALSE]
}

# The columns of a long data frame that a fit has kept, with all their rows.
long_data <- function(fit) {
  if (!is_long(fit)) refuse("this fit was not made from a long data frame; give that as `data`")
  new_frame(fit$internal$source$columns)
}

is_long <- function(fit) {
  source <- fit$internal$source
  identical(source$shape, "frame") && is.null(source$counts) &&
    !is.null(fit$input[["id"]]) && !is.null(fit$input[["time"]])
}
