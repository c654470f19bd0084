//! The mean and its error, averaged over what the mean may be like (Hoeting et al., 1999).
//!
//! At the visits every smooth curve through the data gives the same. Between them nothing was seen,
//! so the error there is mostly the difference between these assumptions, and the doubt within each.

use nalgebra::{DMatrix, DVector};

use crate::likelihood::fitting::{Mean, weights};
use crate::likelihood::panel::Panel;
use crate::likelihood::solver::MeanProblem;
use crate::model::basis::{BENDS, Basis, Smoothness};
use crate::model::{Member, Process};
use crate::numerics::cholesky::square_root;

/// Spline coefficients, and in each column of `errors` one independent error in them.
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
    /// `problem` and `members` are averages over the models of the covariance.
    pub fn new(panel: &Panel, problem: &MeanProblem, members: &[Member]) -> Option<Self> {
        let bases = &panel.bases;
        let interpolator = bases.mean.interpolator()?;
        let centres = Process::new(&bases.knots(), members, &Default::default())
            .path(bases.mean.knots.centres());
        let deviation =
            &interpolator * centres.covariance() * interpolator.transpose() / panel.curves as f64;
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
        let errors = square_root(&terms.sum())?;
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
        let basis: Basis = panel.bases.mesh.basis(smoothness);
        let (shapes, size) = (&basis.shapes, basis.size());
        let inverse = shapes.clone().try_inverse()?;
        let pilot = &inverse * (&panel.bases.mean.shapes * &panel.pilot.coordinates);
        let mean = Mean::new(
            problem.clone(),
            shapes,
            &pilot,
            Mean::first_precision(&pilot),
        )?;
        let (mean, evidence) = mean.relearn(&pilot)?;

        // A penalty can slide the mean along a direction in which subjects vary widely, and leave
        // them all deviating to one side. Their average predicted deviation is put back.
        let coordinates = pilot + &mean.shift;
        let mut penalty = DMatrix::from_diagonal_element(size, size, mean.precision);
        penalty.rows_mut(0, BENDS).fill(0.0);
        let carry = deviation * inverse.transpose();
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
