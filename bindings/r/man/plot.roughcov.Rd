\name{plot.roughcov}
\alias{plot.roughcov}
\alias{screeplot.roughcov}
\title{Plot a Fit}
\description{
Draws one or more panels with base graphics. Several share a page. A single one leaves
\code{\link{par}} alone, so it fits into your own layout and can be added to.
}
\usage{
\method{plot}{roughcov}(x, which = c("mean", "covariance", "scree", "eigenfunctions"), ...,
     components = NULL, subjects = NULL)
\method{screeplot}{roughcov}(x, npcs = NULL, ...)
}
\arguments{
  \item{x}{a result of \code{\link{roughcov}}.}
  \item{which}{the panels:
    \describe{
      \item{\code{"mean"}}{with its band, over the observations of up to 150 subjects.}
      \item{\code{"variance"}}{with its intervals and band, its smooth and rough parts, and the noise.}
      \item{\code{"diffusion"}}{the strength of the rough part.}
      \item{\code{"covariance"}, \code{"correlation"}}{with contours; red is positive and blue
        negative. Correlations beyond 1 or -1, which a smoother can give, are drawn as those.}
      \item{\code{"scree"}}{each component's share of the variance.}
      \item{\code{"eigenfunctions"}}{with their bands. One that cannot be told from a neighbour is
        dashed, and has none.}
      \item{\code{"modes"}}{the mean plus and minus two standard deviations of one component.}
      \item{\code{"scores"}}{two components against each other, or one in order of size, for up to
        2,000 subjects. The four furthest outliers are named.}
      \item{\code{"curves"}}{the observations and predicted curves of some subjects.}
      \item{\code{"residuals"}}{up to 5,000 of them, against time.}
      \item{\code{"design"}}{the pairs of times at which one subject was seen; a sample, if there
        are more than 20,000. Far from them, the covariance is extrapolated.}
      \item{\code{"dropout"}}{how many subjects remain, if they leave early.}
      \item{\code{"checks"}}{five panels: the model's mean, variance and variogram beside the
        data's, and up to 5,000 normalized residuals against time and against normal quantiles.}
    }}
  \item{...}{arguments of \code{\link{plot.default}} for the frame of each panel, such as
    \code{main}, \code{xlab} and \code{ylim}.}
  \item{components}{which components to show, such as \code{1:2}. By default, the leading ones.}
  \item{subjects}{the ids to show in \code{"curves"}. By default, the first three.}
  \item{npcs}{how many components to show.}
}
\value{\code{x}, invisibly.}
\seealso{\code{\link{save_report}}, and \code{\link{as.data.frame.roughcov}} for other graphics.}
\examples{
fit <- roughcov(simulate_curves(r = 8, seed = 1))
plot(fit)
plot(fit, c("variance", "diffusion", "scores", "curves"), subjects = c(2, 5))
plot(fit, "checks")

plot(fit, "variance", main = "Estimate and truth")
abline(0, 1)
}
\keyword{hplot}
