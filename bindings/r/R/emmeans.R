# Methods for emmeans, which is only suggested.
# nolint start: object_name_linter. The generics name the methods.

recover_data.roughcov <- function(object, data = NULL, ...) {
  if (is.null(data) && !is_long(object)) {
    return("This fit was not made from a long data frame; give that as `data`.")
  }
  terms <- fixed_terms(object)
  if (is.null(data)) data <- model.frame(object)
  emmeans::recover_data(call("roughcov"), terms, NULL, data = as.data.frame(data), ...)
}

# A mean is its estimate times 1, plus independent standard errors. Further columns, which add
# nothing, carry its covariates to the degrees of freedom.
emm_basis.roughcov <- function(object, trms, xlev, grid, ...) {
  # nolint end
  found <- inquire(object, "linear", frame = as_targets(with_ids(grid, object), object))
  basis <- t(found$values)
  errors <- ncol(basis) - found$columns - 2
  freedom <- function(k, dfargs) dfargs$of(k)
  of <- function(k) {
    sums <- k[-seq_len(1 + errors)]
    sums[abs(sums) < 1e-10 * apply(abs(basis), 2, max)[-seq_len(1 + errors)]] <- 0
    inquire(object, "freedom", weight = sums[[1]], row = as.list(sums[-1]))
  }
  list(
    X = basis, bhat = c(1, rep(0, ncol(basis) - 1)), nbasis = matrix(NA),
    V = diag(rep(c(0, 1, 0), c(1, errors, 1 + found$columns))),
    dffun = freedom, dfargs = list(of = of), misc = link_of(object$transform)
  )
}

link_of <- function(transform) {
  inverse_sine <- list(
    linkfun = asinh, linkinv = sinh, mu.eta = cosh, valideta = function(eta) TRUE, name = "asinh"
  )
  switch(transform,
    log = list(tran = "log", inv.lbl = "response"),
    asinh = list(tran = inverse_sine, inv.lbl = "response"),
    list()
  )
}
