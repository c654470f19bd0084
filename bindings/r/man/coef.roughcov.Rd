\name{coef.roughcov}
\alias{coef.roughcov}
\alias{vcov.roughcov}
\alias{confint.roughcov}
\alias{anova.roughcov}
\alias{sigma.roughcov}
\alias{logLik.roughcov}
\alias{deviance.roughcov}
\alias{df.residual.roughcov}
\alias{formula.roughcov}
\alias{model.frame.roughcov}
\alias{update.roughcov}
\title{A Fit as a Model}
\description{
The usual generics. A curve has no coefficients worth reading, so it is given at some times:
\code{(mean)@4} is the mean at time 4, and \code{arm[treated]@4} the effect then.
}
\usage{
\method{coef}{roughcov}(object, at = NULL, complete = TRUE, ...)
\method{vcov}{roughcov}(object, at = NULL, complete = TRUE, ...)
\method{confint}{roughcov}(object, parm, level = 0.95, ..., at = NULL)
\method{anova}{roughcov}(object, ...)
\method{sigma}{roughcov}(object, ...)
\method{logLik}{roughcov}(object, ...)
\method{deviance}{roughcov}(object, ...)
\method{df.residual}{roughcov}(object, ...)
\method{formula}{roughcov}(x, ...)
\method{model.frame}{roughcov}(formula, ...)
\method{update}{roughcov}(object, formula., ..., evaluate = TRUE)
}
\arguments{
  \item{object, x, formula}{a result of \code{\link{roughcov}}.}
  \item{at}{the times of the curves. By default the visits, if there are at most twelve, and else
    five even times.}
  \item{parm}{names of coefficients; or one of \code{"eigenvalues"}, \code{"noise_sd"},
    \code{"mean"}, \code{"mean_band"}, \code{"variance"}, \code{"variance_band"},
    \code{"noise_sd_curve"}, \code{"diffusion"} and \code{"drift"}. By default the coefficients if the fit has
    covariates or \code{at} is given, and else the eigenvalues. Numbers pick rows of that default.}
  \item{level}{from 0.5 to 0.999; if it is not given, the fit's. For all but coefficients, another
    level takes as long as the fit did.}
  \item{formula.}{a change such as \code{. ~ . + age}. The id stays, unless it ends in \code{| id}.}
  \item{evaluate}{whether to fit, or else give the call.}
  \item{complete, ...}{not used, but for the changed arguments of \code{update}.}
}
\details{
The mean is that over the covariates as they were observed, so it is no intercept. The coefficients
of a smooth curve are nearly collinear, and a Wald test of many is too liberal: use \code{anova},
which tests each term for any effect and for a changing one.

\code{logLik} is the log density of the observations under the fitted model, on the scale of the
fit, and is not restricted. Its \code{df} is the effective number of parameters, which leaves out
the choice among covariances. So \code{AIC} is only a rough guide, and a likelihood ratio of two
fits has no known law: \code{anova} refuses two fits. \code{df.residual} is refused too, since each
estimate has degrees of freedom of its own. A smoother has only \code{sigma}, \code{formula},
\code{update} and the intervals of its bootstrap.

\code{sigma} is the standard deviation of the noise, as a root mean square over the observations.
}
\value{What the generic's help describes.}
\seealso{\code{\link{tidy.roughcov}} for broom and emmeans.}
\examples{
fit <- roughcov(log(weight) ~ Time * Diet | Chick, ChickWeight)
coef(fit, at = 21)
confint(fit, at = 21, level = 0.9)
anova(fit)
AIC(fit, update(fit, . ~ Time))
}
