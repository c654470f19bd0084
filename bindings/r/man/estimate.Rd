\name{estimate}
\alias{estimate}
\title{Estimate the Numbers that Papers Report}
\description{
Gives a number of the population with its interval: overall, for each level of some factors, or as
differences from a reference. A level's mean averages over the other covariates as they were
observed, with each subject counted once.
}
\usage{
estimate(fit,
         what = c("mean", "slope", "change", "area", "peak", "covariance", "centiles"),
         at = NULL, between = NULL, by = NULL, compare = NULL, level = NULL,
         centiles = NULL, back_transform = FALSE)
}
\arguments{
  \item{fit}{a fit by likelihood, from \code{\link{roughcov}}. A smoother has only the covariance.}
  \item{what}{which number. A peak has two rows, for its time and its height.}
  \item{at}{the times of a mean, a slope, the covariance or centiles.}
  \item{between}{the two times of a change, an area or a peak.}
  \item{by}{the names of factors, to give the number for each combination of their levels.}
  \item{compare}{the name of a factor, to give it for each level less the reference.}
  \item{level}{that of the intervals; by default the fit's.}
  \item{centiles}{percentages; by default 3, 50 and 97.}
  \item{back_transform}{whether to undo the fit's transform. A mean is then a median, and a
    difference of logarithms a ratio.}
}
\details{
Centiles are those of a new observation, with its noise and the fitted tails. If the fitted values do
not fall below them as often as they should, there is a warning.
}
\value{
A data frame with any levels, the times, \code{estimate}, \code{se}, \code{lower} and \code{upper}.
A slope, a change and a difference have \code{p} too. After a transform, \code{scale} says what each
row is.
}
\examples{
fit <- roughcov(log(weight) ~ Time * Diet | Chick, ChickWeight)
estimate(fit, "change", between = c(0, 21), compare = "Diet")
estimate(fit, "mean", at = 21, compare = "Diet", back_transform = TRUE)
estimate(fit, "centiles", at = c(10, 20), back_transform = TRUE)
}
