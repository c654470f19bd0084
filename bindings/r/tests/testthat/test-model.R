fit <- compared
logs <- quietly(roughcov(log(weight) ~ Time * Diet | Chick, ChickWeight, grid = 11))

test_that("coefficients, their covariance and their intervals agree with the estimates", {
  expect_named(coef(fit, at = 1), c("(mean)@1", "arm[drug]@1", "age"))
  expect_identical(rownames(confint(fit)), names(coef(fit)))
  change <- estimate(fit, "change", between = c(0.5, 1), compare = "arm", level = 0.9)
  weights <- c(0, 0, -1, 1, 0)
  expect_equal(sum(weights * coef(fit, at = c(0.5, 1))), change$estimate)
  expect_equal(drop(weights %*% vcov(fit, at = c(0.5, 1)) %*% weights), change$se^2)
  expect_equal(unname(confint(fit, "age")[1, ]), c(fit$effects$age$lower, fit$effects$age$upper))
  expect_identical(confint(fit, 2:3, level = 0.9), confint(fit, level = 0.9)[2:3, ])
  expect_refused(confint(fit, 99), "numbers up to 11")
  expect_refused(coef(plain), "a smoother gives no coefficients")
})

test_that("intervals at another level are those of a fit at that level", {
  narrow <- quietly(update(fit, level = 0.8, trim = NULL))
  expect_equal(confint(fit, "variance", level = 0.8), confint(narrow, "variance"))
  expect_identical(colnames(confint(narrow, "noise_sd")), c("10 %", "90 %"))
  expect_equal(predict(fit, at = 0.5, level = 0.8), predict(narrow, at = 0.5))
  booted <- function(...) quick(visits, intervals = TRUE, ...)
  expect_equal(confint(booted(), level = 0.8), confint(booted(level = 0.8)))
})

test_that("the log-likelihood is the normal density of the model", {
  normal <- quietly(roughcov(visits, tails = "normal", grid = 21))
  density <- function(own) {
    noise <- normal$noise_sd_curve[match(own$time, normal$grid)]^2
    root <- chol(predict(normal, at = own$time, type = "covariance") + diag(noise, nrow(own)))
    centred <- own$value - predict(normal, at = own$time, type = "mean")
    z <- backsolve(root, centred, transpose = TRUE)
    sum(dnorm(z, log = TRUE)) - sum(log(diag(root)))
  }
  expect_equal(as.double(logLik(normal)), sum(vapply(split(visits, visits$id), density, 0)))
  expect_lt(AIC(fit), AIC(quietly(update(fit, . ~ . - time:arm))))
  expect_identical(sigma(fit), fit$noise_sd)
})

test_that("formulas are given back and updated, and anova tests the terms", {
  expect_identical(deparse(formula(fit)), "value ~ time * arm + age | id")
  expect_identical(deparse(formula(full)), "value ~ time | id")
  expect_named(update(fit, . ~ . - age)$tests, "arm")
  simple <- quietly(roughcov(trial, grid = 5))
  expect_named(quietly(update(simple, ~ . + age))$effects, "age")
  expect_identical(deparse(update(fit, ~ time | site, evaluate = FALSE)$x), "value ~ time | site")
  expect_identical(anova(fit)[["Pr(>F)"]], c(fit$tests$arm$p_any, fit$tests$age$p_any))
  expect_output(print(anova(fit)), "Pr(change)", fixed = TRUE)
  expect_refused(anova(fit, fit), "no known law")
  expect_identical(nrow(model.frame(fit)), nrow(trial) - 1L)
})

test_that("residuals are about the subject, about the population, or scaled", {
  rows <- trial[-3, ]
  population <- predict(fit, at = rows, population = TRUE)
  expect_equal(residuals(fit, "marginal")[-3], rows$value - population$prediction)
  noise <- with(population, sqrt(observation_se^2 - curve_se^2))
  expect_equal(residuals(fit, "pearson")[-3], residuals(fit)[-3] / noise)
})

test_that("the population is predicted from times alone, and on the data's scale", {
  found <- predict(fit, data.frame(time = c(0.5, 1), arm = "drug"))
  means <- estimate(fit, at = c(0.5, 1), by = "arm")[3:4, ]
  expect_equal(c(found$prediction, found$mean_lower), c(means$estimate, means$lower))
  expect_equal(predict(fit, at = fit$grid, type = "mean"), fit$mean)
  expect_equal(predict(plain, type = "covariance"), plain$covariance, ignore_attr = TRUE)
  medians <- predict(logs, at = 10, back_transform = TRUE)
  expect_equal(medians$curve_upper, exp(predict(logs, at = 10)$curve_upper))
  ratios <- estimate(logs, at = 21, compare = "Diet", back_transform = TRUE)
  expect_identical(c(medians$scale[[1]], ratios$scale[[1]]), c("median", "ratio"))
  scaled <- quietly(roughcov(value ~ I(time / 7) | id, visits, grid = 5))
  expect_equal(predict(scaled, data.frame(time = 7)), predict(scaled, at = 1, population = TRUE))
})

test_that("a rate is the change in the prediction, and a rough path has no slope", {
  rates <- predict(fit, type = "rate", between = c(0.2, 0.7))
  ends <- predict(fit, at = c(0.2, 0.7), type = "matrix")
  expect_equal(rates$estimate, unname(ends[, 2] - ends[, 1]) / 0.5)
  expect_identical(rates$id, fit$ids)
  expect_refused(predict(fit, type = "rate", at = 0.5), "no slope at a point")
})

test_that("simulate keeps the generic's contract, and has the fit's moments", {
  set.seed(1)
  before <- .Random.seed
  drawn <- simulate(fit, 2, seed = 5)
  expect_identical(.Random.seed, before)
  expect_identical(drawn, simulate(fit, 2, seed = 5))
  expect_named(drawn, c("sim_1", "sim_2"))
  expect_identical(is.na(drawn$sim_1), is.na(fitted(fit)))
  expect_identical(attr(simulate(fit), "seed"), before)
  new <- data.frame(id = 1, time = c(1, 0.5), arm = "drug", age = 40)
  many <- t(simulate(fit, 4000, seed = 1, newdata = new))
  means <- predict(fit, at = new, type = "mean")
  expect_equal(colMeans(many), means, tolerance = 0.01, ignore_attr = TRUE)
  expect_equal(cov(many)[1, 2], predict(fit, at = c(1, 0.5), type = "cov")[1, 2], tolerance = 0.1)
  expect_refused(simulate(fit, newdata = new[-4]), "needs \"age\"")
})

test_that("broom tidies a fit", {
  skip_if_not_installed("broom")
  table <- broom::tidy(fit, conf.int = TRUE, conf.level = 0.9)
  expect_equal(table$conf.low, unname(confint(fit, level = 0.9)[, 1]))
  expect_equal(broom::glance(fit)$AIC, AIC(fit))
  expect_identical(names(broom::glance(plain)), names(broom::glance(fit)))
  rows <- broom::augment(fit, trial, interval = "confidence", se_fit = TRUE)
  expect_equal(rows$.fitted, fitted(fit))
  expect_equal(rows$.resid, residuals(fit))
  expect_equal(broom::augment(fit, newdata = trial)$.resid, residuals(fit))
  expect_equal(broom::augment(logs)$.resid, residuals(logs))
  population <- broom::augment(fit, newdata = data.frame(time = c(1, NA)), se_fit = TRUE)
  expect_equal(population$.se.fit, c(estimate(fit, at = 1)$se, NA))
})

test_that("emmeans gives the same differences, with their degrees of freedom", {
  skip_if_not_installed("emmeans")
  means <- suppressMessages(emmeans::emmeans(logs, ~ Diet, at = list(Time = 21)))
  theirs <- summary(emmeans::contrast(means, "trt.vs.ctrl", adjust = "none"), type = "response")
  ours <- estimate(logs, at = 21, compare = "Diet", back_transform = TRUE)
  expect_equal(theirs$ratio, ours$estimate)
  expect_equal(theirs$p.value, ours$p, tolerance = 1e-3)
  ages <- emmeans::emtrends(fit, ~ 1, "age")
  expect_equal(summary(ages)$SE, fit$effects$age$se, tolerance = 1e-6)
})

test_that("a logarithm is undone, or else the fit says that it cannot be", {
  alone <- quietly(update(logs, . ~ Time))
  expect_identical(alone$transform, "log")
  by_r <- quietly(roughcov(log(weight) ~ Time | Chick, ChickWeight, grid = 5))
  expect_refused(estimate(by_r, at = 21, back_transform = TRUE), "transform = \"log\"")
  expect_refused(predict(by_r, at = 21, back_transform = TRUE), "transform = \"log\"")
})

test_that("a spare column does not hide the population", {
  rows <- data.frame(time = 1, arm = "drug")
  expect_identical(predict(fit, cbind(rows, site = 1)), predict(fit, rows))
})

test_that("a fit has a Hurst index and a drift", {
  drawn <- simulate_curves("ornstein-uhlenbeck", beta = 3, n = 400, r = 8, noise_sd = 0.1, seed = 1)
  reverting <- quietly(roughcov(drawn, domain = c(0, 1), grid = 11))
  expect_equal(reverting$roughness$hurst$estimate, 0.5, tolerance = 0.2)
  expect_equal(reverting$drift[[6]], -3, tolerance = 0.2)
  expect_equal(unname(confint(reverting, "drift")[, 1]), reverting$intervals$drift$lower)
  expect_length(quick(drawn)$diffusion, 21)
})
