# Data that a formula describes.

# The libraries parse such a formula, as they do the program's.
has_covariates <- function(x) {
  right <- if (inherits(x, "formula")) x[[length(x)]]
  calls(right, "|") && calls(right[[2]], c("+", "*", ":"))
}

calls <- function(term, operators) is.call(term) && deparse1(term[[1]]) %in% operators

formula_terms <- function(formula) {
  right <- formula[[length(formula)]]
  if (length(formula) != 3 || !calls(right, "|")) {
    refuse("the formula must have the form value ~ time | id, but is ", deparse1(formula))
  }
  terms <- list(right[[3]], right[[2]], formula[[2]])
  single <- if (length(id_parts(terms[[1]])) > 1) terms[2] else terms[1:2]
  if (any(vapply(single, calls, NA, c("+", "-", "*", "/", ":", "^", "|")))) {
    refuse(
      "the formula takes one time and one id; ",
      "put arithmetic inside I(), and join ids as in site/id"
    )
  }
  label <- function(term) if (is.name(term)) as.character(term) else deparse1(term)
  stats::setNames(terms, vapply(terms, label, ""))
}

# The columns of an id such as site/id, or else the term alone.
id_parts <- function(term) {
  is_nested <- is.call(term) && all(all.names(term) %in% c("/", all.vars(term)))
  if (is_nested) lapply(stats::setNames(nm = all.vars(term)), as.name) else list(term)
}

formula_source <- function(formula, data, name, roles = 1:3) {
  if (!is.null(data) && !is.list(data)) {
    refuse("with a formula, ", name, " must be a data frame, but is ", described(data))
  }
  terms <- formula_terms(formula)[roles]
  ids <- id_parts(terms[[1]])
  if (length(ids) > 1) terms <- c(ids, terms[-1])
  scope <- environment(formula)
  evaluated <- attr(formula, "predvars")[seq_along(terms)]
  if (is.null(evaluated)) evaluated <- terms
  columns <- Map(terms, evaluated, f = function(term, evaluated) {
    column <- tryCatch(eval(evaluated, data, scope), error = function(error) {
      refuse("cannot find `", deparse1(term), "` in ", name, ": ", conditionMessage(error))
    })
    if (inherits(column, "AsIs")) oldClass(column) <- setdiff(oldClass(column), "AsIs")
    column
  })
  source <- with_others(long_source(columns, name, length(ids)), data)
  # Plain names need no formula later, nor the environment that it would keep alive.
  if (!all(vapply(terms, is.name, NA))) {
    source$formula <- structure(formula, predvars = lapply(evaluated, frozen, data, scope))
  }
  source
}

# The other columns of a data frame may select its rows, or show that they mix variables.
with_others <- function(source, data) {
  if (is.data.frame(data) && nrow(data) == source$rows) {
    others <- lapply(data, identity)[!names(data) %in% names(source$columns)]
    source$columns <- c(source$columns, others)
  }
  source
}

# Functions whose value depends on which rows there are.
summaries <- c(
  "mean", "median", "sd", "var", "min", "max", "range", "quantile", "mad", "IQR", "sum"
)

# The term with what it learnt from `data` written in, such as the centre of scale(), so that new
# rows are put on the scale of the fit.
frozen <- function(term, data, scope) {
  if (!is.call(term) || deparse1(term[[1]]) %in% c("function", "quote", "~", "with")) {
    return(term)
  }
  value <- tryCatch(suppressWarnings(eval(term, data, scope)), error = function(error) NULL)
  called <- sub(".*:", "", deparse1(term[[1]]))
  if (called %in% summaries && !is.null(value)) {
    return(value)
  }
  for (part in seq_along(term)[-1]) {
    if (is.call(term[[part]])) term[[part]] <- frozen(term[[part]], data, scope)
  }
  if (called != "scale") {
    return(stats::makepredictcall(value, term))
  }
  # makepredictcall() knows it only by its bare name, and with named arguments.
  learnt <- function(part) c(attr(value, paste0("scaled:", part)), FALSE)[[1]]
  as.call(list(term[[1]], match.call(scale, term)$x, learnt("center"), learnt("scale")))
}
