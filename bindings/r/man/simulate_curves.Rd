\name{simulate_curves}
\alias{simulate_curves}
\title{Simulate Sparse, Noisy Curves}
\description{
Draws paths of a process on \eqn{[0, 1]}, exactly, and observes each a few times with noise.
}
\usage{
simulate_curves(process = "brownian-motion", n = 100, r = NULL, ...,
                noise_sd = 0.3, seed = NULL, truth = FALSE)
}
\arguments{
  \item{process}{a name from the table below.}
  \item{n}{the number of subjects.}
  \item{r}{the number of observations of each: by default 5, or as many as \code{times} lists.}
  \item{...}{the parameters of the process, and any of these, by name:
    \describe{
      \item{\code{mean}, \code{scale}}{a function to add to the paths, and one to multiply them by.
        A function is a number, or text such as \code{"1 + sin(2 * pi * t)"}.}
      \item{\code{times}}{\code{"uniform"} (the default), \code{"regular"}, \code{"geometric"},
        \code{"two-phases"}, \code{"dense-end"}, such as \code{"beta(2, 5)"}, or a vector of
        planned times, which is mapped onto \eqn{[0, 1]} unless it lies there.}
      \item{\code{jitter}}{the standard deviation of a shift of each time.}
      \item{\code{gap_jitter}}{the largest shift of each visit but the first, as a share of the gap
        to its nearer neighbour.}
      \item{\code{r_spread}}{how far a subject's count may lie from \code{r}, as a share of it.}
      \item{\code{dropout}}{the share of subjects that have left by time 1.}
      \item{\code{dropout_slope}}{how much the log odds of leaving rise with each unit by which the
        last value exceeds the mean.}
      \item{\code{start}}{\code{"free"} (the default), \code{"fixed"} for the mean itself at time 0,
        or \code{"change"} for change from baseline.}
      \item{\code{rounding}}{a step that values are rounded to.}
      \item{\code{noise}}{\code{"gaussian"} (the default), or such as \code{"student-t(5)"}.}
      \item{\code{noise_scale}}{a function that multiplies \code{noise_sd}.}
      \item{\code{paths}}{such as \code{"student-t(6)"}, which gives each subject a scale.}
      \item{\code{wrong_share}, \code{wrong_factor}}{the share of the values that are multiplied by
        that factor, which is 10 by default.}
      \item{\code{below}, \code{above}}{a value beyond one is recorded as that limit. Give
        \code{\link{roughcov}} the same.}
    }}
  \item{noise_sd}{the standard deviation of the noise.}
  \item{seed}{a whole number, which gives the same curves as in the Python package. By default one
    is drawn from \R's generator, so \code{\link{set.seed}} applies.}
  \item{truth}{whether to attach the truth.}
}
\details{
\tabular{lll}{
  \strong{process} \tab \strong{paths} \tab \strong{parameters} \cr
  \code{"brownian-motion"} \tab rough \tab \cr
  \code{"brownian-bridge"} \tab rough \tab \cr
  \code{"geometric-brownian-motion"} \tab rough, with heavy tails \tab \cr
  \code{"ornstein-uhlenbeck"} \tab rough \tab \code{beta} \cr
  \code{"fractional-brownian-motion"} \tab rough \tab \code{hurst} \cr
  \code{"matern"} \tab either \tab \code{smoothness}, \code{range} \cr
  \code{"piecewise-cubic"} \tab smooth \tab \code{g3_scale}, by default 1 \cr
  \code{"factors"} \tab as its functions \tab \code{functions}, \code{variances} \cr
  \code{"sde"} \tab rough \tab \code{drift}, \code{diffusion}, \code{start_mean}, \code{start_sd} \cr
  \code{"sum"} \tab as its parts \tab \code{parts}: names, or lists of arguments
}
}
\value{A data frame of \code{id}, \code{time} and \code{value}. Its attribute \code{"truth"}, if
asked for, is a list of \code{grid}, \code{mean}, \code{covariance}, \code{variance},
\code{eigenvalues}, \code{eigenfunctions}, \code{diffusion}, \code{hurst}, \code{noise_sd} and
\code{noise_sd_curve}, on the grid of a fit with \code{domain = c(0, 1)}.}
\examples{
head(simulate_curves(seed = 1))

trial <- simulate_curves("ornstein-uhlenbeck", beta = 2, n = 200, r = 8, mean = "10 - 3 * t",
                         times = "regular", jitter = 0.01, dropout = 0.3)
plot(value ~ time, trial)

smooth <- list(process = "factors", functions = c("1", "cos(pi * t)"), variances = c(1, 0.5))
mixed <- simulate_curves("sum", parts = list("brownian-motion", smooth))
}
\keyword{datagen}
