\name{predict.roughcov}
\alias{predict.roughcov}
\title{Predict Curves, Scores and Rates}
\description{
Predicts each subject's curve, or its scores, given its observations. The subjects are those of the
fit, or new ones. It also predicts the population.
}
\usage{
\method{predict}{roughcov}(object, newdata = NULL, at = NULL,
        type = c("frame", "matrix", "scores", "scales", "wrong_values", "rate",
                 "mean", "covariance"), ...,
        assess = FALSE, population = FALSE, between = NULL, level = NULL,
        back_transform = FALSE,
        times = NULL, ids = NULL, threads = getOption("roughcov.threads"))
}
\arguments{
  \item{object}{a result of \code{\link{roughcov}}.}
  \item{newdata}{the observations of the subjects to predict: a data frame, a matrix, a list of
    \code{Ly} and \code{Lt}, or a path. By default, those that were fitted. A data frame of ids and
    times with no values is taken as \code{at}; without the ids, for the population.}
  \item{at}{where to predict: a vector of times like \code{object$grid}, for every subject; or a
    data frame of ids and times, for each of its rows. By default, the grid.}
  \item{type}{what to return; see \sQuote{Value}.}
  \item{...}{\code{id}, \code{time}, \code{value} and the arguments of \code{\link{roughcov}} that
    say how to read data, where \code{newdata} differs from the data of the fit. The fit's
    \code{where}, \code{ignore}, \code{header_row} and \code{id} apply to any table that has their
    columns, \code{at} included.}
  \item{assess}{whether the data frame \code{at} has values too, to score the predictions on.}
  \item{population}{whether to predict for a subject of whom nothing is known. \code{at} then needs
    no ids, and a covariate that it lacks is averaged over.}
  \item{between}{the two times of a rate.}
  \item{level}{that of the intervals; by default the fit's.}
  \item{back_transform}{whether to undo the fit's transform. A prediction is then a median, and a
    rate of logarithms a ratio for each unit of time. Standard errors follow by the delta method.}
  \item{times, ids, threads}{as in \code{\link{roughcov}}.}
}
\details{
An observation outside the domain of the fit is left out, with a warning. A subject with no
observations gets the mean, with a warning. A time in \code{at} must lie within the domain.
The limits of the fit apply to new values, and a wrong one gets no weight. A new value that is wrong,
is wildly off the fit or differs from a known value gets a warning, and so does a
prediction far outside the values that were fitted.

If the fit counts time from each first visit, so does a vector \code{at}. A data frame \code{at},
and the result, have times on the clock of the data.
}
\value{
For \code{"frame"}, a data frame with a row for each subject and time:
  \item{id, time}{as they were given.}
  \item{prediction}{the curve, on the scale of the fit.}
  \item{curve_se, observation_se}{the standard errors of the curve and of a new observation, if the
    fit is taken as known.}
  \item{fit_se}{what the error in the fit adds. This and the next need a fit with intervals.}
  \item{curve_lower, curve_upper, observation_lower, observation_upper}{prediction intervals
    that allow for both, and follow the fitted tails.}
  \item{mean_lower, mean_upper}{for the population, the interval of its mean.}
  \item{observed, log_density, centile}{with \code{assess}: the value, its log density, and its
    centile given the subject's observations. For a censored value these are of the limit, with the
    log probability beyond it.}
  \item{scale}{the name of the fit's \code{transform}, if it has one, or \code{"median"}.}
For \code{"matrix"}, the predictions with a row for each subject and a column for each time.

For \code{"scores"}, a matrix with a row for each subject that has an observation.

For \code{"scales"} and \code{"wrong_values"}, what a fit has under that name, for these subjects.

For \code{"rate"}, a data frame of each subject's change \code{between} two times, over their
distance, with its interval. If the verdict is that the paths are smooth, \code{at} gives slopes.

For \code{"mean"} and \code{"covariance"}, a vector and a matrix of the population's at \code{at}.
}
\examples{
curves <- simulate_curves(n = 60, seed = 1)
fit <- roughcov(curves, domain = c(0, 1))

head(predict(fit, at = c(0.25, 0.75)))
predict(fit, data.frame(id = c(3, 7), time = c(0.5, 0.9)))
matplot(fit$grid, t(predict(fit, type = "matrix")), type = "l")

newcomer <- data.frame(id = "Ada", time = c(0.2, 0.6), value = c(0.4, 1.1))
predict(fit, newcomer, at = 1)
predict(fit, newcomer, type = "rate", between = c(0.2, 0.6))
predict(fit, data.frame(time = c(0.25, 0.75)))
predict(fit, newcomer, type = "scores")
}
