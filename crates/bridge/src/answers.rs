//! A fit's estimates of a mean, slope, change, area or peak, from named arguments.

use anyhow::Result;
use roughcov_analysis::{Analysis, Quantity, Whose};
use roughcov_base::bad_input;
use roughcov_data::parse_bound;
use roughcov_estimator::Estimated;
use serde_json::Value;

use crate::arguments::{Arguments, list, number, one_of, text};
use crate::fitting::{range, time};
use crate::item::{Item, record};

/// The columns of `roughcov estimate` in three records, as `groups`, `times` and `numbers`; and `warnings`.
pub fn estimate(analysis: &Analysis, arguments: Value) -> Result<Item> {
    let mut arguments = Arguments::new(arguments)?;
    let what = arguments.take(
        "what",
        one_of(&["mean", "slope", "change", "area", "peak"], |name| name),
    )?;
    let at = arguments.take(
        "at",
        list(|one| time(one).ok_or("numbers or dates".to_owned())),
    )?;
    let quantity = match (what, at, arguments.take("between", range)?) {
        (Some("mean"), Some(at), None) => Quantity::Mean(at),
        (Some("slope"), Some(at), None) => Quantity::Slope(at),
        (Some("change"), None, Some((from, to))) => Quantity::Change(from, to),
        (Some("area"), None, Some((from, to))) => Quantity::Area(from, to),
        (Some("peak"), None, Some((from, to))) => Quantity::Peak(from, to),
        _ => {
            return Err(bad_input!(
                "give `at` for a mean or a slope, and `between` for a change, an area or a peak"
            ));
        }
    };
    let whose = match (
        arguments.take("by", text)?,
        arguments.take("compare", text)?,
    ) {
        (None, None) => Whose::All,
        (Some(factor), None) => Whose::Each(factor),
        (None, Some(factor)) => Whose::Differences(factor),
        _ => return Err(bad_input!("give `by` or `compare`, not both")),
    };
    let level = arguments.take("level", number)?.unwrap_or(0.95);
    arguments.finish()?;

    let table = analysis.estimate(&quantity, &whose, level)?;
    let first_time = match whose {
        Whose::All => 0,
        Whose::Each(_) => 1,
        _ => 2,
    };
    let (mut groups, mut times, mut numbers) = (Vec::new(), Vec::new(), Vec::new());
    for (column, name) in table.keys.iter().map(String::as_str).enumerate() {
        let cells = table.rows.iter().map(|(keys, _)| keys[column].clone());
        match name {
            _ if column < first_time => groups.push((name, Item::Texts(cells.collect()))),
            "peak" => numbers.push((name, Item::Texts(cells.collect()))),
            _ => times.push((
                name,
                Item::Numbers(
                    cells
                        .map(|cell| parse_bound(&cell).unwrap_or(f64::NAN))
                        .collect(),
                ),
            )),
        }
    }
    let column = |of: fn(&Estimated) -> f64| {
        Item::Numbers(table.rows.iter().map(|(_, row)| of(row)).collect())
    };
    numbers.extend([
        ("estimate", column(|it| it.estimate)),
        ("se", column(|it| it.se)),
        ("lower", column(|it| it.lower)),
        ("upper", column(|it| it.upper)),
    ]);
    numbers.extend(table.has_p.then(|| ("p", column(|it| it.p))));
    Ok(record([
        ("groups", record(groups)),
        ("times", record(times)),
        ("numbers", record(numbers)),
        ("warnings", Item::Texts(table.warnings.clone())),
    ]))
}
