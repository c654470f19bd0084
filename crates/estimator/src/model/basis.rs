//! Splines in coordinates that make their penalties sums of squares: f = a + b t + the sum of
//! c_k kink_k(t), penalised by the sum of c_k^2. These are the second differences of P-splines
//! (Eilers and Marx, 1996), in their mixed-model form.

use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use super::cells::cell_middles;
use crate::numerics::spline::{Knots, evaluate};
use crate::observations::grid::interpolate;
use crate::tuning::{BASIS_GROWTH, FACTOR_SPLINES, MEAN_SPLINES, PULL_OF_THE_DATA};

/// The coordinate that shifts a whole function.
const LEVEL: usize = 0;
/// The coordinate that tilts it. All later ones bend it.
const SLOPE: usize = 1;
pub(crate) const BENDS: usize = 2;

/// The number of splines for each function that sets a variance.
pub(crate) const SCALE_SIZE: usize = 5;
/// Times closer than this are one time when knots are placed, whatever a change of units rounds.
const SAME_TIME: f64 = 1e-9;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct AllKnots {
    pub mean: Knots,
    pub factor: Knots,
    pub scale: Knots,
}

pub(crate) struct Bases {
    pub mean: Basis,
    pub factor: Basis,
    pub scale: Basis,
    /// The scale basis in each cell of the rough part.
    pub cell_scales: Vec<[f64; SCALE_SIZE]>,
}

impl Bases {
    /// `times` are in order.
    pub fn new(times: &[f64]) -> Self {
        let mut distinct = times.to_vec();
        distinct.dedup_by(|later, earlier| *later - *earlier < SAME_TIME);
        let growth = (times.len() as f64 / 500.0).max(1.0).powf(BASIS_GROWTH);
        let basis = |(least, most): (usize, usize)| {
            let size = ((least as f64 * growth).round() as usize).min(most);
            Basis::new(&distinct, size.min(distinct.len() + 2).max(4))
        };
        let scale = Basis::new(&distinct, SCALE_SIZE);
        let cell_scale = |time| {
            let mut values = scale.at(time);
            std::array::from_fn(|_| values.next().unwrap_or_default())
        };
        Self {
            mean: basis(MEAN_SPLINES),
            factor: basis(FACTOR_SPLINES),
            cell_scales: cell_middles().map(cell_scale).collect(),
            scale,
        }
    }

    /// Takes coordinates of a factor to the mean's spline coefficients, by interpolation.
    pub fn factor_to_mean(&self) -> Option<DMatrix<f64>> {
        let centres = self.mean.knots.centres();
        let inverse = self.mean.values(&centres).try_inverse()?;
        Some(&self.mean.shapes * inverse * self.factor.values(&centres))
    }

    pub fn knots(&self) -> AllKnots {
        AllKnots {
            mean: self.mean.knots.clone(),
            factor: self.factor.knots.clone(),
            scale: self.scale.knots.clone(),
        }
    }
}

/// Splines in coordinates of level, slope and bends. Standard normal coordinates give each of the
/// three parts a mean square of one, so one scale of priors serves every size of basis.
pub(crate) struct Basis {
    pub knots: Knots,
    /// A column of spline coefficients for each coordinate.
    pub shapes: DMatrix<f64>,
}

impl Basis {
    fn new(times: &[f64], size: usize) -> Self {
        let knots = Knots::placed(size, |share| {
            PULL_OF_THE_DATA * interpolate(times, share) + (1.0 - PULL_OF_THE_DATA) * share
        });
        let centres = knots.centres();
        let mut shapes = DMatrix::from_fn(size, size, |spline, coordinate| match coordinate {
            LEVEL => 1.0,
            SLOPE => centres[spline],
            // A kink, gentler where knots are far apart because the data are thin.
            _ => {
                let width = centres[coordinate] - centres[coordinate - 2];
                (centres[spline] - centres[coordinate - 1]).max(0.0) / width
            }
        });
        for line in [LEVEL, SLOPE] {
            let unit = shapes.column(line).normalize();
            for mut later in shapes.column_iter_mut().skip(line + 1) {
                let overlap = later.dot(&unit);
                later.axpy(-overlap, &unit, 1.0);
            }
        }
        for part in [SLOPE..BENDS, BENDS..size] {
            let mut columns = shapes.columns_range_mut(part);
            columns *= (size as f64).sqrt() / columns.norm();
        }
        Self { knots, shapes }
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
        DMatrix::from_row_iterator(times.len(), self.size(), values)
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
