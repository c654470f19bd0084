//! A fit and its predictions, from named arguments. Each is the program's flag of that name.

use anyhow::Result;
use itertools::{Itertools, iproduct};
use roughcov_analysis::{
    Analysis, Components, Given, Method, Predictions, Settings, StoredFit, Subjects, Transform,
};
use roughcov_base::{Monitor, bad_input};
use roughcov_data::{
    Condition, Data, DateOrder, Decimal, Delimiter, Format, Input, ReadOptions, Selection, Shape,
    Target, Targets, parse_bound,
};
use roughcov_estimator::{Bandwidth, Centering, Grid, Kernel, TailChoice};
use serde::Serialize;
use serde_json::Value;

use crate::arguments::{Arguments, Checked, flag, list, number, one_of, text, whole, written};

/// Predictions on the grid are gathered, joined and handed over, each step with a copy.
const BYTES_PER_PREDICTION: usize = 3 * 8 * size_of::<f64>();
/// With its three short texts.
const BYTES_PER_TARGET: usize = size_of::<Target>() + 3 * 32;

/// How to read some data and fit them.
pub struct FitArguments {
    /// How to read the data.
    pub reading: ReadOptions,
    /// Which of their rows and columns to read.
    pub selection: Selection,
    from_first_visit: bool,
    settings: Settings,
}

impl FitArguments {
    /// Checks an object of named arguments. The estimator is the likelihood unless they name one.
    pub fn parse(arguments: Value) -> Result<Self> {
        let mut arguments = Arguments::new(arguments)?;
        let mut parsed = Self {
            reading: read_options(&mut arguments)?,
            selection: selection(&mut arguments)?,
            from_first_visit: arguments.take("from_first_visit", flag)?.unwrap_or(false),
            settings: settings(&mut arguments)?,
        };
        if let Some(formula) = arguments.take("formula", text)? {
            parsed.settings.take_formula(
                formula.parse()?,
                &mut parsed.reading,
                &mut parsed.selection,
            )?;
        }
        if let Some(column) = arguments.take("variance_by", written)? {
            parsed
                .settings
                .take_variance_by(&column, &mut parsed.selection);
        }
        arguments.finish()?;
        parsed.settings.check()?;
        Ok(parsed)
    }

    /// Reads and fits the data. With the analysis come the [`Data::positions`] of its subjects.
    pub fn fit(
        &self,
        input: impl Into<Input>,
        monitor: &dyn Monitor,
    ) -> Result<(Analysis, Vec<usize>)> {
        let input = match self.selection == Selection::default() {
            true => input.into(),
            false => input.into().selecting(self.selection.clone()),
        };
        let data = Data::read(input, &self.reading, self.from_first_visit)?;
        let positions = Positions::of(&data);
        let analysis = Analysis::new(data, &self.settings, monitor)?;
        let kept = analysis.subjects().map(|subjects| positions.keep(subjects));
        Ok((analysis, kept.unwrap_or_default()))
    }
}

/// Checks an object of the named arguments that say how to read data.
pub fn reading(arguments: Value) -> Result<ReadOptions> {
    let mut arguments = Arguments::new(arguments)?;
    let options = read_options(&mut arguments)?;
    arguments.finish().map(|()| options)
}

/// As [`reading`], with `where`, `ignore`, `header_row`, `formula` and `variance_by` too, for [`Input::selecting`].
pub fn reading_and_selection(arguments: Value) -> Result<(ReadOptions, Selection)> {
    let mut arguments = Arguments::new(arguments)?;
    let mut both = (read_options(&mut arguments)?, selection(&mut arguments)?);
    // R reads a fit's own data again by what the fit remembers.
    both.1.covariates = arguments
        .take("covariates", list(text))?
        .unwrap_or_default();
    let mut settings = Settings::new(Method::Likelihood);
    if let Some(formula) = arguments.take("formula", text)? {
        settings.take_formula(formula.parse()?, &mut both.0, &mut both.1)?;
    }
    if let Some(column) = arguments.take("variance_by", written)? {
        settings.take_variance_by(&column, &mut both.1);
    }
    arguments.finish().map(|()| both)
}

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

/// Predicts at the ids and times of a table, and with `assess` scores that on its values.
pub fn at_rows(
    given: &Given<'_>,
    input: Input,
    (options, format): (&ReadOptions, &Format),
    assess: bool,
) -> Result<Predictions> {
    given.at_rows(&Targets::read(input, options, format, assess)?, "`at`")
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

struct Positions(Vec<(String, usize)>);

impl Positions {
    fn of(data: &Data) -> Self {
        let positions = data.positions.iter().copied();
        Self(data.ids.iter().cloned().zip(positions).collect())
    }

    /// Subjects keep their order, though some may be dropped.
    fn keep(self, subjects: &Subjects) -> Vec<usize> {
        let mut all = self.0.into_iter();
        let position = |id: &String| Some(all.find(|(other, _)| other == id)?.1);
        subjects.ids.iter().filter_map(position).collect()
    }
}

fn read_options(arguments: &mut Arguments) -> Result<ReadOptions> {
    use {DateOrder::*, Delimiter::*, Shape::*};
    let delimiters = [Tab, Semicolon, Pipe, Delimiter::Comma, Space];
    let decimals = [Decimal::Point, Decimal::Comma];
    Ok(ReadOptions {
        id: arguments
            .take("id", list(written))?
            .map(|columns| columns.join(",")),
        time: arguments.take("time", written)?,
        value: arguments.take("value", written)?,
        layout: arguments.take("layout", one_of(&[Long, Wide, Columns], stored_name))?,
        delimiter: arguments.take("delimiter", one_of(&delimiters, stored_name))?,
        decimal: arguments.take("decimal", one_of(&decimals, stored_name))?,
        date_order: arguments.take("date_order", one_of(&[Dmy, Mdy, Ymd], stored_name))?,
        missing: arguments
            .take("missing", list(written))?
            .unwrap_or_default(),
        sheet: arguments.take("sheet", text)?,
    })
}

pub fn selection(arguments: &mut Arguments) -> Result<Selection> {
    let mut selection = Selection::default();
    selection.conditions = arguments.take("where", conditions)?.unwrap_or_default();
    selection.ignore = arguments.take("ignore", list(written))?.unwrap_or_default();
    let header_row = arguments.take("header_row", whole(1..=u32::MAX.into()))?;
    selection.header_row = header_row.map(|row| row as u32);
    Ok(selection)
}

/// Texts such as `"EVID=0"`, or an object of columns, each with a value or a list of them.
fn conditions(value: &Value) -> Checked<Vec<Condition>> {
    let Value::Object(columns) = value else {
        return list(|one| text(one).unwrap_or_default().parse())(value);
    };
    let cell = |value: &Value| match value {
        Value::Null => Ok(String::new()),
        Value::Bool(_) => Ok(value.to_string()),
        Value::Number(whole) if !whole.is_f64() => Ok(whole.to_string()),
        other => written(other),
    };
    let mut all = Vec::new();
    for (column, values) in columns {
        let values = list(cell)(values)?;
        if values.is_empty() {
            return Err("columns, each with at least one value".to_owned());
        }
        for value in values {
            all.push(format!("{column}={value}").parse()?);
        }
    }
    Ok(all)
}

fn stored_name(choice: impl Serialize) -> String {
    let stored = serde_json::to_value(choice).unwrap_or_default();
    stored.as_str().unwrap_or_default().to_owned()
}

fn settings(arguments: &mut Arguments) -> Result<Settings> {
    let estimator = arguments.take("estimator", one_of(Method::ALL, Method::name))?;
    let mut settings = Settings::new(estimator.unwrap_or(Method::Likelihood));
    settings.trim = arguments.take("trim", range)?;
    let transform = arguments.take("transform", one_of(Transform::ALL, Transform::name))?;
    settings.transform = transform.unwrap_or_default();
    settings.keep_copies = arguments.take("keep_copies", flag)?.unwrap_or(false);
    settings.tails = arguments.take("tails", one_of(TailChoice::ALL, TailChoice::name))?;
    settings.below = arguments.take("below", number)?;
    settings.above = arguments.take("above", number)?;
    settings.reference = arguments.take("reference", references)?.unwrap_or_default();
    settings.same_start = arguments
        .take("same_start", list(text))?
        .unwrap_or_default();
    settings.domain = arguments.take("domain", range)?;
    let grid = arguments.take("grid", whole(Grid::MIN_SIZE as u64..=Grid::MAX_SIZE as u64))?;
    settings.grid = grid.map_or(settings.grid, |size| size as usize);
    settings.components = match (
        arguments.take("components", whole(1..=Grid::MAX_SIZE as u64))?,
        arguments.take("variance_explained", number)?,
    ) {
        (Some(count), None) => Components::Exactly(count as usize),
        (None, Some(share)) => Components::Explaining(share),
        (None, None) => settings.components,
        _ => {
            return Err(bad_input!(
                "give `components` or `variance_explained`, not both"
            ));
        }
    };
    settings.intervals = arguments.take("intervals", flag)?;
    settings.level = arguments.take("level", number)?.unwrap_or(settings.level);
    let seed = arguments.take("seed", whole(0..=u64::MAX))?;
    settings.seed = seed.unwrap_or(settings.seed);
    settings.kernel = arguments.take("kernel", one_of(Kernel::ALL, Kernel::name))?;
    settings.bandwidth = arguments.take("bandwidth", bandwidth)?;
    settings.mean_bandwidth = arguments.take("mean_bandwidth", bandwidth)?;
    settings.centering = arguments.take("centering", one_of(Centering::ALL, Centering::name))?;
    settings.noise_free = arguments.take("noise_free", flag)?.unwrap_or(false);
    Ok(settings)
}

/// An object of factors, each with a level.
fn references(value: &Value) -> Checked<Vec<(String, String)>> {
    let factors = value
        .as_object()
        .ok_or("factors by name, each with a level".to_owned())?;
    factors
        .iter()
        .map(|(factor, level)| Ok((factor.clone(), written(level)?)))
        .collect()
}

/// A time as a fit counts it, or a date or a time of day as text.
pub fn time(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| parse_bound(value.as_str()?))
}

pub fn range(value: &Value) -> Checked<(f64, f64)> {
    let ends = match value.as_array().map(Vec::as_slice) {
        Some([start, stop]) => time(start).zip(time(stop)),
        _ => None,
    };
    ends.filter(|(start, end)| start < end)
        .ok_or("a start and a later end, as numbers or dates".to_owned())
}

fn bandwidth(value: &Value) -> Checked<Bandwidth> {
    match value.as_f64() {
        Some(share @ Bandwidth::MIN..=Bandwidth::MAX) => Ok(Bandwidth::Fixed(share)),
        _ if value == "cv" => Ok(Bandwidth::CrossValidated),
        _ => Err(format!(
            "\"cv\", or a share of the domain from {:e} to {:e}",
            Bandwidth::MIN,
            Bandwidth::MAX
        )),
    }
}
