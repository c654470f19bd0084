//! Finds the header of a sheet, and which columns hold what.

use anyhow::Result;
use itertools::Itertools;

use super::options::{ReadOptions, Shape};
use super::sheet::Sheet;
use super::times::looks_like_time;
use crate::text::{shortened, suggestion};

/// How far down a header is looked for, below titles and notes.
const HEADER_WITHIN: usize = 50;
const FEWEST_WIDE_TIMES: usize = 3;

/// A column's purpose: its flag, which is also its best name, and its other usual names.
struct Role(&'static str, &'static [&'static str]);

const ID: Role = Role(
    "id",
    &[
        "subject",
        "subjectid",
        "subj",
        "subjid",
        "usubjid",
        "patient",
        "patientid",
        "participant",
        "participantid",
        "person",
        "individual",
        "curve",
        "curveid",
        "unit",
        "pid",
    ],
);
const TIME: Role = Role(
    "time",
    &[
        "t",
        "times",
        "argvals",
        "timepoint",
        "date",
        "datetime",
        "timestamp",
        "visitdate",
        "hour",
        "hours",
        "day",
        "days",
        "week",
        "weeks",
        "month",
        "months",
        "year",
        "years",
        "age",
    ],
);
const VALUE: Role = Role(
    "value",
    &[
        "y",
        "values",
        "val",
        "response",
        "measurement",
        "outcome",
        "observation",
        "result",
    ],
);
/// What R and pandas call the column of row names that they add.
const ROW_NAMES: &[&str] = &["", "rownames", "unnamed0", "indexlevel0"];
/// What spreadsheets put below a table.
const SUMMARY_ROWS: &[&str] = &["total", "totals", "grandtotal", "sum", "mean", "average"];

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub options: &'a ReadOptions,
    /// The options that a fit's own data were read with. Their columns are used if they are there.
    pub earlier: Option<&'a ReadOptions>,
    pub needs_values: bool,
}

pub enum Columns {
    Long {
        id: usize,
        time: usize,
        value: Option<usize>,
    },
    /// Each time's column and text. Without an id, subjects are numbered.
    Wide {
        id: Option<usize>,
        times: Vec<(usize, String)>,
    },
}

pub struct Layout {
    pub header_row: usize,
    pub names: Vec<String>,
    pub columns: Columns,
}

impl Layout {
    pub fn find(sheet: &Sheet, request: Request<'_>) -> Result<Self> {
        let widths = (0..sheet.rows().min(4 * HEADER_WITHIN))
            .map(|row| sheet.width(row))
            .counts();
        let usual_width = widths
            .into_iter()
            .max_by_key(|&(width, rows)| (rows, width))
            .map_or(0, |(width, _)| width);
        let mut complaint = None;
        for header_row in 0..sheet.rows().min(HEADER_WITHIN) {
            let mut names = sheet.row(header_row).map(str::to_owned).collect_vec();
            let filled = names.iter().filter(|name| !name.is_empty()).count();
            if has_unnamed_row_names(sheet, header_row) {
                names.insert(0, String::new());
            }
            let header = Header {
                keys: names.iter().map(|name| key(name)).collect(),
                names: &names,
                request,
            };
            // Only the first row of full width can be a wide header: later ones are data.
            let is_first_full = complaint.is_none() && filled > 1 && 2 * filled > usual_width;
            match header.columns(is_first_full) {
                Ok(columns) => {
                    return Ok(Self {
                        header_row,
                        names,
                        columns,
                    });
                }
                // A row that has a usual column name is more likely the header than a title is.
                Err(problem)
                    if is_first_full
                        || (header.is_familiar()
                            && complaint.as_ref().is_none_or(|(_, _, familiar)| !familiar)) =>
                {
                    complaint = Some((header_row, problem, header.is_familiar()));
                }
                Err(_) => {}
            }
        }
        let fallback = "there is no header with columns for the id, time and value; if the cells are not being split, give --delimiter";
        let (row, problem, _) = complaint.unwrap_or((0, fallback.to_owned(), false));
        Err(sheet.error(row, problem))
    }

    pub fn data_rows(&self, sheet: &Sheet) -> std::ops::Range<usize> {
        self.header_row + 1..sheet.rows()
    }

    /// Refuses rows whose cells cannot be matched to the header, and totals.
    pub fn check_rows(&self, sheet: &Sheet) -> Result<()> {
        let (id, needed) = match self.columns {
            Columns::Long { id, time, value } => (id, id.max(time).max(value.unwrap_or(0)) + 1),
            Columns::Wide { id, .. } => (id.unwrap_or(0), 2),
        };
        for row in self.data_rows(sheet) {
            let (width, expected) = (sheet.width(row), self.names.len());
            if width < needed || (expected..width).any(|column| !sheet.cell(row, column).is_empty())
            {
                let hint = if width > expected {
                    "; decimal commas need quotes, or another delimiter"
                } else {
                    ""
                };
                let start = sheet.row(row).join(" | ");
                return Err(sheet.error(
                    row,
                    format!(
                        "the header has {expected} cells, but this row has {width} ({}){hint}",
                        shortened(&start, 60)
                    ),
                ));
            }
        }
        let is_summary = |row: &usize| SUMMARY_ROWS.contains(&key(sheet.cell(*row, id)).as_str());
        match self.data_rows(sheet).rev().take(5).find(is_summary) {
            Some(row) => Err(sheet.cell_error(
                row,
                id,
                &self.names[id],
                "looks like a summary, not a subject; remove the row, or rename the subject",
            )),
            None => Ok(()),
        }
    }
}

/// R's `write.table` gives its column of distinct row names no cell in the header.
fn has_unnamed_row_names(sheet: &Sheet, header: usize) -> bool {
    let rows = || (header + 1..sheet.rows()).take(200);
    let last = sheet.width(header);
    rows().all(|row| sheet.width(row) == last + 1 && !sheet.cell(row, last).is_empty())
        && rows().map(|row| sheet.cell(row, 0)).all_unique()
        && rows().next().is_some()
}

/// A name without its case, spaces, punctuation, or a unit in brackets.
fn key(name: &str) -> String {
    let bare = name
        .split(['(', '['])
        .next()
        .filter(|bare| !bare.is_empty())
        .unwrap_or(name);
    bare.chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

struct Header<'a> {
    names: &'a [String],
    keys: Vec<String>,
    request: Request<'a>,
}

impl Header<'_> {
    fn columns(&self, may_be_wide: bool) -> Result<Columns, String> {
        let options = self.request.options;
        if options.layout == Some(Shape::Wide) && self.request.needs_values {
            return if may_be_wide {
                self.wide(true)
            } else {
                Err(String::new())
            };
        }
        let long_only = options.layout.is_some()
            || options.time.is_some()
            || options.value.is_some()
            || !self.request.needs_values;
        let has_times = self
            .names
            .iter()
            .filter(|name| looks_like_time(name))
            .count()
            >= FEWEST_WIDE_TIMES;
        if may_be_wide && !long_only && has_times {
            self.wide(false)
        } else {
            self.long()
        }
    }

    fn is_familiar(&self) -> bool {
        self.names.len() > 1
            && [ID, TIME, VALUE]
                .iter()
                .any(|role| !self.usual(role).is_empty())
    }

    fn positions(&self, matches: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.names.len())
            .filter(|&column| matches(column))
            .collect()
    }

    fn named(&self, name: &str) -> Vec<usize> {
        let exact = self.positions(|column| self.names[column] == name.trim());
        if exact.is_empty() {
            self.positions(|column| !key(name).is_empty() && self.keys[column] == key(name))
        } else {
            exact
        }
    }

    fn usual(&self, Role(best, others): &Role) -> Vec<usize> {
        let named = self.positions(|column| self.keys[column] == *best);
        if named.is_empty() {
            self.positions(|column| others.contains(&self.keys[column].as_str()))
        } else {
            named
        }
    }

    fn list(&self, columns: impl IntoIterator<Item = usize>) -> String {
        let names = columns
            .into_iter()
            .map(|column| format!("{:?}", self.names[column]))
            .join(", ");
        shortened(&names, 400).into_owned()
    }

    /// The column that a flag names, or else the one with the role's usual name.
    fn column(
        &self,
        role: &Role,
        flag: fn(&ReadOptions) -> &Option<String>,
    ) -> Result<Option<usize>, String> {
        let given = flag(self.request.options);
        let earlier = self
            .request
            .earlier
            .and_then(|options| flag(options).as_ref())
            .map(|name| self.named(name));
        let found = match (given, earlier) {
            (Some(name), _) => self.named(name),
            (None, Some(found)) if !found.is_empty() => found,
            (None, _) => self.usual(role),
        };
        match (&found[..], given) {
            ([column], _) => Ok(Some(*column)),
            ([], None) => Ok(None),
            ([], Some(name)) => {
                let hint = suggestion(name, self.names.iter().map(String::as_str));
                Err(format!(
                    "--{} is {name:?}{hint}, but the columns are {}",
                    role.0,
                    self.list(0..self.names.len())
                ))
            }
            _ if found.iter().map(|&column| &self.names[column]).all_equal() => Err(format!(
                "several columns are called {}; rename all but one",
                self.list([found[0]])
            )),
            _ => Err(format!(
                "the {0} could be any of the columns {1}; name one with --{0}",
                role.0,
                self.list(found)
            )),
        }
    }

    fn long(&self) -> Result<Columns, String> {
        let mut found = vec![
            self.column(&ID, |options| &options.id)?,
            self.column(&TIME, |options| &options.time)?,
        ];
        if self.request.needs_values {
            found.push(self.column(&VALUE, |options| &options.value)?);
        }
        // If one role and one column are left over, they belong together.
        let spare = self.positions(|column| {
            !found.contains(&Some(column)) && !ROW_NAMES.contains(&self.keys[column].as_str())
        });
        if let (Ok(open), &[column]) = (
            found
                .iter_mut()
                .filter(|column| column.is_none())
                .exactly_one(),
            &spare[..],
        ) {
            *open = Some(column);
        }
        match found[..] {
            _ if !found.iter().flatten().all_unique() => Err("the id, time and value must be different columns; name them with --id, --time and --value".to_owned()),
            [Some(id), Some(time)] => Ok(Columns::Long { id, time, value: None }),
            [Some(id), Some(time), value @ Some(_)] => Ok(Columns::Long { id, time, value }),
            _ => Err(self.explain_missing(&found)),
        }
    }

    fn explain_missing(&self, found: &[Option<usize>]) -> String {
        let missing = || {
            [ID, TIME, VALUE]
                .into_iter()
                .zip(found)
                .filter(|(_, column)| column.is_none())
                .map(|(role, _)| role.0)
        };
        let advice = if self
            .names
            .iter()
            .filter(|name| looks_like_time(name))
            .count()
            + 1
            >= self.names.len()
        {
            " This row looks like data: add a header above it, such as id,time,value."
        } else if self.request.needs_values
            && self.names.iter().filter_map(|name| numbered(name)).count() >= FEWEST_WIDE_TIMES
        {
            " If the numbers in these names are times, give --layout wide."
        } else {
            ""
        };
        format!(
            "cannot tell which column holds the {}; give {}. The columns are {}.{advice}",
            missing().join(" or the "),
            missing().map(|flag| format!("--{flag}")).join(" and "),
            self.list(0..self.names.len())
        )
    }

    fn wide(&self, asked_for: bool) -> Result<Columns, String> {
        let plain = self.positions(|column| looks_like_time(&self.names[column]));
        let times = if plain.len() >= FEWEST_WIDE_TIMES {
            plain
                .iter()
                .map(|&column| (column, self.names[column].clone()))
                .collect_vec()
        } else {
            self.numbered_columns()?
        };
        // Only the first column can hold ids without having a name.
        let may_hold_ids = |column: usize| column == 0 || !self.names[column].is_empty();
        let others = self.positions(|column| {
            may_hold_ids(column) && times.iter().all(|(time, _)| *time != column)
        });
        let id = match (self.column(&ID, |options| &options.id)?, &others[..]) {
            (Some(column), _) | (None, &[column]) => Some(column),
            (None, []) if asked_for => None,
            (None, []) => {
                return Err(
                    "the first row is all numbers. Add a header above it, such as id,time,value; \
                    or, if they are the times and each row below is a subject, give --layout wide"
                        .to_owned(),
                );
            }
            (None, &[names, column]) if ROW_NAMES.contains(&self.keys[names].as_str()) => {
                Some(column)
            }
            (None, _) => {
                return Err(format!(
                    "the id could be any of the columns {}; name one with --id",
                    self.list(others)
                ));
            }
        };
        Ok(Columns::Wide { id, times })
    }

    /// Columns such as week_0, week_2 and week_4.
    fn numbered_columns(&self) -> Result<Vec<(usize, String)>, String> {
        let parts = self
            .names
            .iter()
            .enumerate()
            .filter_map(|(column, name)| Some((column, numbered(name)?)))
            .collect_vec();
        let prefixes = parts
            .iter()
            .map(|(_, (prefix, _))| *prefix)
            .unique()
            .collect_vec();
        if parts.len() < FEWEST_WIDE_TIMES || prefixes.len() > 1 {
            return Err(format!(
                "a wide table needs {FEWEST_WIDE_TIMES} or more columns named by their times, as numbers, dates or one prefix and a number \
                 (R writes -1 as X.1 unless check.names = FALSE), but the columns are {}",
                self.list(0..self.names.len())
            ));
        }
        Ok(parts
            .into_iter()
            .map(|(column, (_, number))| (column, number.to_owned()))
            .collect())
    }
}

/// Splits a name such as "week_12" or "t-0.5" into its prefix and its number.
fn numbered(name: &str) -> Option<(&str, &str)> {
    let (prefix, number) = name.split_at(name.find(|c: char| c.is_ascii_digit() || c == '-')?);
    (!prefix.is_empty() && number.parse().is_ok_and(f64::is_finite)).then_some((prefix, number))
}
