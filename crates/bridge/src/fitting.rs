//! A fit, from named arguments. Each is the program's flag of that name.

use anyhow::Result;
use roughcov_analysis::{Analysis, Components, Method, Settings, Subjects, Transform};
use roughcov_base::{Monitor, bad_input};
use roughcov_data::{
    Condition, Data, DateOrder, Decimal, Delimiter, Input, ReadOptions, Selection, Shape,
    parse_bound,
};
use roughcov_estimator::{Bandwidth, Centering, Grid, Kernel, TailChoice};
use serde::Serialize;
use serde_json::Value;

use crate::arguments::{Arguments, Checked, flag, list, number, one_of, text, whole, written};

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
        take_terms(
            &mut arguments,
            &mut parsed.settings,
            &mut parsed.reading,
            &mut parsed.selection,
        )?;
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
    take_terms(
        &mut arguments,
        &mut Settings::new(Method::Likelihood),
        &mut both.0,
        &mut both.1,
    )?;
    arguments.finish().map(|()| both)
}

fn take_terms(
    arguments: &mut Arguments,
    settings: &mut Settings,
    options: &mut ReadOptions,
    selection: &mut Selection,
) -> Result<()> {
    if let Some(formula) = arguments.take("formula", text)? {
        settings.take_formula(formula.parse()?, options, selection)?;
    }
    if let Some(column) = arguments.take("variance_by", written)? {
        settings.take_variance_by(&column, selection);
    }
    Ok(())
}

pub struct Positions(Vec<(String, usize)>);

impl Positions {
    pub fn of(data: &Data) -> Self {
        let positions = data.positions.iter().copied();
        Self(data.ids.iter().cloned().zip(positions).collect())
    }

    /// Subjects keep their order, though some may be dropped.
    pub fn keep(self, subjects: &Subjects) -> Vec<usize> {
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
