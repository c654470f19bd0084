panels <- c(
  "mean", "variance", "covariance", "correlation", "scree", "eigenfunctions", "modes", "scores",
  "curves", "residuals", "design", "noise"
)

on_device <- function(code) {
  pdf(NULL, width = 12, height = 12)
  on.exit(dev.off())
  code
}

# Ten of each arm leave after week 2.
leavers <- local({
  drawn <- simulate_curves(n = 60, r = 5, times = "regular", seed = 4)
  drawn$time <- 4 * drawn$time
  drawn$arm <- c("placebo", "active")[1 + drawn$id %% 2]
  drawn$value <- exp(0.3 * drawn$value + 0.2 * drawn$time * (drawn$arm == "active"))
  drawn <- drawn[drawn$id > 20 | drawn$time <= 2, ]
  attr(drawn$arm, "label") <- "Treatment"
  drawn
})
arms <- quietly(roughcov(value ~ time * arm | id, leavers, transform = "log", grid = 21))

# The texts of a figure, in the order of drawing.
written <- function(code) {
  file <- tempfile()
  pdf(file, width = 12, height = 12, compress = FALSE, useKerning = FALSE)
  tryCatch(force(code), finally = dev.off())
  shown <- grep("\\) Tj$", readLines(file, warn = FALSE), value = TRUE, useBytes = TRUE)
  trimws(gsub("\\", "", sub("^[^(]*\\((.*)\\) Tj$", "\\1", shown), fixed = TRUE))
}

test_that("every panel draws, for each kind of fit", {
  fits <- list(
    full, plain, quick(visits, components = 1, intervals = TRUE),
    quick(changed(time = as.Date("2024-03-01") + visits$time, id = factor(visits$id))),
    quick(changed(time = .POSIXct(3600 * visits$time, "UTC"))),
    quick(changed(time = as.difftime(visits$time, units = "weeks")), from_first_visit = TRUE)
  )
  for (fit in fits) {
    on_device(for (panel in panels) expect_silent(plot(fit, panel)))
  }
  on_device(expect_silent(plot(full, "diffusion")))
  on_device(expect_silent(screeplot(full, 3)))
})

test_that("a panel has the coordinates of the data, and takes graphical arguments", {
  on_device({
    plot(quick(changed(time = .POSIXct(3600 * visits$time, "UTC"))), "mean", xaxs = "i", yaxs = "i")
    expect_equal(par("usr")[1:3], c(0, 20 * 3600, min(visits$value)))
    plot(full, "variance", ylim = c(0, 7), yaxs = "i")
    expect_equal(par("usr")[3:4], c(0, 7))
  })
})

test_that("several panels put par() back", {
  on_device({
    before <- par(c("mfrow", "mar", "mgp"))
    plot(full)
    expect_identical(par(names(before)), before)
  })
})

test_that("what cannot be drawn is refused", {
  on_device({
    expect_refused(plot(full, "pie"), "\"eigenfunctions\"")
    expect_refused(plot(quietly(roughcov(visits, estimator = "square")), "drift"), "likelihood")
    expect_refused(plot(full, "curves", subjects = "nobody"), "ids of the fit")
    expect_refused(plot(full, "modes", components = 0), "from 1 to")
    expect_refused(plot(full, "groups"), "no groups or covariates")
    expect_refused(plot(arms, "groups", term = "site"), "it has arm")
    expect_refused(plot(arms, "effects", term = "site"), "it has arm")
    expect_refused(plot(arms, labels = c(site = "Site")), "it has time, value, arm")
    expect_refused(plot(arms, labels = "Site"), "named by their columns")
    expect_refused(plot(arms, add = TRUE), "one panel")
    expect_refused(plot(arms, col = "reddish"), "`col`")
    expect_refused(plot(arms, lwd = -1), "`lwd`")
  })
})

test_that("a fit with a formula shows its groups, with keys, labels and the numbers followed", {
  texts <- written(plot(arms, back_transform = TRUE, labels = c(time = "Week", value = "Load")))
  expected <- c(
    "Median by Treatment", "Treatment: placebo over active", "Week", "Load", "active (n = 30)",
    "ratio of medians of Load", "95% pointwise", "95% simultaneous"
  )
  expect_identical(setdiff(expected, texts), character())
  expect_identical(texts[match("placebo", texts) + 1:5], c("30", "30", "30", "20", "20"))
  expect_false("Subjects followed" %in% written(plot(arms, followed = FALSE)))
  expect_true("extrapolated" %in% written(plot(arms, "curves", subjects = 1)))
})

test_that("what is added after the numbers followed lands on the same axes", {
  on_device({
    margins <- par("mar")
    drawn <- NULL
    note <- function() drawn <<- grconvertY(0:1, to = "device")
    plot(arms, "groups", panel.first = as.call(list(note)))
    expect_identical(par("mar"), margins)
    expect_equal(grconvertY(0:1, to = "device"), drawn)
  })
})

test_that("two fits share a panel, each with its keys", {
  texts <- written({
    plot(full, "mean", label = "model", observations = FALSE)
    plot(plain, add = TRUE, label = "smoother", col = "red", lwd = 3)
  })
  expect_identical(setdiff(c("model", "model: 95% pointwise", "smoother"), texts), character())
  expect_identical(sum(texts == "Mean"), 1L)
})

test_that("autoplot draws every panel, with the fit's numbers and the user's look", {
  skip_if_not_installed("ggplot2", "3.4.0")
  dates <- replace(leavers, "time", as.Date("2024-03-01") + 7 * leavers$time)
  dated <- quietly(roughcov(value ~ time * arm | id, dates, grid = 11))
  on_device({
    for (panel in c(panels, "dropout", "effects", "groups")) {
      expect_silent(print(ggplot2::autoplot(dated, panel)))
    }
    expect_silent(print(ggplot2::autoplot(arms, "effects", back_transform = TRUE)))
  })
  expect_length(ggplot2::autoplot(full, "checks"), 5)

  first <- ggplot2::autoplot(full, observations = FALSE, label = "model")
  both <- ggplot2::autoplot(plain, add = first, label = "smoother", col = "red", lwd = 5)
  added <- ggplot2::layer_data(both, length(both$layers))
  added <- added[added$colour == "#FF0000FF", ]
  expect_equal(added$y, plain$mean)
  expect_equal(unique(added$linewidth), 2)
  expect_refused(ggplot2::autoplot(full, add = TRUE), "what autoplot() gave")
  expect_refused(ggplot2::autoplot(full, colour = "red"), "unused argument")
})

test_that("a folder can have its figures as PDF, on the data's own scale", {
  dir <- save_fit(arms, tempfile(), svg = TRUE, pdf = TRUE, back_transform = TRUE)
  expect_true(file.exists(file.path(dir, "figures", "groups.pdf")))
  expect_match(readLines(file.path(dir, "figures", "groups.svg")), "ratio of medians", all = FALSE)
})

test_that("each group has its centiles, and its variance if that is its own", {
  own <- quietly(roughcov(value ~ time * arm | id, leavers, variance_by = "arm", grid = 11))
  texts <- written(quietly({
    plot(own, c("variance_by", "noise_by", "centiles"), centiles = c(10, 50, 90), by = "arm")
  }))
  expected <- c(
    "Variance by Treatment", "Noise by Treatment", "placebo (n = 30)", "10% and 90%",
    "Centiles for Treatment = active", "Centiles for Treatment = placebo"
  )
  expect_identical(setdiff(expected, texts), character())
  expect_refused(plot(arms, "variance_by"), "variance_by")
  expect_refused(plot(plain, "centiles"), "likelihood")
})
