//! The numbers that papers report: overall, for each group, or as differences.

use std::io::Write;

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;
use roughcov_base::text::spreadsheet_safe;
use roughcov_estimator::{Contrast, Estimated, Trajectory};

use crate::analysis::Analysis;
use crate::groups::Group;
use crate::settings::Transform;
use crate::stored::StoredFit;
use crate::wording::about_when;

/// A time is beyond a group's visits if it is this share of the domain past them.
const BEYOND: f64 = 0.02;

/// A number of the mean, at times on the clock of the fit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Quantity {
    /// Its value at each time.
    Mean(Vec<f64>),
    /// Its rate of change at each time.
    Slope(Vec<f64>),
    /// Its value at the second time less that at the first.
    Change(f64, f64),
    /// Its integral from one time to the other.
    Area(f64, f64),
    /// The time and the height of its highest point between them.
    Peak(f64, f64),
}

/// Whose mean is meant.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Whose {
    /// That of all subjects.
    All,
    /// That of each level of this factor.
    Each(String),
    /// That of each level, less that of the reference.
    Differences(String),
}

/// A table of estimates, on the scale of the fit.
#[non_exhaustive]
pub struct Estimates {
    /// The names of the columns that say what each row is.
    pub keys: Vec<String>,
    /// Those keys, and the estimate.
    pub rows: Vec<(Vec<String>, Estimated)>,
    /// Whether a true value of zero is worth a test.
    pub has_p: bool,
    /// In sentences.
    pub warnings: Vec<String>,
    transform: Transform,
}

impl Analysis {
    /// Estimates a quantity, with intervals at a `level` such as 0.95.
    pub fn estimate(&self, quantity: &Quantity, whose: &Whose, level: f64) -> Result<Estimates> {
        let fit = &self.fit;
        let overall = fit
            .model
            .as_ref()
            .map(|model| Contrast::overall(model, fit.curves));
        let overall = overall.ok_or_else(|| {
            bad_input!(
                "a smoother gives no such estimates; fit with {}",
                Advice::set("estimator", "likelihood")
            )
        })?;
        let (times, names) = match quantity {
            Quantity::Mean(times) | Quantity::Slope(times) => (times.clone(), &["time"][..]),
            &(Quantity::Change(from, to) | Quantity::Area(from, to)) => {
                (vec![from, to], &["from", "to"][..])
            }
            &Quantity::Peak(from, to) => (vec![from, to], &["from", "to", "peak"][..]),
        };
        let (start, end) = fit.domain();
        if let Some(&time) = times.iter().find(|time| !(start..=end).contains(*time)) {
            let (time, domain) = (fit.input.name_time(time), fit.input.span((start, end)));
            return Err(bad_input!(
                "time {time} is outside the domain of the fit, {domain}"
            ));
        }
        let mut table = Estimates {
            keys: Vec::new(),
            rows: Vec::new(),
            has_p: matches!(whose, Whose::Differences(_))
                || matches!(quantity, Quantity::Slope(_) | Quantity::Change(..)),
            warnings: Vec::new(),
            transform: fit.transform,
        };
        let of = |keys: Vec<String>, contrast: &Contrast, parts: Option<[&Contrast; 2]>| {
            let rows = rows(fit, quantity, contrast, parts, level)?.into_iter();
            anyhow::Ok(rows.map(move |(own, estimated)| ([keys.clone(), own].concat(), estimated)))
        };
        match whose {
            Whose::All => table.rows.extend(of(Vec::new(), &overall, None)?),
            Whose::Each(factor) | Whose::Differences(factor) => {
                let groups = levels_of(fit, factor)?;
                let is_difference = matches!(whose, Whose::Differences(_));
                table.keys.push(factor.clone());
                table
                    .keys
                    .extend(is_difference.then(|| "reference".to_owned()));
                for group in &groups {
                    table.warnings.extend(unseen(fit, group, factor, &times));
                    match &group.difference {
                        _ if !is_difference => {
                            table
                                .rows
                                .extend(of(vec![group.level.clone()], &group.mean, None)?)
                        }
                        Some(difference) => {
                            let keys = vec![group.level.clone(), groups[0].level.clone()];
                            table.rows.extend(of(
                                keys,
                                difference,
                                Some([&group.mean, &groups[0].mean]),
                            )?);
                        }
                        None => {}
                    }
                }
            }
        }
        table.keys.extend(names.iter().map(|&name| name.to_owned()));
        Ok(table)
    }
}

/// The peak of a difference is not the difference of the peaks, which needs its two `parts`.
fn rows(
    fit: &StoredFit,
    quantity: &Quantity,
    contrast: &Contrast,
    parts: Option<[&Contrast; 2]>,
    level: f64,
) -> Result<Vec<(Vec<String>, Estimated)>> {
    let whole = fit.trajectory(contrast)?;
    let shown = |times: &[f64]| {
        times
            .iter()
            .map(|&time| fit.input.show_time(time))
            .collect_vec()
    };
    let each = |times: &[f64], of: &dyn Fn(f64) -> Result<Estimated, _>| {
        times
            .iter()
            .map(|&time| Ok((shown(&[time]), of(time)?)))
            .collect()
    };
    let rows: Result<_, roughcov_estimator::Error> = match *quantity {
        Quantity::Mean(ref times) => each(times, &|time| whole.at(time, level)),
        Quantity::Slope(ref times) => each(times, &|time| whole.slope(time, level)),
        Quantity::Change(from, to) => whole
            .change((from, to), level)
            .map(|it| vec![(shown(&[from, to]), it)]),
        Quantity::Area(from, to) => whole
            .area((from, to), level)
            .map(|it| vec![(shown(&[from, to]), it)]),
        Quantity::Peak(from, to) => {
            let parts: Vec<Trajectory<'_>> = parts
                .iter()
                .flatten()
                .map(|part| fit.trajectory(part))
                .try_collect()?;
            let seed = fit.intervals.as_ref().map_or(0, |all| all.seed);
            let both = parts
                .first()
                .unwrap_or(&whole)
                .peak(parts.get(1), (from, to), level, seed);
            let keys =
                ["time", "height"].map(|what| [shown(&[from, to]), vec![what.to_owned()]].concat());
            both.map(|both| keys.into_iter().zip(both).collect())
        }
    };
    rows.map_err(|error| bad_input!("{error}"))
}

fn levels_of<'a>(fit: &'a StoredFit, factor: &str) -> Result<Vec<&'a Group>> {
    let factors = fit
        .covariates
        .iter()
        .flat_map(|all| all.factors())
        .collect_vec();
    match factors.iter().find(|(coded, _)| coded.name() == factor) {
        Some((_, groups)) => Ok(groups.iter().collect()),
        None if factors.is_empty() => Err(bad_input!(
            "the fit has no factor {factor:?}, nor any other; fit with {}, and write factor() around a number that names groups",
            Advice::of_fit("formula")
        )),
        None => Err(bad_input!(
            "the fit has no factor {factor:?}; it has {}",
            factors.iter().map(|(coded, _)| coded.name()).join(", ")
        )),
    }
}

fn unseen(fit: &StoredFit, group: &Group, factor: &str, times: &[f64]) -> Option<String> {
    let slack = BEYOND * (fit.domain().1 - fit.domain().0);
    let time = times
        .iter()
        .find(|&&time| !(group.seen.0 - slack..=group.seen.1 + slack).contains(&time))?;
    Some(format!(
        "{factor} {:?} was only seen {}, so what is given {} is extrapolated",
        group.level,
        about_when(fit, group.seen),
        about_when(fit, (*time, *time))
    ))
}

impl Estimates {
    /// Writes them as `roughcov estimate` does.
    pub fn write_csv(&self, out: &mut dyn Write) -> Result<()> {
        let (mut writer, width) = (csv::Writer::from_writer(out), 4 + usize::from(self.has_p));
        let scale = (self.transform != Transform::None).then_some(self.transform.name());
        let names = ["estimate", "se", "lower", "upper", "p"]
            .into_iter()
            .take(width);
        let keys = |keys: &[String]| {
            keys.iter()
                .map(|key| spreadsheet_safe(key).into_owned())
                .collect_vec()
        };
        writer.write_record(
            keys(&self.keys)
                .iter()
                .map(String::as_str)
                .chain(names)
                .chain(scale.map(|_| "scale")),
        )?;
        for (own, it) in &self.rows {
            let numbers = [it.estimate, it.se, it.lower, it.upper, it.p].map(|x| {
                if x.is_nan() {
                    String::new()
                } else {
                    format!("{:?}", x + 0.0)
                }
            });
            writer.write_record(
                keys(own)
                    .iter()
                    .chain(&numbers[..width])
                    .map(String::as_str)
                    .chain(scale),
            )?;
        }
        Ok(writer.flush()?)
    }
}
