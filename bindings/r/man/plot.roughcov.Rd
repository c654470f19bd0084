\name{plot.roughcov}
\alias{plot.roughcov}
\alias{screeplot.roughcov}
\title{Plot a Fit}
\description{
Draws one or more panels with base graphics. Several share a page. A single one leaves
\code{\link{par}} alone, so it fits into your own layout and can be added to.
}
\usage{
\method{plot}{roughcov}(x, which = NULL, ..., components = NULL, subjects = NULL, term = NULL,
     centiles = NULL, by = NULL, back_transform = FALSE, followed = NULL,
     observations = !add, labels = NULL, label = NULL, col = NULL, lty = NULL,
     lwd = NULL, add = FALSE)
\method{screeplot}{roughcov}(x, npcs = NULL, ...)
}
\arguments{
  \item{x}{a result of \code{\link{roughcov}}.}
  \item{which}{the panels. By default they are the groups and the effects of a fit with
    covariates, and otherwise the mean, covariance, scree plot and eigenfunctions.
    \describe{
      \item{\code{"groups"}}{the mean of each level of a factor, up to eight, over the times at
        which it was seen.}
      \item{\code{"effects"}}{each level less the reference, and what a unit of each other
        coefficient adds, with their bands; up to twelve panels.}
      \item{\code{"centiles"}}{a reference chart, over up to 5,000 observations.}
      \item{\code{"variance_by"}, \code{"noise_by"}}{those of each level, after \code{variance_by}.}
      \item{\code{"mean"}}{with its band, over the observations of up to 150 subjects.}
      \item{\code{"variance"}}{with its intervals and band, its smooth and rough parts, and the noise.}
      \item{\code{"diffusion"}}{the strength of the rough part.}
      \item{\code{"drift"}}{how fast a subject's distance from the mean is expected to grow.}
      \item{\code{"noise"}}{the standard deviation of the measurement noise.}
      \item{\code{"covariance"}, \code{"correlation"}}{with contours; red is positive and blue
        negative. Correlations beyond 1 or -1, which a smoother can give, are drawn as those.}
      \item{\code{"scree"}}{each component's share of the variance.}
      \item{\code{"eigenfunctions"}}{with their bands. One that cannot be told from a neighbour is
        dashed, and has none.}
      \item{\code{"modes"}}{the mean plus and minus two standard deviations of one component.}
      \item{\code{"scores"}}{two components against each other, or one in order of size, for up to
        2,000 subjects. The four furthest outliers are named.}
      \item{\code{"curves"}}{the observations and predicted curves of some subjects. A curve is
        dashed before the first visit and after the last.}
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
  \item{term}{the factor of \code{"groups"}, or the term or coefficient of \code{"effects"}. By
    default, those that are crossed with time, or all if none is.}
  \item{centiles, by}{the percentages of \code{"centiles"}, by default 3, 50 and 97; and a factor whose
    levels each get a panel.}
  \item{back_transform}{whether to draw on the data's own scale after a transform. Means are then
    medians, and differences of logarithms are ratios. Variances, components and differences after
    \code{asinh} stay on the scale of the fit.}
  \item{followed}{whether the numbers of subjects followed stand under the mean or the groups. By
    default they do for groups, and if subjects leave early, unless there is a \code{label}.}
  \item{observations}{whether the mean is drawn over them.}
  \item{labels}{what to call the columns, as in \code{c(week = "Weeks on study")}. By default, their
    attribute \code{"label"} or their names.}
  \item{label}{what the legend calls this fit, when several share a panel.}
  \item{col, lty, lwd}{the colour, line type and line width of each group, subject or component.}
  \item{add}{whether to draw one panel over the present plot, whose axes stay as they are.}
  \item{npcs}{how many components to show.}
}
\value{\code{x}, invisibly.}
\seealso{\code{\link{autoplot.roughcov}}, \code{\link{save_report}}, and \code{\link{as.data.frame.roughcov}} for other graphics.}
\examples{
fit <- roughcov(simulate_curves(r = 8, seed = 1))
plot(fit)
plot(fit, c("variance", "diffusion", "scores", "curves"), subjects = c(2, 5))
plot(fit, "checks")

plot(fit, "variance", main = "Estimate and truth")
abline(0, 1)

chicks <- roughcov(weight ~ Time * Diet | Chick, ChickWeight, transform = "log")
plot(chicks, back_transform = TRUE, labels = c(Time = "Days", weight = "Weight (g)"))

other <- roughcov(simulate_curves(r = 8, mean = "t", seed = 2))
plot(other, "mean", observations = FALSE, label = "rising")
plot(fit, "mean", add = TRUE, label = "flat", col = "black", lty = 2)
}
\keyword{hplot}
