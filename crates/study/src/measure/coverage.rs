//! Intervals beside the true values that they should hold.

use itertools::izip;

use super::answer::{Answer, Bounds, Intervals};
use super::truth::Actual;

/// Finds one estimand's intervals, if the method gave them and the truth is known.
pub type Estimand = for<'a> fn(&'a Intervals, &'a Actual<'_>) -> Option<Claim<'a>>;

/// The estimands that have zip plots. A function is taken at the middle of the grid.
pub const ZIPPED: [(&str, Estimand); 4] = [
    ("mean", mean),
    ("variance", variance),
    ("eigenvalue_1", eigenvalue::<0>),
    ("noise_sd", noise_sd),
];

/// Three lists of one length.
pub struct Claim<'a> {
    lower: &'a [f64],
    upper: &'a [f64],
    truth: &'a [f64],
    reading: Reading,
}

#[derive(Clone, Copy)]
enum Reading {
    Pointwise,
    Band,
    /// A band for a function whose sign means nothing.
    BandUpToSign,
    /// One after another, each of so many points.
    Bands(usize),
}

impl<'a> Claim<'a> {
    pub fn of(estimand: Estimand, answer: &'a Answer, actual: &'a Actual<'_>) -> Option<Self> {
        estimand(answer.intervals.as_ref()?, actual)
    }

    fn new(bounds: Option<&'a Bounds>, truth: &'a [f64], reading: Reading) -> Option<Self> {
        let Bounds { lower, upper } = bounds?;
        Some(Self {
            lower,
            upper,
            truth,
            reading,
        })
    }

    /// The share of the points that are covered; for a band, 1 if all are and otherwise 0.
    pub fn coverage(&self) -> f64 {
        let covered = |sign: f64| {
            izip!(self.lower, self.upper, self.truth)
                .filter(|&(&lower, &upper, truth)| (lower..=upper).contains(&(sign * truth)))
                .count()
        };
        let all = self.truth.len();
        match self.reading {
            Reading::Pointwise => covered(1.0) as f64 / all as f64,
            Reading::Band => (covered(1.0) == all).into(),
            Reading::BandUpToSign => (covered(1.0) == all || covered(-1.0) == all).into(),
            Reading::Bands(size) => {
                let bands = izip!(
                    self.lower.chunks(size),
                    self.upper.chunks(size),
                    self.truth.chunks(size)
                );
                let band = |(lower, upper, truth)| Claim {
                    lower,
                    upper,
                    truth,
                    reading: Reading::Band,
                };
                bands.map(band).map(|band| band.coverage()).sum::<f64>() / (all / size) as f64
            }
        }
    }

    /// The mean over the points.
    pub fn width(&self) -> f64 {
        let widths = self
            .upper
            .iter()
            .zip(self.lower)
            .map(|(upper, lower)| upper - lower);
        widths.sum::<f64>() / self.truth.len() as f64
    }

    /// The lower end, the upper end and the truth, at the middle point.
    pub fn middle(&self) -> [f64; 3] {
        [self.lower, self.upper, self.truth].map(|values| values[values.len() / 2])
    }
}

macro_rules! functions {
    ($($name:ident: $reading:ident, |$actual:ident| $truth:expr;)+) => {$(
        pub fn $name<'a>(intervals: &'a Intervals, $actual: &'a Actual<'_>) -> Option<Claim<'a>> {
            Claim::new(intervals.$name.as_ref(), $truth, Reading::$reading)
        }
    )+};
}

functions! {
    mean: Pointwise, |actual| &actual.truth.mean;
    mean_band: Band, |actual| &actual.truth.mean;
    variance: Pointwise, |actual| &actual.truth.variance;
    variance_band: Band, |actual| &actual.truth.variance;
    covariance: Pointwise, |actual| &actual.truth.covariance;
    diffusion: Pointwise, |actual| actual.truth.diffusion.as_ref()?;
    hurst: Pointwise, |actual| std::slice::from_ref(actual.truth.dynamics.hurst.as_ref()?);
    noise_sd: Pointwise, |actual| std::slice::from_ref(&actual.noise_sd);
    noise_sd_curve: Pointwise, |actual| &actual.noise_sd_curve;
    effect: Pointwise, |actual| &actual.effect.as_ref()?.values;
}

pub fn drift<'a>(intervals: &'a Intervals, actual: &'a Actual<'_>) -> Option<Claim<'a>> {
    let (bounds, dynamics) = (intervals.drift.as_ref()?, &actual.truth.dynamics);
    Some(Claim {
        lower: bounds.lower.get(dynamics.inner.clone())?,
        upper: bounds.upper.get(dynamics.inner.clone())?,
        truth: dynamics.drift.as_ref()?,
        reading: Reading::Pointwise,
    })
}

/// Each coefficient has a band of its own, so this is the share of them that hold.
pub fn effect_band<'a>(intervals: &'a Intervals, actual: &'a Actual<'_>) -> Option<Claim<'a>> {
    let reading = Reading::Bands(actual.truth.grid.size());
    Claim::new(
        intervals.effect_band.as_ref(),
        &actual.effect.as_ref()?.values,
        reading,
    )
}

/// `ORDER` counts from 0.
pub fn eigenvalue<'a, const ORDER: usize>(
    intervals: &'a Intervals,
    actual: &'a Actual<'_>,
) -> Option<Claim<'a>> {
    let bounds = intervals.eigenvalues.as_ref()?;
    Some(Claim {
        lower: bounds.lower.get(ORDER..=ORDER)?,
        upper: bounds.upper.get(ORDER..=ORDER)?,
        truth: actual.truth.eigenvalues.get(ORDER..=ORDER)?,
        reading: Reading::Pointwise,
    })
}

/// `ORDER` counts from 0.
pub fn eigenfunction_band<'a, const ORDER: usize>(
    intervals: &'a Intervals,
    actual: &'a Actual<'_>,
) -> Option<Claim<'a>> {
    let truth = actual.truth.eigenfunctions.get(ORDER)?;
    let bounds = intervals.eigenfunctions_band.as_ref()?;
    Some(Claim {
        lower: bounds.lower.chunks(truth.len()).nth(ORDER)?,
        upper: bounds.upper.chunks(truth.len()).nth(ORDER)?,
        truth,
        reading: Reading::BandUpToSign,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_band_needs_every_point_and_an_eigenfunction_either_sign() {
        let bounds = Bounds {
            lower: vec![0.0, 1.0, 2.0, 3.0],
            upper: vec![1.0, 2.0, 3.0, 8.0],
        };
        let coverages = |truth: [f64; 4]| {
            [Reading::Pointwise, Reading::Band, Reading::BandUpToSign].map(|reading| {
                Claim::new(Some(&bounds), &truth, reading)
                    .unwrap()
                    .coverage()
            })
        };
        assert_eq!(coverages([0.0, 2.0, 2.5, 4.0]), [1.0, 1.0, 1.0]);
        assert_eq!(coverages([0.0, 2.1, 2.5, 4.0]), [0.75, 0.0, 0.0]);
        assert_eq!(coverages([0.0, -2.0, -2.5, -4.0]), [0.25, 0.0, 1.0]);
        assert_eq!(
            Claim::new(Some(&bounds), &[0.0; 4], Reading::Band)
                .unwrap()
                .width(),
            2.0
        );
    }
}
