test_that("bad data are refused by their cause", {
  expect_refused(roughcov(), "give a data frame")
  expect_refused(roughcov(1:3), "of class \"integer\"")
  expect_refused(roughcov(visits[0, ]), "the data")
  expect_refused(roughcov(data.frame()), "the data")
  expect_refused(roughcov(data.frame(a = 1, b = 2, c = 3)), "give `id` and `time` and `value`")
  expect_refused(roughcov(changed(value = replace(visits$value, 9, Inf))), "row 9")
  expect_refused(roughcov(changed(id = as.list(visits$id))), "must be a plain vector")
  expect_refused(roughcov(data.frame(visits[1:2], y = I(as.list(visits$value)))), "`Ly` and `Lt`")
  expect_refused(roughcov(unname(as_wide(visits))), "give `times`")
  expect_refused(roughcov(as_wide(visits), times = 1:3), "21 in all")
  expect_refused(roughcov(matrix("a")), "must hold numbers")
  expect_refused(roughcov(tempfile()), "cannot")
  broken <- rep("\xe9", nrow(visits))
  Encoding(broken) <- "UTF-8"
  expect_refused(roughcov(changed(id = broken)), "iconv")
})

test_that("bad lists and formulas are refused", {
  expect_refused(roughcov(Ly = list(1)), "give both")
  expect_refused(roughcov(list(1:2, 1:3), list(1:2, 1:2)), "subject 2 has 3 values")
  expect_refused(roughcov(list(a = 1, a = 2), list(1, 2)), "distinct")
  expect_refused(roughcov(list(a = 1, b = 2), list(b = 1, a = 2)), "same order")
  expect_refused(roughcov(list(1, factor(7)), list(1, 2)), "must hold numbers")
  expect_refused(roughcov(list(1, 2), list(1, Sys.Date())), "one kind")
  expect_refused(roughcov(list(1), list(1), list(dataType = "Sparse")), "from-fdapace")
  expect_refused(roughcov(value ~ time, visits), "value ~ time | id")
  expect_refused(roughcov(value ~ time - 1 | id, visits), "inside I()")
  expect_refused(roughcov(weight ~ time | id, visits), "`weight`")
})

test_that("bad arguments are refused by name", {
  expect_refused(roughcov(visits, estimater = "square"), "estimator")
  expect_refused(roughcov(visits, estimator = "sqare"), "\"square\"")
  expect_refused(roughcov(visits, bandwidth = 0.1), "`bandwidth` is for the triangle")
  expect_refused(roughcov(visits, subset = id < 9), "subset(data, ...)")
  expect_refused(roughcov(visits, grid = NA), "`grid`")
  expect_refused(roughcov(visits, grid = 1e9), "`grid`")
  expect_refused(roughcov(visits, domain = mean), "`domain`")
  expect_refused(roughcov(visits, threads = 0), "`threads`")
  expect_refused(roughcov(visits, threads = 1e9), "`threads`")
  expect_refused(roughcov(visits, times = "time"), "`time` names a column")
  expect_refused(predict(full, at = 99), "outside the domain")
  expect_refused(predict(full, at = Sys.Date()), "like the grid")
  expect_refused(predict(full, at = data.frame(id = NA, time = NA)), "row 1")
  expect_refused(predict(full, new_data = visits[1, 1]), "new_data")
  expect_refused(residuals(full, level = 0), "unused argument")
  expect_refused(simulate_curves(n = 1e7, r = 1e3), "at most")
})

test_that("doubts are R's warnings, whose advice works", {
  coded <- changed(value = replace(visits$value, 1:6, -999))
  said <- capture_warnings(fit <- roughcov(coded, estimator = "triangle"))
  expect_identical(said, fit$warnings)
  expect_match(said, "missing = -999", fixed = TRUE, all = FALSE)
  expect_false(any(grepl("-999", quick(coded, missing = -999)$warnings)))
})

test_that("a damaged fit is an error, and no crash", {
  for (state in list(NULL, "text", raw(), head(full$internal$state, -100))) {
    damaged <- full
    damaged$internal$state <- state
    expect_error(predict(damaged), class = "roughcov_error")
  }
})
