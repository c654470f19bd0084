//! The mean and its error, averaged over what the mean may be like (Hoeting et al., 1999).
//!
//! At the visits every smooth curve through the data gives the same. Between them nothing was seen,
//! so the error there is mostly the difference between these assumptions, and the doubt within each.

use nalgebra::{DMatrix, DVector};

use crate::likelihood::fitting::{Mean, weights};
use crate::likelihood::panel::Panel;
use crate::likelihood::problem::MeanProblem;
use crate::model::basis::Smoothness;
use crate::model::{Member, Process};
use crate::numerics::cholesky::square_root;

/// Coefficients of the solver's columns, and in each column of `errors` one independent error in them.
pub(in crate::likelihood) struct MeanEstimate {
    pub coefficients: DVector<f64>,
    pub errors: DMatrix<f64>,
}

struct Assumption {
    smoothness: Smoothness,
    evidence: f64,
    coefficients: DVector<f64>,
    covariance: DMatrix<f64>,
}

impl MeanEstimate {
    /// `problem` and `members` are averages over the models of the covariance, of so many `subjects`.
    /// Any `excess` is added to the covariance of the errors.
    pub fn new(
        panel: &Panel,
        problem: &MeanProblem,
        (members, subjects): (&[Member], usize),
        excess: Option<DMatrix<f64>>,
    ) -> Option<Self> {
        let bases = &panel.bases;
        let interpolator = bases.mean.interpolator()?;
        let centres = Process::new(&bases.knots(), members, &Default::default())
            .path(bases.mean.knots.centres());
        let deviation =
            &interpolator * centres.covariance() * interpolator.transpose() / subjects as f64;
        let others = [
            panel.data.clock.has_holes().then_some(Smoothness::Jagged),
            bases.clock.is_some().then_some(Smoothness::InTime),
        ];
        let all = others.into_iter().flatten().chain([Smoothness::OnTheClock]);
        let all: Vec<_> = all
            .filter_map(|smoothness| Assumption::new(panel, smoothness, problem, &deviation))
            .collect();

        // One rate of bending carries the turns of a dense phase far into a gap. It may be right, but
        // no data can say so; it widens the intervals, and does not move the estimate.
        let cautious = all
            .iter()
            .filter(|one| one.smoothness != Smoothness::InTime);
        let terms = weights(cautious, |one| one.evidence).into_iter();
        let coefficients = terms
            .map(|(weight, one)| &one.coefficients * weight)
            .reduce(|a, b| a + b)?;
        let terms = weights(all.iter(), |one| one.evidence)
            .into_iter()
            .map(|(weight, one)| {
                let apart = &one.coefficients - &coefficients;
                (&one.covariance + &apart * apart.transpose()) * weight
            });
        let errors = square_root(&terms.chain(excess).sum())?;
        Some(Self {
            coefficients,
            errors,
        })
    }
}

impl Assumption {
    /// `deviation` is the covariance of the average subject, in spline coefficients.
    fn new(
        panel: &Panel,
        smoothness: Smoothness,
        problem: &MeanProblem,
        deviation: &DMatrix<f64>,
    ) -> Option<Self> {
        let basis = panel.bases.mesh.basis(smoothness);
        let (blocks, splines) = (panel.blocks.clone().with_mean(&basis), basis.size());
        let (shapes, mut pilot) = (&blocks.shapes, panel.pilot.coordinates.clone());
        let inverse = basis.shapes.try_inverse()?;
        let own = &inverse * (&panel.bases.mean.shapes * pilot.rows(0, splines));
        pilot.rows_mut(0, splines).copy_from(&own);
        let mean = Mean::new(
            problem.clone(),
            &blocks,
            &pilot,
            Mean::first_penalties(&blocks, &pilot),
        )?;
        let (mean, evidence) = mean.relearn(&pilot)?;

        // A penalty can slide the mean along a direction in which subjects vary widely, and leave
        // them all deviating to one side. Their average predicted deviation is put back.
        let coordinates = pilot + &mean.shift;
        let (penalty, size) = (DMatrix::from_diagonal(&mean.precisions()), shapes.ncols());
        let carry = (deviation * inverse.transpose()).resize(blocks.columns(), size, 0.0);
        // What is put back is independent of the posterior's error, and adds to it.
        let posterior = mean.curvature.spread().block(0..size);
        let added = &carry * (&penalty - &penalty * &posterior * &penalty) * carry.transpose();
        Some(Self {
            smoothness,
            evidence,
            coefficients: shapes * &coordinates + carry * (penalty * coordinates),
            covariance: shapes * posterior * shapes.transpose() + added,
        })
    }
}
