\name{autoplot.roughcov}
\alias{autoplot.roughcov}
\title{Plot a Fit with ggplot2}
\description{Gives a figure of \code{\link{plot.roughcov}} as a \pkg{ggplot2} object.}
\usage{
\method{autoplot}{roughcov}(object, which = NULL, ..., add = NULL)
}
\arguments{
  \item{object}{a result of \code{\link{roughcov}}.}
  \item{which}{the name of one figure. By default the groups of a fit with a factor, and otherwise
    the mean.}
  \item{...}{arguments of \code{\link{plot.roughcov}} from \code{components} to \code{lwd}.}
  \item{add}{what \code{autoplot} gave for another fit. Both are drawn on its axes. Add your own
    layers and themes afterwards.}
}
\value{
A ggplot, with facets if the figure has several panels. Panels that cannot share their axes, such as
those of \code{"checks"}, come as a list of ggplots, named by their titles.
}
\examples{
if (requireNamespace("ggplot2", quietly = TRUE)) {
  chicks <- roughcov(weight ~ Time * Diet | Chick, ChickWeight, transform = "log")
  ggplot2::autoplot(chicks, "effects", back_transform = TRUE) + ggplot2::xlab("Days")
}
}
\keyword{hplot}
