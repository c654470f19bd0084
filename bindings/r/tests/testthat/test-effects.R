fit <- compared

test_that("a formula gives effects, tests and estimates", {
  expect_equal(fit$effects$age$estimate, 0.1, tolerance = 0.2)
  expect_lt(fit$tests$arm$p_changes, 1e-4)
  table <- estimate(fit, "mean", at = c(0.5, 1), compare = "arm")
  expect_named(table, c("arm", "reference", "time", "estimate", "se", "lower", "upper", "p"))
  expect_equal(table$estimate, fit$effects[["arm[drug]"]]$estimate[c(6, 11)])
  expect_warning(other <- update(fit, reference = c(arm = "drug")), "with a missing age")
  expect_equal(
    estimate(other, at = 1, compare = "arm")$estimate, -table$estimate[[2]], tolerance = 1e-5
  )
  expect_refused(roughcov(value ~ time + weight | id, trial), "`formula` names \"weight\"")
})

test_that("predictions take covariates, and a row that lacks one has no fitted value", {
  rows <- data.frame(id = 1, time = 0.5, age = c(40, 50))
  expect_warning(found <- predict(fit, trial[-3, ], at = rows), "another age")
  expect_equal(diff(found$prediction), 10 * fit$effects$age$estimate)
  expect_identical(which(is.na(fitted(fit))), 3L)
})

test_that("under a random intercept, a whole fit's test is close to nlme's exact one", {
  skip_if_not_installed("nlme")
  drawn <- simulate_curves("factors", functions = "1", n = 400, times = 0:3 / 3, seed = 1)
  drawn$arm <- factor(drawn$id %% 2)
  drawn$value <- drawn$value + 0.2 * (drawn$id %% 2)
  ours <- roughcov(value ~ time + arm | id, drawn, tails = "normal", grid = 5)
  theirs <- summary(nlme::lme(value ~ factor(time) + arm, drawn, ~ 1 | id))$tTable["arm1", ]
  # The other covariances in the average weigh the visits a little differently.
  apart <- ours$effects[["arm[1]"]]$estimate - theirs[["Value"]]
  expect_lt(abs(apart), theirs[["Std.Error"]] / 20)
  expect_equal(ours$tests$arm$p_any, theirs[["p-value"]], tolerance = 1e-1)
  expect_equal(ours$tests$arm$df, theirs[["DF"]], tolerance = 1e-3)
})

test_that("each level of variance_by has its own noise, which its predictions use", {
  noisy <- transform(trial[-3, ], value = value + (arm == "drug") * sin(1e4 * seq_along(value)))
  expect_warning(pooled <- update(fit, data = noisy), "variance_by = \"arm\"")
  own <- update(pooled, variance_by = "arm")
  noise <- vapply(own$variance_groups, `[[`, 0, "noise_sd")
  alone <- function(rows) sigma(quietly(roughcov(value ~ time + age | id, rows, domain = c(0, 1))))
  expect_equal(noise, vapply(split(noisy, noisy$arm), alone, 0), tolerance = 0.03)
  found <- predict(own, data.frame(time = 0.5, arm = c("placebo", "drug")))
  expect_equal(sqrt(found$observation_se^2 - found$curve_se^2), unname(noise), tolerance = 0.2)
  expect_equal(predict(unserialize(serialize(own, NULL)), at = 0.5), predict(own, at = 0.5))
  bare <- quietly(roughcov(value ~ time | id, noisy, variance_by = "arm", grid = 5))
  expect_named(bare$variance_groups, c("placebo", "drug"))
  expect_length(fitted(bare), nrow(noisy))
})
