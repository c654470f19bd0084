# From a new estimator to a paper's table and figure.
library(roughcov)

# Averages the products of each subject's values within bins of time.
binned <- function(curves, grid, bins) {
  one_hot <- function(times) diag(bins)[pmin(floor(times * bins) + 1, bins), , drop = FALSE]
  by_bin <- function(f) t(sapply(curves, function(curve) f(curve) %*% one_hot(curve$times)))
  counts <- by_bin(function(curve) 0 * curve$values + 1)
  mean <- colSums(by_bin(function(curve) curve$values)) / colSums(counts)
  residuals <- function(curve) curve$values - drop(one_hot(curve$times) %*% mean)
  squares <- colSums(by_bin(function(curve) residuals(curve)^2))
  pairs <- crossprod(counts) - diag(colSums(counts))
  covariance <- (crossprod(by_bin(residuals)) - diag(squares)) / pairs
  list(
    mean = one_hot(grid) %*% mean,
    covariance = one_hot(grid) %*% covariance %*% t(one_hot(grid)),
    noise_sd = sqrt(max(0, mean(squares / colSums(counts) - diag(covariance))))
  )
}

study <- list(
  replications = 50,
  design = list(n = c(100, 200, 400), r = 5),
  process = list(kind = "fractional-brownian-motion", name = "fBM", hurst = c(0.3, 0.6)),
  method = "triangle"
)
results <- run_study(
  study, "results/binned",
  methods = list(binned = study_method(binned, bins = c(4, 8))),
  metrics = list(corner = function(fit, truth) tail(fit$variance - truth$variance, 1))
)
print(study_table(results, "corner", best = 0))
study_table(results, "hs_error", file = "errors.tex")
figure <- study_plot(results, "hs_error", x = "n", facet = "hurst")
ggplot2::ggsave("errors.pdf", figure, width = 6, height = 2.8)
