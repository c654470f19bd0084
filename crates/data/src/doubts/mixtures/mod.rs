//! Unused columns that show a long table to mix variables, subjects, or doses with measurements.

mod evidence;
mod sample;

use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::text::as_written;

use evidence::Evidence;
use sample::{Factor, Sample};

use crate::layout::Purpose;
use crate::sheet::Cell;
use crate::source::Source;
use crate::subjects::Subjects;
use crate::written::missing::is_usual_for_id;

/// A column with more levels than this does not mark a kind of row. A visit number has more.
const MOST_KINDS: usize = 3;
const DOSE_WORDS: &[&str] = &["dose", "dosing", "dosed"];
const LISTED_LEVELS: usize = 5;

#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
enum Fault {
    NotMeasured,
    Variables,
    Subjects,
}

struct Finding {
    fault: Fault,
    /// Of columns with one fault the highest is named: by its name, then by the ties it resolves.
    rank: (bool, u32),
    message: String,
}

pub fn among_unused(source: &Source, subjects: &Subjects) -> Vec<String> {
    let columns = source.layout.checked();
    if columns.is_empty() {
        return Vec::new();
    }
    let sample = Sample::of(subjects);
    let factors = sample.factors(source, columns);
    let mut found = factors
        .filter_map(|factor| Column { source, factor }.finding())
        .collect_vec();
    // The columns that go with a test or a site, such as its unit or a sex, show the same series.
    if found.iter().any(|it| it.rank.0) {
        found.retain(|it| it.rank.0);
    }
    found.sort_by_key(|it| (it.fault, std::cmp::Reverse(it.rank)));
    found.dedup_by_key(|it| it.fault);
    found.into_iter().map(|it| it.message).collect()
}

struct Column<'a> {
    source: &'a Source,
    factor: Factor,
}

impl Column<'_> {
    fn name(&self) -> &str {
        &self.source.layout.names[self.factor.column]
    }

    /// A level as a condition would name it.
    fn level(&self, level: usize) -> &str {
        let code = &self.factor.levels[level];
        let label = self
            .source
            .sheet
            .level(self.factor.column, Cell::Text(code));
        label.unwrap_or(if is_usual_for_id(code) { "" } else { code })
    }

    fn condition(&self, sign: &str, value: &str) -> Advice {
        Advice::set("where", format!("{}{sign}{value}", self.name()))
    }

    fn finding(&self) -> Option<Finding> {
        let purpose = Purpose::of(self.name());
        let (fault, is_named, resolved, advice) = match self.not_measured(purpose) {
            Some((is_named, advice)) => (Fault::NotMeasured, is_named, 0.0, advice),
            None => {
                let evidence = Evidence::of(&self.factor)?;
                let (fault, is_named) = series(&evidence, purpose)?;
                (fault, is_named, evidence.resolved, self.about_series(fault))
            }
        };
        Some(Finding {
            fault,
            rank: (is_named, (1e3 * resolved) as u32),
            message: format!(
                "the column {:?} in {} {advice}. If the rows do belong together, give {}",
                self.name(),
                self.source.sheet.file,
                Advice::set("ignore", self.name())
            ),
        })
    }

    /// Whether the column's name says so too, and what to tell the user.
    fn not_measured(&self, purpose: Option<Purpose>) -> Option<(bool, String)> {
        let levels = &self.factor.levels;
        let advice = |rows: &str, flag: Advice| {
            format!(
                "marks rows that do not seem to be measurements ({rows}), and their values were read; leave them out with {flag}"
            )
        };
        let zero = levels.iter().position(|level| level.parse() == Ok(0.0));
        let empty = levels.iter().position(|level| is_usual_for_id(level));
        let plain = match purpose {
            Some(Purpose::Event) => zero.or(empty),
            Some(Purpose::Derivation) => empty,
            _ => None,
        };
        if let Some(plain) = plain {
            let other = (0..levels.len()).find(|&it| Some(it) != zero && Some(it) != empty)?;
            let rows = format!("{:?}", self.level(other));
            let flag = match zero.and(empty) {
                Some(_) => self.condition("!=", self.level(other)),
                None => self.condition("=", self.level(plain)),
            };
            return Some((true, advice(&rows, flag)));
        }
        if let (Some(Purpose::Dose), Some(plain)) = (purpose, zero.xor(empty)) {
            let doses = self
                .factor
                .subjects
                .iter()
                .flatten()
                .filter(|it| it.level != plain);
            if let Ok(value) = doses.map(|it| it.value).all_equal_value() {
                let rows = format!("those with a dose all have the value {}", as_written(value));
                return Some((false, advice(&rows, self.condition("=", self.level(plain)))));
            }
        }
        if levels.len() > MOST_KINDS {
            return None;
        }
        let is_dose = |&level: &usize| DOSE_WORDS.contains(&&*self.level(level).to_lowercase());
        let has_two = |points: &&Vec<sample::Point>| !points.iter().map(|it| it.level).all_equal();
        self.factor.subjects.iter().find(has_two)?;
        let (level, rows) = match (0..levels.len()).find(is_dose) {
            Some(level) => (level, format!("{:?}", self.level(level))),
            None => {
                let (level, value) = evidence::placeholder(&self.factor)?;
                (
                    level,
                    format!(
                        "those with {:?} all have the value {}",
                        self.level(level),
                        as_written(value)
                    ),
                )
            }
        };
        Some((
            false,
            advice(&rows, self.condition("!=", self.level(level))),
        ))
    }

    fn about_series(&self, fault: Fault) -> String {
        let (layout, levels) = (&self.source.layout, self.factor.levels.len());
        let listed = (0..levels.min(LISTED_LEVELS)).map(|it| format!("{:?}", self.level(it)));
        let listed = listed
            .chain((levels > LISTED_LEVELS).then(|| "and more".to_owned()))
            .join(", ");
        let ids = layout
            .id_columns()
            .into_iter()
            .map(|it| layout.names[it].as_str());
        let split = Advice::set("id", [self.name()].into_iter().chain(ids).join(","));
        let choose = self.condition("=", self.level(0));
        match fault {
            Fault::Variables => format!(
                "seems to split the values into different variables ({listed}), which were read as one; choose one, as with {choose}, or if they are different subjects give {split}"
            ),
            _ => format!(
                "seems to split an id into different subjects ({listed}), which were read as one; tell them apart with {split}, or if they are different variables choose one, as with {choose}"
            ),
        }
    }
}

/// What the levels are separate series of, if they are; and whether the column's name says so too.
fn series(evidence: &Evidence, purpose: Option<Purpose>) -> Option<(Fault, bool)> {
    let overlaps = evidence.shares_times() || evidence.alternates;
    // A few subjects may move to another site, but not most of them.
    let has_sites = evidence.shares_times()
        || (evidence.alternates && (evidence.is_in_blocks || evidence.jump > 2.0))
        || (evidence.is_in_blocks && evidence.varying > 0.5);
    match purpose {
        Some(Purpose::Test) => Some((Fault::Variables, true)),
        Some(Purpose::Variable)
            if overlaps && (evidence.has_lasting_differences || evidence.jump > 2.0) =>
        {
            Some((Fault::Variables, true))
        }
        Some(Purpose::Site) if has_sites => Some((Fault::Subjects, true)),
        _ if evidence.shows_few_shared_ids() => Some((Fault::Subjects, false)),
        _ if !evidence.shows_series() => None,
        _ if evidence.systematic > 0.5 => Some((Fault::Variables, false)),
        _ => Some((Fault::Subjects, false)),
    }
}
