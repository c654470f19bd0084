\name{summary.roughcov}
\alias{summary.roughcov}
\alias{print.roughcov}
\alias{print.summary.roughcov}
\alias{nobs.roughcov}
\alias{as.data.frame.roughcov}
\title{A Fit in Words and Tables}
\description{
\code{print} says what was found. \code{summary} says what was read and chosen, and tabulates the
components. \code{as.data.frame} gives the estimates and their intervals as a table.
}
\usage{
\method{print}{roughcov}(x, ...)
\method{summary}{roughcov}(object, ...)
\method{as.data.frame}{roughcov}(x, row.names = NULL, optional = FALSE, ...)
\method{nobs}{roughcov}(object, ...)
}
\arguments{
  \item{x, object}{a result of \code{\link{roughcov}}.}
  \item{row.names}{names for the rows.}
  \item{optional, ...}{not used.}
}
\value{
\code{summary} gives a list with the data frame \code{components}, the \code{text} that is printed,
and the fit's \code{call}, \code{estimator}, \code{noise_sd}, \code{roughness}, \code{outliers} and
\code{warnings}.

\code{as.data.frame} gives a row for each grid point, with the \code{time}, each estimated function
and its intervals, and the eigenfunctions that have scores.

\code{nobs} gives the number of observations that were used.
}
\examples{
fit <- roughcov(simulate_curves(seed = 1))
summary(fit)
summary(fit)$components
head(as.data.frame(fit))
}
