save_fit <- function(fit, dir, figures = TRUE, svg = FALSE, pdf = FALSE, back_transform = FALSE) {
  flags <- checked_flags(figures = figures, svg = svg, pdf = pdf, back_transform = back_transform)
  ask(fit, "save", path = as_path(dir, "dir"), arguments = c(flags, command = call_text(fit$call)))
  invisible(dir)
}

load_fit <- function(dir) new_fit(run("load", path = as_path(dir, "dir")))

save_report <- function(fit, file, back_transform = FALSE) {
  path <- as_path(file, "file")
  flags <- checked_flags(back_transform = back_transform)
  page <- ask(fit, "report", arguments = c(flags, command = call_text(fit$call)))
  writeLines(page, path, useBytes = TRUE)
  invisible(file)
}

checked_flags <- function(...) {
  flags <- list(...)
  wrong <- names(Filter(function(flag) !isTRUE(flag) && !isFALSE(flag), flags))
  if (length(wrong) > 0) refuse("`", wrong[[1]], "` must be TRUE or FALSE")
  flags
}
