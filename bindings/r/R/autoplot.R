# Draws panels with ggplot2.

autoplot.roughcov <- function(object, which = NULL, ..., add = NULL) { # nolint: object_name_linter.
  if (is.null(which) && length(object$effects) == 0) which <- "mean"
  if (length(which) > 1) refuse("`which` must name one figure")
  arguments <- list(...)
  if (!is.null(add) && is.null(arguments$observations)) arguments$observations <- FALSE
  arguments$inks_taken <- max(part_of(attr(add, "roughcov_panels"), "inks_taken"), 0)
  panels <- do.call(panels_of, c(list(object, which), arguments))
  if (is.null(which)) panels <- panels[1]
  if (!is.null(add)) panels <- list(overlaid(attr(add, "roughcov_panels"), only_panel(panels)))
  gg_figures(Filter(function(panel) length(panel$layers) > 0, panels), object$grid)
}

gg_figures <- function(panels, grid) {
  axes <- unique(lapply(panels, `[`, c("x_label", "y_label")))
  # Only panels with the same axes and no counts can be facets.
  if (length(panels) == 1 || (length(axes) == 1 && length(part_of(panels, "counts")) == 0)) {
    return(gg_figure(panels, grid))
  }
  plots <- lapply(panels, function(panel) gg_figure(list(panel), grid))
  stats::setNames(plots, part_of(panels, "title"))
}

overlaid <- function(earlier, panel) {
  if (length(earlier) != 1) refuse("`add` must be what autoplot() gave for one panel of a fit")
  both <- earlier[[1]]
  both$inks_taken <- panel$inks_taken
  for (part in c("layers", "keys")) both[[part]] <- c(both[[part]], panel[[part]])
  both
}

gg_figure <- function(panels, grid) {
  first <- panels[[1]]
  titles <- make.unique(part_of(panels, "title"), " ")
  # ggplot2 has axes of its own for dates.
  as_axis <- function(values, axis) {
    if (first$is_time[[axis]] && is_date(grid)) attributes(values) <- attributes(unname(grid))
    values
  }
  layers <- do.call(c, Map(function(panel, title) {
    lapply(panel$layers, c, list(panel = factor(title, titles)))
  }, panels, titles))
  keys <- merged_keys(do.call(c, lapply(panels, `[[`, "keys")))
  layers <- lapply(layers, named_by_key, keys)
  is_single <- length(panels) == 1
  plot <- ggplot2::ggplot() + gg_layers(layers, as_axis) + gg_scales(layers, keys) +
    ggplot2::labs(title = if (is_single) titles, x = first$x_label, y = first$y_label) +
    ggplot2::theme_bw() +
    ggplot2::theme(
      legend.position = "top", legend.box = "vertical", legend.margin = ggplot2::margin(),
      legend.key.width = ggplot2::unit(2, "lines"), legend.spacing = ggplot2::unit(0, "lines"),
      panel.grid.minor = ggplot2::element_blank()
    )
  plot <- plot + list(
    if (!is_single) ggplot2::facet_wrap("panel", scales = "free_y"),
    if (length(first$y_includes) > 0) ggplot2::expand_limits(y = first$y_includes),
    if (first$log_y) ggplot2::scale_y_log10(),
    if (layers[[1]]$kind == "bars") ggplot2::scale_x_continuous(breaks = layers[[1]]$x),
    if (length(first$counts) > 0) gg_counts(first, grid, as_axis)
  )
  structure(plot, roughcov_panels = panels)
}

# Maps each aesthetic to the column that is named.
mapped <- function(...) do.call(ggplot2::aes, lapply(list(...), as.name))

is_area <- function(layer) layer$kind %in% c("band", "bars")

look_of <- function(layer) paste(layer[c("kind", "col", "lty", "lwd")], collapse = " ")

# One key for each label. One that serves several colours is grey.
merged_keys <- function(keys) {
  labels <- part_of(keys, "label")
  lapply(unique(labels), function(label) {
    alike <- keys[labels == label]
    key <- c(alike[[1]], list(name = label))
    if (length(unique(part_of(alike, "col"))) > 1) {
      key$col <- grDevices::adjustcolor("grey40", if (key$kind == "band") 0.2 else 1)
    }
    key
  })
}

# What the scales call it: the label of its key, which a user's own scale can name, or its look.
named_by_key <- function(layer, keys) {
  is_own <- function(key) {
    look_of(key) == look_of(layer) && (is.null(layer$label) || layer$label == key$label)
  }
  c(layer, list(name = c(Find(is_own, keys)$label, look_of(layer))[[1]]))
}

gg_layers <- function(layers, as_axis) {
  frame <- function(place) {
    layer <- layers[[place]]
    if (layer$is_surface) {
      even <- seq(min(layer$x), max(layer$x), length.out = length(layer$x))
      layer[c("x", "y", "value")] <- c(expand.grid(even, even), list(layer$y))
    }
    columns <- list(x = as_axis(layer$x, "x"), y = as_axis(layer$y, "y"), value = layer$value)
    data.frame(
      Filter(length, columns), panel = layer$panel, part = place, key = layer$name,
      label = c(layer$label, "")[[1]]
    )
  }
  runs <- rle(part_of(layers, "kind"))$lengths
  lapply(unname(split(seq_along(layers), rep(seq_along(runs), runs))), function(places) {
    gg_geoms(layers[[places[[1]]]], do.call(rbind, lapply(places, frame)))
  })
}

# For a run of layers of one kind.
gg_geoms <- function(layer, data) {
  geom <- function(kind, ..., constants = list()) {
    shown <- c(colour = !is_area(layer), fill = is_area(layer) || layer$is_surface)
    settings <- list(mapped(x = "x", y = "y", ...), data, na.rm = TRUE, show.legend = shown)
    do.call(kind, c(settings, constants))
  }
  if (layer$is_surface) return(geom(ggplot2::geom_raster, fill = "value"))
  if (layer$kind == "band") return(geom(ggplot2::geom_polygon, group = "part", fill = "key"))
  if (layer$kind == "bars") return(geom(ggplot2::geom_col, fill = "key"))
  list(
    if (layer$lty > 0) {
      geom(ggplot2::geom_path, group = "part", colour = "key", linetype = "key", linewidth = "key")
    },
    if (!is.na(layer$pch)) {
      size <- list(size = 2 * layer$cex)
      geom(ggplot2::geom_point, colour = "key", shape = "key", constants = size)
    },
    if (layer$kind == "named") {
      ggplot2::geom_text(mapped(x = "x", y = "y", label = "label"), data, vjust = -0.7, size = 3)
    }
  )
}

gg_scales <- function(layers, keys) {
  if (layers[[1]]$is_surface) {
    reach <- max(abs(layers[[1]]$y), .Machine$double.xmin, na.rm = TRUE)
    return(ggplot2::scale_fill_gradientn(NULL, colours = surface_inks(), limits = c(-reach, reach)))
  }
  all <- c(keys, layers)
  all <- all[!duplicated(part_of(all, "name"))]
  scale <- function(aesthetic, part, value = identity) {
    own <- function(some) Filter(function(one) is_area(one) == (aesthetic == "fill"), some)
    names <- part_of(own(all), "name")
    if (length(names) == 0) return(NULL)
    breaks <- part_of(own(keys), "name")
    columns <- if (length(breaks) == 4) 2 else max(1, min(length(breaks), 3))
    ggplot2::scale_discrete_manual(
      aesthetic, name = NULL, values = stats::setNames(value(part_of(own(all), part)), names),
      limits = names, breaks = breaks,
      guide = ggplot2::guide_legend(order = 1 + (aesthetic == "fill"), ncol = columns, byrow = TRUE)
    )
  }
  list(
    scale("fill", "col"), scale("colour", "col"), scale("shape", "pch", as.integer),
    scale("linetype", "lty", function(types) c("blank", line_types)[types + 1]),
    scale("linewidth", "lwd", function(widths) 0.4 * widths)
  )
}

# They hang under the axis, outside the panel.
gg_counts <- function(panel, grid, as_axis) {
  ends <- range(as.double(grid))
  breaks <- pretty(as_axis(ends, "x"))
  labels <- if (is_date(grid)) attr(breaks, "labels") else ggplot2::waiver()
  ticks <- as.double(breaks)
  ticks <- ticks[abs(ticks - mean(ends)) <= 0.55 * diff(ends)]
  names <- vapply(panel$counts, function(row) c(row$label, "")[[1]], "")
  write <- function(text, x, line, ...) {
    data <- data.frame(x = as_axis(x, "x"), y = -Inf, text = text)
    ggplot2::geom_text(
      mapped(x = "x", y = "y", label = "text"), data, vjust = 5.8 + 1.7 * line, size = 3, ...
    )
  }
  row <- function(row, name, line) {
    list(
      write(paste0(name, "  "), -Inf, line, hjust = 1, colour = row$col),
      write(counts_at(row, ticks), ticks, line, colour = row$col)
    )
  }
  scale <- if (inherits(grid, "Date")) "date" else if (is_date(grid)) "datetime" else "continuous"
  left <- max(5.5, 5.2 * max(nchar(names, "width")) - 20)
  list(
    write(panel$counts_heading, -Inf, 0, hjust = 0),
    unname(Map(row, panel$counts, names, seq_along(names))),
    getExportedValue("ggplot2", paste0("scale_x_", scale))(breaks = breaks, labels = labels),
    ggplot2::coord_cartesian(clip = "off"),
    ggplot2::theme(plot.margin = ggplot2::margin(5.5, 5.5, 20 + 11 * length(names), left))
  )
}
