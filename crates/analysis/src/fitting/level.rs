//! A fit's intervals at another level. Those of variances have no standard error to scale, so the
//! same data are fitted again.

use std::borrow::Cow;

use anyhow::Result;
use roughcov_base::advice::Advice;
use roughcov_base::{Silent, bad_input};
use roughcov_estimator::{Bandwidth, Intervals, TailChoice};

use super::estimators;
use crate::analysis::Analysis;
use crate::coding::Coding;
use crate::settings::{Settings, check_level};

/// Another machine's rounding moves a fit by less than this share of the largest covariance.
const SAME_FIT: f64 = 1e-4;

impl Analysis {
    /// `None` if the fit has no intervals.
    #[doc(hidden)]
    pub fn intervals_at(&self, level: f64) -> Result<Option<Cow<'_, Intervals>>> {
        let fit = &self.fit;
        let Some(own) = fit.intervals.as_ref().filter(|_| level != fit.level()) else {
            return Ok(fit.intervals().map(Cow::Borrowed));
        };
        let settings = Settings {
            kernel: fit.kernel.as_deref().map(str::parse).transpose()?,
            centering: fit.centering.as_deref().map(str::parse).transpose()?,
            tails: fit
                .tail_choice
                .as_deref()
                .map(str::parse::<TailChoice>)
                .transpose()?,
            bandwidth: fit.bandwidth.map(Bandwidth::Fixed),
            mean_bandwidth: fit.mean_bandwidth.map(Bandwidth::Fixed),
            noise_free: fit.noise_free,
            keep_copies: fit.copies == Some(0),
            domain: Some(fit.domain()),
            grid: fit.grid.len(),
            intervals: Some(true),
            level: check_level(level)?,
            seed: own.seed,
            ..Settings::new(fit.estimator)
        };
        let terms = fit.coding().map_or(Vec::new(), Coding::for_estimator);
        let again =
            estimators::fit(&self.own_subjects()?.curves, terms, &settings, &Silent)?.chosen;
        let before = fit.covariance.concat();
        let largest = before.iter().fold(0.0, |most, it| it.abs().max(most));
        if (before.iter().zip(&again.covariance)).any(|(a, b)| (a - b).abs() > SAME_FIT * largest) {
            return Err(bad_input!(
                "another release made this fit, so it has only its {} intervals; fit again, with {}",
                fit.level_label(),
                Advice::set("level", level)
            ));
        }
        Ok(again.intervals.map(Cow::Owned))
    }
}
