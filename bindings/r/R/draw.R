# Draws a panel with base graphics. The libraries say what it shows.

# The user's `graphical` arguments take precedence over the defaults.
draw_panel <- function(fit, panel, graphical) {
  is_time <- c(x = is.null(panel$x_label), y = is.null(panel$y_label))
  layers <- lapply(panel$layers, function(layer) c(placed(layer, fit, is_time), style_of(layer)))
  each <- function(part, of = layers) unlist(lapply(of, `[[`, part), use.names = FALSE)
  keyed <- Filter(function(layer) !is.null(layer$label) && layer$kind != "named", layers)
  # One key that repeats the title says nothing.
  if (identical(each("label", keyed), tolower(panel$title))) keyed <- NULL
  has_bars <- "bars" %in% each("kind")
  widths <- range(if (is_time[["x"]]) as.double(fit$grid) else each("x"))
  heights <- widths
  if (!is_time[["y"]]) heights <- range(each("y"), if (panel$from_zero) 0, finite = TRUE)
  settings <- list(
    x = widths + has_bars * c(-0.5, 0.5), y = heights, type = "n", cex.main = 1, main = panel$title,
    xlab = c(panel$x_label, time_label(fit))[[1]], ylab = c(panel$y_label, time_label(fit))[[1]]
  )
  if (length(keyed) > 0 && !has_bars) settings$y[[2]] <- heights[[2]] + 0.22 * diff(heights)
  if (any(each("is_surface"))) settings[c("xaxs", "yaxs")] <- "i"
  if (has_bars) settings$xaxt <- "n"
  open_panel(utils::modifyList(settings, graphical), fit$grid, is_time & is_date(fit$grid))
  for (layer in layers) draw_layer(layer)
  if (length(keyed) > 0) draw_legend(function(part) each(part, keyed), has_bars)
}

placed <- function(layer, fit, is_time) {
  layer$is_surface <- layer$kind %in% c("surface", "correlations")
  # The grid is even, in whatever unit it has been given back.
  ends <- range(as.double(fit$grid))
  for (axis in names(which(is_time & c(TRUE, !layer$is_surface)))) {
    shares <- (layer[[axis]] - domain_of(fit)[[1]]) / diff(domain_of(fit))
    layer[[axis]] <- ends[[1]] + diff(ends) * shares
  }
  layer
}

time_label <- function(fit) {
  label <- c(fit$input[["time_label"]], fit$input$time, "time")[[1]]
  if (fit$input$from_first_visit) {
    label <- paste(if (fit$input$dates) "days" else label, "since first visit")
  }
  unit <- if (inherits(fit$grid, "difftime")) units(fit$grid) else fit$input$unit
  unit <- paste0(" (", unit, ")", recycle0 = TRUE)
  if (length(unit) == 0 || endsWith(label, unit)) label else paste0(label, unit)
}

open_panel <- function(settings, grid, dated) {
  # R's own axis of dates often has a single tick.
  types <- c("xaxt", "yaxt")
  dated <- dated & !types %in% names(settings) & !isFALSE(settings$axes)
  settings[types[dated]] <- "n"
  do.call(graphics::plot, settings)
  for (side in which(dated)) {
    ends <- graphics::par("usr")[2 * side - 1:0]
    attributes(ends) <- attributes(grid)
    ticks <- pretty(ends, n = 4)
    graphics::axis(side, at = as.double(ticks), labels = attr(ticks, "labels"))
  }
}

style_of <- function(layer) {
  # Okabe and Ito's colours, which the colour-blind can tell apart.
  inks <- unname(grDevices::palette.colors(palette = "Okabe-Ito"))[c(6, 7, 4, 8, 2, 3, 1)]
  ink <- if (is.null(layer$ink)) "grey40" else inks[[layer$ink %% length(inks) + 1]]
  own <- switch(layer$kind,
    thin = list(lwd = 0.7),
    dashed = list(lty = 2),
    dash_dotted = list(lty = 4),
    dotted = list(lty = 3),
    trace = list(col = "grey82", lwd = 0.6, pch = 20, cex = 0.3),
    points = ,
    named = list(lty = 0, pch = 19),
    rings = list(lty = 0, pch = 1, lwd = 1),
    crosses = list(lty = 0, pch = 4),
    cloud = list(
      col = grDevices::adjustcolor(ink, 0.5), lty = 0, pch = 19,
      cex = if (length(layer$x) > 1000) 0.35 else 0.6
    ),
    band = list(col = grDevices::adjustcolor(ink, 0.2), lty = 0, pch = 15),
    bars = list(lty = 0, pch = 15)
  )
  utils::modifyList(list(col = ink, lty = 1, lwd = 2, pch = NA, cex = 0.8), as.list(own))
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
  # White is zero. The darkest colours are left out, so that the contours can be read.
  reach <- max(abs(surface), .Machine$double.xmin, na.rm = TRUE)
  inks <- grDevices::hcl.colors(181, "Blue-Red 3")[31:151]
  even <- seq(times[[1]], times[[length(times)]], length.out = length(times))
  graphics::image(
    even, even, surface, zlim = c(-reach, reach), col = inks, add = TRUE,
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

# `each` gives one part of all the layers that have a key.
draw_legend <- function(each, at_side) {
  legend <- function(columns, ...) {
    graphics::legend(
      if (at_side) "right" else "top", legend = paste0(each("label"), "  "), col = each("col"),
      lty = each("lty"), lwd = each("lwd"), pch = each("pch"), pt.cex = 1.5, ncol = columns,
      bty = "n", cex = 0.85, x.intersp = 0.5, ...
    )
  }
  fits <- function(columns) legend(columns, plot = FALSE)$rect$w <= diff(graphics::par("usr")[1:2])
  legend(max(1, if (!at_side) Filter(fits, seq_along(each("label")))))
}
