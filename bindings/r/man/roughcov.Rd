\name{roughcov}
\alias{roughcov}
\alias{roughcov-package}
\title{Estimate the Mean and Covariance of Sparse Curves}
\description{
Estimates the mean, covariance and principal components of curves that are each observed a few
times, with noise. The paths may be smooth, or rough as Brownian motion is.
}
\usage{
roughcov(x = NULL, data = NULL, ...,
         id = NULL, time = NULL, value = NULL, times = NULL, ids = NULL,
         Ly = NULL, Lt = NULL,
         estimator = "likelihood", grid = 101, domain = NULL, trim = NULL,
         transform = "none", from_first_visit = FALSE, keep_copies = FALSE,
         components = NULL, variance_explained = NULL, intervals = NULL, seed = 0,
         kernel = NULL, bandwidth = NULL, mean_bandwidth = NULL, centering = NULL,
         noise_free = FALSE, tails = NULL, below = NULL, above = NULL,
         reference = NULL, same_start = NULL, variance_by = NULL, level = 0.95,
         threads = getOption("roughcov.threads"))
}
\arguments{
  \item{x}{a data frame, a formula \code{value ~ time | id}, a matrix, a list \code{Ly}, or the path
    of a CSV file. See \sQuote{Data}.}
  \item{data}{what goes with \code{x}: the data frame of a formula, the list \code{Lt}, or the times
    of a matrix.}
  \item{...}{how to read the data, by name:
    \describe{
      \item{\code{layout}}{\code{"long"} for a row for each observation, \code{"wide"} for a row for
        each subject with times in the column names, or \code{"columns"} for a row for each time.}
      \item{\code{missing}}{further codes for a missing value, such as \code{-999}.}
      \item{\code{date_order}}{\code{"dmy"}, \code{"mdy"} or \code{"ymd"}, for dates held as text.}
      \item{\code{decimal}}{\code{"point"} or \code{"comma"}, for numbers held as text.}
      \item{\code{delimiter}}{of a file: \code{"comma"}, \code{"semicolon"}, \code{"tab"},
        \code{"pipe"} or \code{"space"}.}
      \item{\code{where}}{the rows to use: values by column, as in \code{list(test = "ALB")}, where
        several are alternatives and \code{NA} is a missing cell; or conditions as text, as in
        \code{c("EVID=0", "site!=north")}. A value label stands for its code.}
      \item{\code{ignore}}{columns to leave out, such as one that is no subject or no visit.}
      \item{\code{header_row}}{the line or row of a file that holds the header, counted from 1.}
    }}
  \item{id, time, value}{the names of a data frame's columns. Usual names, such as \code{subject},
    \code{week} and \code{y}, are found without them. Several columns may make an id together, as in
    \code{id = c("site", "id")}; results show it as \code{"north/7"}.}
  \item{times}{the time of each column of a matrix. By default its column names give them.}
  \item{ids}{the id of each row of a matrix, or of each element of \code{Ly}. By default their
    names, or else their positions.}
  \item{Ly, Lt}{lists of each subject's values and times, as \pkg{fdapace} takes them.}
  \item{estimator}{\code{"likelihood"}, \code{"triangle"} or \code{"square"}. See \sQuote{Estimators}.}
  \item{grid}{the number of equally spaced times that estimates are given at, from 3 to 1001.}
  \item{domain}{the two ends of the grid. By default, the range of the times.}
  \item{trim}{two times; only the observations from the first to the second are used.}
  \item{transform}{\code{"none"}, \code{"log"} or \code{"asinh"}. Every result is on that scale.}
  \item{from_first_visit}{whether to count each subject's times from its first observation.}
  \item{keep_copies}{whether the likelihood counts rows with the same subject, time and value as
    measurements of their own, even if there are more than chance allows. A smoother always does.}
  \item{components}{how many components get scores.}
  \item{variance_explained}{in place of \code{components}: the fewest that explain this share of the
    variance get scores. By default, 0.95.}
  \item{intervals}{whether to give 95\% intervals. By default the likelihood does. A smoother gives
    them on request, by a bootstrap over subjects that does not cover smoothing bias.}
  \item{seed}{seeds the random draws behind the intervals. \R's own generator is not touched.}
  \item{kernel}{for a smoother: \code{"exponential"} (the default), \code{"spliced"},
    \code{"epanechnikov"} or \code{"gaussian"}.}
  \item{bandwidth, mean_bandwidth}{for a smoother: those of the surface and the mean, as a share of
    the domain, or \code{"cv"} (the default).}
  \item{centering}{for a smoother: whether it smooths products of \code{"residual"} values (the
    default) or of \code{"raw"} ones.}
  \item{noise_free}{for a smoother: whether the values have no measurement noise.}
  \item{tails}{for the likelihood: \code{"auto"} (the default) allows for heavy tails and wrong
    values where the evidence calls for them, and \code{"heavy"} always. \code{"normal"} is the
    Gaussian model, in which every value counts.}
  \item{below, above}{for the likelihood: a value at or beyond one of these, before any
    \code{transform}, is known only to be so. Text such as \code{"<40"} among the values is read
    that way without them.}
  \item{reference}{the level that a factor's others are compared with, as in
    \code{c(arm = "placebo")}. By default its first.}
  \item{same_start}{the names of the factors whose levels share their mean at the first time, as
    after randomisation.}
  \item{variance_by}{the name of a column whose levels each get a covariance, a noise and tails of
    their own. \code{fit$variance_groups} has them.}
  \item{level}{that of the intervals, from 0.5 to 0.999.}
  \item{threads}{how many threads to use. By default all cores, or as many as the environment
    variable \env{OMP_NUM_THREADS} allows. Results do not depend on it.}
}
\section{Data}{
\describe{
  \item{A data frame}{has a row for each observation, unless \code{layout} or its column names show
    otherwise. Grouped data from \pkg{nlme} bring their own formula.}
  \item{A formula}{may compute its three parts, as in \code{log(weight) ~ I(Time / 7) | Chick}.
    An id of several columns is \code{site/id}. With covariates, as in
    \code{value ~ time * arm + age | id}, a term crossed with time gets an effect curve and any other
    a constant effect: see \code{effects} and \code{tests} in the result, and \code{\link{estimate}}.
    Each term is then a column of \code{data}, or one inside \code{factor}, \code{log}, \code{log2},
    \code{log10}, \code{sqrt}, \code{exp}, \code{asinh} or a power such as \code{I(age^2)}. Predictions reuse what
    \code{scale} and summaries such as \code{mean} found in the data of the fit.}
  \item{A matrix}{has a row for each subject, a column for each time, and \code{NA} where nothing
    was observed.}
  \item{Lists}{have a vector for each subject. One list of \code{Ly}, \code{Lt} and perhaps
    \code{Lid} will also do.}
}
Times may be numbers, \code{Date}, \code{POSIXct}, \code{difftime} or \code{hms}, and come back as
such. Eigenvalues, eigenfunctions, scores and the diffusion depend on the unit of time: it is the
hour for \code{hms}, and the day for the other classes. A \code{Date} or text without a zone, in
\code{trim}, \code{domain} or a prediction, is in the zone of the data.

A column is read by its class, and one that is not known is refused. The periods and durations of
\pkg{lubridate} count days, \code{integer64} is exact, and \pkg{haven}'s declared missing values are
missing.

A row that lacks its id, time or value is left out, and counted in \code{account}.
}
\section{Estimators}{
The \emph{likelihood} fits a model with smooth components, a Brownian part whose strength may change
over time, and noise. It needs no tuning, and always gives a valid covariance.

The \emph{triangle} is the local linear smoother of Mohammadi and Panaretos. It smooths only below
the diagonal, and so keeps the ridge that rough paths put there. The \emph{square} is the classical
smoother, which assumes smooth paths. The likelihood is this package's own, and not from their paper.
}
\section{Errors, interrupts and parallel work}{
Errors have the class \code{roughcov_error}, and those that the input caused also
\code{roughcov_input_error}. Warnings have the class \code{roughcov_warning}.

A long fit can be interrupted. In an interactive session it shows its progress, unless
\code{options(roughcov.progress = FALSE)}.

Fits survive \code{\link{saveRDS}} and \code{\link[parallel]{mclapply}}. They hold the observations
that were fitted. In parallel workers, give \code{threads = 1} so that they share the cores.
}
\value{
A list of class \code{"roughcov"}. What an estimator does not give is \code{NULL}.
  \item{grid}{the times that the functions below are given at.}
  \item{mean, variance}{of the curves, without the noise.}
  \item{covariance, correlation}{matrices over the grid.}
  \item{eigenvalues, variance_explained}{largest first, and each positive one's share of their sum.}
  \item{eigenfunctions}{a matrix with a column for each. Each square integrates to 1.}
  \item{scores, ids}{a matrix with a row for each subject that has an observation and a column for
    each of \code{components}, and the ids of its rows.}
  \item{noise_sd, noise_sd_curve}{the noise's standard deviation, overall and over time.}
  \item{diffusion}{\eqn{\sigma(t)}{sigma(t)}: over a short step \eqn{dt}, a curve moves by about
    \eqn{\sigma(t) \sqrt{dt}}{sigma(t) sqrt(dt)}.}
  \item{drift}{how fast a subject's distance from the mean is expected to grow, for each unit of it.
    The triangle has this and the diffusion too.}
  \item{smooth_variance, rough_variance}{the two parts of \code{variance}.}
  \item{roughness}{the \code{verdict}, which is \code{"rough"}, \code{"smooth"} or
    \code{"undecided"}; its evidence \code{log_bayes_factor}; the rough part's share of the variance
    of short changes, \code{short_share}, with its bound \code{short_share_upper}; and its index
    \code{hurst}, with an interval. \code{rough_share} and \code{rough_share_upper} are its share of
    the whole variance, which the data do not determine. \code{confounded} says
    whether visits are too far apart to tell diffusion from noise.}
  \item{intervals}{\code{lower} and \code{upper} ends for \code{mean}, \code{variance},
    \code{covariance}, \code{eigenvalues}, \code{noise_sd}, \code{noise_sd_curve}, \code{drift}
    and \code{diffusion} at each point, and for \code{mean_band}, \code{variance_band} and
    \code{eigenfunctions_band} at all points at once. \code{close_to_next} marks each eigenvalue
    that is too close to the next for their eigenfunctions to be told apart.}
  \item{checks}{the model beside the data. \code{mean}, \code{variance} and \code{variogram} are
    data frames of \code{observed} and \code{fitted} averages \code{at} some times or lags.
    \code{misfits} has the \code{kind}, \code{start}, \code{end} and \code{size} of each clear
    misfit. Here and in \code{dropout}, times are numbers, and dates count days since 1970.}
  \item{known_values}{a data frame of each \code{time} at which the likelihood found that all
    subjects had one \code{value}. The variance and the noise are zero there.}
  \item{dropout}{\code{NULL} unless subjects leave early. \code{remaining} counts those seen at or
    after each grid point. \code{z} tests whether leaving \code{depends_on_values}, and is positive
    if subjects leave after high ones. From \code{late_from} on, the values average
    \code{late_observed} and the fitted mean \code{late_fitted}.}
  \item{convergence}{how the optimiser ended.}
  \item{tails, heavy_tails}{the degrees of freedom \code{subject_df} and \code{noise_df} of
    Student's t, each \code{NULL} where the tails are normal; and whether either is heavy.}
  \item{dispersion}{how much more the subjects scatter than Gaussian curves would.}
  \item{scales}{for each row of \code{scores}, how many times as much as the average subject it
    varies. All are 1 without a \code{subject_df}.}
  \item{wrong_values}{a data frame of the values that got no weight: \code{id}, \code{time},
    \code{value} and \code{expected}, before any transform, and their \code{location} in the data.}
  \item{below, above, censored_below, censored_above}{the limits that were given, and how many
    values were censored on each side.}
  \item{bandwidth, mean_bandwidth, held_out_scores}{what a smoother chose, and each smoother's
    negative log-likelihood of held-out curves.}
  \item{outliers}{a data frame of the subjects that stand far from the rest.}
  \item{curves, observations}{how many subjects and observations were used.}
  \item{copies, value_range}{how many observations were taken as copies and not counted, and the
    least and largest value.}
  \item{findings, account, warnings}{in sentences: what was found, what was read and left out, and
    what is doubtful.}
}
\references{
Mohammadi, N. and Panaretos, V. M. \emph{Functional Data Analysis with Rough Sample Paths?}
arXiv:2105.12035.
}
\seealso{
\code{\link{predict.roughcov}}, \code{\link{plot.roughcov}}, \code{\link{summary.roughcov}},
\code{\link{fitted.roughcov}}, \code{\link{save_fit}}, \code{\link{simulate_curves}}, and
\link{from-fdapace}.
}
\examples{
curves <- simulate_curves("brownian-motion", n = 100, r = 8, seed = 1)
fit <- roughcov(curves)
fit
fit$roughness$verdict
plot(fit)

# A formula, on the log scale
chicks <- roughcov(weight ~ Time | Chick, ChickWeight, transform = "log")
summary(chicks)

# A matrix, and the paper's smoother
weights <- with(ChickWeight, tapply(log(weight), list(Chick, Time), mean))
roughcov(weights, estimator = "triangle")$bandwidth

# Lists
fit <- roughcov(Ly = split(curves$value, curves$id), Lt = split(curves$time, curves$id))
head(fit$scores)
}
\keyword{models}
\keyword{multivariate}
\keyword{smooth}
