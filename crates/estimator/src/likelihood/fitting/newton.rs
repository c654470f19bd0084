//! The posterior mode of one model, by damped Newton steps on the average information (Gilmour,
//! Thompson and Cullis, 1995), with the penalties learned on the way.
//!
//! Its log evidence is Laplace's approximation (Tierney and Kadane, 1986): the log-likelihood, plus
//! the log prior, less log |curvature| / 2.

use nalgebra::{DMatrix, DVector};

use super::candidate::Candidate;
use super::mean::{Mean, Penalties};
use super::start::{FIRST, Start};
use crate::Error;
use crate::likelihood::panel::Panel;
use crate::likelihood::solver::{Derivatives, FactorScores, Point};
use crate::model::prior::Prior;
use crate::numerics::cholesky::{Cholesky, square_root};
use crate::tuning::{
    CAUTION, ENOUGH_RISE, FAR_FROM_THE_TOP, FIRST_DAMPING, HOPELESS, LEARNING_STEPS, LONGEST_STEP,
    SHORTFALL, TRUSTED_RISE,
};

const MOST_STEPS: usize = 200;
/// A shortfall of this leaves the parameters within a standard error of the top.
const NEAR_THE_TOP: f64 = 0.5;
/// How often a step is shortened before it is given up.
const TRIALS: usize = 12;
/// A log noise variance this close to the least one means that the data have no noise.
const NEAR_THE_FLOOR: f64 = 2.0;

/// What every candidate of one search shares.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub panel: &'a Panel<'a>,
    /// Called before each step; an error ends the fit.
    pub on_step: &'a dyn Fn() -> Result<(), Error>,
}

pub(super) const BREAKDOWN: Error = Error::Numerical("the likelihood could not be computed");

impl Task<'_> {
    /// The model from which every search starts.
    pub fn first(&self) -> Result<Candidate, Error> {
        self.climb(Start::fresh(self.panel, FIRST), f64::MIN)?
            .ok_or(BREAKDOWN)
    }

    /// Fits a candidate of another panel to this one.
    pub fn resume(self, candidate: &Candidate) -> Result<Candidate, Error> {
        let start = Start::from(candidate, self.panel, candidate.layout.structure);
        self.climb(start, f64::MIN)?.ok_or(BREAKDOWN)
    }

    /// `None` if the arithmetic breaks down at the start. A fit whose evidence cannot reach
    /// `worthwhile` stops early.
    pub fn climb(self, start: Start, worthwhile: f64) -> Result<Option<Candidate>, Error> {
        let mut climb = Climb {
            task: self,
            penalty_moves: vec![0.0; start.prior.groups.len()],
            now: start,
            damping: FIRST_DAMPING,
        };
        // Large samples have long flat ridges, which matter as little as short ones in small samples.
        let tolerance = SHORTFALL
            * (self.panel.data.times.len() as f64 / 500.0)
                .max(1.0)
                .powf(0.25);
        let mut mean = climb.mean_at(&climb.now.parameters, &climb.now.mean_penalties);
        let mut last: Option<Candidate> = None;
        for steps in 1..=MOST_STEPS {
            (self.on_step)()?;
            let Some(found) = mean.and_then(|mean| climb.survey(mean, steps)) else {
                break;
            };
            if steps == 1
                && let Some(nearer) = self.nearer(&found)?
                && let Some(there) = climb.mean_at(&nearer.parameters, &found.mean.penalties)
                && there.value > found.mean.value
            {
                (climb.now.parameters, climb.now.prior) = (nearer.parameters, nearer.prior);
                (mean, last) = (Some(there), Some(found));
                continue;
            }
            let change = last
                .as_ref()
                .map_or(f64::INFINITY, |last| (found.evidence - last.evidence).abs());
            let found = last.insert(found);
            let behind = (worthwhile + HOPELESS - found.evidence).clamp(0.0, HOPELESS);
            let tolerance = tolerance * (CAUTION * behind).exp();
            found.converged = found.shortfall < tolerance && change < 10.0 * tolerance;
            if found.converged || found.evidence + 3.0 * (found.shortfall + change) < worthwhile {
                break;
            }
            mean = climb.step(found);
            // If no step rises, however short, this is the top to within rounding. So is a flat ridge.
            found.converged =
                (mean.is_none() || steps == MOST_STEPS) && found.shortfall < NEAR_THE_TOP;
        }
        Ok(last)
    }

    /// Far from the top, a sample of a large panel shows the way for an eighth of the work. Free factors
    /// could fade in a sample, and would not grow again.
    fn nearer(self, from: &Candidate) -> Result<Option<Candidate>, Error> {
        let (structure, on_step) = (from.layout.structure, self.on_step);
        let is_far = from.shortfall > FAR_FROM_THE_TOP && structure.factors == 0;
        let Some(panel) = &is_far.then(|| self.panel.sample()).flatten() else {
            return Ok(None);
        };
        Task { panel, on_step }.climb(Start::from(from, panel, structure), f64::MIN)
    }
}

struct Climb<'a> {
    task: Task<'a>,
    now: Start,
    damping: f64,
    /// The last change in the logarithm of each group's precision.
    penalty_moves: Vec<f64>,
}

impl Climb<'_> {
    fn mean_at(&self, parameters: &DVector<f64>, penalties: &Penalties) -> Option<Mean> {
        let panel = self.task.panel;
        let point = Point::new(panel, &self.now.layout, parameters.as_slice());
        Mean::of(panel, point.mean_problem(), penalties)
    }

    /// The average information is made of residuals, and data without noise leave none. What then
    /// bends the likelihood in a log variance is the exponential itself, by as much as its slope.
    fn bend_at_the_floor(&self, derivatives: &mut Derivatives) {
        let Start {
            layout,
            parameters,
            prior,
            ..
        } = &self.now;
        if parameters[layout.noise.log_variance.start] > layout.noise.floor.ln() + NEAR_THE_FLOOR {
            return;
        }
        for range in &prior.log_variances {
            let bend = (-derivatives.gradient[range.start]).max(0.0);
            for index in range.clone() {
                derivatives.information[(index, index)] += bend;
            }
        }
    }

    /// The curvature of the log-likelihood. The covariance is quadratic in a factor, which bends
    /// the likelihood even at a factor of zero, where the information has nothing.
    fn curvature(&self, derivatives: &Derivatives) -> Option<DMatrix<f64>> {
        let Start { layout, prior, .. } = &self.now;
        let FactorScores { observed, expected } = &derivatives.factor_scores;
        let (mut curvature, precisions) = (derivatives.information.clone(), prior.precisions());
        for factor in &layout.factors.ranges {
            let corner =
                |sums: &DMatrix<f64>| sums.view((0, 0), (factor.len(), factor.len())).into_owned();
            let penalty = DMatrix::from_diagonal(&precisions.rows_range(factor.clone()));
            let metric = corner(expected) + penalty;
            let units = Cholesky::new(metric.clone())?.spread();
            // Only the positive part, so that a step always leads uphill.
            let root = square_root(&units.standardise(&(corner(expected) - corner(observed))))?;
            let root = metric * units.root.transpose() * root;
            let mut block = curvature.view_range_mut(factor.clone(), factor.clone());
            block += &root * root.transpose();
        }
        Some(curvature)
    }

    /// The gradient and curvature of the penalised log-likelihood.
    fn penalised(
        &self,
        found: &Derivatives,
        mut curvature: DMatrix<f64>,
        damping: f64,
    ) -> Option<(DVector<f64>, Cholesky)> {
        let Start {
            prior, parameters, ..
        } = &self.now;
        let precisions = prior.precisions();
        let away = parameters - prior.centres();
        let gradient = &found.gradient - away.component_mul(&precisions);
        for (index, (precision, unit)) in precisions.iter().zip(&prior.units()).enumerate() {
            // The relative ridge is above the rounding of the information.
            curvature[(index, index)] *= 1.0 + 1e-12;
            curvature[(index, index)] += precision + damping / (unit * unit);
        }
        Some((gradient, Cholesky::new(curvature)?))
    }

    /// Takes stock at the present parameters, and moves the penalties towards their best.
    fn survey(&mut self, mean: Mean, steps: usize) -> Option<Candidate> {
        let panel = self.task.panel;
        let (mean, mean_evidence) = mean.relearn(&panel.pilot.coordinates)?;
        let point = Point::new(panel, &self.now.layout, self.now.parameters.as_slice());
        let mut derivatives = point.derivatives(&mean.coefficients(panel));
        self.bend_at_the_floor(&mut derivatives);
        let curvature = self.curvature(&derivatives)?;
        let (gradient, whole) = self.penalised(&derivatives, curvature.clone(), 0.0)?;
        let spread = whole.spread();
        let step = spread.times(&gradient);
        let shortfall = step.dot(&gradient) / 2.0;

        let Start {
            layout,
            prior,
            parameters,
            learns,
            ..
        } = &mut self.now;
        let occam = prior.half_log_determinant() - whole.half_log_determinant();
        let mut evidence = mean_evidence - prior.penalty(parameters) + occam;
        let top = &*parameters + step / (shortfall / TRUSTED_RISE).max(1.0);
        for (group, moved) in prior.groups.iter_mut().zip(&mut self.penalty_moves) {
            let Some(hyperprior) = group.hyperprior else {
                continue;
            };
            let estimate = top.rows_range(group.range.clone());
            let marginal = hyperprior.learn(
                group.precision,
                estimate,
                &spread.block(group.range.clone()),
            )?;
            evidence += marginal.evidence;
            if *learns && steps <= LEARNING_STEPS {
                let change = (marginal.precision / group.precision).ln();
                // One that turns back would otherwise swing for ever.
                *moved = if change * *moved < 0.0 {
                    change / 2.0
                } else {
                    change
                };
                group.precision *= moved.clamp(-2.0 * LONGEST_STEP, LONGEST_STEP).exp();
            }
        }
        evidence.is_finite().then(|| Candidate {
            layout: layout.clone(),
            parameters: parameters.clone(),
            prior: prior.clone(),
            log_likelihood: mean.value,
            mean,
            derivatives,
            curvature,
            spread,
            evidence,
            margin: 0.0,
            steps,
            shortfall,
            converged: false,
        })
    }

    /// Moves the parameters uphill, and gives the mean there.
    fn step(&mut self, from: &Candidate) -> Option<Mean> {
        let height =
            |mean: &Mean, parameters: &DVector<f64>| mean.value - from.prior.penalty(parameters);
        let before = height(&from.mean, &from.parameters);
        let (gradient, curvature) =
            self.penalised(&from.derivatives, from.curvature.clone(), self.damping)?;
        let mut step = curvature.solve(&gradient);
        step /=
            (longest_change(self.task.panel, &from.prior, step.as_slice()) / LONGEST_STEP).max(1.0);
        for trial in 0..TRIALS {
            let parameters = &from.parameters + &step;
            let mean = self.mean_at(&parameters, &from.mean.penalties);
            let rise = mean
                .as_ref()
                .map_or(f64::MIN, |mean| height(mean, &parameters) - before);
            let promised = step.dot(&gradient);
            if rise > ENOUGH_RISE * promised {
                self.damping /= if trial == 0 { 3.0 } else { 1.0 };
                self.now.parameters = parameters;
                return mean;
            }
            // The top of the parabola through what was seen.
            step *= (promised / (2.0 * (promised - rise))).clamp(0.1, 0.6);
            self.damping = (self.damping * 3.0).clamp(0.1, 1e3);
        }
        None
    }
}

/// The most that a step changes a rate, or a standard deviation at any time, on the log scale.
fn longest_change(panel: &Panel, prior: &Prior, step: &[f64]) -> f64 {
    let of_variances = prior
        .log_variances
        .iter()
        .flat_map(|range| match &step[range.clone()] {
            [single] => vec![2.0 * single],
            curve => panel.bases.scale.coefficients(curve),
        });
    let of_ratios = prior
        .log_ratios
        .iter()
        .flat_map(|range| &step[range.clone()]);
    let changes = of_variances
        .map(|change| change / 2.0)
        .chain(of_ratios.copied());
    changes.fold(0.0, |most, change| change.abs().max(most))
}
