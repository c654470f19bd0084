\name{fitted.roughcov}
\alias{fitted.roughcov}
\alias{residuals.roughcov}
\title{Fitted Values and Residuals}
\description{
A fitted value is a subject's predicted curve at the time of one of its observations. The residual
is the observation less that. Both are on the scale of the fit.
}
\usage{
\method{fitted}{roughcov}(object, type = c("data", "frame"), ...)
\method{residuals}{roughcov}(object, type = c("response", "normalized", "pearson", "marginal"),
          ...)
}
\arguments{
  \item{object}{a result of \code{\link{roughcov}}.}
  \item{type}{for \code{fitted}, the shape of the result. For \code{residuals}, their kind;
    \code{"normalised"} will also do.}
  \item{...}{not used.}
}
\details{
A curve is predicted from the same observations, so the residuals are smaller than the noise. A
Pearson residual is one over the standard deviation of the subject's noise. A marginal one is the
observation less the mean of the population, at the subject's covariates.

A normalized residual is the observation less what the subject's earlier ones foretold, over the
standard deviation of that. If the model is right, these are independent and standard normal. Only
the likelihood has them, and they are \code{NaN} for a copied row or a known value.
}
\value{
By default, the shape of the data: a vector with an entry for each row of a long data frame, a
matrix for a matrix or the value columns of a wide data frame, and a list for lists. It has
\code{NA} wherever nothing was used. A fit of a file, or from \code{\link{load_fit}}, gives a vector
in order of subject and time, named by id.

With \code{type = "frame"}, a data frame of \code{id}, \code{time}, \code{value}, \code{fitted} and
\code{residual} for the observations that were used, in order of subject and time.
}
\seealso{\code{\link{predict.roughcov}} for whole curves.}
\examples{
fit <- roughcov(log(weight) ~ Time | Chick, ChickWeight)
boxplot(residuals(fit) ~ ChickWeight$Diet)
qqnorm(residuals(fit, type = "normalized"))
head(fitted(fit, type = "frame"))
}
