\name{save_fit}
\alias{save_fit}
\alias{load_fit}
\alias{save_report}
\title{Share a Fit or Its Report}
\description{
\code{save_fit} writes the folder that the \command{roughcov} program and the Python package also
write and read. \code{load_fit} opens such a folder. \code{save_report} writes only the report, as
one HTML page with its figures inside.
}
\usage{
save_fit(fit, dir, figures = TRUE, svg = FALSE, pdf = FALSE, back_transform = FALSE)
load_fit(dir)
save_report(fit, file, back_transform = FALSE)
}
\arguments{
  \item{fit}{a result of \code{\link{roughcov}} or \code{load_fit}.}
  \item{dir}{a folder. A fit that is already there is replaced.}
  \item{figures}{whether to draw the figures, which takes most of the time.}
  \item{svg, pdf}{whether to write each figure in that format too, besides PNG.}
  \item{back_transform}{whether figures are on the data's own scale: see \code{\link{plot.roughcov}}.}
  \item{file}{where to write the page.}
}
\details{
A folder holds the ids as text and no \R classes, so a fit from \code{load_fit} has character ids,
and its dates are in UTC. Within \R, \code{\link{saveRDS}} keeps everything.

The folder includes the observations, in \file{curves.json}; a fit by likelihood also has
\file{residuals.csv}, from which they can be worked out. Its \file{fit.json} alone names no
subject, and is enough to predict new ones.
}
\value{\code{load_fit} gives a fit. The others give their path, invisibly.}
\examples{
fit <- roughcov(simulate_curves(seed = 1))
dir <- save_fit(fit, tempfile(), figures = FALSE)
all.equal(load_fit(dir)$covariance, fit$covariance)

page <- save_report(fit, tempfile(fileext = ".html"))
if (interactive()) browseURL(page)
}
