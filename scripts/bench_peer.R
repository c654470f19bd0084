# Times one peer on one data set (id,time,value), and prints the best time in seconds.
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

# Repeats for five seconds, so that the best time is a warm one unless a single run is long.
seconds <- c()
while (sum(seconds) < 5) {
  started <- Sys.time()
  capture.output(invisible(work()))
  seconds <- c(seconds, as.numeric(Sys.time() - started, units = "secs"))
}
cat(min(seconds), "\n")
