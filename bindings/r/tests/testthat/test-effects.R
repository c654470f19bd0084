trial <- local({
  drawn <- simulate_curves(n = 100, r = 6, seed = 1)
  treated <- drawn$id %% 2
  drawn$arm <- factor(treated, labels = c("placebo", "drug"))
  drawn$age <- 30 + (drawn$id * 7) %% 31
  drawn$value <- drawn$value + 2 * treated * drawn$time + 0.1 * drawn$age
  drawn$age[[3]] <- NA
  drawn
})
fit <- roughcov(value ~ time * arm + age | id, trial, domain = c(0, 1), grid = 11)

test_that("a formula gives effects, tests and estimates", {
  expect_equal(fit$effects$age$estimate, 0.1, tolerance = 0.2)
  expect_lt(fit$tests$arm$p_changes, 1e-4)
  table <- estimate(fit, "mean", at = c(0.5, 1), compare = "arm")
  expect_named(table, c("arm", "reference", "time", "estimate", "se", "lower", "upper", "p"))
  expect_equal(table$estimate, fit$effects[["arm[drug]"]]$estimate[c(6, 11)])
  other <- update(fit, reference = c(arm = "drug"))
  expect_equal(
    estimate(other, at = 1, compare = "arm")$estimate, -table$estimate[[2]], tolerance = 1e-5
  )
  expect_refused(roughcov(value ~ time + weight | id, trial), "`formula` names \"weight\"")
})

test_that("predictions take covariates, and a row that lacks one has no fitted value", {
  found <- predict(fit, trial, at = data.frame(id = 1, time = 0.5, age = c(40, 50)))
  expect_equal(diff(found$prediction), 10 * fit$effects$age$estimate)
  expect_identical(which(is.na(fitted(fit))), 3L)
})
