estimate <- function(fit,
                     what = c("mean", "slope", "change", "area", "peak", "covariance", "centiles"),
                     at = NULL, between = NULL, by = NULL, compare = NULL, level = NULL,
                     centiles = NULL, back_transform = FALSE) {
  as_estimates(fit, inquire(
    fit, "estimate",
    what = match.arg(what), at = on_clock(fit, at, "`at`"),
    between = on_clock(fit, between, "`between`"), by = by, compare = compare, level = level,
    centiles = centiles, back_transform = back_transform
  ))
}

on_clock <- function(fit, times, name) in_zone_of(fit$internal$clock, times, name)

as_estimates <- function(fit, table) {
  warn_of(table$warnings)
  restored <- function(times) {
    known <- restore_grid(times[!is.na(times)], fit$internal$clock, fit$input)
    known[match(seq_along(times), which(!is.na(times)))]
  }
  columns <- table$columns
  columns[table$times] <- lapply(columns[table$times], restored)
  new_frame(columns)
}
