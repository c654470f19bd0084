simulate_curves <- function(process = "brownian-motion", n = 100, r = NULL, ...,
                            noise_sd = 0.3, seed = NULL, truth = FALSE) {
  checked_flags(truth = truth)
  if (is.null(seed)) seed <- sample.int(.Machine$integer.max, 1)
  arguments <- list(process = process, n = n, r = r, noise_sd = noise_sd, seed = seed)
  arguments <- c(arguments, named_arguments(...))
  columns <- run("simulate", arguments = arguments, threads = 1)$value
  columns$id <- as.integer(columns$id)
  known <- if (truth) run("true_process", arguments = arguments, threads = 1)$value
  structure(new_frame(columns), truth = known)
}

simulate.roughcov <- function(object, nsim = 1, seed = NULL, ..., newdata = NULL,
                              back_transform = FALSE) {
  refuse_extras(...)
  if (!is.null(newdata) && !is.data.frame(newdata)) {
    refuse("`newdata` must be a data frame of ids, times and covariates")
  }
  # By the generic's contract, a seed leaves R's generator as it was, and the result has its state.
  if (!exists(".Random.seed", globalenv(), inherits = FALSE)) stats::runif(1)
  state <- before <- get(".Random.seed", globalenv())
  if (!is.null(seed)) {
    on.exit(assign(".Random.seed", before, globalenv())) # nolint: object_name_linter. R names it.
    set.seed(seed)
    state <- structure(seed, kind = as.list(RNGkind()))
  }
  found <- inquire(
    object, "simulate",
    replications = nsim, seed = sample.int(.Machine$integer.max, 1),
    back_transform = back_transform, frame = if (!is.null(newdata)) as_targets(newdata, object)
  )
  warn_of(found$warnings)
  rows <- seq_len(nrow(found$values))
  if (!is.null(newdata)) {
    rows <- match(seq_len(nrow(newdata)), found$rows + 1)
  } else if (is_long(object)) {
    rows <- laid_out(object, function(found) seq_along(found$value))
  }
  columns <- lapply(seq_len(nsim), function(column) found$values[rows, column])
  structure(new_frame(stats::setNames(columns, paste0("sim_", seq_len(nsim)))), seed = state)
}
