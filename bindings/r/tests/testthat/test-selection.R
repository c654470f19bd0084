# Two tests in one column, of subjects whose ids restart in each site.
stacked <- local({
  sited <- transform(visits, site = c("north", "south")[1 + id %% 2], id = (id - 1) %/% 2)
  rbind(transform(sited, test = "GLUC", value = 100 - value), transform(sited, test = "ALB"))
})
is_wanted <- stacked$test == "ALB"

test_that("rows are selected and ids joined, in frames, formulas and files", {
  file <- tempfile(fileext = ".csv")
  writeLines(c("id,time,value,site,test", "1,2,3,4,5", ""), file)
  suppressWarnings(utils::write.table(stacked, file, TRUE, sep = ",", row.names = FALSE))
  for (fit in list(
    quick(stacked, id = c("site", "id"), where = list(test = "ALB")),
    quick(stacked, id = "site,id", where = "test!=GLUC", ignore = character()),
    quick(value ~ time | site / id, stacked, where = c(test = "ALB")),
    quick(I(value) ~ time | site / id, stacked, where = "test=ALB"),
    quick(file, id = c("site", "id"), where = "test=ALB", header_row = 4)
  )) {
    expect_same_fit(fit)
    expect_setequal(fit$ids, paste(stacked$site, stacked$id, sep = "/"))
    expect_equal(predict(fit, stacked, type = "scores"), fit$scores)
    predicted <- predict(fit, at = stacked, assess = TRUE)
    expect_equal(predicted$prediction, fitted(plain))
    expect_identical(predicted$observed, visits$value)
    expect_identical(predicted$site, stacked$site[is_wanted])
    expect_equal(predict(fit, at = 3)$prediction, predict(plain, at = 3)$prediction)
  }
  fit <- quick(stacked, id = c("site", "id"), where = "test=ALB")
  expect_equal(fitted(fit), replace(rep(NA, nrow(stacked)), is_wanted, fitted(plain)))
  other <- quietly(predict(fit, stacked, at = stacked, where = "test=GLUC", assess = TRUE))
  expect_identical(other$observed, stacked$value[!is_wanted])
  on_grid <- predict(fit)
  expect_equal(predict(fit, at = on_grid[1:2]), on_grid)
})

test_that("a condition takes values of any class", {
  rows <- seq_len(nrow(visits))
  for (values in list(
    c(TRUE, FALSE), c(1e5, 0.1), factor(c("a", "b")), c(NA, 1), as.Date("2020-01-01") + 0:1,
    as.POSIXct("2020-01-01 08:00", "Asia/Tokyo") + 0:1
  )) {
    data <- transform(rbind(visits, visits), kind = rep(values, each = length(rows)))
    data$value[-rows] <- 0
    expect_same_fit(quick(data, where = list(kind = values[1])))
  }
})

test_that("a column of a wide frame is ignored, also later", {
  wide <- data.frame(id = 1:40, as_wide(visits), `99` = 1000, check.names = FALSE)
  fit <- quick(wide, ignore = "99")
  expect_same_fit(fit)
  expect_identical(expect_silent(predict(fit, wide, type = "scores")), fit$scores)
  expect_identical(dim(fitted(fit)), dim(as_wide(visits)))
  expect_refused(quick(as_wide(visits), ignore = "3"), "is a matrix")
})

test_that("labels name the axes, and stand for their codes", {
  skip_if_not_installed("haven")
  data <- changed(
    id = haven::labelled(visits$id, c(first = 1L)),
    time = haven::labelled(visits$time, label = "Days on study"),
    value = haven::labelled(visits$value, label = "Albumin (g/L)"),
    arm = haven::labelled(1 + visits$id %% 2, c(placebo = 1, treated = 2))
  )
  fit <- quick(data, where = list(arm = "treated"))
  expect_same_fit(fit, quick(visits[visits$id %% 2 == 1, ]))
  expect_identical(c(time_label(fit), fit$value_label), c("Days on study", "Albumin (g/L)"))
  expect_silent(predict(fit, at = data.frame(id = 1, time = 3)))
})

test_that("a labelled frame is read by its codes, with a warning", {
  skip_if_not_installed("haven")
  data <- data.frame(
    id = visits$id,
    time = haven::labelled(visits$time, c(`Day 21` = 3, `Day 28` = 4), "Visit"),
    value = haven::labelled_spss(replace(visits$value, 1:4, 99), c(no = 99), 99, label = "Albumin"),
    arm = haven::labelled(1 + visits$id %% 2, c(placebo = 1, treated = 2))
  )
  file <- tempfile(fileext = ".sav")
  haven::write_sav(data, file)
  for (form in list(haven::read_sav(file), haven::read_sav(file, user_na = TRUE))) {
    fit <- quick(form, where = "arm=treated")
    expect_same_fit(fit, quick(visits[-(1:4), ][visits$id[-(1:4)] %% 2 == 1, ]))
    expect_identical(c(time_label(fit), fit$value_label), c("Visit", "Albumin"))
    expect_match(fit$warnings, "3 for \"Day 21\"", all = FALSE, fixed = TRUE)
  }
})

test_that("an unused column that mixes variables is named, also beside a formula", {
  for (fit in list(quick(stacked, id = "site,id"), quick(value ~ time | site / id, stacked))) {
    expect_match(fit$warnings, "where = \"test=", all = FALSE, fixed = TRUE)
  }
})
