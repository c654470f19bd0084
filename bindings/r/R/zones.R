# Times that have no zone are in that of the data.

# With times that lack a zone in that of a fit. `roles` are those of a frame's columns.
on_clock_of <- function(fit, source, roles) {
  if (identical(source$shape, "matrix")) {
    source$times <- like_fit(fit, source$times, "`times`")
  }
  for (time in roles$time) {
    source$columns[[time]] <- like_fit(fit, source$columns[[time]], source$name)
  }
  source
}

like_fit <- function(fit, times, name) {
  # Release 0.2.0 took these as seconds, so its fits of them have no unit.
  has_unit <- !is.null(fit$input$unit) || fit$input$dates
  if (!has_unit && any(c("Duration", "ITime") %in% oldClass(times))) {
    return(seconds_in(times))
  }
  in_zone_of(fit$internal$clock, times, name)
}

# For further `times`, beside data whose kind of time is `clock`.
in_zone_of <- function(clock, times, name) {
  if (inherits(clock, "Date") && inherits(times, "POSIXt")) {
    return(.Date(wall_seconds(times) / seconds_per_day))
  }
  if (!inherits(clock, "POSIXct")) {
    return(times)
  }
  zone <- c(attr(clock, "tzone"), "")[[1]]
  if (inherits(times, "Date")) {
    instants_at(as.double(times), zone, name)
  } else if (is.character(times) || is.factor(times)) {
    texts_in_utc(as_text(times, name), zone, name)
  } else if (is.list(times) && !is.object(times)) {
    lapply(times, in_zone_of, clock = clock, name = name)
  } else {
    times
  }
}

texts_in_utc <- function(texts, zone, name) {
  if (zone %in% c("UTC", "GMT", "Etc/UTC")) {
    return(texts)
  }
  distinct <- unique(texts)
  read <- run("wall_clocks", texts = distinct, threads = 1)$value
  dates <- distinct[read$found]
  if (anyNA(read$days)) {
    unclear <- dates[is.na(read$days)][[1]]
    refuse("\"", unclear, "\" in ", name, " could be two dates; write it as in 2020-03-31")
  }
  written <- utc_texts(instants_at(read$days, zone, name))
  ifelse(texts %in% dates, written[match(texts, dates)], texts)
}

# To the nearest microsecond, where format() would cut the digits off.
utc_texts <- function(instants) {
  micros <- round(as.double(instants) * 1e6)
  seconds <- format(.POSIXct(micros %/% 1e6, "UTC"), "%Y-%m-%dT%H:%M:%S")
  ifelse(is.na(micros), NA, sprintf("%s.%06.0fZ", seconds, micros %% 1e6))
}

# What the clocks of their zone show at these instants, in seconds since 1970.
wall_seconds <- function(instants) {
  parts <- as.POSIXlt(instants)
  days <- as.double(as.Date(parts))
  days * seconds_per_day + parts$hour * seconds_per_hour + parts$min * 60 + parts$sec
}

# The instants at which the clocks of a zone show these times, which count days since 1970.
instants_at <- function(days, zone, name) {
  walls <- round(days * seconds_per_day, 6)
  offset <- function(seconds) round(wall_seconds(.POSIXct(seconds, zone)) - seconds)
  candidate <- function(nearby) {
    seconds <- walls - offset(walls + nearby)
    replace(seconds, which(abs(seconds + offset(seconds) - walls) > 0.5), NA)
  }
  early <- candidate(-seconds_per_day)
  late <- candidate(seconds_per_day)
  found <- ifelse(is.na(early), late, early)
  odd <- match(TRUE, is.finite(walls) & (is.na(found) | found != late))
  if (!is.na(odd)) {
    refuse(
      name, " has ", format(.POSIXct(walls[[odd]], "UTC"), "%Y-%m-%d %H:%M:%S"),
      ", which the clocks of the data's zone ", if (is.na(found[[odd]])) "skip" else "show twice",
      "; give it as POSIXct"
    )
  }
  .POSIXct(as.double(found), zone)
}
