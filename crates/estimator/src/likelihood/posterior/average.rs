//! Model averaging (Hoeting et al., 1999): mu = the sum of w_k mu_k, and C = the sum of w_k C_k.

use nalgebra::DVector;

use super::effects::{Scores, Test};
use super::mean::MeanEstimate;
use super::reml::unbiased;
use crate::inference::{Change, MeanError, Variances};
use crate::likelihood::fitting::{Candidate, Ensemble};
use crate::likelihood::panel::{NO_MAXIMUM, Panel};
use crate::likelihood::solver::MeanProblem;
use crate::model::Member;

use crate::{Error, Grid, Model};

/// The noise is averaged over at most this many quantiles of the times.
const MOST_NOISE_TIMES: usize = 2000;
/// So many are close enough for differences.
const FEW_NOISE_TIMES: usize = 64;

pub(in crate::likelihood) struct Average<'a> {
    pub panel: &'a Panel<'a>,
    pub grid: Grid,
    /// Heaviest first.
    pub shares: Vec<Share<'a>>,
    pub mean: MeanEstimate,
    pub tests: Vec<Test>,
    pub model: Model,
    pub variances: Variances,
    /// Quantiles of the times, each with the share of the observations that it stands for.
    pub noise_times: Vec<(f64, f64)>,
}

/// A candidate as it enters the average.
#[derive(Clone)]
pub(in crate::likelihood) struct Share<'a> {
    pub weight: f64,
    pub candidate: &'a Candidate,
    pub parameters: DVector<f64>,
}

impl<'a> Average<'a> {
    pub fn new(panel: &'a Panel, ensemble: &'a Ensemble) -> Result<Self, Error> {
        let share = |(weight, candidate)| Share::new(panel, candidate, weight);
        let shares: Vec<Share> = ensemble.weighted().into_iter().map(share).collect();
        let member = |share: &Share| Member {
            weight: share.weight,
            ..share.candidate.member(panel, &share.parameters)
        };
        let members: Vec<Member> = shares.iter().map(member).collect();
        let problems = || {
            shares
                .iter()
                .map(|share| (&share.candidate.mean.problem, share.weight))
        };
        let problem = MeanProblem {
            value: 0.0,
            gradient: problems().map(|(one, weight)| &one.gradient * weight).sum(),
            information: problems()
                .map(|(one, weight)| &one.information * weight)
                .sum(),
        };
        let (mut excess, mut tests) = (None, Vec::new());
        if panel.data.coding.width() > 0 {
            let scores = Scores::new(panel, &problem, &ensemble.weighted()).ok_or(NO_MAXIMUM)?;
            (excess, tests) = (Some(scores.excess()), scores.tests().ok_or(NO_MAXIMUM)?);
        }
        let mean = MeanEstimate::new(panel, &problem, &members, excess).ok_or(NO_MAXIMUM)?;
        let model = panel.model(&mean.coefficients, members, ensemble.tails)?;
        let holes: Vec<_> = panel.data.clock.holes().collect();
        let (grid, model) = (panel.data.grid, model.with_holes(&holes));
        let noise_times = condensed(&panel.data.times, MOST_NOISE_TIMES);
        Ok(Self {
            panel,
            grid,
            shares,
            mean,
            tests,
            variances: variances_of(&model, grid, &noise_times),
            noise_times,
            model,
        })
    }

    /// The candidates that intervals allow for, which may go beyond those in the average.
    pub fn credible(&self, ensemble: &'a Ensemble) -> Vec<Share<'a>> {
        let share = |(weight, candidate): (f64, &'a Candidate)| {
            let mut known = self.shares.iter();
            match known.find(|share| std::ptr::eq(share.candidate, candidate)) {
                Some(share) => Share {
                    weight,
                    ..share.clone()
                },
                None => Share::new(self.panel, candidate, weight),
            }
        };
        ensemble.credible().into_iter().map(share).collect()
    }

    /// One candidate alone, with a mean and parameters of the caller's choosing.
    pub fn alone(
        &self,
        candidate: &Candidate,
        mean: &DVector<f64>,
        parameters: &DVector<f64>,
    ) -> Result<Model, Error> {
        let member = candidate.member(self.panel, parameters);
        self.panel.model(mean, vec![member], None)
    }

    /// The mean, moved by as much as a candidate's own differs from the average of theirs.
    pub fn mean_under(&self, candidate: &Candidate) -> DVector<f64> {
        let middle: DVector<f64> = self
            .shares
            .iter()
            .map(|share| &share.candidate.mean.shift * share.weight)
            .sum();
        &self.mean.coefficients + &self.panel.blocks.shapes * (&candidate.mean.shift - middle)
    }

    pub fn mean_error(&self, ensemble: &Ensemble) -> MeanError {
        let apart = |(weight, candidate): (f64, _)| {
            (self.mean_under(candidate) - &self.mean.coefficients) * weight.sqrt()
        };
        let within = self.mean.errors.column_iter().map(DVector::from);
        let change = |error: DVector<f64>| Change {
            mean: error.as_slice()[..self.panel.blocks.splines()].to_vec(),
            effects: self.panel.effects(error.as_slice()),
        };
        // The errors of effects already allow for the other candidates.
        let between = ensemble
            .credible()
            .into_iter()
            .filter(|_| self.tests.is_empty())
            .map(apart);
        MeanError {
            sources: within.chain(between).map(change).collect(),
            holes: self.panel.data.clock.holes().collect(),
        }
    }

    /// Like [`Self::variances`], but with the overall noise from a few times only.
    pub fn outline(&self) -> impl Fn(&Model) -> Variances {
        let few = condensed(&self.panel.data.times, FEW_NOISE_TIMES);
        move |model| variances_of(model, self.grid, &few)
    }
}

fn variances_of(model: &Model, grid: Grid, noise_times: &[(f64, f64)]) -> Variances {
    let path = model.process.path(grid.unit_points());
    let in_units = |variance| model.in_squared_units(variance);
    let noise = noise_times
        .iter()
        .map(|&(time, share)| share * model.process.noise_variance(time));
    Variances {
        covariance: path.covariance().map(in_units),
        noise: in_units(noise.sum()),
        noise_curve: DVector::from_iterator(path.len(), path.noise.iter().copied().map(in_units)),
        squared_diffusion: DVector::from_fn(path.len(), |point, _| {
            model.squared_diffusion_at(path.times[point])
        }),
    }
}

/// At most `most` of the sorted times, each with the share of all that it stands for.
fn condensed(times: &[f64], most: usize) -> Vec<(f64, f64)> {
    let groups = times.chunks(times.len().div_ceil(most));
    let middle = |group: &[f64]| {
        (
            group[group.len() / 2],
            group.len() as f64 / times.len() as f64,
        )
    };
    groups.map(middle).collect()
}

impl<'a> Share<'a> {
    fn new(panel: &Panel, candidate: &'a Candidate, weight: f64) -> Self {
        let (shapes, spread) = (&panel.blocks.shapes, candidate.mean.curvature.spread());
        let errors = shapes * spread.root.transpose();
        let parameters = unbiased(panel, candidate, &errors);

        Self {
            weight,
            candidate,
            parameters,
        }
    }
}
