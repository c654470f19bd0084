//! The restricted likelihood against R's nlme 3.1-162, on a model that both can state:
//! `lme(value ~ time * arm, random = ~ time | id)`, where every other subject has the arm 1.

use nalgebra::DVector;

use super::fitting::Mean;
use super::panel::Panel;
use super::screened::Screened;
use super::solver::Point;
use crate::model::basis::Bases;
use crate::model::layout::{Layout, Rough, Structure};
use crate::observations::checked;
use crate::{Course, Curve, Term};

fn reference_curves() -> Vec<Curve> {
    let rows = include_str!("../../tests/reference/curves.csv")
        .lines()
        .skip(1);
    let rows: Vec<Vec<f64>> = rows
        .map(|row| row.split(',').map(|it| it.parse().unwrap()).collect())
        .collect();
    let curve = |(rows, order): (&[Vec<f64>], u32)| {
        let [times, values] =
            [1, 2].map(|column| Vec::from_iter(rows.iter().map(|row| row[column])));
        let arm = vec![f64::from(order % 2); rows.len()];
        Curve::new(&times, &values)
            .unwrap()
            .with_covariates(arm)
            .unwrap()
    };
    rows.chunk_by(|a, b| a[0] == b[0])
        .zip(1..)
        .map(curve)
        .collect()
}

#[test]
fn a_random_slope_and_the_test_of_a_straight_effect_agree_with_nlme() {
    let curves = reference_curves();
    let (curves, grid) = checked(&curves, Some((0.0, 1.0)), 3).unwrap();
    let data = Screened::new(&curves, grid, true, &[Term::new("arm", 1, Course::Curve)]).unwrap();
    let bases = Bases::new(&data.clock, data.times.len());
    let panel = Panel::new(&data, &vec![None; curves.len()], bases).unwrap();
    let lines = Structure {
        local: false,
        on_the_clock: false,
        fans_out: false,
        rough: Rough::Absent,
        lines: 2,
        factors: 0,
    };
    let (layout, _) = Layout::new(lines, panel.extent);
    // No prior, no bends, and one level of noise. The lines can turn, so one of their numbers is held.
    let straight = panel
        .blocks
        .penalised()
        .map(|bends| (bends, 1e12))
        .collect();
    let (noise, first) = (
        layout.noise.log_variance.start,
        layout.factors.ranges[0].start,
    );
    let (free, mut parameters) = (
        [noise, first, first + 1, first + 3],
        DVector::zeros(layout.size),
    );
    (parameters[first], parameters[first + 3]) = (0.5, 0.3);
    let (mean, errors) = (0..200)
        .find_map(|_| {
            let point = Point::new(&panel, &layout, parameters.as_slice());
            let mean = Mean::of(&panel, point.mean_problem(), &straight).unwrap();
            let errors = &panel.blocks.shapes * mean.curvature.spread().root.transpose();
            let errors = Vec::from_iter(errors.column_iter().map(|it| it.as_slice().to_vec()));
            let found = point.derivatives(&mean.coefficients(&panel));
            let gradient =
                (found.gradient + point.restriction_gradient(&errors)).select_rows(&free);
            let information = found.information.select_rows(&free).select_columns(&free);
            let step = information.lu().solve(&gradient).unwrap();
            (free.iter().zip(&step)).for_each(|(&index, step)| parameters[index] += step / 2.0);
            (step.amax() < 1e-7).then_some((mean, errors))
        })
        .unwrap();

    let slope = |coefficients: &[f64]| {
        let at = |time| {
            panel
                .effects(coefficients)
                .of([1.0].into_iter(), &panel.bases.factor.knots, time)
        };
        panel.pilot.scale * (at(1.0) - at(0.0))
    };
    let coefficients = &panel.blocks.shapes * (&panel.pilot.coordinates + mean.shift);
    let member = layout.member(&panel.bases, parameters.as_slice());
    let model = panel.model(&coefficients, vec![member], None).unwrap();
    let (estimate, se) = (
        slope(coefficients.as_slice()),
        errors.iter().map(|it| slope(it)).fold(0.0, f64::hypot),
    );
    for (ours, theirs) in [
        (estimate, -0.374_144),
        (se, 0.446_987),
        (estimate / se, -0.837_035),
        (model.noise_sd(0.5).unwrap(), 0.586_006),
        (model.covariance(0.0, 0.0).unwrap(), 0.100_933),
        (
            model.covariance(1.0, 1.0).unwrap(),
            0.100_933 - 2.0 * 0.186_948 + 1.761_748,
        ),
    ] {
        assert!(
            (ours / theirs - 1.0_f64).abs() < 1e-4,
            "{ours} against {theirs}"
        );
    }
}
