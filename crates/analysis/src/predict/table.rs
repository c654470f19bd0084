//! A table of predictions, and the numbers in its rows.

use roughcov_data::Outcome;
use roughcov_estimator::{Censoring, Estimated, Prediction};

use crate::given::Given;
use crate::settings::Transform;

/// The columns of a fit with intervals, around any `own`. The last three need outcomes.
macro_rules! with_intervals {
    ($($own:literal),*) => {
        &[
            "prediction", "curve_se", "observation_se", "fit_se", "curve_lower", "curve_upper",
            "observation_lower", "observation_upper", $($own,)* "observed", "log_density", "centile",
        ]
    };
}
const OF_SUBJECTS: &[&str] = with_intervals!();
const OF_POPULATION: &[&str] = with_intervals!("mean_lower", "mean_upper");
const PLAIN: &[&str] = &[
    "prediction",
    "curve_se",
    "observation_se",
    "observed",
    "log_density",
    "centile",
];
const ASSESSMENT: usize = 3;

/// A table of predictions.
#[non_exhaustive]
pub struct Predictions {
    /// The names of the columns, as `roughcov predict` gives them after `id` and `time`.
    pub columns: &'static [&'static str],
    /// The numbers, row by row.
    pub values: Vec<f64>,
    /// After a transform: its name, or "median" if that was undone.
    pub scale: Option<&'static str>,
    /// In sentences.
    pub warnings: Vec<String>,
}

impl Predictions {
    /// The numbers in one of [`Self::columns`]; none for any other name.
    pub fn column(&self, name: &str) -> impl Iterator<Item = f64> {
        let first = self.columns.iter().position(|column| *column == name);
        let values = self.values.iter().copied();
        values
            .skip(first.unwrap_or(usize::MAX))
            .step_by(self.columns.len())
    }

    pub(super) fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.columns.len()..][..self.columns.len()]
    }
}

impl Given<'_> {
    /// Whether rows have the mean's own interval.
    pub(super) fn gives_means(&self) -> bool {
        self.is_population
            && self.analysis.wary_predictor.is_some()
            && self.analysis.fit.mean_error.is_some()
    }

    pub(super) fn table(&self, values: Vec<f64>, is_assessed: bool) -> Predictions {
        let all = match self.analysis.wary_predictor {
            None => PLAIN,
            Some(_) if self.gives_means() => OF_POPULATION,
            Some(_) => OF_SUBJECTS,
        };
        Predictions {
            columns: &all[..all.len() - if is_assessed { 0 } else { ASSESSMENT }],
            values,
            scale: self
                .undone
                .label()
                .map(|_| "median")
                .or(self.analysis.fit.transform.label()),
            warnings: Vec::new(),
        }
    }

    /// Adds a row. An outcome is on the scale of the fit.
    pub(super) fn add_row(
        &self,
        row: &mut Vec<f64>,
        mut at: Prediction,
        mean: Option<Estimated>,
        outcome: Option<Outcome>,
    ) {
        let (undo, stretch) = (
            |value| self.undone.undo(value),
            self.undone.stretch(at.value),
        );
        at.fit_se = mean.map(|it| it.se).or(at.fit_se);
        row.extend([
            undo(at.value),
            stretch * at.curve_se,
            stretch * at.observation_se,
        ]);
        if let Some(fit_se) = at.fit_se {
            let ends = [
                at.curve_interval(self.level),
                at.observation_interval(self.level),
            ];
            let ends = ends.into_iter().chain(mean.map(|it| (it.lower, it.upper)));
            row.push(stretch * fit_se);
            row.extend(ends.flat_map(<[f64; 2]>::from).map(undo));
        }
        row.extend(
            outcome
                .into_iter()
                .flat_map(|it| assessment(&at, it, self.undone)),
        );
    }
}

fn assessment(at: &Prediction, outcome: Outcome, undone: Transform) -> [f64; ASSESSMENT] {
    outcome.map_or([f64::NAN; ASSESSMENT], |(value, side)| {
        let jacobian = if side == Censoring::Exact {
            undone.stretch(value).ln()
        } else {
            0.0
        };
        [
            undone.undo(value),
            at.log_density(value, side) - jacobian,
            100.0 * at.probability_below(value),
        ]
    })
}
