test_that("declared missing values are left out", {
  skip_if_not_installed("haven")
  coded <- replace(visits$value, 1:6, c(99, 99, -1, -5, -9, 99))
  value <- haven::labelled_spss(coded, c(refused = 99), na_values = 99, na_range = c(-9, -1))
  expected <- quick(visits[-(1:6), ])
  expect_same_fit(quick(changed(value = value)), expected)
  by_subject <- function(x) split(x, visits$id)
  expect_same_fit(quick(Ly = by_subject(value), Lt = by_subject(visits$time)), expected)
  id <- haven::labelled_spss(replace(as.double(visits$id), 1:6, 0), na_values = 0)
  expect_same_fit(quick(changed(id = id)), expected)
})

test_that("periods and durations count days", {
  skip_if_not_installed("lubridate")
  period <- lubridate::days(visits$time %/% 2) + lubridate::hours(12 * (visits$time %% 2))
  halved <- quick(changed(time = visits$time / 2))
  expect_same_fit(quick(changed(time = period)), halved)
  expect_same_fit(quick(changed(time = lubridate::ddays(visits$time))))
  by_month <- quick(changed(time = months(visits$time)), trim = months(c(0, 12)))
  expect_equal(max(by_month$grid), as.difftime(365.25, units = "days"))
  expect_identical(predict(by_month, at = lubridate::years(1)), predict(by_month, at = months(12)))
})

test_that("64-bit integers are numbers in lists and matrices, and exact as ids", {
  skip_if_not_installed("bit64")
  whole <- changed(value = round(1000 * visits$value))
  as_list <- function(x) lapply(split(x, visits$id), bit64::as.integer64)
  ids <- bit64::as.integer64("9007199254740993") + 1:40
  each <- lapply(1:40, function(subject) ids[subject])
  fit <- quick(list(Ly = as_list(whole$value), Lt = as_list(whole$time), Lid = each))
  expect_same_fit(fit, quick(whole))
  expect_identical(fit$ids, ids)
  wide <- as_wide(whole)
  packed <- structure(bit64::as.integer64(wide), dim = dim(wide), dimnames = dimnames(wide))
  expect_same_fit(quick(packed), quick(whole))
})

test_that("a class that is not known is refused by name, unless it is not used", {
  odd <- function(x) structure(x, class = c("packed", "numeric"))
  for (role in names(visits)) {
    expect_refused(quick(replace(visits, role, list(odd(visits[[role]])))), "class \"packed\"")
  }
  lists <- lapply(visits, split, visits$id)
  expect_refused(quick(Ly = lapply(lists$value, odd), Lt = lists$time), "class \"packed\"")
  expect_refused(quick(odd(as_wide(visits))), "class \"packed\"")
  expect_refused(quick(visits, trim = odd(c(0, 9))), "class \"packed\"")
  expect_refused(predict(plain, at = odd(3)), "class \"packed\"")
  expect_same_fit(quick(changed(other = odd(visits$time))))
})

test_that("times without a zone are in that of the data", {
  for (zone in c("Asia/Tokyo", "America/New_York")) {
    midnight <- function(day) as.POSIXct(format(as.Date("2021-03-05") + day), zone)
    data <- changed(time = midnight(visits$time))
    expected <- quick(data, trim = midnight(c(2, 15)))
    expect_identical(nobs(expected), sum(visits$time %in% 2:15))
    for (bare in list(format, function(times) as.Date(format(times)))) {
      expect_same_fit(quick(data, trim = bare(midnight(c(2, 15)))), expected)
      new <- changed(time = bare(data$time))[visits$time %in% 2:15, ]
      scores <- predict(expected, new, type = "scores")
      expect_identical(scores, expected$scores[rownames(scores), , drop = FALSE])
      expect_equal(predict(expected, at = new)$prediction, c(stats::na.omit(fitted(expected))))
    }
    at <- as.Date("2021-03-20")
    expect_identical(predict(expected, at = at), predict(expected, at = midnight(15)))
  }
  expect_refused(quick(data, trim = c("2021-03-14 02:30", "2021-04-01")), "skip")
  expect_refused(quick(data, trim = c("2021-03-01", "2021-11-07 01:30")), "show twice")
  dated <- changed(time = as.Date("2021-03-05") + visits$time)
  expect_same_fit(quick(dated, trim = midnight(c(2, 15))), quick(visits, trim = c(2, 15)))
})

test_that("new rows are put on the scale of the fit", {
  few <- visits[visits$id <= 3, ]
  for (formula in c(
    scale(value) ~ scale(time) | id,
    base::scale(value, TRUE, FALSE)[, 1] ~ I(time - mean(time)) | id,
    I(value / sd(value)) ~ I(time / max(time)) | id
  )) {
    fit <- quick(formula, visits)
    scores <- predict(fit, few, type = "scores")
    expect_equal(scores, fit$scores[rownames(scores), , drop = FALSE])
    expect_equal(predict(fit, at = few)$prediction, fitted(fit)[visits$id <= 3])
  }
})

test_that("a table gives the fit of its file, whatever its columns' classes and gaps", {
  skip_if_not_installed("bit64")
  skip_if_not_installed("hms")
  set.seed(1)
  instant <- function(time) .POSIXct(1.6e9 + 86400 * time + 0.25, sample(OlsonNames(), 1))
  stamp <- function(time) format(instant(time), "%Y-%m-%d %H:%M:%OS2Z", tz = "UTC")
  day <- function(time) as.Date("2020-02-20") + time
  big <- function(id) paste0("90071992547410", 10 + id)
  # Each has a column, and what a file would have in its place.
  kinds <- list(
    id = list(
      c(factor, identity), c(as.character, identity), c(function(id) id / 8, identity),
      c(function(id) bit64::as.integer64(big(id)), big),
      c(function(id) .POSIXct(id / 64, "UTC"), identity)
    ),
    time = list(
      c(as.integer, identity), c(factor, identity), c(day, function(time) format(day(time))),
      c(instant, stamp), c(function(time) as.POSIXlt(instant(time)), stamp),
      c(function(time) as.difftime(24 * time, units = "hours"), identity),
      c(function(time) as.difftime(time, units = "weeks"), function(time) 7 * time),
      c(function(time) hms::hms(hours = time), function(time) sprintf("%02d:00", time))
    ),
    value = list(c(I, identity), c(factor, identity), c(bit64::as.integer64, identity))
  )
  file <- tempfile(fileext = ".csv")
  for (draw in 1:40) {
    frame <- written <- changed(value = round(1000 * visits$value))
    for (role in names(kinds)) {
      kind <- sample(kinds[[role]], 1)[[1]]
      rows <- replace(seq_len(nrow(frame)), sample(nrow(frame), sample(c(0, 3), 1)), NA)
      frame[[role]] <- kind[[1]](written[[role]])[rows]
      written[[role]] <- kind[[2]](written[[role]])[rows]
    }
    utils::write.csv(written, file, row.names = FALSE)
    expect_same_fit(quick(frame), quick(file))
  }
})
