curves <- simulate_curves(n = 80, r = 6, seed = 1)
checked <- roughcov(curves, grid = 21)

test_that("normalised residuals come in the order of the rows", {
  z <- residuals(checked, type = "normalized")
  expect_equal(sd(z), 1, tolerance = 0.05)
  expect_identical(residuals(checked, "normalised"), z)
  expect_equal(residuals(roughcov(curves[480:1, ], grid = 21), "normalized"), rev(z))
  expect_equal(residuals(checked), curves$value - fitted(checked))
  expect_refused(residuals(plain, "normalized"), "estimator = \"likelihood\"")
})

test_that("the checks are data frames, and are drawn", {
  expect_named(checked$checks$variogram, c("at", "observed", "fitted"))
  expect_identical(dim(checked$checks$misfits), c(0L, 4L))
  pdf(NULL, width = 12, height = 12)
  on.exit(dev.off())
  expect_silent(plot(checked, "checks"))
  expect_refused(plot(plain, "checks"), "no checks")
  expect_refused(plot(checked, "dropout"), "leave early")

  leaving <- simulate_curves(
    n = 200, r = 6, times = "regular", dropout = 0.4, dropout_slope = 2, seed = 1
  )
  fit <- roughcov(leaving, grid = 21)
  expect_true(fit$dropout$depends_on_values)
  expect_equal(fit$dropout$remaining[[21]], sum(leaving$time == 1))
  expect_silent(plot(fit, "dropout"))
})

test_that("copied rows count once", {
  twice <- rbind(curves, curves)
  expect_warning(once <- roughcov(twice, grid = 21), "480 copied rows.*keep_copies = TRUE")
  expect_same_fit(once, checked)
  expect_identical(quietly(roughcov(twice, keep_copies = TRUE))$copies, 0L)
})

test_that("a known value has the time of the data", {
  changes <- simulate_curves(n = 80, r = 5, times = "regular", start = "change", seed = 1)
  start <- as.Date("2024-03-01")
  fit <- roughcov(transform(changes, time = start + 100 * time), grid = 21)
  expect_identical(fit$known_values, data.frame(time = start, value = 0))
  expect_identical(is.na(residuals(fit, "normalized")), changes$time == 0)
  pdf(NULL, width = 12, height = 12)
  on.exit(dev.off())
  expect_silent(plot(fit, c("correlation", "checks")))
})

test_that("a wild new value is named", {
  new <- data.frame(id = "a", time = c(0.2, 0.5), value = c(0.3, -999))
  expect_warning(predict(checked, new, type = "scores"), "subject \"a\".*missing = -999")
})
