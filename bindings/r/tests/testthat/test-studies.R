study <- list(replications = 4, grid = 5, design = list(n = 20, r = 4), process = "brownian-motion")

exact <- function(grid, scale = 1, ...) {
  list(mean = 0 * grid, covariance = scale * outer(grid, grid, pmin), noise_sd = 0.3, ...)
}

run_mine <- function(method, out = tempfile(), ..., given = study, threads = 1) {
  run_study(given, out, methods = list(mine = method), figures = FALSE, threads = threads, ...)
}

test_that("parameters, metrics and times reach the tables", {
  mine <- function(curves, grid, scale, weights) {
    exact(grid, scale, seen = length(unlist(lapply(curves, `[[`, "times"))) * sum(weights))
  }
  results <- run_mine(
    study_method(mine, scale = c(1, 2.5), weights = I(c(1, 1))),
    given = c(study, method = "triangle"),
    metrics = list(again = function(fit, truth) max(abs(fit$covariance - truth$covariance)))
  )
  fits <- results$replications
  expect_equal(fits$method[1:3], c("triangle", "mine scale=1", "mine scale=2.5"))
  expect_equal(unname(unlist(fits[3, c("scale", "sup_error", "seen")])), c(2.5, 1.5, 160))
  expect_equal(fits$again, fits$sup_error)
  expect_identical(fits$replication[1:4], c(1L, 1L, 1L, 2L))
  expect_equal(results$summary$mean, utils::read.csv(file.path(results$folder, "summary.csv"))$mean)
  expect_length(results$surfaces$truth[[1]], 25)
  expect_equal(nrow(load_study(results$folder)[["timings"]]), 12)
})

test_that("random numbers follow the data set, however the study is cut", {
  mine <- function(curves, grid) exact(grid, u = stats::runif(1))
  whole <- run_mine(mine)$replications
  out <- tempfile()
  run_mine(mine, out, shard = "1/2")
  cut <- run_mine(mine, out, threads = 2)
  expect_true(cut$reused %in% 1:3)
  expect_identical(cut$replications, whole)
  expect_length(unique(whole$u), 4)
})

test_that("a function may print, and fails with its own line", {
  file <- tempfile("mine", fileext = ".R")
  writeLines(c(
    "inner <- function(curves) {",
    "  if (curves[[1]]$values[[1]] < 0) stop('too low')",
    "}",
    "mine <- function(curves, grid) {",
    "  cat('looking')",
    "  inner(curves)",
    "  exact(grid)",
    "}"
  ), file)
  source(file, local = TRUE, keep.source = TRUE)
  printed <- capture_messages(
    expect_warning(results <- run_mine(mine, replications = 12), "of 12 fits failed")
  )
  expect_equal(printed, rep("looking\n", 12))
  expect_true(results$failed %in% 1:11)
  failure <- results$failures[1, ]
  expect_match(failure$message, "too low.*mine.*[.]R#2\n.*inner[(]curves[)] at mine.*[.]R#6")
  replayed <- suppressMessages(replay_study(results, failure$dataset))
  expect_error(inner(replayed$curves), "too low")
  expect_equal(replayed$truth$covariance, exact(replayed$truth$grid)$covariance)
})

test_that("results are reused only while the code and the values that it uses are the same", {
  out <- tempfile()
  settings <- new.env()
  settings$scale <- 2
  more <- 0
  total <- function(...) sum(..., more)
  made <- function(...) {
    function(curves, grid) exact(grid, do.call("total", list(settings$scale, ...)))
  }
  found <- function(...) {
    results <- run_mine(made(...), out)
    c(results$computed, results$replications$sup_error[[1]])
  }
  expect_equal(found(), c(4, 1))
  unused <- 1
  expect_equal(found(), c(0, 1))
  expect_equal(found(unused), c(4, 2))
  settings$scale <- 4
  expect_equal(found(), c(4, 3))
  more <- 1
  expect_equal(found(), c(4, 4))
  total <- function(...) 9
  expect_equal(found(), c(4, 8))
})

test_that("a generator has its truth, and a check finds drift", {
  lines <- study_generator(
    function(times, sd) sd * stats::rnorm(1) * times,
    sd = 1:2, truth = function(grid, sd) list(mean = 0 * grid, covariance = sd^2 * grid %o% grid)
  )
  given <- utils::modifyList(study, list(process = NULL, method = "square"))
  corner <- function(scale) list(corner = function(fit, truth) scale * truth$variance[[5]])
  fits <- run_study(
    given, tempfile(),
    generators = list(lines = lines), metrics = corner(1), figures = FALSE, threads = 1
  )$replications
  expect_equal(fits$corner, fits$sd^2)

  baseline <- tempfile()
  check <- function(scale, ...) {
    check_study(c(study, method = "square"), baseline, metrics = corner(scale), threads = 1, ...)
  }
  check(1, bless = TRUE)
  expect_true(check(1)$passed)
  expect_equal(check(2)$drifts$metric, "corner")
})

test_that("a table and a figure show the summary", {
  given <- utils::modifyList(study, list(design = list(n = c(30, 60), r = c(4, 8))))
  given$method <- c("triangle", "square")
  results <- run_study(given, tempfile(), figures = FALSE, threads = 1)
  rows <- subset(results$summary, metric == "hs_error" & method == "square" & r == 8)
  table <- study_table(results, rows = "n", where = c(r = 8), best = "none")
  shown <- utils::read.csv(text = format(table, "csv"))$square
  expect_equal(as.numeric(sub(" .*", "", shown)), rows$mean, tolerance = 0.01)
  expect_true("\\toprule" %in% toLatex(table))
  skip_if_not_installed("ggplot2")
  points <- ggplot2::layer_data(study_plot(results, x = "n", facet = "r"), 3)
  expect_equal(points$y[points$PANEL == 2 & points$group == 2], rows$mean)
  expect_length(unique(points$shape), 2)
})

test_that("simulated curves come with their truth", {
  truth <- attr(simulate_curves(mean = "2 * t", seed = 1, truth = TRUE), "truth")
  expect_equal(truth$covariance, outer(truth$grid, truth$grid, pmin))
  expect_equal(truth$eigenfunctions[, 1], sqrt(2) * sin(pi * truth$grid / 2))
})

test_that("faults are named", {
  expect_error(run_mine(study_method(exact, 3)), "by name")
  expect_error(run_mine(study_method(function(a, b) 1, bin = 3)), "no parameter `bin`")
  expect_error(run_study(study, methods = list(exact)), "different names")
  expect_error(run_mine(exact, given = c(study, sead = 1)), "did you mean `seed`")
  expect_warning(run_mine(function(curves, grid) exact(grid[-1])), "list of 5 numbers")
})

test_that("a function has its fitted models, options and environment variables", {
  pilot <- stats::lm(weight ~ Time, ChickWeight)
  mine <- function(curves, grid) {
    more <- getOption("mine") + as.numeric(Sys.getenv("MINE"))
    exact(grid, found = unname(stats::predict(pilot, data.frame(Time = 0))) + more)
  }
  out <- tempfile()
  found <- function(option, variable) {
    old <- options(mine = option)
    Sys.setenv(MINE = variable)
    on.exit(c(options(old), Sys.unsetenv("MINE")))
    run_mine(mine, out)$replications$found[[1]] - stats::coef(pilot)[[1]]
  }
  expect_equal(c(found(1, 0), found(2, 0), found(2, 10)), c(1, 2, 12))
})

test_that("a name counts if its assignment may not run, or if it is called", {
  names_in <- function(code) roughcov:::uses(code)$names
  expect_true("kern" %in% names_in(quote(function(grid, kern = 2) kern(grid))))
  expect_true("h" %in% names_in(quote(switch(kind, p = h <- 1, q = h))))
  expect_true("h" %in% names_in(quote(c(for (i in none) h <- i, h))))
  expect_false("h" %in% names_in(quote(c(h <- 1, h))))
})
