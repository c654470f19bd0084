estimate <- function(fit, what = c("mean", "slope", "change", "area", "peak"), at = NULL,
                     between = NULL, by = NULL, compare = NULL, level = 0.95) {
  on_clock <- function(times, name) in_zone_of(fit$internal$clock, times, name)
  found <- ask(fit, "estimate", arguments = list(
    what = match.arg(what), at = on_clock(at, "`at`"), between = on_clock(between, "`between`"),
    by = by, compare = compare, level = level
  ))
  warn_of(found$warnings)
  times <- lapply(found$times, restore_grid, fit$internal$clock, fit$input)
  with_scale(new_frame(c(found$groups, times, found$numbers)), fit)
}
