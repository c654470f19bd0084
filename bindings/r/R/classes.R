# What a vector means goes by its class. What it stores may be anything.

# These only dress up the numbers or text that they hold.
plain_classes <- c(
  "numeric", "double", "integer", "logical", "character", "AsIs", "array", "matrix", "table", "ts",
  "mts", "xtabs", "labelled", "haven_labelled", "haven_labelled_spss", "vctrs_vctr", "units",
  "yearmon", "yearqtr", "pseries", "glue", "noquote", "pillar_num", "pillar_char", "pillar_vctr",
  "poly", "basis", "ns", "bs"
)

# A vector of R's own classes, hms or integer64, with the same meaning. Messages call it `name`.
understood <- function(x, name) {
  classes <- setdiff(oldClass(x), plain_classes)
  has <- function(...) any(c(...) %in% classes)
  if (length(classes) == 0) {
    without_declared_missing(x)
  } else if (has("factor", "Date", "POSIXt", "difftime")) {
    x
  } else if (has("integer64")) {
    # Its doubles are only bits, which the methods of its own package read.
    loadNamespace("bit64")
    x
  } else if (has("Period", "Duration")) {
    .difftime(seconds_in(x) / seconds_per_day, "days")
  } else if (has("ITime")) {
    .difftime(as.double(unclass(x)), "secs", c("hms", "difftime"))
  } else {
    refuse(
      name, " is of class \"", classes[[1]], "\", which roughcov does not know; ",
      "convert it to numbers, text, dates or a difftime"
    )
  }
}

# SPSS declares codes for missing values, which haven can leave among the others.
without_declared_missing <- function(x) {
  if (!is.object(x)) {
    return(x)
  }
  cells <- unclass(x)
  ends <- attr(x, "na_range")
  is_missing <- cells %in% attr(x, "na_values")
  if (!is.null(ends)) is_missing[cells >= ends[[1]] & cells <= ends[[2]]] <- TRUE
  replace(cells, is_missing, NA)
}

# lubridate stores a period's seconds, with its other parts beside them. Its year has 365.25 days.
seconds_in <- function(x) {
  year <- 365.25 * seconds_per_day
  units <- c(
    minute = 60, hour = seconds_per_hour, day = seconds_per_day, month = year / 12, year = year
  )
  parts <- attributes(x)[intersect(names(units), names(attributes(x)))]
  attributes(x) <- NULL
  Reduce(`+`, Map(`*`, parts, units[names(parts)]), x)
}

# As understood(), for times and values, which need no more digits than a double has.
measured <- function(x, name) {
  x <- understood(x, name)
  if (inherits(x, "integer64")) as.double(as.character(x)) else x
}
