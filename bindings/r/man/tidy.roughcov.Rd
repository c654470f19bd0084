\name{tidy.roughcov}
\alias{tidy.roughcov}
\alias{glance.roughcov}
\alias{augment.roughcov}
\alias{roughcov-emmeans}
\title{Use a Fit with broom and emmeans}
\description{
\code{tidy} gives the coefficients of \code{\link{coef.roughcov}}, \code{glance} one row for the
fit, and \code{augment} the data with each subject's fitted values.

emmeans takes a fit as it takes any model. Give it the times in \code{at}. It weighs the levels of
other factors equally, where \code{\link{estimate}} weighs them as they were observed. Its joint
tests over many times are too liberal; \code{anova} has sound ones.
}
\usage{
\method{tidy}{roughcov}(x, conf.int = FALSE, conf.level = 0.95, exponentiate = FALSE, at = NULL,
     ...)
\method{glance}{roughcov}(x, ...)
\method{augment}{roughcov}(x, data = NULL, newdata = NULL, se_fit = FALSE,
        interval = c("none", "confidence", "prediction"), conf.level = 0.95, ...)
}
\arguments{
  \item{x}{a result of \code{\link{roughcov}}.}
  \item{conf.int, conf.level}{whether to give intervals, and at what level.}
  \item{exponentiate}{for a fit of logarithms, whether to give medians and ratios.}
  \item{at}{the times of the curves.}
  \item{data}{the data frame that was fitted, to keep all its columns.}
  \item{newdata}{other rows to predict at: of the fitted subjects, or without ids of the population.}
  \item{se_fit, interval}{whether to add standard errors, and intervals for the curve or for a new
    observation.}
  \item{...}{not used.}
}
\value{A tibble, if that package is installed. \code{augment} keeps every row.}
\examples{
fit <- roughcov(log(weight) ~ Time * Diet | Chick, ChickWeight)
if (requireNamespace("broom", quietly = TRUE)) broom::tidy(fit, conf.int = TRUE, at = 21)
if (requireNamespace("emmeans", quietly = TRUE)) {
  emmeans::emmeans(fit, pairwise ~ Diet, at = list(Time = 21), type = "response")
}
}
