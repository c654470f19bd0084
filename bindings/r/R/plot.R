plot.roughcov <- function(x, which = NULL, ..., components = NULL, subjects = NULL, term = NULL,
                          centiles = NULL, by = NULL, back_transform = FALSE, followed = NULL,
                          observations = !add, labels = NULL, label = NULL, col = NULL, lty = NULL,
                          lwd = NULL, add = FALSE) {
  checked_flags(add = add)
  if (is.null(which) && length(x$effects) == 0) {
    which <- c("mean", if (!add) c("covariance", "scree", "eigenfunctions"))
  }
  panels <- panels_of(
    x, which, components = components, subjects = subjects, term = term, centiles = centiles,
    by = by, back_transform = back_transform, followed = followed, observations = observations,
    labels = labels, label = label, col = col, lty = lty, lwd = lwd,
    inks_taken = if (add) c(last_panel$inks_taken, 0)[[1]] else 0
  )
  if (add) {
    draw_over(only_panel(panels))
    return(invisible(x))
  }
  # One panel leaves par() alone, so that it fits into a layout and takes lines() afterwards.
  if (length(panels) > 1) {
    before <- graphics::par(c("mfrow", "cex", "mar", "mgp"))
    shape <- rev(grDevices::n2mfrow(length(panels)))
    graphics::par(mfrow = shape, mar = c(3.5, 3.5, 2.5, 1), mgp = c(2.2, 0.7, 0))
    on.exit(graphics::par(before))
  }
  for (panel in panels) {
    if (length(panel$layers) == 0) {
      graphics::plot.new()
    } else {
      draw_panel(x$grid, panel, list(...), is_overlaid = !is.null(label))
    }
  }
  invisible(x)
}

screeplot.roughcov <- function(x, npcs = NULL, ...) {
  plot(x, "scree", components = if (!is.null(npcs)) seq_len(npcs), ...)
}
