# Draws a panel with base graphics.

# How far down its legends reach, as a share of its height, and how many colours it has used.
last_panel <- new.env()

# The user's `graphical` arguments take precedence over the defaults.
draw_panel <- function(grid, panel, graphical, is_overlaid) {
  margins <- graphics::par("mar")
  needed <- margins_for(panel$counts)
  if (any(needed > margins)) {
    graphics::par(mar = pmax(margins, needed))
    on.exit(restore_margins(margins))
  }
  settings <- utils::modifyList(frame_of(grid, panel, is_overlaid), graphical)
  ticks <- open_panel(settings, grid, panel$is_time & is_date(grid))
  if (length(panel$counts) > 0) draw_counts(panel, ticks)
  last_panel$legend_depth <- 0
  draw_over(panel)
}

draw_over <- function(panel) {
  if (grDevices::dev.cur() == 1) refuse("there is no plot to `add` to")
  last_panel$inks_taken <- panel$inks_taken
  for (layer in panel$layers) draw_layer(layer)
  if (length(panel$keys) > 0) draw_legend(panel$keys)
}

frame_of <- function(grid, panel, is_overlaid) {
  each <- function(part) part_of(panel$layers, part)
  has_bars <- "bars" %in% each("kind")
  widths <- range(if (panel$is_time[["x"]]) as.double(grid) else each("x"))
  heights <- widths
  if (!panel$is_time[["y"]]) heights <- range(each("y"), as.double(panel$y_includes), finite = TRUE)
  if (length(panel$keys) > 0 && !has_bars) {
    room <- (1 + is_overlaid) * legend_room(part_of(panel$keys, "label"))
    room <- 1 / max(1 - room, 0.5) - 1
    top <- heights[[2]]
    heights[[2]] <- if (panel$log_y) top * (top / heights[[1]])^room else top + room * diff(heights)
  }
  title_width <- graphics::strwidth(panel$title, "inches", font = 2)
  settings <- list(
    x = widths + has_bars * c(-0.5, 0.5), y = heights, type = "n", main = panel$title,
    cex.main = min(1, 1.1 * graphics::par("pin")[[1]] / title_width),
    xlab = panel$x_label, ylab = panel$y_label, log = if (panel$log_y) "y" else ""
  )
  if (any(each("is_surface"))) settings[c("xaxs", "yaxs")] <- "i"
  if (has_bars) settings$xaxt <- "n"
  settings
}

# The share of the panel's height that a legend will take.
legend_room <- function(labels) {
  letter <- 0.85 * graphics::par("cex") * graphics::par("cin")
  widest <- max(graphics::strwidth(labels, "inches", 0.85)) + 4.5 * letter[[1]]
  rows <- ceiling(length(labels) / max(1, graphics::par("pin")[[1]] %/% widest))
  (rows + 0.5) * letter[[2]] / graphics::par("pin")[[2]]
}

# Gives the ticks of the horizontal axis.
open_panel <- function(settings, grid, dated) {
  # R's own axis of dates often has a single tick.
  types <- c("xaxt", "yaxt")
  dated <- dated & !types %in% names(settings) & !isFALSE(settings$axes)
  settings[types[dated]] <- "n"
  do.call(graphics::plot, settings)
  ticks <- list(graphics::axTicks(1))
  for (side in which(dated)) {
    ends <- graphics::par("usr")[2 * side - 1:0]
    attributes(ends) <- attributes(grid)
    dates <- pretty(ends, n = 4)
    graphics::axis(side, at = as.double(dates), labels = attr(dates, "labels"))
    ticks[[side]] <- as.double(dates[dates >= ends[[1]] & dates <= ends[[2]]])
  }
  ticks[[1]]
}

# The margin lines of the rows, which stand under a heading.
count_lines <- function(rows) {
  graphics::par("mgp")[[1]] + 0.9 * (seq_along(rows) + 1)
}

margins_for <- function(rows) {
  if (length(rows) == 0) return(0)
  line <- graphics::par("cex") * graphics::par("cin")[[2]] * graphics::par("mex")
  names <- graphics::strwidth(c("", part_of(rows, "label")), "inches", 0.8)
  c(max(count_lines(rows)) + 1.2, min(max(names), graphics::par("fin")[[1]] / 4) / line + 1.2, 0, 0)
}

draw_counts <- function(panel, ticks) {
  write <- function(text, ...) graphics::mtext(text, 1, cex = 0.8 * graphics::par("cex"), ...)
  left <- graphics::grconvertX(0.01, "nfc")
  lines <- count_lines(panel$counts)
  write(panel$counts_heading, line = lines[[1]] - 0.9, at = left, adj = 0)
  for (place in seq_along(lines)) {
    row <- panel$counts[[place]]
    write(c(row$label, "")[[1]], line = lines[[place]], at = left, adj = 0, col = row$col)
    write(counts_at(row, ticks), line = lines[[place]], at = ticks, col = row$col)
  }
}

# The coordinates are stretched with the region, so that what is added later lands where it should.
restore_margins <- function(margins) {
  drawn <- graphics::par(c("plt", "usr"))
  graphics::par(mar = margins)
  stretched <- function(ends) {
    shares <- (graphics::par("plt")[ends] - drawn$plt[ends][[1]]) / diff(drawn$plt[ends])
    drawn$usr[ends][[1]] + shares * diff(drawn$usr[ends])
  }
  graphics::par(usr = c(stretched(1:2), stretched(3:4)))
}

draw_layer <- function(layer) {
  x <- layer$x
  y <- layer$y
  if (layer$is_surface) {
    draw_surface(x, matrix(y, length(x)))
  } else if (layer$kind == "band") {
    graphics::polygon(x, y, col = layer$col, border = NA)
  } else if (layer$kind == "bars") {
    graphics::rect(x - 0.35, 0, x + 0.35, y, col = layer$col, border = NA)
    graphics::axis(1, at = x)
  } else {
    if (layer$lty > 0) do.call(graphics::lines, layer[c("x", "y", "col", "lty", "lwd")])
    if (!is.na(layer$pch)) do.call(graphics::points, layer[c("x", "y", "col", "pch", "cex")])
  }
  if (layer$kind == "named") {
    side <- if (x > mean(graphics::par("usr")[1:2])) 2 else 4
    graphics::text(x, y, layer$label, pos = side, cex = 0.8)
  }
}

draw_surface <- function(times, surface) {
  reach <- max(abs(surface), .Machine$double.xmin, na.rm = TRUE)
  even <- seq(times[[1]], times[[length(times)]], length.out = length(times))
  graphics::image(
    even, even, surface, zlim = c(-reach, reach), col = surface_inks(), add = TRUE,
    useRaster = identical(grDevices::dev.capabilities()$rasterImage, "yes")
  )
  ends <- range(surface, finite = TRUE)
  levels <- Filter(function(level) all(c(1, -1) * (level - ends) > 1e-6 * reach), pretty(ends, 7))
  if (length(levels) > 0) {
    graphics::contour(
      times, times, surface, levels = levels, add = TRUE, labcex = 0.75 * graphics::par("cex"),
      vfont = NULL, col = "grey15"
    )
  }
  graphics::box()
}

# A second legend stands under the first.
draw_legend <- function(keys) {
  each <- function(part) part_of(keys, part)
  at_side <- "bars" %in% each("kind")
  sizes <- diff(graphics::par("usr"))[c(1, 3)]
  legend <- function(columns, ...) {
    graphics::legend(
      if (at_side) "right" else "topleft", legend = paste0(each("label"), "  "), bty = "n",
      col = each("col"), lty = each("lty"), lwd = each("lwd"), pch = each("pch"), ncol = columns,
      pt.cex = ifelse(each("pch") %in% 15, 1.8, each("cex")), cex = 0.85, x.intersp = 0.5,
      inset = c(0, sum(last_panel$legend_depth)), ...
    )$rect
  }
  fits <- function(columns) legend(columns, plot = FALSE)$w <= sizes[[1]]
  columns <- max(1, if (!at_side) Filter(fits, seq_along(keys)))
  rows <- ceiling(length(keys) / columns)
  height <- legend(ceiling(length(keys) / rows))$h / sizes[[2]]
  last_panel$legend_depth <- sum(last_panel$legend_depth, height * rows / (rows + 1))
}
