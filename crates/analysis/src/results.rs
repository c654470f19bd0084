//! The list of a fit's numerical results. The checks of a stored fit, the attributes of a fit in
//! Python and R, and their frames all come from it.

use anyhow::{Result, ensure};
use roughcov_estimator::{Interval, Intervals};

use crate::stored::StoredFit;

/// Each entry is a field or a method of [`StoredFit`], its [`Shape`], and the fields of
/// [`Intervals`] that belong to it.
macro_rules! results {
    ($($(#[doc = $about:literal])+ $name:ident $(($($none:tt)*))?: $shape:ident $([$($interval:ident),+])?;)+) => {
        &[$(Declared {
            name: stringify!($name),
            about: concat!($($about),+).trim_ascii(),
            shape: Shape::$shape,
            rows: |fit| fit.$name$(($($none)*))?.rows(),
            intervals: &[$($((stringify!($interval), |all| all.$interval.ends())),+)?],
        }),+]
    };
}

/// In the order of a frame's columns.
pub const RESULTS: &[Declared] = results! {
    /// The mean at each grid point.
    mean: Curve [mean, mean_band];
    /// The variance at each grid point, without the noise.
    variance(): Curve [variance, variance_band];
    /// The variance without its rough part. Only the likelihood has it.
    smooth_variance: Curve;
    /// The part of the variance that the diffusion has built up. Only the likelihood has it.
    rough_variance: Curve;
    /// Over a short step dt, a curve moves by this times the root of dt. The square has none.
    diffusion: Curve [diffusion];
    /// The noise sd at each grid point. Only the likelihood has it.
    noise_sd_curve: Curve [noise_sd_curve];
    /// How fast a subject's distance from the mean is expected to grow, for each unit of it. The square has none.
    drift: Curve [drift];
    /// The covariance between each pair of grid points.
    covariance: Surface [covariance];
    /// The correlation between each pair of grid points; NaN where a variance is not positive.
    correlation(): Surface;
    /// All the eigenvalues, largest first.
    eigenvalues: NumberPerComponent [eigenvalues];
    /// Each positive eigenvalue's share of all.
    variance_explained: NumberPerComponent;
    /// A row for each eigenvalue, of unit L2 norm.
    eigenfunctions: CurvePerComponent [eigenfunctions_band];
    /// The standard deviation of the measurement noise.
    noise_sd: Number [noise_sd];
    /// The noise that scores and predictions assume.
    prediction_noise_sd: Number;
};

/// The numbers of a result, or of one end of its intervals. All but a matrix are one row.
pub type Rows = Vec<Vec<f64>>;
/// Finds the lower and upper ends, if the fit has them.
type FindEnds = fn(&Intervals) -> Option<[Rows; 2]>;

/// One result.
pub struct Declared {
    /// As an attribute, and as a column.
    pub name: &'static str,
    /// Python's help on it.
    pub about: &'static str,
    /// Also that of its intervals.
    pub shape: Shape,
    /// Finds it, if the fit has it.
    pub rows: fn(&StoredFit) -> Option<Rows>,
    /// Each with its name.
    pub intervals: &'static [(&'static str, FindEnds)],
}

/// What a result has a number for.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// The whole fit.
    Number,
    /// Each grid point.
    Curve,
    /// Each pair of grid points.
    Surface,
    /// Each of some leading components.
    NumberPerComponent,
    /// Each grid point, for each of some leading components.
    CurvePerComponent,
}

impl Shape {
    fn suits(self, rows: &Rows, grid: usize) -> bool {
        let are_curves = rows.iter().all(|row| row.len() == grid);
        match self {
            Self::Number => rows[0].len() == 1,
            Self::NumberPerComponent => rows[0].len() <= grid,
            Self::Curve => are_curves,
            Self::Surface => are_curves && rows.len() == grid,
            Self::CurvePerComponent => are_curves && rows.len() <= grid,
        }
    }
}

/// Refuses a result or an interval that is not of its shape.
pub(crate) fn check_shapes(fit: &StoredFit) -> Result<()> {
    let size = fit.grid.len();
    for result in RESULTS {
        let (name, suits) = (result.name, |rows: &Rows| result.shape.suits(rows, size));
        ensure!(
            (result.rows)(fit).iter().all(suits),
            "its {name} must match the grid of {size} points"
        );
        for (name, ends) in result.intervals {
            let lengths = |rows: &Rows| Vec::from_iter(rows.iter().map(Vec::len));
            let is_whole =
                |[lower, upper]: [Rows; 2]| suits(&lower) && lengths(&lower) == lengths(&upper);
            ensure!(
                fit.intervals().and_then(ends).is_none_or(is_whole),
                "its intervals for {name} are incomplete"
            );
        }
    }
    Ok(())
}

trait HasRows {
    fn rows(&self) -> Option<Rows>;
}

impl HasRows for f64 {
    fn rows(&self) -> Option<Rows> {
        Some(vec![vec![*self]])
    }
}

impl HasRows for Vec<f64> {
    fn rows(&self) -> Option<Rows> {
        Some(vec![self.clone()])
    }
}

impl HasRows for Rows {
    fn rows(&self) -> Option<Rows> {
        Some(self.clone())
    }
}

impl<T: HasRows> HasRows for Option<T> {
    fn rows(&self) -> Option<Rows> {
        self.as_ref()?.rows()
    }
}

trait HasEnds {
    fn ends(&self) -> Option<[Rows; 2]>;
}

impl<T> HasEnds for Interval<T>
where
    Vec<T>: HasRows,
{
    fn ends(&self) -> Option<[Rows; 2]> {
        Some([self.lower.rows()?, self.upper.rows()?])
    }
}

impl<T: HasEnds> HasEnds for Option<T> {
    fn ends(&self) -> Option<[Rows; 2]> {
        self.as_ref()?.ends()
    }
}
