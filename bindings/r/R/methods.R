print.roughcov <- function(x, ...) {
  cat("Covariance of sparse curves, estimated by the ", x$estimator, "\n", sep = "")
  print_call(x$call)
  print_wrapped(c("", x$findings))
  print_warnings(x$warnings)
  invisible(x)
}

summary.roughcov <- function(object, ...) {
  kept <- seq_len(object$components)
  shares <- object$variance_explained[kept]
  components <- new_frame(list(
    eigenvalue = object$eigenvalues[kept], explained = shares, cumulative = cumsum(shares),
    lower = object$intervals$eigenvalues$lower[kept],
    upper = object$intervals$eigenvalues$upper[kept]
  ))
  text <- ask(object, "summary", arguments = list(width = getOption("width")))
  parts <- unclass(object)[c("call", "estimator", "noise_sd", "roughness", "outliers", "warnings")]
  structure(c(parts, list(components = components, text = text)), class = "summary.roughcov")
}

print.summary.roughcov <- function(x, ...) {
  if (print_call(x$call)) cat("\n")
  print_wrapped(strsplit(x$text, "\n", fixed = TRUE)[[1]])
  if (nrow(x$outliers) > 0) {
    cat("\nSubjects that stand far from the rest:\n")
    print(x$outliers, digits = 2, row.names = FALSE)
  }
  print_warnings(x$warnings)
  invisible(x)
}

# NULL if it is too long to show, as when do.call() has put the data into it.
call_text <- function(call) {
  lines <- deparse(call, width.cutoff = 70, nlines = 6)
  if (!is.null(call) && length(lines) < 6) paste(lines, collapse = "\n")
}

print_call <- function(call) {
  text <- call_text(call)
  if (!is.null(text)) cat("Call: ", text, "\n", sep = "")
  !is.null(text)
}

# The lines of a table fit, and keep their spaces.
print_wrapped <- function(lines) {
  width <- getOption("width")
  for (line in lines) {
    writeLines(if (nchar(line, "width") > width) strwrap(line, width, exdent = 2) else line)
  }
}

print_warnings <- function(warnings) {
  if (length(warnings) > 0) print_wrapped(c("", paste0("Warning: ", warnings, ".")))
}

nobs.roughcov <- function(object, ...) object$observations

# nolint start: object_name_linter. The generic names the arguments.
as.data.frame.roughcov <- function(x, row.names = NULL, optional = FALSE, ...) {
  # nolint end
  columns <- c(list(time = x$grid), ask(x, "curve_columns"))
  frame <- with_scale(new_frame(columns), x)
  if (!is.null(row.names)) row.names(frame) <- row.names
  frame
}
