//! Splines in coordinates that make their penalties sums of squares: f = a + b t + the sum of
//! c_k bend_k(t), penalised by the sum of c_k^2.
//!
//! That sum is the integral of h^3 f''^2, with h the time per unit of the design's [`Clock`]: the
//! weighted spline of Salkauskas (1984), in the mixed-model form of Ruppert, Wand and Carroll (2003).

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use super::cells::cell_middles;
use crate::numerics::spline::{Knots, evaluate};
use crate::observations::Clock;
use crate::tuning::{BASIS_GROWTH, FACTOR_SIZES, MEAN_SIZES, Sizes, UNEVEN};

/// The coordinate that shifts a whole function.
const LEVEL: usize = 0;
/// The coordinate that tilts it. All later ones bend it.
const SLOPE: usize = 1;
pub(crate) const BENDS: usize = 2;

/// The number of coordinates of each function that sets a variance.
pub(crate) const SCALE_SIZE: usize = 7;
/// Each corner adds a knot, and may round an interval up.
pub(crate) const MOST_FACTOR_SPLINES: usize = FACTOR_SIZES.scheduled + 4 + 2 * FACTOR_SIZES.corners;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct AllKnots {
    pub mean: Knots,
    pub factor: Knots,
    pub scale: Knots,
}

#[derive(Clone)]
pub(crate) struct Bases {
    pub mean: Basis,
    /// What the mean's basis was made from.
    pub mesh: Mesh,
    pub factor: Basis,
    /// Cubic splines of the clock, on the knots of the factors.
    pub scale: Basis,
    /// The scale basis in each cell of the rough part.
    pub cell_scales: Vec<[f64; SCALE_SIZE]>,
    /// The clock as a spline on the scale's knots, if it is far from keeping time.
    pub clock: Option<Vec<f64>>,
}

impl Bases {
    pub fn new(clock: &Clock, observations: usize) -> Self {
        let growth = (observations as f64 / 500.0).max(1.0).powf(BASIS_GROWTH);
        let mesh = |sizes: Sizes| {
            let plain = ((sizes.least as f64 * growth).round() as usize).min(sizes.most) - 3;
            // With two intervals to a gap, a function is free between visits as well as at them.
            let scheduled = ((2.0 * clock.visits()).round() as usize).min(sizes.scheduled);
            let intervals = if clock.has_holes() {
                scheduled.max(plain)
            } else {
                plain
            };
            Mesh::new(clock.knots(intervals, sizes.corners), |time| clock.at(time))
        };
        let (mesh, factor) = (
            mesh(MEAN_SIZES),
            mesh(FACTOR_SIZES).basis(Smoothness::OnTheClock),
        );
        let readings: Vec<f64> = factor
            .knots
            .centres()
            .iter()
            .map(|&time| clock.at(time))
            .collect();
        let even = (0..=SCALE_SIZE - 3).map(|knot| knot as f64 / (SCALE_SIZE - 3) as f64);
        let mut few = Mesh::new(even.collect(), |time| time).basis(Smoothness::InTime);
        // So few splines are far from the limit in which bends have a mean square of one.
        let mut bends = few.shapes.columns_range_mut(BENDS..);
        bends *= (SCALE_SIZE as f64).sqrt() / bends.norm();
        let scale = Basis {
            knots: factor.knots.clone(),
            shapes: few.values(&readings),
        };
        let cell_scale = |time| {
            let mut values = scale.at(time);
            std::array::from_fn(|_| values.next().unwrap_or_default())
        };
        Self {
            mean: mesh.basis(Smoothness::OnTheClock),
            cell_scales: cell_middles().map(cell_scale).collect(),
            clock: (clock.unevenness() > UNEVEN).then_some(readings),
            mesh,
            factor,
            scale,
        }
    }

    /// The same, with the mean's intervals halved where `halve` says so.
    pub fn refined(&self, halve: &[bool]) -> Self {
        let mesh = self.mesh.refined(halve);
        Self {
            mean: mesh.basis(Smoothness::OnTheClock),
            mesh,
            ..self.clone()
        }
    }

    /// Takes coordinates of a factor to the mean's spline coefficients, by interpolation.
    pub fn factor_to_mean(&self) -> Option<DMatrix<f64>> {
        Some(self.mean.interpolator()? * self.factor.values(&self.mean.knots.centres()))
    }

    pub fn knots(&self) -> AllKnots {
        AllKnots {
            mean: self.mean.knots.clone(),
            factor: self.factor.knots.clone(),
            scale: self.scale.knots.clone(),
        }
    }
}

/// What a function is taken to be like.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Smoothness {
    /// Its slope wanders, and faster where visits are dense.
    OnTheClock,
    /// Its slope wanders at one rate, whatever the design.
    InTime,
    /// Its value wanders, so between visits it is a straight line, and far from sure.
    Jagged,
}

/// Knots, and the time per unit of the clock between each two.
#[derive(Clone)]
pub(crate) struct Mesh {
    pub knots: Vec<f64>,
    paces: Vec<f64>,
}

impl Mesh {
    fn new(knots: Vec<f64>, clock: impl Fn(f64) -> f64) -> Self {
        let pace = |ends: &[f64]| (ends[1] - ends[0]) / (clock(ends[1]) - clock(ends[0]));
        Self {
            paces: knots.windows(2).map(pace).collect(),
            knots,
        }
    }

    /// Where there is detail, the clock runs faster too.
    fn refined(&self, halve: &[bool]) -> Self {
        let (mut knots, mut paces) = (vec![0.0], Vec::new());
        for ((ends, &pace), &halve) in self.knots.windows(2).zip(&self.paces).zip(halve) {
            knots.extend(
                halve
                    .then_some(ends[0].midpoint(ends[1]))
                    .into_iter()
                    .chain([ends[1]]),
            );
            paces.extend(if halve {
                vec![pace / 2.0; 2]
            } else {
                vec![pace]
            });
        }
        Self { knots, paces }
    }

    /// On an even clock, standard normal coordinates give the level, the slope and the bends each a
    /// mean square of one. So one scale of priors serves every design.
    pub fn basis(&self, smoothness: Smoothness) -> Basis {
        let knots = Knots(self.knots.clone());
        let (centres, size) = (knots.centres(), knots.size());
        // A bend is a step in the spline's slope or value, over this many intervals. About their
        // best line, integrated and plain Brownian motion have mean squares of 1 / 420 and 1 / 15.
        let (reach, power, intensity) = match smoothness {
            Smoothness::OnTheClock => (2, 3, 420.0),
            Smoothness::InTime => (2, 0, 420.0),
            Smoothness::Jagged => (3, 1, 15.0),
        };
        let sd = |bend: usize| {
            let intervals = (bend + 1).saturating_sub(reach)..(bend + 1).min(self.paces.len());
            let (length, stiffness) = intervals.fold((0.0, 0.0), |(length, stiffness), k| {
                let width = self.knots[k + 1] - self.knots[k];
                (
                    length + width,
                    stiffness + width * self.paces[k].powi(power),
                )
            });
            length * (intensity / reach as f64 / stiffness).sqrt()
        };
        let bends = match smoothness {
            Smoothness::Jagged => bridge(&centres, sd),
            _ => DMatrix::from_fn(size, size - BENDS, |spline, bend| {
                (centres[spline] - centres[bend + 1]).max(0.0) * sd(bend)
            }),
        };
        let mut shapes = bends.insert_columns(LEVEL, BENDS, 1.0);
        shapes.column_mut(SLOPE).copy_from_slice(&centres);
        for line in [LEVEL, SLOPE] {
            let unit = shapes.column(line).normalize();
            for mut later in shapes.column_iter_mut().skip(line + 1) {
                let overlap = later.dot(&unit);
                later.axpy(-overlap, &unit, 1.0);
            }
        }
        let length = shapes.column(SLOPE).norm();
        shapes
            .column_mut(SLOPE)
            .scale_mut((size as f64).sqrt() / length);
        Basis { knots, shapes }
    }
}

/// Independent steps between coefficients, less the one combination that a slope accounts for.
fn bridge(centres: &[f64], sd: impl Fn(usize) -> f64) -> DMatrix<f64> {
    let steps = centres.len() - 1;
    let each = DMatrix::from_fn(steps + 1, steps, |spline, step| {
        f64::from(spline > step) * sd(step)
    });
    // A Householder reflection turns that combination into the first.
    let mut mirror = DVector::from_fn(steps, |step, _| {
        (centres[step + 1] - centres[step]) / sd(step)
    });
    mirror[0] += mirror.norm();
    mirror.normalize_mut();
    (&each - &each * &mirror * mirror.transpose() * 2.0).remove_column(0)
}

#[derive(Clone)]
pub(crate) struct Basis {
    pub knots: Knots,
    /// A column of spline coefficients for each coordinate.
    pub shapes: DMatrix<f64>,
}

impl Basis {
    /// Takes a function's values at the centres of the splines to its coefficients.
    pub fn interpolator(&self) -> Option<DMatrix<f64>> {
        let mut values = DMatrix::zeros(self.size(), self.size());
        for (row, &centre) in self.knots.centres().iter().enumerate() {
            let (first, splines) = self.knots.at(centre);
            (first..)
                .zip(splines)
                .for_each(|(column, value)| values[(row, column)] = value);
        }
        values.try_inverse()
    }

    pub fn size(&self) -> usize {
        self.knots.size()
    }

    /// The value of each coordinate's function at a time.
    pub fn at(&self, time: f64) -> impl Iterator<Item = f64> {
        let splines = self.knots.at(time);
        let shapes = self.shapes.as_slice().chunks_exact(self.size());
        shapes.map(move |shape| evaluate(shape, splines))
    }

    /// [`Self::at`], with a row for each time.
    pub fn values(&self, times: &[f64]) -> DMatrix<f64> {
        let values = times.iter().flat_map(|&time| self.at(time));
        DMatrix::from_row_iterator(times.len(), self.shapes.ncols(), values)
    }

    /// The spline coefficients of a function. Coordinates that are left out are zero.
    pub fn coefficients(&self, coordinates: &[f64]) -> Vec<f64> {
        let mut coefficients = vec![0.0; self.size()];
        for (shape, coordinate) in self
            .shapes
            .as_slice()
            .chunks_exact(self.size())
            .zip(coordinates)
        {
            for (coefficient, value) in coefficients.iter_mut().zip(shape) {
                *coefficient += coordinate * value;
            }
        }
        coefficients
    }
}
