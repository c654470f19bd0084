# Advice comes out as arguments that can be pasted into a call.

pasted <- function(text) eval(str2lang(paste0("list(", text, ")")))

test_that("following advice settles the matter", {
  said <- function(data, arguments) {
    tryCatch(
      paste(do.call(quick, c(list(data), arguments))$warnings, collapse = "\n"),
      roughcov_input_error = conditionMessage
    )
  }
  follow <- function(data, given, before, expected) {
    pattern <- paste0(before, "(\\w+ = (\"([^\"\\\\]|\\\\.)*\"|c\\(.*?\\)))")
    message <- said(data, given)
    found <- regmatches(message, regexec(pattern, message, perl = TRUE))[[1]]
    expect_identical(pasted(found[[2]]), expected)
    expect_no_match(said(data, utils::modifyList(given, expected)), found[[1]], fixed = TRUE)
  }
  with_values <- function(first) changed(value = replace(visits$value, seq_along(first), first))
  wide <- function(...) {
    columns <- outer(0:4, c(...), function(day, name) paste0(name, "_", day))
    values <- visits$value[seq_len(20 * length(columns))]
    data.frame(id = 1:20, matrix(values, 20, dimnames = list(NULL, columns)))
  }
  follow(with_values(c(-999, 9999)), list(), "give ", list(missing = c(-999, 9999)))
  follow(with_values("a \"b\" 'c"), list(), "give ", list(missing = "a \"b\" 'c"))
  follow(wide("is", "or"), list(layout = "wide"), "choose one with ", list(value = "is"))
  follow(wide("cd4"), list(), "are times, give ", list(layout = "wide"))
  dates <- sprintf("%02d/03/2024", 1 + visits$time %% 12)
  follow(changed(time = dates), list(), "give ", list(date_order = "dmy"))
  follow(visits, list(centering = "raw"), "from zero; use ", list(centering = "residual"))
  negative <- changed(value = visits$value - 10)
  follow(negative, list(transform = "log"), "with ", list(transform = "asinh"))
})

test_that("a warning that 0.2.0 stored is worded too", {
  saved <- readRDS(test_path("fixtures", "release-0.2.0", "fit.rds"))
  warning <- load_fit(save_fit(saved, tempfile(), figures = FALSE))$warnings
  advice <- pasted(sub(".*no distribution: ", "", warning))
  expect_identical(advice, list(estimator = "triangle", intervals = TRUE))
})
