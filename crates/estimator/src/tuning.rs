//! The likelihood's tuned constants. Those that follow from theory or from the machine stand beside
//! their code, and the smoothers have none but the paper's.
//!
//! Judge a change by `just accuracy` and by the studies that its group names. Values are
//! standardised to a variance of 1, and times to [0, 1].

/// The mean and standard deviation of a normal prior on a logarithm.
pub(crate) type Normal = (f64, f64);

/// A prior for a group's standard deviation s: even in log s from `least`, fading out as a
/// half-normal of scale `usual`. The search for s begins at `first`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Hyperprior {
    pub least: f64,
    pub first: f64,
    pub usual: f64,
    /// What the three are multiples of.
    pub unit: f64,
}

const fn hyperprior(least: f64, first: f64, usual: f64) -> Hyperprior {
    Hyperprior {
        least,
        first,
        usual,
        unit: 1.0,
    }
}

// Priors and bases, tuned on the eight real sets and the simulations of `just accuracy`.

pub(crate) const NOISE: Normal = (-2.0, 3.0);
pub(crate) const LOCAL: Normal = (-1.0, 2.0);
pub(crate) const DIFFUSION: Normal = (-1.0, 2.5);
pub(crate) const START: Normal = (-2.0, 3.0);
/// A large start lets Brownian motion pass for rougher paths. Those themselves need none.
pub(crate) const FRACTIONAL_START: Normal = (-5.0, 3.0);
/// The two rates are held closer, or each part could pass for the other, or for noise.
pub(crate) const RATE: Normal = (1.0, 1.0);
pub(crate) const REVERSION: Normal = (0.5, 1.5);
/// Of the logit of H. It makes H about even over its range.
pub(crate) const HURST: Normal = (0.0, 1.7);
/// How much a log variance tilts and bends over time. The low rungs stand for a constant.
pub(crate) const SCALE_SLOPE: Hyperprior = hyperprior(0.005, 0.3, 2.0);
pub(crate) const SCALE_BENDS: Hyperprior = hyperprior(0.005, 0.2, 2.0);
/// The size of a line. A prior that could shrink it away would count the model without it twice.
pub(crate) const LINE: Hyperprior = hyperprior(0.3, 0.5, 1.0);
/// No model is without a first line, so that one may fade. Beside Brownian motion it may not, or slow
/// drift would be taken for that, which understates the variance and spoils forecasts.
pub(crate) const FADING_LINE: Hyperprior = hyperprior(0.05, 0.5, 1.0);
/// The size of a free factor's straight part, and of its bends.
pub(crate) const FACTOR_LINE: Hyperprior = hyperprior(0.02, 0.5, 1.0);
pub(crate) const FACTOR_BENDS: Hyperprior = hyperprior(0.02, 1.0, 3.0);
/// The mean may be straight, or bend by far more than the curves differ.
pub(crate) const MEAN_BENDS: Hyperprior = hyperprior(0.01, 1.0, 1e3);
/// A basis need only grow slowly with the observations beyond 500: by their number to this power.
pub(crate) const BASIS_GROWTH: f64 = 0.15;
/// Values are scaled by their spread, or by this many times their spread within subjects if less.
pub(crate) const USUAL_LEVELS: f64 = 5.0;

// The design's clock and the knots on it, tuned on the schedules and means of the study `designs`.

#[derive(Clone, Copy)]
pub(crate) struct Sizes {
    /// The least and the most splines where times are scattered.
    pub least: usize,
    pub most: usize,
    /// The most intervals that a schedule of visits gets, and the most corners.
    pub scheduled: usize,
    pub corners: usize,
}

pub(crate) const MEAN_SIZES: Sizes = Sizes {
    least: 19,
    most: 39,
    scheduled: 40,
    corners: 24,
};
pub(crate) const FACTOR_SIZES: Sizes = Sizes {
    least: 12,
    most: 16,
    scheduled: 18,
    corners: 4,
};
/// The time between visits is measured over this many observations for each subject, and over no
/// less than one part in so many of them all.
pub(crate) const CLOCK_WINDOW: f64 = 1.5;
pub(crate) const FINEST_CLOCK: usize = 40;
/// A hole is this share of a visit's time with no observation.
pub(crate) const HOLE: f64 = 0.25;
/// A corner is where the time between visits changes by more than this factor.
pub(crate) const CORNER: f64 = 2.5;
/// The least share of a variance's squared change across a hole whose timing is taken as open.
pub(crate) const OPEN_VARIANCE: f64 = 0.25;
/// A clock that strays from time by this share of the domain is worth telling from it.
pub(crate) const UNEVEN: f64 = 0.15;
/// As normal scores: the misfit that starts a search for detail in the mean, and that at which
/// an interval is then halved.
pub(crate) const DETAIL_ANYWHERE: f64 = 3.7;
pub(crate) const DETAIL_HERE: f64 = 2.0;
pub(crate) const MOST_MEAN_SPLINES: usize = 200;

// The search and the average, tuned on the same tasks.

/// A model this far below the best in log probability gets no weight, and need not be finished.
pub(crate) const HOPELESS: f64 = 4.0;
/// Weights follow this power of the probabilities. No model is true, and an average that is slow
/// to settle on one predicts better.
pub(crate) const CAUTION: f64 = 0.5;
/// The other answer on roughness is explored unless it is this far behind.
pub(crate) const BEYOND_DOUBT: f64 = 12.0;
/// A fractional model costs three times as much to fit, so the search goes on from one only if it is
/// this far ahead.
pub(crate) const FRACTIONAL_LEAD: f64 = 2.0;
/// A factor that raises the log-likelihood this much has found a shape. If it does not pay for
/// itself, it may still do so with one more.
pub(crate) const PROMISING_FACTOR: f64 = 8.0;

// The optimiser, tuned for few steps at the same accuracy: see `just bench`.

/// Penalties are learned for this many steps, and then held so that the goal stands still.
pub(crate) const LEARNING_STEPS: usize = 15;
/// The most that one step changes the logarithm of a rate, a standard deviation or a precision.
pub(crate) const LONGEST_STEP: f64 = 2.0;
/// A step is taken if it rises by this share of what its slope promised.
pub(crate) const ENOUGH_RISE: f64 = 0.15;
/// A shortfall of d leaves the parameters within sqrt(2 d) standard errors of the top.
/// Models that are behind the best may stop sooner, as their weight falls.
pub(crate) const SHORTFALL: f64 = 0.02;
/// The top of a sample of an eighth of the data falls short by about this much.
pub(crate) const FAR_FROM_THE_TOP: f64 = 100.0;
/// How far above the present point the quadratic picture of the top is trusted.
pub(crate) const TRUSTED_RISE: f64 = 2.0;
pub(crate) const FIRST_DAMPING: f64 = 0.3;
/// The level and slope that the first line starts from.
pub(crate) const FIRST_LINE: [f64; 2] = [0.3, 0.2];
/// A penalty on the bends of a new factor, relative to the information on it.
pub(crate) const NEW_FACTOR_STIFFNESS: f64 = 1e-4;
/// A new factor has at least this much variance, relative to the error of a subject's score on it,
/// and less beyond 100 subjects. At zero it could never grow.
pub(crate) const NEW_FACTOR_VARIANCE: f64 = 0.3;
/// A part that is added to a fitted model starts this many standard deviations below its prior's centre.
pub(crate) const NEW_PART: f64 = 1.0;
/// With so many observations no ordinary value bends a fit.
pub(crate) const STEADY_ABOVE: usize = 10_000;

// Bias and tails, tuned on the study `coverage`, and on simulations like those of `tails`.

/// The mean alone costs the variances about one curve's worth, which matters only with few curves.
pub(crate) const MEAN_MATTERS_BELOW: usize = 50;
/// A free factor costs about ten.
pub(crate) const FACTORS_MATTER_BELOW: usize = 2000;
/// Tails are heavy if that raises the log-likelihood by this much, for subjects and again for noise.
pub(crate) const TAIL_EVIDENCE: f64 = 2.0;
pub(crate) const FEWEST_DEGREES: f64 = 2.5;
pub(crate) const MOST_DEGREES: f64 = 40.0;
/// The most that the probability of a wrong value is taken to be. With more, "wrong" would soon
/// explain the tails of real data, and take their variance away.
pub(crate) const MOST_WRONG: f64 = 0.002;
/// A sample whose variance is too low has too light tails as well. So intervals add this, over the
/// root of n, to one over the degrees of freedom: about its standard error at five visits.
pub(crate) const TAIL_ERROR: f64 = 0.5;
/// Under five degrees of freedom a sample shows little of its law's fourth moment, so intervals take
/// no more than this from the law, and leave the rest to the sandwich.
pub(crate) const MOST_KURTOSIS: f64 = 3.5;

// The verdict and its bounds, tuned on the studies `roughness` and `coverage`.

/// A log Bayes factor above this is taken as a finding.
pub(crate) const STRONG_EVIDENCE: f64 = 2.0;
/// Roughness is measured by the changes over this share of the domain.
pub(crate) const SHORT_LAG: f64 = 0.1;
/// A rough part with less than this share of their variance is of no account.
pub(crate) const NEGLIGIBLE_SHARE: f64 = 0.25;
/// Bounds hold in each rough model whose log evidence is within this of the best of them. Reversion
/// costs more evidence than the local variation that can stand in for it.
pub(crate) const PLAUSIBLE: f64 = 6.0;
/// The shortest lag that counts is this quantile of them all. Beyond the second, as a share of the
/// clock, the quickest rough part that the prior allows is forgotten between visits.
pub(crate) const COMMON_LAG: f64 = 0.05;
pub(crate) const FORGETTING_LAG: f64 = 0.03;

// The checks of fit, set for false alarms under 2% in the studies `coverage` and `designs`.

/// The normal score of a clear misfit. About 170 stretches of time and lag are tested.
pub(crate) const CLEAR_MISFIT: f64 = 4.0;
/// The least misfits that matter: a shift in standard deviations, a ratio, and a correlation.
pub(crate) const MISFIT_MEAN: f64 = 0.3;
pub(crate) const MISFIT_VARIANCE: f64 = 1.5;
pub(crate) const MISFIT_CORRELATION: f64 = 0.1;
/// How far beyond the values the mean may go, as a share of their range.
pub(crate) const FAR_OUTSIDE: f64 = 0.25;
