//! Normalised residuals, which are independent and standard normal if the model is right.

use std::io::Write;

use anyhow::Result;
use rayon::prelude::*;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;

use crate::given::Given;
use crate::output::write_table;
use crate::settings::Transform;

impl Given<'_> {
    /// Each value less what its subject's earlier ones foretold, over the standard deviation of
    /// that, in the order of [`Self::fitted`]. It is NaN for a copied row, a known value, a
    /// wrong value or a limit.
    ///
    /// Only the likelihood has them.
    pub fn normalised_residuals(&self) -> Result<Vec<f64>> {
        if self.analysis.fit.model.is_none() {
            let likelihood = Advice::set("estimator", "likelihood");
            return Err(bad_input!(
                "a smoother has no normalised residuals; fit with {likelihood}"
            ));
        }
        let curves = self.subjects.curves.par_iter();
        let each = curves.map(|curve| self.analysis.predictor.normalised_residuals(curve));
        Ok(each.collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// Writes `residuals.csv`, with a row for each observation that counts.
    pub(crate) fn write_residuals(&self, out: &mut dyn Write) -> Result<()> {
        let (fit, subjects) = (&self.analysis.fit, self.subjects());
        let (clock, header) = (fit.table_clock(), ["id", "time", "normalised_residual"]);
        let size = (
            subjects.ids.len(),
            fit.observations.div_ceil(subjects.ids.len().max(1)).max(1),
        );
        write_table(out, header, Transform::None, size, |subject, rows| {
            let curve = &subjects.curves[subject];
            let residuals = self.analysis.predictor.normalised_residuals(curve)?;
            for (time, z) in curve
                .times()
                .iter()
                .zip(residuals)
                .filter(|(_, z)| !z.is_nan())
            {
                let time = clock.show_time(time + subjects.origins[subject]);
                rows.push(&subjects.ids[subject], Some(&time), &[z])?;
            }
            Ok(())
        })
    }
}
