//! Predictions for the subjects of a fit, or for others.

use anyhow::Result;
use itertools::{Itertools, iproduct};
use roughcov_analysis::{Analysis, Given, Predictions, StoredFit, Subjects};
use roughcov_base::bad_input;
use roughcov_data::{Data, Target};
use serde_json::Value;

use crate::arguments::{Arguments, flag, number};
use crate::fitting::Positions;

/// Predictions on the grid are gathered, joined and handed over, each step with a copy.
const BYTES_PER_PREDICTION: usize = 3 * 8 * size_of::<f64>();
/// With its three short texts.
const BYTES_PER_TARGET: usize = size_of::<Target>() + 3 * 32;

/// Hands a fit more subjects. With them come their [`Data::positions`].
pub fn given(analysis: &Analysis, data: Data) -> Result<(Given<'_>, Vec<usize>)> {
    let positions = Positions::of(&data);
    let given = analysis.given(data)?;
    let kept = positions.keep(given.subjects());
    Ok((given, kept))
}

/// As [`given`], or else the fit's own subjects or its `population`; with any `level` and `back_transform`.
pub fn given_as(
    analysis: &Analysis,
    data: Option<Data>,
    asking: Value,
) -> Result<(Given<'_>, Vec<usize>)> {
    let mut asking = Arguments::new(asking)?;
    let (given, positions) = match (data, asking.take("population", flag)?.unwrap_or(false)) {
        (None, true) => (analysis.population(), Vec::new()),
        (None, false) => (analysis.given_own()?, Vec::new()),
        (Some(data), false) => given(analysis, data)?,
        (Some(_), true) => {
            return Err(bad_input!(
                "the population has no observations; give only `at`"
            ));
        }
    };
    let (level, back_transform) = (
        asking.take("level", number)?,
        asking.take("back_transform", flag)?,
    );
    asking.finish()?;
    Ok((
        given.reporting(level, back_transform.unwrap_or(false))?,
        positions,
    ))
}

/// As [`Given::on_grid`], but refuses a table that memory cannot hold.
pub fn on_grid(analysis: &Analysis, given: &Given<'_>) -> Result<Predictions> {
    check_room(given, analysis.fit().grid.len(), BYTES_PER_PREDICTION)?;
    given.on_grid()
}

/// Predicts each subject in turn at all of `times`, whose own ids are ignored.
pub fn at_times(given: &Given<'_>, times: &[Target], table: &str) -> Result<Predictions> {
    let on_table_clock = |_, time: &Target| time.clone();
    crossed(given, times, table, on_table_clock)
}

/// As [`at_times`], but the times are on the clock of the fit, as its grid is.
#[doc(hidden)]
pub fn at_fit_times(
    fit: &StoredFit,
    given: &Given<'_>,
    times: &[f64],
    table: &str,
) -> Result<Predictions> {
    let (start, end) = fit.domain();
    if let Some(&time) = times.iter().find(|time| !(start..=end).contains(*time)) {
        return Err(bad_input!(
            "time {} in {table} is outside the domain of the fit, {}; a fit's `domain` sets it",
            fit.input.name_time(time),
            fit.input.span((start, end))
        ));
    }
    crossed(given, times, table, |origin, time| Target {
        id: String::new(),
        time: origin + time,
        shown: String::new(),
        place: String::new(),
    })
}

/// `place` makes a target of a subject's origin and one of the times.
fn crossed<T>(
    given: &Given<'_>,
    times: &[T],
    table: &str,
    place: impl Fn(f64, &T) -> Target,
) -> Result<Predictions> {
    check_room(given, times.len(), BYTES_PER_PREDICTION + BYTES_PER_TARGET)?;
    let Subjects { ids, origins, .. } = given.subjects();
    let targets = iproduct!(ids.iter().zip(origins), times).map(|((id, &origin), time)| Target {
        id: id.clone(),
        ..place(origin, time)
    });
    given.at(&targets.collect_vec(), table)
}

/// Running out of memory would end the interpreter too.
fn check_room(given: &Given<'_>, times: usize, bytes_each: usize) -> Result<()> {
    let subjects = given.subjects().ids.len();
    let bytes = subjects.saturating_mul(times).saturating_mul(bytes_each);
    let mut room = Vec::<u8>::new();
    let reserved = room.try_reserve_exact(bytes);
    drop(std::hint::black_box(room));
    reserved.map_err(|_| {
        bad_input!(
            "predicting {subjects} subjects at {times} times needs about {} GB of memory; predict fewer at once",
            bytes / 1_000_000_000 + 1
        )
    })
}
