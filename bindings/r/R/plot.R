plot.roughcov <- function(x, which = c("mean", "covariance", "scree", "eigenfunctions"), ...,
                          components = NULL, subjects = NULL) {
  panels <- c(
    "mean", "variance", "diffusion", "covariance", "correlation", "scree", "eigenfunctions",
    "modes", "scores", "curves", "residuals", "design", "dropout", "checks"
  )
  chosen <- if (is.character(which)) pmatch(which, panels, duplicates.ok = TRUE)
  if (length(chosen) == 0 || anyNA(chosen)) {
    refuse("`which` must be among ", toString(dQuote(panels, FALSE)))
  }
  components <- counted_from_zero(components, length(x$variance_explained))
  parts <- function(name) {
    switch(name,
      mean = "observations",
      checks = c("mean_check", "variance_check", "variogram", "normalised", "quantiles"),
      name
    )
  }
  chosen <- unlist(lapply(panels[chosen], parts))
  # One panel leaves par() alone, so that it fits into a layout and takes lines() afterwards.
  if (length(chosen) > 1) {
    before <- graphics::par(c("mfrow", "cex", "mar", "mgp"))
    shape <- rev(grDevices::n2mfrow(length(chosen)))
    graphics::par(mfrow = shape, mar = c(3.5, 3.5, 2.5, 1), mgp = c(2.2, 0.7, 0))
    on.exit(graphics::par(before))
  }
  for (name in chosen) {
    arguments <- list(
      name = name, components = components,
      subjects = if (name == "curves" && !is.null(subjects)) subject_texts(x, subjects)
    )
    panel <- ask(x, "panel", arguments = arguments)
    if (length(panel$layers) > 0) draw_panel(x, panel, list(...)) else graphics::plot.new()
  }
  invisible(x)
}

screeplot.roughcov <- function(x, npcs = NULL, ...) {
  plot(x, "scree", components = if (!is.null(npcs)) seq_len(npcs), ...)
}

counted_from_zero <- function(components, positive) {
  if (!is.null(components) && !(length(components) > 0 && all(components %in% seq_len(positive)))) {
    refuse("`components` must be whole numbers from 1 to ", positive)
  }
  if (!is.null(components)) match(components, seq_len(positive)) - 1
}

# The ids as the libraries have them.
subject_texts <- function(fit, subjects) {
  texts <- rownames(fit$scores)
  chosen <- match(subjects, fit$ids)
  chosen <- ifelse(is.na(chosen), match(subjects, texts), chosen)
  if (length(chosen) == 0 || anyNA(chosen)) {
    refuse("`subjects` must be ids of the fit, such as ", dQuote(texts[[1]], FALSE))
  }
  texts[chosen]
}
