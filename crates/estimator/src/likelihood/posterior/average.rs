//! Model averaging (Hoeting et al., 1999): mu = the sum of w_k mu_k, and C = the sum of w_k C_k.

use nalgebra::{DMatrix, DVector};

use super::reml::unbiased;
use crate::inference::Variances;
use crate::likelihood::fitting::{Candidate, Ensemble};
use crate::likelihood::panel::Panel;
use crate::model::basis::BENDS;
use crate::model::{Member, Process, Stored};
use crate::numerics::cholesky::square_root;
use crate::{Error, Grid, Model};

/// The noise is averaged over at most this many quantiles of the times.
const MOST_NOISE_TIMES: usize = 2000;
/// So many are close enough for differences.
const FEW_NOISE_TIMES: usize = 64;

pub(in crate::likelihood) struct Average<'a> {
    pub panel: &'a Panel,
    pub grid: Grid,
    /// Heaviest first.
    pub shares: Vec<Share<'a>>,
    pub model: Model,
    pub variances: Variances,
}

/// A candidate as it enters the average.
#[derive(Clone)]
pub(in crate::likelihood) struct Share<'a> {
    pub weight: f64,
    pub candidate: &'a Candidate,
    pub parameters: DVector<f64>,
    /// Spline coefficients of the mean, and in each column of one independent error in them.
    pub mean: DVector<f64>,
    pub mean_errors: DMatrix<f64>,
}

impl<'a> Average<'a> {
    pub fn new(panel: &'a Panel, grid: Grid, ensemble: &'a Ensemble) -> Result<Self, Error> {
        let share = |(weight, candidate)| Share::new(panel, candidate, weight, ensemble.power);
        let shares: Vec<Share> = ensemble.weighted().into_iter().map(share).collect();
        let member = |share: &Share| Member {
            weight: share.weight,
            ..share.candidate.member(panel, &share.parameters)
        };
        let mean: DVector<f64> = shares.iter().map(|share| &share.mean * share.weight).sum();
        let model = model_of(panel, grid, &mean, shares.iter().map(member).collect())?;
        let noise_times = condensed(&panel.times, MOST_NOISE_TIMES);
        Ok(Self {
            panel,
            grid,
            shares,
            variances: variances_of(&model, grid, &noise_times),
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
                None => Share::new(self.panel, candidate, weight, ensemble.power),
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
        model_of(self.panel, self.grid, mean, vec![member])
    }

    /// Like [`Self::variances`], but with the overall noise from a few times only.
    pub fn outline(&self) -> impl Fn(&Model) -> Variances {
        let few = condensed(&self.panel.times, FEW_NOISE_TIMES);
        move |model| variances_of(model, self.grid, &few)
    }
}

fn model_of(
    panel: &Panel,
    grid: Grid,
    mean: &DVector<f64>,
    members: Vec<Member>,
) -> Result<Model, Error> {
    let stored = Stored {
        domain: grid.domain(),
        offset: panel.offset,
        scale: panel.scale,
        knots: panel.bases.knots(),
        mean: mean.as_slice().to_vec(),
        members,
    };
    Model::try_from(stored).map_err(|_| Error::Numerical("the likelihood has no finite maximum"))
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
    fn new(panel: &Panel, candidate: &'a Candidate, weight: f64, power: f64) -> Self {
        let (shapes, spread) = (&panel.bases.mean.shapes, candidate.mean.curvature.spread());
        let errors = shapes * spread.root.transpose();
        let parameters = unbiased(panel, candidate, &errors, power);

        // A penalty can slide the mean along a direction in which subjects vary widely, and leave
        // them all deviating to one side. Their average predicted deviation is put back.
        let (coordinates, size) = (&panel.pilot + &candidate.mean.shift, shapes.nrows());
        let mut penalty = DMatrix::from_diagonal_element(size, size, candidate.mean.precision);
        penalty.rows_mut(0, BENDS).fill(0.0);
        let member = candidate.member(panel, &parameters);
        let deviation = covariance_in_coordinates(panel, member) / panel.curves as f64;
        let mean = shapes * (&coordinates + &deviation * (&penalty * &coordinates));
        // What is put back is independent of the posterior's error, and adds to it.
        let posterior = spread.block(0..size);
        let added = &deviation * (&penalty - &penalty * &posterior * &penalty) * &deviation;
        let whole = shapes * (posterior + added) * shapes.transpose();
        Self {
            weight,
            candidate,
            parameters,
            mean,
            mean_errors: square_root(&whole).unwrap_or(errors),
        }
    }
}

/// The member's covariance, interpolated in the coordinates of the mean's basis.
fn covariance_in_coordinates(panel: &Panel, member: Member) -> DMatrix<f64> {
    let basis = &panel.bases.mean;
    let (centres, size) = (basis.knots.centres(), basis.size());
    let values = basis.values(&centres);
    let covariance = Process::new(&panel.bases.knots(), &[member])
        .path(centres)
        .covariance();
    match values.try_inverse() {
        Some(inverse) => &inverse * covariance * inverse.transpose(),
        None => DMatrix::zeros(size, size),
    }
}
