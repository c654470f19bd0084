# R's vectors as the libraries' columns, and times on the way back.

seconds_per_day <- 86400
seconds_per_hour <- 3600

is_date <- function(x) inherits(x, c("Date", "POSIXt"))

is_time <- function(x) is_date(x) || inherits(x, "difftime")

# Whether a column holds one plain cell for each row.
has_cells <- function(x) inherits(x, "POSIXlt") || (is.atomic(x) && NCOL(x) == 1)

as_column <- function(x, name = "a column") {
  column <- function(kind, cells) list(kind = kind, cells = cells)
  x <- understood(x, name)
  if (inherits(x, "Date")) {
    column("dates", as.double(x))
  } else if (inherits(x, "POSIXt")) {
    column("dates", as.double(x) / seconds_per_day)
  } else if (inherits(x, "hms")) {
    column("hours", as.double(x, units = "secs") / seconds_per_hour)
  } else if (inherits(x, "difftime")) {
    column("days", as.double(x, units = "secs") / seconds_per_day)
  } else if (typeof(x) %in% c("double", "integer", "logical") && !is.object(x)) {
    column("numbers", as.double(x))
  } else {
    column("text", as_text(x, name))
  }
}

# The libraries show a timestamp to the second, which would pool finer ids.
as_ids <- function(x, name) {
  is_finer <- inherits(x, "POSIXt") && any(as.double(x) %% 1 != 0, na.rm = TRUE)
  as_column(if (is_finer) utc_texts(x) else x, name)
}

as_text <- function(x, name) {
  text <- enc2utf8(as.character(x))
  if (!all(validUTF8(text))) {
    refuse(name, " has text that is not valid in its encoding; convert it with iconv()")
  }
  text
}

# An empty vector that remembers what kind of times these are, or NULL for numbers and text.
clock_of <- function(times) {
  times <- understood(times, "the times")
  if (inherits(times, "POSIXlt")) times <- as.POSIXct(times)
  if (is_time(times)) unname(times[0])
}

# Undoes as_column(). With no `clock`, as for a file, `are_dates` is all that is known.
restore_times <- function(times, clock, are_dates) {
  if (is.null(clock) && are_dates) {
    are_days <- length(times) == 0 || all(range(times) %% 1 == 0)
    clock <- if (are_days) .Date(double()) else .POSIXct(double(), "UTC")
  }
  if (inherits(clock, "Date")) {
    .Date(times)
  } else if (inherits(clock, "POSIXct")) {
    .POSIXct(round(times * seconds_per_day, 6), attr(clock, "tzone"))
  } else if (inherits(clock, "difftime")) {
    unit <- as_column(.difftime(1, units(clock), class(clock)))$cells
    .difftime(signif(times / unit, 15), units(clock), class(clock))
  } else {
    times
  }
}

# Whether the grid of a fit is a range of dates, and not of days since a first visit.
is_calendar <- function(input) input$dates && !input$from_first_visit

restore_grid <- function(times, clock, input) {
  if (input$dates && input$from_first_visit) times else restore_times(times, clock, input$dates)
}

# The grid as the libraries count it.
domain_of <- function(fit) range(fit$internal$grid)
