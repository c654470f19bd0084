test_that("a fit survives saveRDS", {
  file <- tempfile()
  saveRDS(full, file)
  restored <- readRDS(file)
  gc()
  expect_identical(restored, full)
  expect_identical(predict(restored), predict(full))
  expect_identical(residuals(restored), residuals(full))
})

test_that("forked workers fit, predict and return fits", {
  skip_on_os("windows")
  work <- function(threads) {
    list(quietly(roughcov(visits, grid = 21, threads = threads)), predict(full))
  }
  for (result in parallel::mclapply(1:2, work, mc.cores = 2)) {
    expect_identical(predict(result[[1]]), predict(full))
    expect_identical(result[[2]], predict(full))
  }
})

test_that("an interrupt stops a fit, and the next one works", {
  skip_on_os("windows")
  large <- simulate_curves(n = 50000, r = 10, seed = 1)
  parent <- Sys.getpid()
  outcome <- tryCatch({
    child <- parallel::mcparallel({
      Sys.sleep(0.3)
      tools::pskill(parent, tools::SIGINT)
    })
    # Should a fit outrun the signal, the next one meets it.
    for (attempt in 1:20) roughcov(large, threads = 1)
  }, interrupt = function(condition) "interrupted")
  parallel::mccollect(child)
  expect_identical(outcome, "interrupted")
  expect_same_fit(quick(visits))
})

test_that("a jump out of the waiting call reaches its handler", {
  request <- list(task = "simulate", arguments = list(n = 1))
  leave <- function(news) signalCondition(simpleCondition("left"))
  caught <- tryCatch(.Call(roughcov_run, request, leave), condition = conditionMessage)
  expect_identical(caught, "left")
})

test_that("a fit leaves R's random numbers alone", {
  set.seed(1)
  before <- .Random.seed
  quietly(roughcov(visits))
  expect_identical(.Random.seed, before)
})

test_that("a saved folder opens as the same fit", {
  dir <- save_fit(full, tempfile(), figures = FALSE)
  opened <- load_fit(dir)
  same <- setdiff(names(full), c("ids", "outliers", "wrong_values", "call", "internal"))
  expect_identical(unclass(opened)[same], unclass(full)[same])
  expect_identical(opened$ids, as.character(full$ids))
  expect_identical(predict(opened)[-1], predict(full)[-1])
  expect_identical(unname(residuals(opened)), fitted(full, "frame")$residual)

  file.remove(setdiff(list.files(dir, full.names = TRUE), file.path(dir, "fit.json")))
  alone <- load_fit(dir)
  expect_identical(predict(alone, visits), predict(full, visits))
  expect_refused(fitted(alone), "without its observations")
  expect_error(load_fit(tempfile()), class = "roughcov_error")
})

test_that("the report is one page with its figures", {
  page <- readLines(save_report(full, tempfile()), encoding = "UTF-8")
  expect_match(page, "data:image/png", all = FALSE, fixed = TRUE)
  expect_match(page, "roughcov(x = visits", all = FALSE, fixed = TRUE)
})

test_that("a reply that R has no room for is freed", {
  skip_if_not(file.exists("/proc/self/statm"))
  megabytes <- function() scan("/proc/self/statm", n = 2, quiet = TRUE)[[2]] * 4096 / 2^20
  heap <- gc()["Vcells", 4]
  on.exit(mem.maxVSize(Inf))
  mem.maxVSize(heap)
  # Its three columns of doubles take one and a half times the whole of R's heap.
  too_many <- function() simulate_curves(n = ceiling(heap * 2^20 / 1600), r = 100)
  expect_error(too_many(), "memory")
  before <- megabytes()
  for (attempt in 1:6) expect_error(too_many(), "memory")
  expect_lt(megabytes() - before, 3 * heap)
})
