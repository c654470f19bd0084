# A roughcov worker for the usual mixed models of a trial, all by REML. Its argument chooses one:
#   lme4  splines, a random intercept and slope; Satterthwaite's degrees of freedom, from lmerTest
#   nlme  splines, a random intercept, exponential correlation and noise
#   mmrm  a mean for each planned visit, an unstructured covariance; Satterthwaite's
# None of them has a band, so it comes from the largest of correlated t statistics, as in multcomp.
# The protocol is in docs/other-estimators.md.
package <- commandArgs(trailingOnly = TRUE)[1]
stopifnot("give lme4, nlme or mmrm" = package %in% c("lme4", "nlme", "mmrm"))
invisible(loadNamespace(if (package == "lme4") "lmerTest" else package))

SPLINE_DF <- 3
MOST_VISITS <- 15

# Each basis is 1, and then functions that are not constant.
spline_basis <- function(data) {
  distinct <- unique(data$time)
  spline <- splines::ns(distinct, df = min(SPLINE_DF, length(distinct) - 1))
  function(time) cbind(1, predict(spline, time))
}

# The weights of straight lines between the visits.
between <- function(visits, time) {
  line <- function(unit) approx(visits, unit, time, rule = 2)$y
  matrix(apply(diag(length(visits)), 2, line), nrow = length(time))
}

# Each gives the coefficients and their covariance; `df` for one contrast and `p` for several at
# once; and the covariance of the curves and the noise.
models <- list(
  lme4 = function(formula, data, grid, visits) {
    fit <- lmerTest::lmer(update(formula, . ~ . + (time | id)), data)
    line <- cbind(1, grid)
    list(
      beta = lme4::fixef(fit), vcov = as.matrix(vcov(fit)),
      df = function(contrast) lmerTest::contest1D(fit, contrast)$df,
      p = function(contrasts) lmerTest::contestMD(fit, contrasts)[["Pr(>F)"]],
      covariance = line %*% lme4::VarCorr(fit)$id %*% t(line), noise_sd = sigma(fit)
    )
  },
  nlme = function(formula, data, grid, visits) {
    attempt <- function(optimiser) {
      path <- nlme::corExp(c(0.3, 0.2), form = ~ time | id, nugget = TRUE)
      control <- list(opt = optimiser, apVar = FALSE)
      nlme::lme(formula, data, ~ 1 | id, path, control = control)
    }
    fit <- tryCatch(attempt("nlminb"), error = function(error) attempt("optim"))
    path <- coef(fit$modelStruct$corStruct, unconstrained = FALSE)
    beta <- nlme::fixef(fit)
    # nlme refuses a test that mixes its strata, so that gets the fewest degrees of freedom.
    df <- function(contrasts) min(fit$fixDF$X[colSums(abs(rbind(contrasts))) > 0])
    near <- exp(-abs(outer(grid, grid, "-")) / path[[1]])
    list(
      beta = beta, vcov = vcov(fit), df = df,
      p = function(contrasts) {
        z <- contrasts %*% beta
        f <- sum(z * solve(contrasts %*% vcov(fit) %*% t(contrasts), z)) / length(z)
        pf(f, length(z), df(contrasts), lower.tail = FALSE)
      },
      covariance = nlme::getVarCov(fit)[1] + fit$sigma^2 * (1 - path[[2]]) * near,
      noise_sd = fit$sigma * sqrt(path[[2]])
    )
  },
  mmrm = function(formula, data, grid, visits) {
    data$visit <- factor(match(data$time, visits))
    fit <- mmrm::mmrm(update(formula, . ~ . + us(visit | id)), data)
    weights <- between(visits, grid)
    list(
      beta = coef(fit), vcov = vcov(fit),
      df = function(contrast) mmrm::df_1d(fit, contrast)$df,
      p = function(contrasts) mmrm::df_md(fit, contrasts)$p_val,
      # It does not tell the noise from the curves.
      covariance = weights %*% mmrm::VarCorr(fit) %*% t(weights), noise_sd = 0
    )
  }
)

# The estimate, the intervals and the band of the contrasts in the rows.
describe <- function(fit, rows) {
  estimate <- as.vector(rows %*% fit$beta)
  root <- rows %*% t(chol(fit$vcov))
  se <- sqrt(rowSums(root^2))
  df <- apply(rows, 1, fit$df)
  set.seed(1)
  draws <- abs((root / se) %*% matrix(rnorm(4000 * ncol(root)), ncol(root)))
  largest <- quantile(do.call(pmax, asplit(draws, 1)), 0.95, names = FALSE)
  within <- function(level) {
    list(lower = estimate - qt(level, df) * se, upper = estimate + qt(level, df) * se)
  }
  c(list(estimate = estimate, band = within(pnorm(largest))), within(0.975))
}

estimate <- function(request) {
  stopifnot("this adapter needs a study with arms or covariates" = !is.null(request$terms))
  grid <- unlist(request$grid)
  column <- function(...) lapply(request$curves, function(curve) unlist(curve[[c(...)]]))
  times <- column("times")
  data <- data.frame(
    id = factor(rep(seq_along(times), lengths(times))),
    time = unlist(times),
    value = unlist(column("values"))
  )
  visits <- NULL
  if (package == "mmrm") {
    visits <- if (is.null(request$visits)) sort(unique(data$time)) else unlist(request$visits)
    stopifnot("mmrm needs a schedule of a few visits" = length(visits) <= MOST_VISITS)
    data$time <- visits[max.col(-abs(outer(data$time, visits, "-")), "first")]
    visits <- sort(unique(data$time))
    basis <- function(time) cbind(1, between(visits, time)[, -1])
  } else {
    basis <- spline_basis(data)
  }

  # The columns of the mean, and then of each coefficient; `owner` says whose they are.
  x <- at_times <- basis(data$time)
  owner <- rep("", ncol(x))
  average <- on_grid <- basis(grid)
  for (term in request$terms) {
    shapes <- if (term$curve) seq_len(ncol(at_times)) else 1
    for (name in term$coefficients) {
      values <- column("covariates", name)
      x <- cbind(x, unlist(values) * at_times[, shapes])
      average <- cbind(average, mean(sapply(values, mean)) * on_grid[, shapes])
      owner <- c(owner, rep(name, length(shapes)))
    }
    if (term$name == request$tested) tested <- unlist(term$coefficients)
  }
  colnames(x) <- paste0("x", seq_len(ncol(x)))
  stopifnot("a coefficient cannot be estimated" = qr(x)$rank == ncol(x))
  data <- cbind(data, x)
  if (package == "mmrm") data <- data[!duplicated(data[c("id", "time")]), ]
  fit <- models[[package]](reformulate(colnames(x)[-1], "value"), data, grid, visits)

  unit <- diag(ncol(x))
  effect <- function(name) {
    own <- unit[owner == name, , drop = FALSE]
    describe(fit, on_grid[, seq_len(nrow(own)), drop = FALSE] %*% own)
  }
  test <- function(chosen) if (any(chosen)) fit$p(unit[chosen, , drop = FALSE]) else NA
  own <- owner %in% tested
  list(
    mean = as.vector(average %*% fit$beta),
    covariance = unname(fit$covariance + t(fit$covariance)) / 2,
    noise_sd = fit$noise_sd,
    effects = sapply(tested, effect, simplify = FALSE),
    tests = setNames(
      list(list(p_any = test(own), p_changes = test(own & duplicated(owner)))), request$tested
    )
  )
}

input <- file("stdin", "r")
while (length(line <- readLines(input, n = 1)) > 0) {
  request <- jsonlite::fromJSON(line, simplifyVector = FALSE)
  # Standard output carries only replies, so whatever the package prints is dropped.
  capture.output(reply <- tryCatch(
    suppressMessages(estimate(request)),
    error = function(error) list(error = conditionMessage(error))
  ))
  reply$dataset <- request$dataset
  cat(jsonlite::toJSON(reply, auto_unbox = TRUE, digits = NA, na = "null"), "\n", sep = "")
  flush(stdout())
}
