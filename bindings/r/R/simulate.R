simulate_curves <- function(process = "brownian-motion", n = 100, r = NULL, ...,
                            noise_sd = 0.3, seed = NULL) {
  if (is.null(seed)) seed <- sample.int(.Machine$integer.max, 1)
  arguments <- list(process = process, n = n, r = r, noise_sd = noise_sd, seed = seed)
  columns <- run("simulate", arguments = c(arguments, named_arguments(...)), threads = 1)$value
  columns$id <- as.integer(columns$id)
  new_frame(columns)
}
