roughcov <- function(x = NULL, data = NULL, ...,
                     id = NULL, time = NULL, value = NULL, times = NULL, ids = NULL,
                     Ly = NULL, Lt = NULL, # nolint: object_name_linter. These are fdapace's names.
                     estimator = "likelihood", grid = 101, domain = NULL, trim = NULL,
                     transform = "none", from_first_visit = FALSE, keep_copies = FALSE,
                     components = NULL, variance_explained = NULL, intervals = NULL, seed = 0,
                     kernel = NULL, bandwidth = NULL, mean_bandwidth = NULL, centering = NULL,
                     noise_free = FALSE, tails = NULL, below = NULL, above = NULL,
                     reference = NULL, same_start = NULL, variance_by = NULL, level = 0.95,
                     threads = getOption("roughcov.threads")) {
  refuse_habits(...)
  arguments <- c(named_arguments(...), list(
    id = id, time = time, value = value, estimator = estimator, grid = grid, domain = domain,
    trim = trim, transform = transform, from_first_visit = from_first_visit,
    components = components, variance_explained = variance_explained, intervals = intervals,
    seed = seed, kernel = kernel, bandwidth = bandwidth, mean_bandwidth = mean_bandwidth,
    centering = centering, noise_free = noise_free, keep_copies = keep_copies,
    tails = tails, below = below, above = above, variance_by = variance_by, level = level,
    reference = if (length(reference) > 0) as.list(reference), same_start = same_start
  ))
  given <- Filter(Negate(is.null), list(Ly, x, data, Lt))
  if (!length(given) %in% 1:2) {
    refuse("give a data frame, a formula and its `data`, a matrix, or the lists `Ly` and `Lt`")
  }
  # nlme's grouped data carry their formula.
  if (length(given) == 1 && inherits(given[[1]], "groupedData") && is.null(c(id, time, value))) {
    given[[2]] <- attr(given[[1]], "formula")
  }
  described_by <- Position(has_covariates, given)
  if (!is.na(described_by)) {
    if (length(given) == 1) refuse("a formula with covariates needs its `data`")
    arguments$formula <- deparse1(given[[described_by]])
    given <- given[-described_by]
  }
  source <- as_source(given[[1]], given[2][[1]], times, ids)
  arguments <- fitting_to(source, arguments)

  roles <- roles_of(source, arguments)
  request <- as_request(source, roles)
  settings <- zoned(arguments, source, roles)
  reply <- run("fit", data = request, arguments = settings, threads = threads)
  fit <- new_fit(reply, source, roles, match.call())
  check_ranges(arguments, fit$input)
  warn_of(fit$warnings)
  fit
}

# The arguments that users of nlme and fdapace would expect.
refuse_habits <- function(...) {
  if ("subset" %in% ...names()) {
    refuse("there is no `subset`; give `where`, or subset(data, ...) as the data")
  }
  if ("na.action" %in% ...names()) {
    refuse("there is no `na.action`; incomplete rows are left out, and their residuals are NA")
  }
  if (...length() == 1 && is.list(..1) && !any(...names() %in% c("missing", "where", "ignore"))) {
    refuse("give options as arguments, and not in a list; help(\"from-fdapace\") translates them")
  }
}

fitting_to <- function(source, arguments) {
  if (identical(source$shape, "matrix")) {
    for (name in c("id", "time", "value", "layout")) {
      if (!is.null(arguments[[name]])) {
        refuse(
          "`", name, "` is for a data frame; a matrix has a row for each of `ids` ",
          "and a column for each of `times`, and t() turns it"
        )
      }
    }
  }
  arguments$where <- as_conditions(arguments[["where"]])
  with_roles(arguments, source)
}

# With the ends of `trim` and `domain` in the zone of the data.
zoned <- function(arguments, source, roles) {
  clock <- clock_of(if (length(roles$time) == 1) source$columns[[roles$time]] else source$times)
  for (name in c("domain", "trim")) {
    arguments[[name]] <- in_zone_of(clock, arguments[[name]], paste0("`", name, "`"))
  }
  arguments
}

check_ranges <- function(arguments, input) {
  for (name in c("domain", "trim")) {
    if (is_date(arguments[[name]]) && !is_calendar(input)) {
      refuse("`", name, "` holds dates, but the times of the fit are numbers")
    }
  }
}

new_fit <- function(reply, source = NULL, roles = NULL, call = NULL) {
  found <- reply$value
  fit <- found$estimates
  scores <- found$scores
  ids <- NULL
  if (!is.null(source) && source$shape != "file") {
    ids <- own_ids(source, fit$input, found$positions)
    source <- narrowed(source, roles, fit$input)
  }
  clock <- own_clock(source, fit$input)
  internal <- list(state = reply$state, source = source, ids = ids, clock = clock, grid = fit$grid)

  fit$grid <- restore_grid(fit$grid, clock, fit$input)
  fit$known_values$time <- restore_grid(fit$known_values$time, clock, fit$input)
  fit$known_values <- new_frame(fit$known_values)
  if (!is.null(fit$checks)) fit$checks <- lapply(fit$checks, new_frame)
  fit$scores <- scores_matrix(scores)
  fit$ids <- if (is.null(ids)) scores$ids else ids[scores$subjects]
  fit$outliers$id <- fit$ids[match(fit$outliers$id, scores$ids)]
  fit$outliers <- new_frame(fit$outliers)
  fit$scales <- scales_vector(scores)
  fit$wrong_values <- wrong_frame(fit$wrong_values, fit$ids, scores$ids, clock, fit$input)
  fit[c("time_label", "time_origin")] <- NULL
  notes <- found[c("findings", "account", "warnings")]
  structure(c(fit, notes, list(call = call, internal = internal)), class = "roughcov")
}

scores_matrix <- function(scores) {
  matrix <- scores$matrix
  dimnames(matrix) <- list(scores$ids, sprintf("score_%d", seq_len(ncol(matrix))))
  matrix
}

scales_vector <- function(scores) stats::setNames(scores$scales, scores$ids)

# With the data's own `ids`, which the libraries know as `texts`, and the data's own kind of time.
wrong_frame <- function(columns, ids, texts, clock, input) {
  if (all(columns$id %in% texts)) columns$id <- ids[match(columns$id, texts)]
  columns$time <- restore_times(columns$time, clock, input$dates)
  new_frame(columns)
}

# Far quicker than data.frame(), and leaves the columns as they are.
new_frame <- function(columns) {
  columns <- Filter(Negate(is.null), columns)
  structure(columns, class = "data.frame", row.names = .set_row_names(length(columns[[1]])))
}

# A table on the scale of the fit says which that is, as the program's tables do.
with_scale <- function(frame, fit) {
  if (fit$transform != "none") frame$scale <- rep(fit$transform, nrow(frame))
  frame
}
