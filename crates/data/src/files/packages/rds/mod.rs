//! A data frame in an `.rds` file. A column is read by its class, and never as its bare storage.

mod objects;

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use roughcov_base::bad_input;

use objects::{Content, Object};

use super::bytes::TRUNCATED;
use super::clock::Clock;
use super::dataset::{Dataset, Declared, Field, Opened, Sink};
use crate::sheet::{Cell, Variable};

/// Classes that leave the meaning of a vector to its other classes, or to its storage.
const TRANSPARENT: &[&str] = &[
    "AsIs",
    "labelled",
    "haven_labelled",
    "haven_labelled_spss",
    "vctrs_vctr",
    "ordered",
    "POSIXt",
    "IDate",
    "glue",
    "units",
    "ts",
    "yearmon",
    "yearqtr",
    "numeric",
    "double",
    "integer",
    "character",
    "logical",
];

enum Meaning {
    Numbers(Clock),
    Logical,
    Factor(Vec<String>),
    /// bit64 keeps an integer in the bits of a double.
    Integer64,
}

struct Column {
    vector: Object,
    meaning: Meaning,
    missing: Declared,
}

struct Frame {
    bytes: Vec<u8>,
    columns: Vec<Column>,
}

/// Reads the attributes of one object.
struct About<'a>(&'a [u8], &'a Object);

impl About<'_> {
    fn list<T>(&self, name: &str, read: impl Fn(Cell<'_>) -> Option<T>) -> Result<Vec<T>> {
        let mut all = Vec::new();
        if let Some(vector) = self.1.attribute(self.0, name) {
            // A range of any length takes only a few bytes.
            ensure!(vector.length().unwrap_or(0) <= self.0.len(), TRUNCATED);
            vector.each(self.0, |cell| {
                all.extend(read(cell));
                Ok(())
            })?;
        }
        Ok(all)
    }

    fn texts(&self, name: &str) -> Result<Vec<String>> {
        self.list(name, |cell| Some(cell.text().into_owned()))
    }

    fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        self.list(name, |cell| Some(cell.as_number()?.0))
    }

    /// Or else what it holds instead.
    fn meaning(&self) -> Result<Result<Meaning, String>> {
        let mut classes = self.texts("class")?;
        classes.retain(|class| !TRANSPARENT.contains(&class.as_str()));
        let seconds = match self.texts("units")?.concat().as_str() {
            "secs" => Some(1.0),
            "mins" => Some(60.0),
            "hours" => Some(3600.0),
            "days" => Some(86_400.0),
            "weeks" => Some(604_800.0),
            _ => None,
        };
        let is_logical = matches!(self.1.content, Content::Logicals(_));
        let is_matrix = self
            .numbers("dim")?
            .iter()
            .skip(1)
            .any(|&extent| extent != 1.0);
        Ok(Ok(
            match (
                &classes.iter().map(String::as_str).collect_vec()[..],
                seconds,
            ) {
                _ if is_matrix => return Ok(Err("a matrix".to_owned())),
                ([], _) if self.1.length().is_none() => {
                    return Ok(Err("a list or a special vector".to_owned()));
                }
                ([class, ..], _) if self.1.length().is_none() => {
                    return Ok(Err(format!("the class {class}")));
                }
                ([], _) if is_logical => Meaning::Logical,
                ([], _) => Meaning::Numbers(Clock::Plain),
                (["factor"], _) => Meaning::Factor(self.texts("levels")?),
                (["Date"], _) => Meaning::Numbers(Clock::Days(0.0)),
                (["POSIXct"], _) => Meaning::Numbers(Clock::seconds_since(0.0)),
                (["hms", "difftime"] | ["ITime"], _) => Meaning::Numbers(Clock::SecondsOfDay),
                (["difftime"], Some(seconds)) => Meaning::Numbers(Clock::Duration(seconds)),
                (["integer64"], _) => Meaning::Integer64,
                ([class, ..], _) => return Ok(Err(format!("the class {class}"))),
            },
        ))
    }

    fn field(&self, name: &str, meaning: Result<&Meaning, &String>) -> Result<Field> {
        let levels = match (meaning, self.1.attribute(self.0, "labels")) {
            (Ok(Meaning::Factor(levels)), _) => {
                levels.iter().map(|it| (it.clone(), it.clone())).collect()
            }
            (_, Some(labels)) => {
                let names = About(self.0, labels).texts("names")?;
                self.texts("labels")?.into_iter().zip(names).collect()
            }
            _ => Vec::new(),
        };
        let codes = self.list("na_values", |cell| {
            matches!(cell, Cell::Text(_)).then(|| cell.text().into())
        })?;
        Ok(Field {
            missing: Declared {
                numbers: self.numbers("na_values")?,
                range: self.numbers("na_range")?.into_iter().collect_tuple(),
                texts: codes,
            },
            unreadable: meaning.err().cloned(),
            ..Field::new(name, Variable::new(&self.texts("label")?.join(" "), levels))
        })
    }
}

pub fn open(file: &str, bytes: Vec<u8>) -> Result<Opened> {
    let mut frame = Object::read(&bytes)?;
    let about = About(&bytes, &frame);
    let (classes, names) = (about.texts("class")?, about.texts("names")?);
    let row_names = frame.take_attribute(&bytes, "row.names");
    let (Content::List(items), true) = (frame.content, classes.iter().any(|it| it == "data.frame"))
    else {
        return Err(bad_input!(
            "{file} holds {}, and not a data frame; save a data frame with saveRDS",
            classes
                .first()
                .map_or("a list, matrix or vector".to_owned(), |it| format!(
                    "an object of class {it}"
                ))
        ));
    };
    ensure!(names.len() == items.len(), TRUNCATED);
    // Names of rows become a first column with no name, as write.csv has them.
    let row_names = row_names.filter(|names| matches!(names.content, Content::Texts(..)));
    let vectors = names.into_iter().zip(items.into_iter().map(|item| item.1));
    let (mut fields, mut columns, mut rows) = (Vec::new(), Vec::new(), None);
    for (name, vector) in row_names
        .map(|it| (String::new(), it))
        .into_iter()
        .chain(vectors)
    {
        let about = About(&bytes, &vector);
        let meaning = about.meaning()?;
        let field = about.field(&name, meaning.as_ref())?;
        if meaning.is_ok() {
            ensure!(
                *rows.get_or_insert(vector.length()) == vector.length(),
                "its columns differ in length"
            );
        }
        let (meaning, missing) = (meaning.unwrap_or(Meaning::Logical), field.missing.clone());
        columns.push(Column {
            vector,
            meaning,
            missing,
        });
        fields.push(field);
    }
    Ok(Opened {
        fields,
        rows: rows.flatten(),
        data: Box::new(Frame { bytes, columns }),
    })
}

impl Dataset for Frame {
    fn scan(&self, columns: &[usize], sink: Sink<'_>) -> Result<()> {
        for (index, column) in columns.iter().map(|&it| &self.columns[it]).enumerate() {
            column.vector.each(&self.bytes, |cell| {
                let Cell::Number(number) = cell else {
                    return sink(index, column.missing.text(&cell.text()));
                };
                let cell = match (&column.meaning, number.to_bits() as i64) {
                    (Meaning::Integer64, i64::MIN) => Cell::EMPTY,
                    (Meaning::Integer64, integer) if integer.abs() <= 1 << 53 => {
                        Cell::Number(integer as f64)
                    }
                    (Meaning::Integer64, integer) => {
                        return sink(index, Cell::Text(&integer.to_string()));
                    }
                    _ if number.is_nan() => Cell::EMPTY,
                    (Meaning::Numbers(clock), _) => clock.cell(column.missing.number(number)),
                    (Meaning::Logical, _) => {
                        Cell::Text(if number == 0.0 { "false" } else { "true" })
                    }
                    (Meaning::Factor(levels), _) => Cell::Text(
                        levels
                            .get((number as usize).wrapping_sub(1))
                            .context(TRUNCATED)?,
                    ),
                };
                sink(index, cell)
            })?;
        }
        Ok(())
    }
}
