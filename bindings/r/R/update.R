# The same fit with another formula or other arguments.

# nolint start: object_name_linter. The generic names the argument.
update.roughcov <- function(object, formula., ..., evaluate = TRUE) {
  # nolint end
  call <- object$call
  if (is.null(call)) refuse("a loaded fit has no call to update; fit the data again")
  if (!missing(formula.)) {
    new <- updated(formula(object), formula.)
    # Without covariates, only `transform` keeps the way back to the data's scale.
    if (has_covariates(formula(object)) && !has_covariates(new) && calls(new[[2]], transforms)) {
      call$transform <- deparse1(new[[2]][[1]])
      new[[2]] <- new[[2]][[2]]
    }
    call <- with_formula(call, new, parent.frame())
  }
  changes <- match.call(expand.dots = FALSE)$...
  if (sum(nzchar(names(changes))) < length(changes)) refuse("give each change by name")
  is_void <- vapply(changes, is.null, NA) & !names(changes) %in% names(call)
  for (name in names(changes)[!is_void]) call[[name]] <- changes[[name]]
  if (evaluate) eval(call, parent.frame()) else call
}

transforms <- c("log", "asinh")

# update.formula() would put the id inside brackets.
updated <- function(old, change) {
  change <- stats::as.formula(change)
  right <- change[[length(change)]]
  id <- old[[3]][[3]]
  if (calls(right, "|")) {
    if (!identical(right[[3]], quote(.))) id <- right[[3]]
    change[[length(change)]] <- right[[2]]
  }
  old[[3]] <- old[[3]][[2]]
  new <- stats::update.formula(old, change)
  new[[3]] <- call("|", new[[3]], id)
  new
}

# The data may be either of the first two arguments.
with_formula <- function(call, formula, scope) {
  is_formula <- function(argument) inherits(eval(argument, scope), "formula")
  data <- Filter(function(it) !is.null(it) && !is_formula(it), list(call[["x"]], call[["data"]]))
  for (role in intersect(c("id", "time", "value"), names(call))) call[[role]] <- NULL
  call[["x"]] <- formula
  if (length(data) > 0) call[["data"]] <- data[[1]]
  call
}
