# Times one peer on one data set (id,time,value), and prints the seconds that one call takes.
# Usage: Rscript bench_peer.R Lwls2D|FPCA|face.sparse DATA.csv
arguments <- commandArgs(trailingOnly = TRUE)
data <- read.csv(arguments[2])
times <- unname(split(data$time, data$id))
values <- unname(split(data$value, data$id))

if (arguments[1] == "Lwls2D") {
  # Listing the pairs is not timed.
  pairs <- do.call(rbind, Map(function(time, value) {
    index <- which(diag(length(time)) == 0, arr.ind = TRUE)
    cbind(time[index[, 1]], time[index[, 2]], value[index[, 1]] * value[index[, 2]])
  }, times, values))
  places <- pairs[, 1:2]
  products <- pairs[, 3]
  grid <- seq(0, 1, length.out = 51)
}
work <- switch(arguments[1],
  Lwls2D = function() fdapace::Lwls2D(0.2, "epan", places, products, xout1 = grid, xout2 = grid),
  FPCA = function() fdapace::FPCA(values, times),
  face.sparse = function() face::face.sparse(data.frame(argvals = data$time, subj = data$id, y = data$value))
)
invisible(loadNamespace(if (arguments[1] == "face.sparse") "face" else "fdapace"))

# A quick peer is averaged over a second after a warm-up, as roughcov is over its replications.
once <- function() system.time(capture.output(invisible(work())), gcFirst = FALSE)[["elapsed"]]
seconds <- once()
if (seconds < 1) {
  started <- Sys.time()
  calls <- ceiling(1 / max(seconds, 0.01))
  invisible(capture.output(for (call in seq_len(calls)) work()))
  seconds <- as.numeric(Sys.time() - started, units = "secs") / calls
}
cat(seconds, "\n")
