# A study's metric as a table or a figure for a paper.

study_table <- function(results, metric = "hs_error", rows = NULL, columns = NULL, where = NULL,
                        best = NULL, file = NULL) {
  choice <- list(
    metric = metric, rows = rows, columns = columns, where = as_filters(where), best = best,
    file = if (!is.null(file)) as_path(file, "file")
  )
  table <- structure(ask_study("table", folder_of(results), choice), class = "roughcov_table")
  if (is.null(file)) table else invisible(table)
}

as_filters <- function(where) if (is.null(names(where))) where else as.list(where)

format.roughcov_table <- function(x, as = c("markdown", "latex", "csv"), ...) {
  strsplit(x[[match.arg(as)]], "\n", fixed = TRUE)[[1]]
}

print.roughcov_table <- function(x, ...) {
  writeLines(format(x, ...))
  invisible(x)
}

toLatex.roughcov_table <- function(object, ...) structure(format(object, "latex"), class = "Latex")

study_plot <- function(results, metric = "hs_error", x = NULL, facet = NULL, lines = NULL,
                       where = NULL, log = NULL, size = NULL, xlabel = NULL, ylabel = NULL,
                       file = NULL) {
  if (is.null(file) && !requireNamespace("ggplot2", quietly = TRUE)) {
    refuse("a figure needs the package ggplot2; or give `file` to write one")
  }
  if (is.null(file) && !is.null(size)) refuse("`size` is for a `file`; ggsave() has its own")
  plot <- ask_study("plot", folder_of(results), list(
    metric = metric, x = x, facet = facet, lines = lines, where = as_filters(where), log = log,
    size = size, xlabel = xlabel, ylabel = ylabel, file = if (!is.null(file)) as_path(file, "file")
  ))
  if (is.null(file)) as_ggplot(plot) else invisible(file)
}

as_ggplot <- function(plot) {
  bars <- new_frame(plot[c("x", "lower", "mean", "upper")])
  bars$line <- factor(plot$lines[plot$line + 1], plot$lines)
  bars$panel <- factor(plot$panels[plot$panel + 1], plot$panels)
  mapping <- function(...) do.call(ggplot2::aes, lapply(list(...), as.name))
  by_line <- function(scale, values) scale(NULL, values = stats::setNames(values, plot$lines))
  ggplot2::ggplot(bars, mapping(x = "x", y = "mean", colour = "line")) +
    list(
      if (!is.null(plot$reference)) {
        ggplot2::geom_hline(yintercept = plot$reference, colour = "grey35", linewidth = 0.25)
      },
      ggplot2::geom_errorbar(
        mapping(ymin = "lower", ymax = "upper"),
        width = 0.02 * diff(plot$limits), linewidth = 0.3, show.legend = FALSE
      ),
      if (plot$is_joined) ggplot2::geom_line(mapping(linetype = "line"), linewidth = 0.45),
      ggplot2::geom_point(mapping(shape = "line")),
      by_line(ggplot2::scale_colour_manual, plot$colours),
      by_line(ggplot2::scale_shape_manual, plot$markers),
      by_line(ggplot2::scale_linetype_manual, ifelse(nzchar(plot$dashes), plot$dashes, "solid")),
      ggplot2::scale_x_continuous(
        plot$labels[[1]], plot$ticks,
        labels = plot$tick_labels, limits = plot$limits, expand = c(0, 0)
      ),
      (if (plot$is_log) ggplot2::scale_y_log10 else ggplot2::scale_y_continuous)(plot$labels[[2]]),
      if (any(nzchar(plot$panels))) ggplot2::facet_wrap("panel", ncol = plot$columns),
      ggplot2::theme_bw(9),
      ggplot2::theme(
        legend.position = "top", legend.key.width = ggplot2::unit(2.5, "lines"),
        panel.grid.minor = ggplot2::element_blank(), panel.grid.major.x = ggplot2::element_blank(),
        strip.background = ggplot2::element_blank()
      )
    )
}
