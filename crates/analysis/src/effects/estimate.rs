//! The numbers that papers report: overall, for each group, or as differences.

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;
use roughcov_estimator::{Contrast, Trajectory};

use super::factors::{unseen, variable_of};
use super::table::{Estimates, Key, Kind};
use super::{centiles, covariance, levels};
use crate::analysis::Analysis;
use crate::settings::check_level;
use crate::stored::StoredFit;

/// A number of the population, at times on the clock of the fit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Quantity {
    /// The mean at each time.
    Mean(Vec<f64>),
    /// Its rate of change at each time.
    Slope(Vec<f64>),
    /// Its value at the second time less that at the first.
    Change(f64, f64),
    /// Its integral from one time to the other.
    Area(f64, f64),
    /// The time and the height of its highest point between them.
    Peak(f64, f64),
    /// The covariance of the noise-free curves between each two of these times.
    Covariance(Vec<f64>),
    /// The values that some shares of new observations lie below.
    Centiles {
        /// When.
        times: Vec<f64>,
        /// Those shares, as percentages.
        centiles: Vec<f64>,
    },
}

impl Quantity {
    /// The centiles of a reference chart.
    pub const CENTILES: [f64; 3] = [3.0, 50.0, 97.0];
    /// What [`Self::named`] knows.
    pub const NAMES: [&str; 7] = [
        "mean",
        "slope",
        "change",
        "area",
        "peak",
        "covariance",
        "centiles",
    ];

    /// From the arguments of `roughcov estimate`.
    pub fn named(
        what: &str,
        at: Option<Vec<f64>>,
        between: Option<(f64, f64)>,
        centiles: Option<Vec<f64>>,
    ) -> Result<Self> {
        let [flag_at, flag_between, flag_centiles] =
            ["at", "between", "centiles"].map(Advice::name);
        Ok(
            match (what, at.filter(|at| !at.is_empty()), between, centiles) {
                ("centiles", Some(times), None, centiles) => Self::Centiles {
                    times,
                    centiles: centiles.unwrap_or(Self::CENTILES.to_vec()),
                },
                ("mean", Some(times), None, None) => Self::Mean(times),
                ("slope", Some(times), None, None) => Self::Slope(times),
                ("covariance", Some(times), None, None) => Self::Covariance(times),
                ("change", None, Some((from, to)), None) => Self::Change(from, to),
                ("area", None, Some((from, to)), None) => Self::Area(from, to),
                ("peak", None, Some((from, to)), None) => Self::Peak(from, to),
                _ if !Self::NAMES.contains(&what) => {
                    let names = Self::NAMES.join(", ");
                    return Err(bad_input!(
                        "the quantity must be one of {names}, but is {what:?}"
                    ));
                }
                (_, _, _, Some(_)) if what != "centiles" => {
                    return Err(bad_input!("{flag_centiles} is only for centiles"));
                }
                ("change" | "area" | "peak", ..) => {
                    return Err(bad_input!(
                        "{what:?} needs {flag_between}, and not {flag_at}"
                    ));
                }
                _ => {
                    return Err(bad_input!(
                        "{what:?} needs {flag_at}, and not {flag_between}"
                    ));
                }
            },
        )
    }

    fn times(&self) -> Vec<f64> {
        match self {
            Self::Mean(times)
            | Self::Slope(times)
            | Self::Covariance(times)
            | Self::Centiles { times, .. } => times.clone(),
            &(Self::Change(from, to) | Self::Area(from, to) | Self::Peak(from, to)) => {
                vec![from, to]
            }
        }
    }
}

/// Whose number is meant. By default, that of all subjects.
#[derive(Clone, Debug, Default)]
pub struct Whose {
    /// That of each combination of the levels of these factors.
    pub by: Vec<String>,
    /// Within those, that of each level of this factor less that of its reference.
    pub compare: Option<String>,
}

impl Analysis {
    /// Estimates a quantity, with intervals at a `level` such as 0.95. Centiles, and several factors at
    /// once, need the fit's observations.
    pub fn estimate(&self, quantity: &Quantity, whose: &Whose, level: f64) -> Result<Estimates> {
        let (fit, level) = (&self.fit, check_level(level)?);
        check_times(fit, &quantity.times())?;
        if let Some(twice) = whose.by.iter().chain(&whose.compare).duplicates().next() {
            return Err(bad_input!("the factor {twice:?} is named twice"));
        }
        match quantity {
            Quantity::Covariance(_) | Quantity::Centiles { .. } if whose.compare.is_some() => {
                Err(bad_input!(
                    "covariances and centiles have no differences; give {} in place of {}",
                    Advice::name("by"),
                    Advice::name("compare")
                ))
            }
            Quantity::Covariance(times) => covariance::table(self, times, &whose.by, level),
            Quantity::Centiles { times, centiles } => {
                centiles::table(self, (times, centiles), &whose.by, level)
            }
            _ => self.of_mean(quantity, whose, level),
        }
    }

    fn of_mean(&self, quantity: &Quantity, whose: &Whose, level: f64) -> Result<Estimates> {
        let (fit, is_compared) = (&self.fit, whose.compare.is_some());
        let model = fit.model_for("such estimates")?;
        let factors = whose
            .by
            .iter()
            .chain(&whose.compare)
            .map(String::as_str)
            .collect_vec();
        let own: &[&str] = match quantity {
            Quantity::Change(..) | Quantity::Area(..) => &["from", "to"],
            Quantity::Peak(..) if has_dates(fit, is_compared) => {
                &["from", "to", "peak", "date", "date_lower", "date_upper"]
            }
            Quantity::Peak(..) => &["from", "to", "peak"],
            _ => &["time"],
        };
        let keys = factors
            .iter()
            .chain(is_compared.then_some(&"reference"))
            .chain(own);
        let has_p = is_compared || matches!(quantity, Quantity::Slope(_) | Quantity::Change(..));
        let mut table = Estimates::new(fit, keys.copied(), has_p);
        let coded = fit.coding().into_iter().flat_map(|it| &it.variables);
        let held = coded.filter(|it| it.varies && !is_compared && !factors.contains(&&*it.name()));
        table.warnings.extend(held.map(|it| {
            format!("{} changes within subjects, and is held at its overall average, so this is not the course of the subjects themselves; estimates of centiles take it as it was at each time", it.name())
        }));
        let rows = Rows {
            fit,
            quantity,
            level,
        };
        let variables: Vec<usize> = factors
            .iter()
            .map(|name| variable_of(fit, name))
            .try_collect()?;
        let (Some((&last, outer)), Some(all)) = (variables.split_last(), &fit.covariates) else {
            rows.add(&mut table, &[], &Contrast::overall(model, fit.curves), None)?;
            return Ok(table);
        };
        let cells = outer
            .iter()
            .map(|&it| all.coding.variables[it].levels.iter().enumerate());
        for cell in cells.multi_cartesian_product() {
            let mut fixed = vec![None; all.coding.variables.len()];
            for (&variable, &(position, _)) in outer.iter().zip(&cell) {
                fixed[variable] = Some(position as f64);
            }
            let groups = match outer {
                [] => all
                    .groups
                    .iter()
                    .filter(|it| it.variable == last)
                    .cloned()
                    .collect(),
                _ => levels(
                    &all.coding,
                    model,
                    &self.own_subjects()?.curves,
                    last,
                    &fixed,
                )?,
            };
            for group in &groups {
                let mut names = cell
                    .iter()
                    .map(|it| it.1)
                    .chain([&group.level])
                    .collect_vec();
                let called = factors
                    .iter()
                    .zip(&names)
                    .map(|(factor, level)| format!("{factor} {level:?}"))
                    .join(" with ");
                table
                    .warnings
                    .extend(unseen(fit, group, &called, &quantity.times()));
                match &group.difference {
                    _ if !is_compared => rows.add(&mut table, &names, &group.mean, None)?,
                    Some(difference) => {
                        names.push(&groups[0].level);
                        rows.add(
                            &mut table,
                            &names,
                            difference,
                            Some([&group.mean, &groups[0].mean]),
                        )?;
                    }
                    None => {}
                }
            }
        }
        Ok(table)
    }
}

pub fn check_times(fit: &StoredFit, times: &[f64]) -> Result<()> {
    let (start, end) = fit.domain();
    let outside = times.iter().find(|time| !(start..=end).contains(*time));
    outside.map_or(Ok(()), |&time| {
        let (time, domain) = (fit.input.name_time(time), fit.input.span((start, end)));
        Err(bad_input!(
            "time {time} is outside the domain of the fit, {domain}"
        ))
    })
}

/// Whether the time of a peak is a date, and not a number of days.
fn has_dates(fit: &StoredFit, is_compared: bool) -> bool {
    fit.input.dates && !fit.input.from_first_visit && !is_compared
}

struct Rows<'a> {
    fit: &'a StoredFit,
    quantity: &'a Quantity,
    level: f64,
}

impl Rows<'_> {
    /// The peak of a difference is not the difference of the peaks, which needs its two `parts`.
    fn add(
        &self,
        table: &mut Estimates,
        names: &[&String],
        contrast: &Contrast,
        parts: Option<[&Contrast; 2]>,
    ) -> Result<()> {
        let Self {
            fit,
            quantity,
            level,
        } = *self;
        let whole = fit.trajectory(contrast)?;
        let keys = |times: &[f64]| {
            let names = names.iter().map(|&name| Key::Text(name.clone()));
            names
                .chain(times.iter().copied().map(Key::Time))
                .collect_vec()
        };
        let height = parts.map_or(Kind::Centre, |_| Kind::Difference);
        match *quantity {
            Quantity::Change(from, to) => table.push(
                keys(&[from, to]),
                whole.change((from, to), level).map_err(refused)?,
                Kind::Difference,
            ),
            Quantity::Area(from, to) => table.push(
                keys(&[from, to]),
                whole.area((from, to), level).map_err(refused)?,
                Kind::Other("an area"),
            ),
            Quantity::Peak(from, to) => {
                let parts = parts.iter().flatten().map(|part| fit.trajectory(part));
                let parts: Vec<Trajectory<'_>> = parts.try_collect()?;
                let seed = fit.intervals.as_ref().map_or(0, |all| all.seed);
                let first = parts.first().unwrap_or(&whole);
                let [when, top] = first
                    .peak(parts.get(1), (from, to), level, seed)
                    .map_err(refused)?;
                let dates = [when.estimate, when.lower, when.upper];
                for (what, it, kind, dates) in [
                    ("time", when, Kind::Time, dates),
                    ("height", top, height, [f64::NAN; 3]),
                ] {
                    let mut keys = keys(&[from, to]);
                    keys.push(Key::Text(what.to_owned()));
                    keys.extend(
                        dates
                            .map(Key::Time)
                            .into_iter()
                            .filter(|_| has_dates(fit, !parts.is_empty())),
                    );
                    table.push(keys, it, kind);
                }
            }
            Quantity::Slope(ref times) => {
                for &time in times {
                    table.push(keys(&[time]), whole.slope(time, level)?, Kind::Difference);
                }
            }
            _ => {
                for time in quantity.times() {
                    table.push(keys(&[time]), whole.at(time, level)?, height);
                }
            }
        }
        Ok(())
    }
}

fn refused(error: roughcov_estimator::Error) -> anyhow::Error {
    bad_input!("{error}")
}
