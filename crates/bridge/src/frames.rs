//! Which columns of a frame the reader wants, so that a package converts no others.

use anyhow::{Context, Result};
use roughcov_analysis::{Given, Predictions};
use roughcov_data::{Format, Input, ReadOptions, Roles, Shape, Target, Targets};
use serde_json::Value;

use crate::arguments::{Arguments, list, written};
use crate::fitting::{reading_and_selection, selection};
use crate::item::{Item, record};

/// Bounds the memory that is spent on copies of columns that are only checked.
const MOST_CHECKED_CELLS: usize = 10_000_000;
pub const TARGETS: &str = "`at`";

/// The `layout` of a frame, and the positions, from 0, of its `ids`, its `time`, all the columns that
/// are `needed`, and those that are `checked` if their type is known.
pub fn roles(
    (table, names, rows): (&str, &[String], usize),
    reading: Value,
    fit: Option<&Format>,
) -> Result<Item> {
    let (options, selection) = reading_and_selection(reading)?;
    let mut roles = Roles::of_selection(table, names, (&options, &selection), fit)?;
    roles.checked.truncate(MOST_CHECKED_CELLS / rows.max(1));
    Ok(described(roles))
}

/// The same for a frame of ids and times. See [`at_frame`] for `columns`.
pub fn target_roles(names: &[String], columns: Value, fit: &Format) -> Result<Item> {
    let format = with_columns(fit, columns)?;
    Ok(described(Roles::of_targets(TARGETS, names, &format)?))
}

/// Predicts at the rows of a frame that meet the conditions, and gives their positions too.
/// `columns` may name its `id`, `time` and `value`, and has any `where` that the data were given.
pub fn at_frame(
    given: &Given<'_>,
    (frame, columns): (Input, Value),
    (options, format): (&ReadOptions, &Format),
    assess: bool,
) -> Result<(Predictions, Vec<usize>)> {
    let (targets, positions) = targets((frame, columns), (options, &given.clock(format)), assess)?;
    Ok((given.at_rows(&targets, TARGETS)?, positions))
}

/// Those rows, and their positions.
pub fn targets(
    (frame, columns): (Input, Value),
    (options, format): (&ReadOptions, &Format),
    assess: bool,
) -> Result<(Targets, Vec<usize>)> {
    let targets = Targets::read(frame, options, &with_columns(format, columns)?, assess)?;
    let position = |target: &Target| {
        let row = target
            .place
            .strip_prefix("row ")
            .context("`at` is no frame")?;
        Ok(row.parse::<usize>()? - 1)
    };
    let positions = targets.rows.iter().map(position).collect::<Result<_>>()?;
    Ok((targets, positions))
}

fn with_columns(format: &Format, columns: Value) -> Result<Format> {
    let (mut format, mut columns) = (format.clone(), Arguments::new(columns)?);
    if let Some(ids) = columns.take("id", list(written))? {
        format.options.id = Some(ids.join(","));
        format.id_columns = if ids.len() > 1 { ids } else { Vec::new() };
    }
    let options = &mut format.options;
    options.time = columns.take("time", written)?.or(options.time.take());
    options.value = columns.take("value", written)?.or(options.value.take());
    for condition in selection(&mut columns)?.conditions {
        if !format.selection.conditions.contains(&condition) {
            format.selection.conditions.push(condition);
        }
    }
    columns.finish().map(|()| format)
}

fn described(roles: Roles) -> Item {
    let positions = |all: Vec<usize>| Item::Numbers(all.iter().map(|&at| at as f64).collect());
    let layout = match roles.shape {
        Shape::Long => "long",
        Shape::Wide => "wide",
        Shape::Columns => "columns",
    };
    record([
        ("layout", Item::Text(layout.to_owned())),
        ("ids", positions(roles.id_columns)),
        ("time", positions(Vec::from_iter(roles.time))),
        ("needed", positions(roles.needed)),
        ("checked", positions(roles.checked)),
    ])
}
