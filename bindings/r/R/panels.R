# The panels of a figure, ready to draw. The libraries say what they show.

released_figures <- c(
  "mean", "variance", "diffusion", "covariance", "correlation", "scree", "eigenfunctions",
  "modes", "scores", "curves", "residuals", "design"
)
figures <- c(
  released_figures, "dropout", "checks", "noise", "groups", "effects", "centiles", "variance_by",
  "noise_by", "drift"
)

# Without `which`, those of the covariates.
panels_of <- function(fit, which, ..., components = NULL, subjects = NULL, term = NULL,
                      centiles = NULL, by = NULL, back_transform = FALSE, followed = NULL,
                      observations = TRUE, labels = NULL, label = NULL,
                      col = NULL, lty = NULL, lwd = NULL, inks_taken = 0) {
  refuse_extras(...)
  checked_flags(observations = observations)
  look <- c(checked_look(col, lty, lwd), taken = inks_taken)
  arguments <- list(
    components = counted_from_zero(components, length(fit$variance_explained)), term = term,
    centiles = centiles, by = by, back_transform = back_transform, followed = followed,
    label = label, labels = if (length(labels) > 0) as.list(labels)
  )
  of_name <- function(name) {
    ids <- if (name == "curves" && !is.null(subjects)) subject_texts(fit, subjects)
    if (name == "mean" && observations) name <- "observations"
    ask(fit, "panel", arguments = c(list(name = name, subjects = ids), arguments))
  }
  names <- if (is.null(which)) "covariates" else figure_names(which)
  lapply(unname(do.call(c, lapply(names, of_name))), prepared, fit, look)
}

figure_names <- function(which) {
  among <- function(names) names[pmatch(which, names, duplicates.ok = TRUE)]
  # A later figure does not take an abbreviation away from an earlier one.
  chosen <- if (is.character(which)) among(released_figures)
  if (anyNA(chosen)) chosen <- ifelse(is.na(chosen), among(figures), chosen)
  if (length(chosen) == 0 || anyNA(chosen)) {
    refuse("`which` must be among ", toString(dQuote(figures, FALSE)))
  }
  chosen
}

only_panel <- function(panels) {
  if (length(panels) > 1) {
    refuse("`add` draws one panel, but these are ", length(panels), "; give `which` and `term`")
  }
  panels[[1]]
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

# Gives the layers their places and styles, and the axes their labels.
prepared <- function(panel, fit, look) {
  warn_of(panel$warnings)
  panel$is_time <- c(x = is.null(panel$x_label), y = is.null(panel$y_label))
  time <- c(panel$time_label, time_label(fit))[[1]]
  panel[c("x_label", "y_label")] <- list(c(panel$x_label, time)[[1]], c(panel$y_label, time)[[1]])
  inks <- unique(part_of(panel$layers, "ink"))
  # The user's first colour goes to the panel's first, whichever group that is.
  look$first <- if (length(inks) > 0) min(inks) else 0
  panel$inks_taken <- look$taken + max(inks + 1, 0)
  one <- function(layer) c(placed(layer, fit, panel$is_time), style_of(layer, look))
  for (part in c("layers", "keys", "counts")) panel[[part]] <- unname(lapply(panel[[part]], one))
  is_key <- function(layer) !is.null(layer$label) && layer$kind != "named"
  keys <- c(Filter(is_key, panel$layers), panel$keys)
  # One key that repeats the title says nothing.
  if (identical(part_of(keys, "label"), tolower(panel$title))) keys <- list()
  panel$keys <- keys[order(part_of(keys, "kind") != "line", part_of(keys, "lty") == 0)]
  panel
}

part_of <- function(layers, part) unlist(lapply(layers, `[[`, part), use.names = FALSE)

placed <- function(layer, fit, is_time) {
  layer[c("x", "y")] <- lapply(layer[c("x", "y")], as.double)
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
  if (length(unit) == 0 || startsWith(unit, tolower(label))) {
    return(label)
  }
  unit <- paste0(" (", unit, ")")
  if (endsWith(label, unit)) label else paste0(label, unit)
}

counts_at <- function(row, times) {
  formatC(c(0, row$y)[findInterval(times, row$x) + 1], format = "d")
}

line_types <- c("solid", "dashed", "dotted", "dotdash", "longdash", "twodash")

checked_look <- function(col, lty, lwd) {
  is_colour <- tryCatch(is.matrix(grDevices::col2rgb(col)), error = function(e) FALSE)
  if (!is_colour) refuse("`col` must be colours, such as \"red\" or \"#0072B2\"")
  if (!all(lty %in% c(seq_along(line_types), line_types))) {
    refuse("`lty` must be numbers from 1 to 6, or among ", toString(dQuote(line_types, FALSE)))
  }
  if (!is.null(lwd) && !(is.numeric(lwd) && isTRUE(all(lwd > 0)))) {
    refuse("`lwd` must be numbers above 0")
  }
  list(col = col, lty = if (is.character(lty)) match(lty, line_types) else lty, lwd = lwd)
}

style_of <- function(layer, look) {
  # Okabe and Ito's colours, which the colour-blind can tell apart.
  inks <- unname(grDevices::palette.colors(palette = "Okabe-Ito"))[c(6, 7, 4, 8, 2, 3, 1, 9)]
  given <- function(part, otherwise) {
    if (is.null(layer$ink) || length(look[[part]]) == 0) return(otherwise)
    look[[part]][[(layer$ink - look$first) %% length(look[[part]]) + 1]]
  }
  own_ink <- inks[(layer$ink + look$taken) %% length(inks) + 1]
  ink <- if (is.null(layer$ink)) "grey40" else given("col", own_ink)
  ink <- grDevices::adjustcolor(ink)
  width <- given("lwd", 2)
  own <- switch(layer$kind,
    line = list(lty = given("lty", 1)),
    thin = list(lwd = 0.35 * width, lty = given("lty", 1)),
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
  utils::modifyList(list(col = ink, lty = 1, lwd = width, pch = NA, cex = 0.8), as.list(own))
}

# White is zero. The darkest colours are left out, so that the contours can be read.
surface_inks <- function() grDevices::hcl.colors(181, "Blue-Red 3")[31:151]
