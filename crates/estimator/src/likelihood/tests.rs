//! The recursions against the dense likelihood, whose covariance is written out from its formulas.

use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::panel::Panel;
use super::screened::Screened;
use super::solver::Point;
use crate::model::basis::{AllKnots, Bases};
use crate::model::cells::CELLS;
use crate::model::ladder::Ladder;
use crate::model::layout::{Layout, Rough, Structure};
use crate::model::{Member, Process};
use crate::numerics::spline::evaluate;
use crate::{Curve, Grid};

struct Case {
    curves: &'static [Curve],
    panel: Panel<'static>,
    layout: Layout,
    parameters: DVector<f64>,
}

/// Every kind of part, on curves of 1 to 50 observations with ties.
fn cases() -> impl Iterator<Item = Case> {
    let structures = [
        (Some(false), Rough::Drifting, 1, 2),
        (Some(true), Rough::Absent, 0, 0),
        (None, Rough::Brownian, 2, 0),
        (None, Rough::Absent, 0, 1),
        (Some(true), Rough::Fractional, 1, 1),
        (None, Rough::Fractional, 2, 0),
    ];
    structures
        .into_iter()
        .map(|(local, rough, lines, factors)| {
            let mut rng = ChaCha8Rng::seed_from_u64(1);
            let curve = |length: usize| {
                let mut times: Vec<f64> =
                    (0..length).map(|_| rng.random::<f64>().powi(3)).collect();
                times[length / 2] = times[0];
                let values: Vec<f64> = (0..length).map(|_| rng.random()).collect();
                Curve::new(&times, &values).unwrap()
            };
            let curves = &*[1, 1, 2, 3, 3, 4, 5, 6, 9, 17, 50]
                .map(curve)
                .to_vec()
                .leak();
            let grid = Grid::new(0.0, 1.0, 11).unwrap();
            let data = Screened::new(&curves.iter().collect::<Vec<_>>(), grid, false, &[]).unwrap();
            let bases = Bases::new(&data.clock, data.times.len());
            assert!(bases.clock.is_some());
            let panel =
                Panel::new(Box::leak(Box::new(data)), &vec![None; curves.len()], bases).unwrap();
            let structure = Structure {
                local: local.is_some(),
                on_the_clock: local == Some(true),
                fans_out: local.is_some() && rough == Rough::Fractional,
                rough,
                lines,
                factors,
            };
            let (layout, _) = Layout::new(structure, panel.extent);
            let parameters = DVector::from_fn(layout.size, |_, _| rng.random_range(-0.8..0.8));
            Case {
                curves,
                panel,
                layout,
                parameters,
            }
        })
}

fn covariance(knots: &AllKnots, member: &Member, s: f64, t: f64) -> f64 {
    let (s, t) = (s.min(t), s.max(t));
    let scale = |logs: &[f64], time| evaluate(logs, knots.scale.at(time)).exp();
    let shape = |factor: &[f64], time| evaluate(factor, knots.factor.at(time));
    let mut sum: f64 = member
        .factors
        .iter()
        .map(|f| shape(f, s) * shape(f, t))
        .sum();
    if let Some(local) = &member.local {
        let reading = |time| {
            local
                .clock
                .as_ref()
                .map_or(time, |clock| evaluate(clock, knots.scale.at(time)))
        };
        let lag = local.rate * (reading(t) - reading(s));
        let size = (scale(&local.log_variance, s) * scale(&local.log_variance, t)).sqrt();
        let fan = if local.fans_out {
            2.0 * (s * t).sqrt()
        } else {
            1.0
        };
        sum += fan * size * (1.0 + lag) * (-lag).exp();
    }
    if let Some(part) = &member.fractional {
        let [early, late, apart] = [s, t, t - s].map(|lag| Ladder::new(part.hurst).variance(lag));
        let size = (scale(&part.log_diffusion, s) * scale(&part.log_diffusion, t)).sqrt();
        sum += size * (part.start_variance + (early + late - apart) / 2.0);
    }
    if let Some(rough) = &member.rough {
        let twice = 2.0 * rough.reversion;
        let mut variance = rough.start_variance * (-twice * s).exp();
        for cell in 0..CELLS {
            let [from, middle, to] = [0.0, 0.5, 1.0].map(|x| (cell as f64 + x) / CELLS as f64);
            let (old, young) = ((s - from).max(0.0), (s - to).max(0.0));
            let integral = match twice {
                0.0 => old - young,
                _ => ((-twice * young).exp() - (-twice * old).exp()) / twice,
            };
            variance += scale(&rough.log_diffusion, middle) * integral;
        }
        let size = (scale(&rough.log_growth, s) * scale(&rough.log_growth, t)).sqrt();
        sum += size * variance * (-rough.reversion * (t - s)).exp();
    }
    sum
}

impl Case {
    fn member(&self, parameters: &DVector<f64>) -> Member {
        self.layout.member(&self.panel.bases, parameters.as_slice())
    }

    fn point(&self) -> Point<'_> {
        Point::new(&self.panel, &self.layout, self.parameters.as_slice())
    }

    fn dense(&self, parameters: &DVector<f64>, times: &[f64]) -> DMatrix<f64> {
        let (knots, member) = (self.panel.bases.knots(), self.member(parameters));
        DMatrix::from_fn(times.len(), times.len(), |j, k| {
            let noise = member.noise_variance(knots.scale.at(times[j]));
            covariance(&knots, &member, times[j], times[k]) + if j == k { noise } else { 0.0 }
        })
    }

    fn residuals(&self, curve: &Curve, shift: &DVector<f64>) -> DVector<f64> {
        let Panel { bases, pilot, .. } = &self.panel;
        let mean = bases
            .mean
            .coefficients((&pilot.coordinates + shift).as_slice());
        DVector::from_fn(curve.len(), |j, _| {
            let splines = bases.mean.knots.at(curve.times()[j]);
            (curve.values()[j] - pilot.offset) / pilot.scale - evaluate(&mean, splines)
        })
    }

    /// Each curve's log-likelihood.
    fn likelihoods(&self, parameters: &DVector<f64>, shift: &DVector<f64>) -> DVector<f64> {
        let of_curve = |curve: &Curve| {
            let factor = self.dense(parameters, curve.times()).cholesky().unwrap();
            let residuals = self.residuals(curve, shift);
            -(factor.ln_determinant() + residuals.dot(&factor.solve(&residuals))) / 2.0
        };
        DVector::from_iterator(self.curves.len(), self.curves.iter().map(of_curve))
    }

    fn shift(&self) -> DVector<f64> {
        DVector::from_fn(self.panel.bases.mean.size(), |k, _| (k as f64).sin() / 3.0)
    }

    fn either_side(&self, parameter: usize) -> [DVector<f64>; 2] {
        [STEP, -STEP].map(|step| {
            let mut moved = self.parameters.clone();
            moved[parameter] += step;
            moved
        })
    }
}

const STEP: f64 = 1e-5;

#[test]
fn the_recursions_give_the_dense_likelihood() {
    for case in cases() {
        let (problem, shift) = (case.point().mean_problem(), case.shift());
        let splines = &case.panel.bases.mean.shapes * &shift;
        let value = problem.value + problem.gradient.dot(&splines)
            - splines.dot(&(&problem.information * &splines)) / 2.0;
        let dense = case.likelihoods(&case.parameters, &shift).sum();
        assert!((value - dense).abs() < 1e-9, "{value} against {dense}");
    }
}

#[test]
fn the_gradient_and_its_scatter_agree_with_finite_differences() {
    for case in cases() {
        let shift = case.shift();
        let found = case
            .point()
            .derivatives(&case.panel.bases.mean.coefficients(shift.as_slice()));
        let by_parameter = |parameter| {
            let [up, down] = case
                .either_side(parameter)
                .map(|moved| case.likelihoods(&moved, &shift));
            (up - down) / (2.0 * STEP)
        };
        let scores =
            DMatrix::from_columns(&(0..case.layout.size).map(by_parameter).collect::<Vec<_>>());
        assert!((found.gradient - scores.row_sum_tr()).amax() < 1e-6);
        assert!((&found.scatter - scores.tr_mul(&scores)).amax() < 1e-7 * found.scatter.amax());
    }
}

#[test]
fn the_average_information_agrees_with_dense_matrices() {
    for case in cases() {
        let (shift, size) = (case.shift(), case.layout.size);
        let mut dense = DMatrix::zeros(size, size);
        for curve in case.curves {
            let factor = case
                .dense(&case.parameters, curve.times())
                .cholesky()
                .unwrap();
            let solved = factor.solve(&case.residuals(curve, &shift));
            let column = |parameter| {
                let [up, down] = case
                    .either_side(parameter)
                    .map(|moved| case.dense(&moved, curve.times()));
                (up - down) * &solved / (2.0 * STEP)
            };
            let columns = DMatrix::from_columns(&(0..size).map(column).collect::<Vec<_>>());
            dense += columns.tr_mul(&factor.solve(&columns)) / 2.0;
        }
        let found = case
            .point()
            .derivatives(&case.panel.bases.mean.coefficients(shift.as_slice()));
        assert!((found.information - &dense).amax() < 1e-7 * dense.amax());
    }
}

#[test]
fn the_restricted_gradient_agrees_with_finite_differences() {
    for case in cases() {
        let size = case.panel.bases.mean.size();
        let curvature = |parameters: &DVector<f64>| {
            let point = Point::new(&case.panel, &case.layout, parameters.as_slice());
            let penalised = point.mean_problem().information + DMatrix::identity(size, size);
            crate::numerics::cholesky::Cholesky::new(penalised).unwrap()
        };
        let errors = curvature(&case.parameters).spread().root.transpose();
        let errors: Vec<Vec<f64>> = errors
            .as_slice()
            .chunks(size)
            .map(<[f64]>::to_vec)
            .collect();
        for (parameter, found) in case
            .point()
            .restriction_gradient(&errors)
            .iter()
            .enumerate()
        {
            let [up, down] = case
                .either_side(parameter)
                .map(|moved| curvature(&moved).half_log_determinant());
            assert!((found + (up - down) / (2.0 * STEP)).abs() < 1e-7);
        }
    }
}

#[test]
fn shapes_that_are_worked_out_again_give_the_same_derivatives() {
    for mut case in cases() {
        let mean = case.shift();
        let kept = case.point().derivatives(mean.as_slice());
        case.panel.kept_shapes = 2;
        case.panel.renew(&vec![None; case.curves.len()]).unwrap();
        let found = case.point().derivatives(mean.as_slice());
        assert!((found.gradient - &kept.gradient).amax() < 1e-10 * kept.gradient.amax());
        assert!((found.information - &kept.information).amax() < 1e-10 * kept.information.amax());
    }
}

#[test]
fn an_average_of_members_has_the_average_covariance() {
    let cases: Vec<Case> = cases().collect();
    let knots = cases[0].panel.bases.knots();
    // Twice over, so that there are more factors than splines.
    let members: Vec<Member> = (cases.iter().cycle().take(12))
        .map(|case| Member {
            weight: 1.0 / 12.0,
            ..case.member(&case.parameters)
        })
        .collect();
    let times = cases[0].curves[9].times();
    let found = Process::new(&knots, &members, &Default::default())
        .path(times.to_vec())
        .covariance();
    let expected = DMatrix::from_fn(times.len(), times.len(), |j, k| {
        let each = members
            .iter()
            .map(|m| covariance(&knots, m, times[j], times[k]));
        each.sum::<f64>() / 12.0
    });
    assert!((found - expected).amax() < 1e-12);
}
