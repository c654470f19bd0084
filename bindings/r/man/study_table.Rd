\name{study_table}
\alias{study_table}
\alias{study_plot}
\alias{format.roughcov_table}
\alias{toLatex.roughcov_table}
\title{A Study's Tables and Figures for a Paper}
\description{
Shows the means of one metric with their Monte Carlo errors. Nothing is pooled: a factor that varies
and is not named joins the rows, or the panels.
}
\usage{
study_table(results, metric = "hs_error", rows = NULL, columns = NULL,
            where = NULL, best = NULL, file = NULL)

\method{format}{roughcov_table}(x, as = c("markdown", "latex", "csv"), ...)

\method{toLatex}{roughcov_table}(object, ...)

study_plot(results, metric = "hs_error", x = NULL, facet = NULL, lines = NULL,
           where = NULL, log = NULL, size = NULL, xlabel = NULL, ylabel = NULL,
           file = NULL)
}
\arguments{
  \item{results}{what \code{\link{run_study}} gave, or a study's folder.}
  \item{metric}{one of the summary's, or \code{"seconds"}.}
  \item{rows, columns}{factors, such as \code{"process"}, \code{"n"}, \code{"method"} or a swept
    setting. The columns are the methods by default.}
  \item{where}{the levels to show, as in \code{list(r = 5, method = c("mine", "triangle"))}.}
  \item{best}{which method to mark, where it is best beyond chance: \code{"lowest"},
    \code{"highest"}, \code{"none"}, or a number to be nearest to. By default it is the lowest for an
    error, and otherwise none.}
  \item{file}{a file to write: \file{.tex}, \file{.md} or \file{.csv} for a table, and \file{.pdf},
    \file{.svg} or \file{.png} for a figure.}
  \item{x}{for \code{study_plot}, the factor of the axis; by default the numeric one with most
    levels. For \code{format}, a table.}
  \item{object}{a table.}
  \item{as}{the language of the lines.}
  \item{...}{ignored.}
  \item{facet, lines}{the factors of the panels, and that of the lines, by default the method.}
  \item{log}{the logarithmic axes: \code{"x"}, \code{"y"}, \code{"xy"} or \code{"none"}.}
  \item{size}{the width and height of \code{file}, in inches.}
  \item{xlabel, ylabel}{what to call the axes.}
}
\value{
A table prints as Markdown, and its \code{note} is for a caption. Its LaTeX needs the package
booktabs. A figure is a ggplot2 object with 95\% Monte Carlo intervals, unless \code{file} is given.
}
\examples{
study <- list(
  replications = 5, grid = 11, design = list(n = c(50, 100), r = 5),
  process = "brownian-motion", method = c("triangle", "square")
)
results <- run_study(study, tempfile(), figures = FALSE, threads = 1)
toLatex(study_table(results, "hs_error", rows = "n"))
study_plot(results, "hs_error", x = "n", file = tempfile(fileext = ".pdf"))
}
\keyword{print}
