//! Model averaging (Hoeting et al., 1999): mu = the sum of w_k mu_k, and C = the sum of w_k C_k.

use nalgebra::DVector;

use super::reml::unbiased;
use crate::inference::Variances;
use crate::likelihood::fitting::{Candidate, Ensemble};
use crate::likelihood::panel::Panel;
use crate::likelihood::problem::MeanProblem;
use crate::model::Member;
use crate::{Error, Grid, Model};

/// The noise is averaged over at most this many quantiles of the times.
const MOST_NOISE_TIMES: usize = 2000;
/// So many are close enough for differences.
const FEW_NOISE_TIMES: usize = 64;

/// The candidates of one group of subjects, or of all if there are no groups.
pub(in crate::likelihood) struct Average<'a> {
    pub panel: &'a Panel<'a>,
    pub ensemble: &'a Ensemble,
    /// Heaviest first.
    pub shares: Vec<Share<'a>>,
}

/// A candidate as it enters the average.
#[derive(Clone)]
pub(in crate::likelihood) struct Share<'a> {
    pub weight: f64,
    pub candidate: &'a Candidate,
    pub parameters: DVector<f64>,
}

impl<'a> Average<'a> {
    pub fn new(panel: &'a Panel, ensemble: &'a Ensemble) -> Self {
        let share = |(weight, candidate)| Share::new(panel, candidate, weight);
        Self {
            panel,
            ensemble,
            shares: ensemble.weighted().into_iter().map(share).collect(),
        }
    }

    pub fn members(&self) -> impl Iterator<Item = Member> {
        self.shares.iter().map(|share| Member {
            weight: share.weight,
            ..share.candidate.member(self.panel, &share.parameters)
        })
    }

    /// With what any other groups say.
    pub fn problem(&self) -> MeanProblem {
        MeanProblem::sum((self.shares.iter()).map(|it| (it.weight, &it.candidate.mean.problem)))
    }

    /// The candidates that intervals allow for, which may go beyond those in the average.
    pub fn credible(&self) -> Vec<Share<'a>> {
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
        self.ensemble.credible().into_iter().map(share).collect()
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

    /// How far a candidate's mean is from the average of theirs, in the solver's columns.
    pub fn departure(&self, candidate: &Candidate) -> DVector<f64> {
        let shift = |share: &Share| &share.candidate.mean.shift * share.weight;
        let middle: DVector<f64> = self.shares.iter().map(shift).sum();
        &self.panel.blocks.shapes * (&candidate.mean.shift - middle)
    }

    /// Quantiles of the times, each with the share of the observations that it stands for.
    pub fn noise_times(&self) -> Vec<(f64, f64)> {
        condensed(&self.panel.data.times, MOST_NOISE_TIMES)
    }

    pub fn variances(&self, model: &Model) -> Variances {
        variances_of(model, self.panel.data.grid, &self.noise_times())
    }

    /// The variance of the noise over all observations.
    pub fn noise(&self, model: &Model) -> f64 {
        noise_of(model, &self.noise_times())
    }

    /// Like [`Self::variances`], but with the overall noise from a few times only.
    pub fn outline(&self) -> impl Fn(&Model) -> Variances {
        let few = condensed(&self.panel.data.times, FEW_NOISE_TIMES);
        move |model| variances_of(model, self.panel.data.grid, &few)
    }
}

fn noise_of(model: &Model, times: &[(f64, f64)]) -> f64 {
    let each = times
        .iter()
        .map(|&(time, share)| share * model.process.noise_variance(time));
    model.in_squared_units(each.sum())
}

fn variances_of(model: &Model, grid: Grid, noise_times: &[(f64, f64)]) -> Variances {
    let path = model.process.path(grid.unit_points());
    let in_units = |variance| model.in_squared_units(variance);
    Variances {
        covariance: path.covariance().map(in_units),
        noise: noise_of(model, noise_times),
        noise_curve: DVector::from_iterator(path.len(), path.noise.iter().copied().map(in_units)),
        drift: DVector::from_fn(path.len(), |point, _| model.drift_at(path.times[point])),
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
