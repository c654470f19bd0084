\name{run_study}
\alias{run_study}
\alias{study_method}
\alias{study_generator}
\alias{load_study}
\alias{check_study}
\alias{replay_study}
\title{Simulation Studies}
\description{
Compares estimators on simulated curves. A method, a generator or a metric may be a plain function.
Finished fits are kept, also after an interrupt, and the same call carries on from them.
}
\usage{
run_study(study, out = NULL, methods = NULL, generators = NULL, metrics = NULL,
          replications = NULL, figures = TRUE, shard = NULL,
          threads = getOption("roughcov.threads"))

study_method(.function, ..., timeout = 600, watch = character())

study_generator(.function, ..., truth = NULL, timeout = 600, watch = character())

load_study(dir)

check_study(study, baseline = NULL, methods = NULL, generators = NULL,
            metrics = NULL, replications = NULL, bless = FALSE,
            statistical = FALSE, threads = getOption("roughcov.threads"))

replay_study(results, dataset)
}
\arguments{
  \item{study}{a list with the keys of a study file, such as \code{design}, \code{process},
    \code{method}, \code{replications} and \code{common_random_numbers}; or the name of a built-in
    study, the path of a study file, or its text. A design and a process have the arguments of
    \code{\link{simulate_curves}}, and a vector of values gives a cell for each.}
  \item{out, dir}{the study's folder, by default \file{results/NAME}.}
  \item{methods, generators}{more methods and processes: a named list of functions, or of what
    \code{study_method} or \code{study_generator} gives.}
  \item{metrics}{a named list of functions of \code{(fit, truth)} that return a number. Both are
    lists with \code{grid}, \code{mean}, \code{covariance}, \code{variance}, \code{eigenvalues},
    \code{eigenfunctions} and \code{noise_sd}.}
  \item{replications}{in place of the study's own number.}
  \item{figures}{whether to draw the report's figures.}
  \item{shard}{such as \code{"0/4"}: compute only the first of four parts. A later call without it
    writes the tables.}
  \item{threads}{how many fits run at once; by default one for each core.}
  \item{.function}{for a method, a function of \code{(curves, grid, ...)}, where each curve is a list
    of \code{times} and \code{values}. It returns a list of \code{mean} and \code{covariance} on the
    grid, and \code{noise_sd}; any other number in it becomes a metric. For a generator, a function
    of \code{(times, ...)} that returns one subject's path, without noise.}
  \item{...}{its parameters. A vector or a list gives a method or process for each element, so wrap
    one that is a single value in \code{I()}.}
  \item{truth}{a function of \code{(grid, ...)} that returns a list of \code{mean} and
    \code{covariance}. Without it they are estimated from 20,000 paths.}
  \item{timeout}{the most seconds that one call may take.}
  \item{watch}{files that the function reads. Changing one recomputes its results.}
  \item{baseline}{a file, by default \file{results/baselines/NAME.json}.}
  \item{bless}{whether to write the baseline, instead of comparing with it.}
  \item{statistical}{whether to allow for Monte Carlo error, after a deliberate change of random
    numbers.}
  \item{results}{what \code{run_study} gave, or a study's folder.}
  \item{dataset}{a value of that column in the table \code{replications} or \code{failures}.}
}
\details{
Functions run in other \R processes, with the attached packages and the values that they name.
\R's random numbers are seeded by the data set. What a function prints is passed on, and an error
fails only that fit. Results are reused while the code, those values, the packages' builds and the
files that it sources are unchanged.
}
\value{
\code{run_study} and \code{load_study} give an object whose elements are the study's tables, such as
\code{summary}, \code{replications}, \code{failures} and \code{timings}. Each is read when it is asked
for. It also has \code{folder}, and from a run the counts \code{computed}, \code{reused} and
\code{failed}.

\code{check_study} computes the study afresh, and gives a list of \code{passed}, \code{drifts},
\code{compared} and \code{changed_settings}.

\code{replay_study} fits one data set again, and gives a list of its \code{data}, \code{curves} and
\code{truth}, and each method's \code{fits} and \code{metrics}.
}
\seealso{\code{\link{study_table}} for a paper's tables and figures.}
\examples{
study <- list(
  replications = 5, grid = 11, design = list(n = c(50, 100), r = 5),
  process = "brownian-motion", method = "triangle"
)
flat <- function(curves, grid, level) {
  list(mean = 0 * grid, covariance = level * outer(grid, grid, pmin), noise_sd = 0.3)
}
results <- run_study(
  study, tempfile(), methods = list(flat = study_method(flat, level = c(0.8, 1.5))),
  figures = FALSE, threads = 1
)
study_table(results, "hs_error")
}
\keyword{models}
