//! Values that are known only to lie at or beyond a limit.

use anyhow::Result;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;
use roughcov_base::text::count;
use roughcov_estimator::{Censoring, Curve};

use crate::observations::exact;

pub fn count_on<'a>(side: Censoring, curves: impl IntoIterator<Item = &'a Curve>) -> usize {
    let sides = curves.into_iter().flat_map(Curve::censoring);
    sides.filter(|&&own| own == side).count()
}

/// The limits that a user gave for all values, on the scale of the data.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Limits {
    pub below: Option<f64>,
    pub above: Option<f64>,
}

impl Limits {
    /// A cell's own limit stays, unless this one says less.
    pub fn apply(self, value: f64, side: Censoring) -> (f64, Censoring) {
        match (self.below, self.above) {
            (Some(limit), _) if value <= limit && side != Censoring::Above => {
                (limit, Censoring::Below)
            }
            (_, Some(limit)) if value >= limit && side != Censoring::Below => {
                (limit, Censoring::Above)
            }
            _ => (value, side),
        }
    }

    pub fn check(self) -> Result<()> {
        let (below, above) = (Advice::name("below"), Advice::name("above"));
        for (name, limit) in [(&below, self.below), (&above, self.above)] {
            if let Some(limit) = limit.filter(|limit| !limit.is_finite()) {
                return Err(bad_input!("{name} must be a finite number, but is {limit}"));
            }
        }
        match (self.below, self.above) {
            (Some(low), Some(high)) if low >= high => Err(bad_input!(
                "{below} must be less than {above}, but they are {low} and {high}"
            )),
            _ => Ok(()),
        }
    }
}

pub fn refuse_if_only_limits(curves: &[Curve], source: &str) -> Result<()> {
    if curves.iter().all(Curve::is_empty) || curves.iter().flat_map(exact).next().is_some() {
        return Ok(());
    }
    Err(bad_input!(
        "cannot fit {source}: every value is censored; check its cells, and any {} or {}",
        Advice::name("below"),
        Advice::name("above")
    ))
}

/// A smoother would take each limit for the value.
pub fn refuse_for_smoother(curves: &[Curve], source: &str) -> Result<()> {
    match count_on(Censoring::Below, curves) + count_on(Censoring::Above, curves) {
        0 => Ok(()),
        censored => Err(bad_input!(
            "{source} has {}, known only to lie beyond a limit, which a smoother cannot allow for; fit with {}",
            count(censored, "censored value"),
            Advice::set("estimator", "likelihood")
        )),
    }
}
