//! Each subject's rate of change. A rough path has one over a window, and only a smooth one at a time.

use anyhow::{Context, Result};
use itertools::Itertools;
use rayon::prelude::*;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;
use roughcov_estimator::{Estimated, Predictor, Verdict};

use crate::effects::estimate::{Quantity, check_times};
use crate::effects::table::{Estimates, Key, Kind, bare};
use crate::given::Given;
use crate::settings::Transform;

impl Given<'_> {
    /// For each of [`Self::subjects`] in turn: its change between two times, over their distance, or
    /// its slope at each of some times. Those are on the clock of the fit.
    pub fn rates(&self, quantity: &Quantity) -> Result<Estimates> {
        let (fit, smooth) = (&self.analysis.fit, std::cell::OnceCell::new());
        fit.model_for("rates")?;
        let (windows, names, predictor) = match quantity {
            &Quantity::Change(from, to) if from < to => (
                vec![(from, to)],
                &["id", "from", "to"][..],
                self.analysis.wary(),
            ),
            Quantity::Slope(times) => {
                let predictor = self.smooth_predictor()?;
                (
                    times.iter().map(|&time| (time, time)).collect(),
                    &["id", "time"][..],
                    smooth.get_or_init(|| predictor),
                )
            }
            _ => return Err(bad_input!("a rate needs a time and a later one")),
        };
        check_times(
            fit,
            &windows.iter().flat_map(|it| [it.0, it.1]).collect_vec(),
        )?;
        let (subjects, level) = (self.subjects(), self.level);
        let each = subjects
            .curves
            .par_iter()
            .zip(&subjects.ids)
            .map(|(curve, id)| {
                let rates = predictor.given(curve).and_then(|given| {
                    let one = |&(from, to): &(f64, f64)| {
                        let at = given.rate(from, to)?;
                        let ((lower, upper), se) = (
                            at.curve_interval(level),
                            at.curve_se.hypot(at.fit_se.unwrap_or(0.0)),
                        );
                        Ok(Estimated {
                            se,
                            lower,
                            upper,
                            ..bare(at.value)
                        })
                    };
                    windows.iter().map(one).collect()
                });
                rates.with_context(|| format!("cannot predict subject {id:?}"))
            });
        let each: Vec<Vec<Estimated>> = each.collect::<Result<_>>()?;
        let mut table = Estimates::new(fit, names.iter().copied(), false);
        for (id, rates) in subjects.ids.iter().zip(each) {
            for (&(from, to), rate) in windows.iter().zip(rates) {
                let keys = [Key::Text(id.clone()), Key::Time(from), Key::Time(to)];
                table.push(keys[..names.len()].to_vec(), rate, Kind::Difference);
            }
        }
        table.warnings = self.doubts_on_grid(Vec::new());
        match self.undone {
            Transform::None => Ok(table),
            _ => table.back_transformed(),
        }
    }

    fn smooth_predictor(&self) -> Result<Predictor> {
        let fit = &self.analysis.fit;
        let verdict = fit.roughness.map_or(Verdict::Undecided, |it| it.verdict);
        let smooth = fit
            .model_for("slopes")?
            .smooth()
            .filter(|_| verdict == Verdict::Smooth);
        let model = smooth.ok_or_else(|| {
            bad_input!(
                "a rough path has no slope at a point, and these {} rough; ask for the rate {} two times, or for the slope of the mean",
                if verdict == Verdict::Rough { "are" } else { "may be" },
                Advice::name("between")
            )
        })?;
        let predictor = Predictor::from_model(&model, 3)?;
        Ok(match &fit.intervals {
            Some(all) => predictor.with_fit_error(&all.fit_error)?,
            None => predictor,
        })
    }
}
