\name{estimate}
\alias{estimate}
\title{Estimate a Mean, Slope, Change, Area or Peak}
\description{
Gives a number of the mean curve with its interval: overall, for each level of a factor, or as
differences from its reference. A level's mean averages over the other covariates as they were
observed, with each subject counted once.
}
\usage{
estimate(fit, what = c("mean", "slope", "change", "area", "peak"), at = NULL,
         between = NULL, by = NULL, compare = NULL, level = 0.95)
}
\arguments{
  \item{fit}{a fit by likelihood, from \code{\link{roughcov}}.}
  \item{what}{which number. A peak has two rows, for its time and its height.}
  \item{at}{the times of a mean or a slope.}
  \item{between}{the two times of a change, an area or a peak.}
  \item{by}{the name of a factor, to give the number for each of its levels.}
  \item{compare}{the name of a factor, to give it for each level less the reference.}
  \item{level}{that of the intervals.}
}
\value{
A data frame with any levels, the times, \code{estimate}, \code{se}, \code{lower} and \code{upper}.
A slope, a change and a difference have \code{p} too. All are on the scale of the fit.
}
\examples{
fit <- roughcov(log(weight) ~ Time * Diet | Chick, ChickWeight)
fit$tests$Diet
estimate(fit, "change", between = c(0, 21), compare = "Diet")
}
