\name{simulate.roughcov}
\alias{simulate.roughcov}
\title{Draw New Subjects from a Fit}
\description{
Draws whole new subjects, with the fitted mean, effects, covariance, noise and tails. The fit is
taken as true, and no value is wrong or censored.
}
\usage{
\method{simulate}{roughcov}(object, nsim = 1, seed = NULL, ..., newdata = NULL,
         back_transform = FALSE)
}
\arguments{
  \item{object}{a fit by likelihood.}
  \item{nsim, seed}{as in \code{\link[stats]{simulate}}.}
  \item{...}{not used.}
  \item{newdata}{a data frame of the new subjects' ids, times and covariates. By default, those
    that were fitted.}
  \item{back_transform}{whether to undo the fit's transform.}
}
\value{
A data frame with a column for each simulation, and a row for each row of \code{newdata} or of a
fitted long data frame; \code{NA} where that was not used. For other data, the rows are those of
\code{fitted(object, type = "frame")}.
}
\examples{
fit <- roughcov(log(weight) ~ Time * Diet | Chick, ChickWeight)
new <- expand.grid(Time = c(7, 14, 21), Chick = 1:2, Diet = "3")
cbind(new, simulate(fit, 2, seed = 1, newdata = new, back_transform = TRUE))
}
