use roughcov_estimator::Curve;

use super::survey::Survey;
use crate::observations::exact;
use crate::stored::StoredFit;
use crate::subjects::Subjects;

/// What the checks look at.
pub struct Evidence<'a> {
    pub(super) fit: &'a StoredFit,
    pub(super) subjects: &'a Subjects,
    pub(super) survey: &'a Survey<'a>,
}

impl<'a> Evidence<'a> {
    pub fn new(fit: &'a StoredFit, subjects: &'a Subjects, survey: &'a Survey<'a>) -> Self {
        Self {
            fit,
            subjects,
            survey,
        }
    }

    /// Those that count, and are no limits.
    pub fn values(&self) -> impl Iterator<Item = f64> {
        let curves = self.survey.measured.curves.iter();
        curves.flat_map(exact).map(|(_, value)| value)
    }

    pub fn is_smoother(&self) -> bool {
        self.fit.estimator.region().is_some()
    }

    /// Each time of a curve, with its value less the fitted mean.
    pub fn residuals(&self, curve: &Curve) -> impl Iterator<Item = (f64, f64)> {
        let observations = curve.times().iter().zip(curve.values());
        observations
            .map(|(&time, value)| (time, value - self.fit.interpolate(&self.fit.mean, time)))
    }
}
