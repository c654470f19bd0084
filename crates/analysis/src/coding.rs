//! Turns the cells of covariates into rows of numbers: a factor gets a column for each level but its
//! reference, and an interaction the products of its variables' columns.

use anyhow::{Result, ensure};
use itertools::{Itertools, iproduct};
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;
use roughcov_base::text::{shortened, significant, suggestion};
use roughcov_data::{Covariate, Entry};
use roughcov_estimator::{Course, Curve};
use serde::{Deserialize, Serialize};

use crate::formula::{Formula, Function, Term, Variable};
use crate::settings::Settings;

/// The estimator allows no more columns, and a row is never made longer.
const MOST_COLUMNS: usize = 500;
/// Text among more distinct numbers than this is a fault, and no level.
pub const FEW_VALUES: usize = 5;
/// A number is extrapolated to if it lies this share of the fitted range beyond it.
const BEYOND: f64 = 0.1;

#[derive(Clone, Serialize, Deserialize)]
pub struct Coding {
    pub variables: Vec<Coded>,
    pub terms: Vec<Term>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Coded {
    #[serde(flatten)]
    pub variable: Variable,
    /// The reference comes first. A number has none.
    pub levels: Vec<String>,
    pub same_start: bool,
    /// Whether it changed within any fitted subject.
    pub varies: bool,
    /// A number's least and largest value in the fit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub range: Option<(f64, f64)>,
}

impl Coded {
    pub fn new(
        variable: &Variable,
        cells: &[Covariate],
        settings: &Settings,
        source: &str,
    ) -> Result<Self> {
        let (entries, name) = (
            &column(cells, variable, source)?.entries,
            variable.to_string(),
        );
        let numbers = entries.iter().filter(|it| it.number.is_some()).count();
        let is_factor = match variable.function {
            None if entries.iter().all(|it| it.rank.is_some()) => true,
            None => numbers < entries.len() && numbers <= FEW_VALUES.max(entries.len() / 2),
            function => function == Some(Function::Factor),
        };
        let key = |entry: &Entry| {
            (
                entry.rank.unwrap_or(usize::MAX),
                entry.number,
                entry.text.to_lowercase(),
                entry.text.clone(),
            )
        };
        let sorted = entries.iter().filter(|_| is_factor).map(key);
        let sorted = sorted.sorted_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        let mut this = Self {
            variable: variable.clone(),
            levels: sorted.map(|key| key.3).unique().collect(),
            same_start: settings.same_start.contains(&name),
            varies: false,
            range: None,
        };
        if let [only] = &this.levels[..] {
            return Err(bad_input!(
                "the term {name} has only one level, {only:?}, so there is nothing to compare"
            ));
        }
        if let Some((_, level)) = settings
            .reference
            .iter()
            .rfind(|(factor, _)| *factor == name)
        {
            let position = this
                .level(level)
                .map_err(|problem| bad_input!("{}: {problem}", Advice::name("reference")))?;
            this.levels[..=position].rotate_right(1);
        }
        Ok(this)
    }

    pub fn name(&self) -> String {
        self.variable.to_string()
    }

    pub fn level(&self, text: &str) -> Result<usize, String> {
        let name = self.name();
        self.levels
            .iter()
            .position(|level| level == text)
            .ok_or_else(|| match self.levels[..] {
                [] => format!(
                    "{name} is a number, and has no levels; write factor({name}) in the formula"
                ),
                _ => format!(
                    "{name} has no level {text:?}{}; its levels are {}",
                    suggestion(text, self.levels.iter().map(String::as_str)),
                    shortened(
                        &self
                            .levels
                            .iter()
                            .map(|level| format!("{level:?}"))
                            .join(", "),
                        300
                    )
                ),
            })
    }

    /// A number, or the position of a level.
    fn value(&self, entry: &Entry) -> Result<f64, String> {
        if !self.levels.is_empty() {
            return self.level(&entry.text).map(|position| position as f64);
        }
        let (name, text) = (self.name(), &entry.text);
        match entry.number.map(|number| self.variable.apply(number)) {
            Some(value) if value.abs() < 1e50 => Ok(value),
            Some(_) => Err(format!("{name} has no finite value at {text}")),
            None => Err(format!(
                "{name} needs a number, but this is {text:?}; correct it, or give {} if it means missing",
                Advice::set("missing", text)
            )),
        }
    }

    /// Its value in each row of a table; or nothing if the table lacks its column.
    pub fn read(&self, cells: &[Covariate], source: &str) -> Result<Vec<Option<f64>>> {
        let Ok(cells) = column(cells, &self.variable, source) else {
            return Ok(Vec::new());
        };
        let value = |entry: &Entry| {
            let fault = |problem| bad_input!("{source}, {}: {problem}", entry.place);
            self.value(entry).map_err(fault)
        };
        let values: Vec<f64> = cells.entries.iter().map(value).try_collect()?;
        let rows = cells.rows.iter();
        Ok(rows.map(|&entry| Some(values[entry? as usize])).collect())
    }

    fn width(&self) -> usize {
        self.levels.len().max(2) - 1
    }

    fn columns(&self, value: f64) -> Vec<f64> {
        match self.levels.len() {
            0 => vec![value],
            levels => (1..levels)
                .map(|level| f64::from(level as f64 == value))
                .collect(),
        }
    }

    fn column_names(&self) -> Vec<String> {
        match &self.levels[..] {
            [] => vec![self.name()],
            [_, others @ ..] => others
                .iter()
                .map(|level| format!("{}[{level}]", self.name()))
                .collect(),
        }
    }
}

impl Coding {
    /// `None` if the formula has no covariates. Messages call their table `source`.
    pub fn new(
        formula: &Formula,
        cells: &[Covariate],
        settings: &Settings,
        source: &str,
    ) -> Result<Option<Self>> {
        let coded = |variable: &Variable| Coded::new(variable, cells, settings, source);
        let this = Self {
            variables: formula.variables.iter().map(coded).try_collect()?,
            terms: formula.terms.clone(),
        };
        let mut width = 0_usize;
        for term in &this.terms {
            width = width.saturating_add(this.width_of(term));
            if width > MOST_COLUMNS {
                return Err(bad_input!(
                    "the term {} takes the formula beyond {MOST_COLUMNS} columns; a factor has one for each level",
                    this.name_of(term)
                ));
            }
        }
        Ok(Some(this).filter(|this| !this.terms.is_empty()))
    }

    /// Refuses a stored coding that could not have been made.
    pub fn check(&self) -> Result<()> {
        let is_known = |term: &Term| term.variables.iter().all(|&it| it < self.variables.len());
        let has_term = |index: usize| self.terms.iter().any(|term| term.variables == [index]);
        ensure!(
            self.terms
                .iter()
                .all(|term| is_known(term) && self.width_of(term) <= MOST_COLUMNS)
                && (0..self.variables.len()).all(has_term)
                && self.variables.iter().all(|it| it.levels.len() != 1),
            "its terms are not those of its covariates"
        );
        Ok(())
    }

    pub fn name_of(&self, term: &Term) -> String {
        term.variables
            .iter()
            .map(|&it| self.variables[it].name())
            .join(":")
    }

    fn width_of(&self, term: &Term) -> usize {
        term.variables.iter().fold(1, |width, &it| {
            width.saturating_mul(self.variables[it].width())
        })
    }

    /// Those of a term's columns.
    pub fn coefficients(&self, term: &Term) -> Vec<String> {
        let each = term
            .variables
            .iter()
            .map(|&it| self.variables[it].column_names());
        each.multi_cartesian_product()
            .map(|names| names.join(":"))
            .collect()
    }

    pub fn width(&self) -> usize {
        self.terms.iter().map(|term| self.width_of(term)).sum()
    }

    /// Whether a variable's effect changes with time.
    pub fn is_curve(&self, variable: usize) -> bool {
        self.terms
            .iter()
            .any(|term| term.is_curve && term.variables == [variable])
    }

    pub fn for_estimator(&self) -> Vec<roughcov_estimator::Term> {
        let one = |(index, term): (usize, &Term)| {
            let course = match term
                .variables
                .iter()
                .any(|&it| self.variables[it].same_start)
            {
                _ if !term.is_curve => Course::Constant,
                true => Course::CurveFromZero,
                false => Course::Curve,
            };
            roughcov_estimator::Term::new(&self.name_of(term), self.width_of(term), course)
                .containing(&self.margins(index))
        };
        self.terms.iter().enumerate().map(one).collect()
    }

    /// The earlier terms that one contains.
    pub fn margins(&self, term: usize) -> Vec<usize> {
        let own = &self.terms[term].variables;
        let is_margin = |other: &Term| other.variables.iter().all(|it| own.contains(it));
        self.terms[..term].iter().positions(is_margin).collect()
    }

    /// The columns, from a value of each variable.
    pub fn row(&self, values: &[f64]) -> Vec<f64> {
        let of_term = |term: &Term| {
            term.variables.iter().fold(vec![1.0], |products, &it| {
                iproduct!(products, self.variables[it].columns(values[it]))
                    .map(|(a, b)| a * b)
                    .collect()
            })
        };
        self.terms.iter().flat_map(of_term).collect()
    }

    /// The inverse of [`Self::row`].
    pub fn values(&self, mut row: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; self.variables.len()];
        for term in &self.terms {
            let own = row.split_off(..self.width_of(term)).unwrap_or_default();
            if let [variable] = term.variables[..] {
                values[variable] = own
                    .iter()
                    .zip(1..)
                    .map(|(x, level)| x * f64::from(level))
                    .sum();
            }
        }
        values
    }

    /// For each variable, its value in each row of a table; or nothing if the table lacks its column.
    pub fn read(&self, cells: &[Covariate], source: &str) -> Result<Vec<Vec<Option<f64>>>> {
        let each = self.variables.iter();
        each.map(|coded| coded.read(cells, source)).collect()
    }

    /// The average row of all subjects, had they the `stated` values and their own others. `centre`
    /// is their average row as it was, and holds the averages of all products of those others.
    pub fn averaged(&self, stated: &[Option<f64>], mut centre: &[f64]) -> Vec<f64> {
        let split = |term| centre.split_off(..self.width_of(term)).unwrap_or_default();
        let centres = self.terms.iter().map(split).collect_vec();
        let mut row = Vec::new();
        for term in &self.terms {
            let others = term.variables.iter().filter(|&&it| stated[it].is_none());
            let margin = (self.terms.iter()).position(|it| it.variables.iter().eq(others.clone()));
            let widths = (term.variables.iter()).map(|&it| 0..self.variables[it].width());
            for columns in widths.multi_cartesian_product() {
                let (mut product, mut place) = (1.0, 0);
                for (&variable, column) in term.variables.iter().zip(columns) {
                    let coded = &self.variables[variable];
                    match stated[variable] {
                        Some(value) => product *= coded.columns(value)[column],
                        None => place = place * coded.width() + column,
                    }
                }
                row.push(product * margin.map_or(1.0, |margin| centres[margin][place]));
            }
        }
        row
    }

    /// Warns of each number that some rows take well beyond what was fitted.
    pub fn extrapolations<'r>(
        &self,
        rows: impl Iterator<Item = &'r [f64]>,
        source: &str,
    ) -> Vec<String> {
        let mut furthest = vec![(BEYOND, None); self.variables.len()];
        for row in rows.dedup() {
            for ((value, coded), furthest) in
                (self.values(row).into_iter().zip(&self.variables)).zip(&mut furthest)
            {
                let beyond =
                    |(low, high): (f64, f64)| (low - value).max(value - high) / (high - low);
                if let Some(beyond) = coded.range.map(beyond).filter(|&it| it > furthest.0) {
                    *furthest = (beyond, Some(value));
                }
            }
        }
        let warning = |(coded, (_, value)): (&Coded, (f64, Option<f64>))| {
            let (low, high) = coded.range?;
            let [value, low, high] = [value?, low, high].map(|it| significant(it, 4));
            Some(format!(
                "{} is {value} in {source}, but was fitted from {low} to {high}, so its effect is extrapolated",
                coded.name()
            ))
        };
        self.variables
            .iter()
            .zip(furthest)
            .filter_map(warning)
            .collect()
    }

    /// The values of the variables that a subject has, each time that they change.
    pub fn history(&self, curve: &Curve) -> Vec<Vec<f64>> {
        let rows = (0..curve.len()).map(|index| curve.covariates(index));
        rows.dedup().map(|row| self.values(row)).collect()
    }

    /// The row of a target. What its table does not state is the subject's own, if that never changes.
    pub fn completed(
        &self,
        stated: impl Iterator<Item = Option<f64>>,
        curve: &Curve,
    ) -> Result<Vec<f64>, String> {
        let own = (!curve.is_empty()).then(|| self.values(curve.covariates(0)));
        let is_fixed = |variable: usize, value: f64| {
            let rows = (0..curve.len()).map(|index| curve.covariates(index));
            rows.dedup().all(|row| self.values(row)[variable] == value)
        };
        let value = |(variable, (stated, coded)): (usize, (Option<f64>, &Coded))| {
            let own = || {
                let first = own.as_ref().filter(|_| !coded.varies)?[variable];
                is_fixed(variable, first).then_some(first)
            };
            let cause = if curve.is_empty() {
                "the subject has no observations"
            } else {
                "it changes within subjects"
            };
            stated.or_else(own).ok_or_else(|| {
                format!(
                    "a prediction needs {:?} in this table, since {cause}",
                    coded.variable.column
                )
            })
        };
        let values: Vec<f64> = stated
            .zip(&self.variables)
            .enumerate()
            .map(value)
            .try_collect()?;
        Ok(self.row(&values))
    }

    /// Gives curves their rows. `cells` run through their observations.
    pub fn attach(&self, curves: &mut [Curve], cells: &[Covariate], source: &str) -> Result<()> {
        if curves.iter().all(Curve::is_empty) {
            return Ok(());
        }
        for coded in &self.variables {
            column(cells, &coded.variable, source)?;
        }
        let (columns, mut first) = (self.read(cells, source)?, 0);
        for curve in curves {
            let row = |index: usize| {
                let values = columns
                    .iter()
                    .map(|column| column.get(index).copied().flatten().unwrap_or(f64::NAN));
                self.row(&values.collect_vec())
            };
            let rows = (first..first + curve.len()).flat_map(row).collect();
            first += curve.len();
            *curve = std::mem::take(curve)
                .with_covariates(rows)
                .map_err(|error| bad_input!("{source}: {error}"))?;
        }
        Ok(())
    }
}

pub fn column<'a>(
    cells: &'a [Covariate],
    variable: &Variable,
    source: &str,
) -> Result<&'a Covariate> {
    let found = cells.iter().find(|it| it.name == variable.column);
    found.ok_or_else(|| {
        bad_input!(
            "{source} has no column {:?}, which the fit needs",
            variable.column
        )
    })
}
