//! A study's tables, as columns.

use std::path::Path;

use anyhow::Result;
use roughcov_study::Cells;

use crate::item::{Item, record};

/// A column is of numbers if all its cells are numbers or empty.
pub fn read_csv(file: &Path) -> Result<Item> {
    let mut reader = csv::Reader::from_path(file)?;
    let names = reader.headers()?.clone();
    let rows = reader.records().collect::<Result<Vec<_>, _>>()?;
    let cells = |(index, name): (usize, &str)| {
        let cells = || {
            rows.iter()
                .map(|row| Some(&row[index]).filter(|cell| !cell.is_empty()))
        };
        let numbers = cells().map(|cell| cell.map_or(Some(f64::NAN), |cell| cell.parse().ok()));
        let numbers = numbers
            .collect::<Option<_>>()
            .filter(|_| !["method", "process", "message"].contains(&name));
        let texts = || Cells::Texts(cells().map(|cell| cell.map(str::to_owned)).collect());
        let counts = cells()
            .map(|cell| cell?.parse().ok().map(Some))
            .collect::<Option<_>>();
        let counts = counts.filter(|_| numbers.is_some()).map(Cells::Wholes);
        (
            name.to_owned(),
            column(counts.or(numbers.map(Cells::Numbers)).unwrap_or_else(texts)),
        )
    };
    Ok(record(names.iter().enumerate().map(cells)))
}

pub fn read(file: &Path) -> Result<Item> {
    let columns = roughcov_study::read_table(file)?.into_iter();
    Ok(record(columns.map(|(name, cells)| (name, column(cells)))))
}

/// Its `values`, with which of them are `missing`, whether they are `whole`, or the `lengths` of its lists.
fn column(cells: Cells) -> Item {
    let (values, more) = match cells {
        Cells::Numbers(all) => (Item::Numbers(all), None),
        Cells::Texts(all) => {
            let missing = (
                "missing",
                Item::Flags(all.iter().map(Option::is_none).collect()),
            );
            (
                Item::Texts(all.into_iter().map(Option::unwrap_or_default).collect()),
                Some(missing),
            )
        }
        // A seed may have more digits than a double.
        Cells::Wholes(all)
            if all.iter().all(|it| it.is_some())
                && all.iter().flatten().any(|&it| it > 1 << 53) =>
        {
            (
                Item::Texts(all.iter().flatten().map(u64::to_string).collect()),
                Some(("whole", Item::Flag(true))),
            )
        }
        Cells::Wholes(all) => (
            Item::Numbers(
                all.iter()
                    .map(|it| it.map_or(f64::NAN, |it| it as f64))
                    .collect(),
            ),
            Some(("whole", Item::Flag(!all.contains(&None)))),
        ),
        Cells::Lists(all) => {
            let lengths = Item::Numbers(all.iter().map(|list| list.len() as f64).collect());
            (Item::Numbers(all.concat()), Some(("lengths", lengths)))
        }
    };
    record([("values", values)].into_iter().chain(more))
}
