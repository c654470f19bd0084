test_that("Brownian motion is recovered, and found to be rough", {
  fit <- roughcov(simulate_curves(n = 2000, r = 10, seed = 1), domain = c(0, 1))
  expect_identical(fit$estimator, "likelihood")
  expect_lt(max(abs(fit$covariance - outer(fit$grid, fit$grid, pmin))), 0.1)
  expect_equal(fit$eigenvalues[1:2], 1 / (pi * c(0.5, 1.5))^2, tolerance = 0.1)
  expect_lt(max(abs(abs(fit$eigenfunctions[, 1]) - sqrt(2) * sin(pi * fit$grid / 2))), 0.1)
  expect_equal(fit$noise_sd, 0.3, tolerance = 0.05)
  expect_equal(var(fit$scores[, 1]), fit$eigenvalues[[1]], tolerance = 0.1)
  expect_identical(fit$roughness$verdict, "rough")
})

test_that("matrices have a column for each function", {
  expect_equal(full$eigenfunctions %*% (full$eigenvalues * t(full$eigenfunctions)), full$covariance)
  band <- full$intervals$eigenfunctions_band
  expect_true(all(band$lower[, 1] <= full$eigenfunctions[, 1]))
  expect_true(all(band$upper[, 1] >= full$eigenfunctions[, 1]))
  expect_identical(dim(full$scores), c(40L, full$components))
})

test_that("each setting reaches the estimator", {
  fit <- quick(
    visits, kernel = "gaussian", bandwidth = 0.2, mean_bandwidth = 0.3, centering = "raw",
    noise_free = TRUE, components = 1L, domain = c(-1, 21)
  )
  expected <- list(
    kernel = "gaussian", bandwidth = 0.2, mean_bandwidth = 0.3, centering = "raw",
    noise_free = TRUE, components = 1L, grid = seq(-1, 21, length.out = 21)
  )
  expect_equal(unclass(fit)[names(expected)], expected)
  expect_same_fit(quick(visits, transform = "log"), quick(changed(value = log(visits$value))))
  expect_same_fit(quick(visits, trim = c(2, 15)), quick(visits[visits$time %in% 2:15, ]))
  expect_identical(quick(visits, variance_explained = 0.01)$components, 1L)
  expect_null(quietly(roughcov(visits, intervals = FALSE))$intervals)
  expect_false(identical(quietly(roughcov(visits, grid = 21, seed = 1))$intervals, full$intervals))
})

test_that("the tables of a fit hold its estimates", {
  frame <- as.data.frame(full)
  expect_identical(frame$time, full$grid)
  expect_identical(frame$mean_band_upper, full$intervals$mean_band$upper)
  expect_identical(frame$eigenfunction_1, full$eigenfunctions[, 1])
  expect_named(as.data.frame(plain)[1:4], c("time", "mean", "variance", "eigenfunction_1"))
  expect_identical(unname(confint(full)[, "97.5 %"]), full$intervals$eigenvalues$upper)
  expect_identical(summary(full)$components$eigenvalue, full$eigenvalues[seq_len(full$components)])
  expect_identical(nobs(full), nrow(visits))
  expect_refused(confint(plain), "intervals = TRUE")
  expect_refused(confint(full, level = 90), "from 0.5 to 0.999")
  expect_refused(confint(full, "covariance"), "\"mean_band\"")
})

test_that("a fit prints in words, within the width", {
  lines <- capture.output(print(full), print(summary(full)), print(summary(plain)))
  expect_match(lines, paste(nrow(visits), "observations"), all = FALSE)
  expect_match(lines, "eigenvalue", all = FALSE)
  expect_lte(max(nchar(lines)), getOption("width"))
})

test_that("simulation follows its seed, or else R's", {
  expect_identical(simulate_curves(seed = 5), simulate_curves(seed = 5))
  draws <- lapply(c(1, 1, 2), function(seed) {
    set.seed(seed)
    simulate_curves()
  })
  expect_identical(draws[[1]], draws[[2]])
  expect_false(identical(draws[[1]], draws[[3]]))
})

test_that("a process takes its parameters and parts", {
  line <- list(process = "factors", functions = "t", variances = 3)
  ends <- simulate_curves(
    "sum", parts = list("brownian-motion", line), mean = "5 * t", noise = "student-t(9)",
    n = 20000, r = 1, times = "regular", noise_sd = 0, seed = 1
  )
  at <- unique(ends$time)
  expect_equal(c(mean(ends$value), var(ends$value)), c(5 * at, at + 3 * at^2), tolerance = 0.05)
  expect_refused(simulate_curves("matern", smoothness = 1), "needs `range`")
  expect_refused(simulate_curves("brownian"), "\"brownian-motion\"")
})
