# A small roughcov generator to copy: a random line with heavy-tailed coefficients.
# The protocol is in docs/other-estimators.md.
degrees <- 6

truth <- function(request) {
  grid <- unlist(request$grid)
  list(
    mean = 0 * grid,
    covariance = degrees / (degrees - 2) * (1 + outer(grid, grid)),
    diffusion = 0 * grid
  )
}

curves <- function(request) {
  set.seed(request$seed)
  curve <- function(planned) {
    line <- rt(2, degrees)
    # I() keeps a single value in a list.
    list(values = I(line[1] + line[2] * unlist(planned$times)))
  }
  list(dataset = request$dataset, curves = lapply(request$curves, curve))
}

input <- file("stdin", "r")
while (length(line <- readLines(input, n = 1)) > 0) {
  request <- jsonlite::fromJSON(line, simplifyVector = FALSE)
  reply <- if (request$ask == "truth") truth(request) else curves(request)
  cat(jsonlite::toJSON(reply, auto_unbox = TRUE, digits = NA), "\n", sep = "")
  flush(stdout())
}
