# Everything public in release 0.2.0, and what it saved. Never edit this to suit a change.

released <- function(name) test_path("fixtures", "release-0.2.0", name)
words <- function(...) strsplit(paste(...), " ", fixed = TRUE)[[1]]

markers <- with(read.csv(released("data.csv")), {
  data.frame(patient = factor(id), visit = as.Date("2024-01-01") + time, marker = value)
})
saved <- readRDS(released("fit.rds"))
answers <- readRDS(released("answers.rds"))
fresh <- quietly(roughcov(marker ~ visit | patient, markers, grid = 11, components = 2))

test_that("a saved fit answers as it did, with its own ids and dates", {
  repeats <- function(now, stored) expect_equal(now, stored, tolerance = 1e-9)
  predicted <- predict(saved, at = markers[seq(1, nrow(markers), 20), 1:2])
  repeats(predicted[names(answers$predictions)], answers$predictions)
  repeats(predict(saved, markers, type = "scores"), answers$scores)
  repeats(residuals(saved), answers$residuals)
  repeats(as.data.frame(saved)[names(answers$frame)], answers$frame)
  repeats(unname(confint(saved)), unname(answers$confint))
})

test_that("functions keep their arguments", {
  # Those before the dots may be given by position.
  signatures <- list(
    roughcov = words(
      "x data ... id time value times ids Ly Lt estimator grid domain trim transform",
      "from_first_visit components variance_explained intervals seed kernel bandwidth",
      "mean_bandwidth centering noise_free threads"
    ),
    simulate_curves = words("process n r ... noise_sd seed"),
    save_fit = words("fit dir figures"),
    load_fit = "dir",
    save_report = words("fit file"),
    predict.roughcov = words("object newdata at type ... times ids threads"),
    plot.roughcov = words("x which ... components subjects"),
    screeplot.roughcov = words("x npcs ..."),
    fitted.roughcov = words("object type ..."),
    confint.roughcov = words("object parm level ..."),
    as.data.frame.roughcov = words("x row.names optional ...")
  )
  for (name in names(signatures)) {
    then <- signatures[[name]]
    now <- names(formals(getFromNamespace(name, "roughcov")))
    leading <- seq_len(match("...", then, length(then) + 1) - 1)
    expect_identical(now[leading], then[leading])
    expect_identical(setdiff(then, now), character())
  }
  exported <- grep(".", names(signatures), fixed = TRUE, invert = TRUE, value = TRUE)
  expect_identical(setdiff(exported, getNamespaceExports("roughcov")), character())
})

test_that("a new fit has every part of the saved one, of the same class", {
  has_parts <- function(now, then) {
    expect_identical(setdiff(names(then), names(now)), character())
    for (name in setdiff(names(Filter(Negate(is.null), then)), "internal")) {
      expect_identical(class(now[[name]]), class(then[[name]]), label = name)
      if (is.list(then[[name]])) has_parts(now[[name]], then[[name]])
    }
  }
  has_parts(unclass(fresh), unclass(saved))
  has_parts(predict(fresh), answers$predictions)
  has_parts(as.data.frame(fresh), answers$frame)
})

test_that("the methods take a saved fit and a new one", {
  pdf(NULL, width = 12, height = 12)
  on.exit(dev.off())
  panels <- words(
    "mean variance diffusion covariance correlation scree eigenfunctions modes scores curves",
    "residuals design"
  )
  for (fit in list(saved, fresh)) {
    expect_output(print(fit), "likelihood")
    expect_output(print(summary(fit)), "eigenvalue")
    parts <- words("call estimator noise_sd roughness outliers warnings components text")
    expect_identical(setdiff(parts, names(summary(fit))), character())
    expect_identical(nobs(fit), nrow(markers))
    expect_equal(fitted(fit) + residuals(fit), markers$marker)
    expect_identical(names(fitted(fit, "frame"))[1:5], words("id time value fitted residual"))
    expect_identical(dim(predict(fit, type = "matrix")), c(30L, 11L))
    for (parm in words("mean mean_band variance variance_band noise_sd_curve diffusion")) {
      expect_identical(dim(confint(fit, parm, level = 0.95)), c(11L, 2L))
    }
    expect_silent(plot(fit, panels, components = 1, subjects = "s2"))
    expect_silent(screeplot(fit, npcs = 2))
    expect_identical(load_fit(save_fit(fit, tempfile(), figures = FALSE))$mean, fit$mean)
  }
  expect_true(file.exists(save_report(saved, tempfile())))
  expect_error(roughcov(markers, grid = 1), class = "roughcov_input_error")
  expect_error(load_fit(tempfile()), class = "roughcov_error")
})
