//! A `[design]` table, whose lists are crossed with each other and with the processes.

mod choice;

use std::str::FromStr;
use std::sync::Arc;

use anyhow::Result;
use itertools::{Itertools, iproduct};
use roughcov_process::{Error, Noise, Start};
use serde_json::Value;

use self::choice::{Choice, Timing};
use super::cell::Cell;
use super::cell_key::{CellKey, FIT, NO_LIMIT};
use super::process::NamedProcess;
use super::reader::{Checked, Section, number, profile, whole};
use super::trial::{Trial, profiles, ratio};

const MAX_N: u64 = 10_000_000;
const MAX_R: u64 = 100_000;
const MAX_R_FACTORED: u64 = 2_000;
const MAX_OBSERVATIONS: u64 = 50_000_000;
const MAX_CELLS: usize = 10_000;
const KEYS: &[&str] = &[
    "n",
    "r",
    "noise_sd",
    "times",
    "noise",
    "r_spread",
    "jitter",
    "dropout",
    "noise_scale",
    "gap_jitter",
    "dropout_slope",
    "start",
    "rounding",
    "paths",
    "wrong_share",
    "wrong_factor",
    "below",
    "above",
    "arms",
    "arm_sd",
    "effect",
    "effect_scale",
];

/// Every combination of the lists so far, the last changing fastest.
struct Crossed {
    choices: Vec<Choice>,
    counts: Vec<usize>,
}

impl Crossed {
    fn with<T: Clone>(&mut self, values: Vec<T>, field: fn(&mut Choice) -> &mut T) {
        self.counts.push(values.len());
        let choices = iproduct!(&self.choices, &values).map(|(choice, value)| {
            let mut choice = choice.clone();
            *field(&mut choice) = value.clone();
            choice
        });
        // More are refused, once all the counts are known.
        self.choices = choices.take(MAX_CELLS).collect();
    }
}

/// Reads one design, and appends its cells.
pub fn read(
    section: &mut Section<'_>,
    processes: &[Arc<NamedProcess>],
    replications: u32,
    cells: &mut Vec<Cell>,
) -> Result<()> {
    let choices = choices(section, processes, MAX_CELLS - cells.len())?;
    for (process, choice) in iproduct!(processes, &choices) {
        let (mut key, design) = choice.apply(section, process)?;
        let trial = Trial::new(section, &choice.trial, process, choice.start, &mut key)?;
        cells.push(Cell {
            cost: checked_cost(section, &key, process)?,
            key,
            process: process.clone(),
            design,
            trial: trial.map(Arc::new),
            replications,
            is_coupled: false,
        });
    }
    match cells.iter().map(|cell| cell.key.id()).duplicates().next() {
        Some(id) => Err(section.error(
            "times",
            format!("or another key gives one value twice, which repeats {id}"),
        )),
        None => Ok(()),
    }
}

/// The combinations of a design's lists, if they make at most `room` cells.
fn choices(
    section: &mut Section<'_>,
    processes: &[Arc<NamedProcess>],
    room: usize,
) -> Result<Vec<Choice>> {
    section.allow(KEYS)?;
    // The usual defaults would silently be in the wrong units for a fit.
    let fitted = processes.iter().any(|process| process.design.is_some());
    let default = |usual: Option<Value>| if fitted { Some(FIT.into()) } else { usual };
    let mut all = Crossed {
        choices: vec![Choice::default()],
        counts: vec![processes.len()],
    };
    let sizes = section.many("n", default(None), or_fit(whole(2..=MAX_N)))?;
    all.with(sizes, |it| &mut it.n);
    let has_r = fitted || section.has("r");
    if has_r {
        let lengths = section.many("r", default(None), or_fit(whole(2..=MAX_R)))?;
        all.with(lengths, |it| &mut it.r);
    }
    let levels = section.many(
        "noise_sd",
        default(Some(0.3.into())),
        or_fit(number(0.0..=1e6)),
    )?;
    all.with(levels, |it| &mut it.noise_sd);
    let times = section.many("times", default(Some("uniform".into())), or_fit(timing))?;
    all.with(times, |it| &mut it.times);
    let noises = section.many("noise", Some("gaussian".into()), law)?;
    all.with(noises, |it| &mut it.noise);
    let spreads = section.many("r_spread", Some(0.0.into()), number(0.0..=1.0))?;
    all.with(spreads, |it| &mut it.r_spread);
    let jitters = section.many_or("jitter", 0.0, number(0.0..=1.0))?;
    all.with(jitters, |it| &mut it.jitter);
    let dropouts = section.many_or("dropout", 0.0, number(0.0..=0.99))?;
    all.with(dropouts, |it| &mut it.dropout);
    let even = (!fitted).then(|| "1".parse()).transpose()?;
    let scales = section.many_or("noise_scale", even, or_fit(profile))?;
    all.with(scales, |it| &mut it.noise_scale);
    let shares = section.many_or("gap_jitter", 0.0, number(0.0..=0.5))?;
    all.with(shares, |it| &mut it.gap_jitter);
    let slopes = section.many_or("dropout_slope", 0.0, number(-1e6..=1e6))?;
    all.with(slopes, |it| &mut it.dropout_slope);
    let starts = section.many_or("start", Start::Free, law)?;
    all.with(starts, |it| &mut it.start);
    let steps = section.many_or("rounding", 0.0, number(0.0..=1e6))?;
    all.with(steps, |it| &mut it.rounding);
    let shapes = section.many_or("paths", Noise::gaussian(), law)?;
    all.with(shapes, |it| &mut it.paths);
    let shares = section.many_or("wrong_share", 0.0, number(0.0..=0.5))?;
    all.with(shares, |it| &mut it.wrong_share);
    let factors = section.many_or("wrong_factor", 10.0, number(-1e6..=1e6))?;
    all.with(factors, |it| &mut it.wrong_factor);
    all.with(section.many_or("below", None, limit)?, |it| &mut it.below);
    all.with(section.many_or("above", None, limit)?, |it| &mut it.above);
    let arms = section.many_or("arms", None, |value| or_fit(ratio)(value).map(Some))?;
    all.with(arms, |it| &mut it.trial.arms);
    let sds = section.many_or("arm_sd", None, |value| ratio(value).map(Some))?;
    all.with(sds, |it| &mut it.trial.arm_sd);
    let effects = section.many_or("effect", None, |value| or_fit(profiles)(value).map(Some))?;
    all.with(effects, |it| &mut it.trial.effect);
    let scales = section.many_or("effect_scale", 1.0, number(-1e6..=1e6))?;
    all.with(scales, |it| &mut it.trial.effect_scale);

    let Crossed {
        mut choices,
        counts,
    } = all;
    if counts.iter().copied().fold(1, usize::saturating_mul) > room {
        let product = counts.iter().filter(|&&count| count > 1).join(" × ");
        return Err(section.error(
            "n",
            format!("and the other lists make {product} cells; the limit is {MAX_CELLS}"),
        ));
    }
    if choices.iter().any(|choice| choice.schedule().is_none()) {
        if !has_r {
            let message = format!(
                "is missing; it must be a whole number from 2 to {MAX_R}, unless `times` lists the visits"
            );
            return Err(section.error("r", message));
        }
        // `r` is then meant for the other times, and a list of visits is run once.
        let first = choices[0].r;
        choices.retain_mut(|choice| choice.schedule().is_none() || choice.r.take() == first);
    }
    Ok(choices)
}

/// See [`Cell::cost`].
fn checked_cost(
    section: &Section<'_>,
    &CellKey { n, r, .. }: &CellKey,
    process: &NamedProcess,
) -> Result<u64> {
    if n.saturating_mul(r) > MAX_OBSERVATIONS {
        let message =
            format!("times r must be at most {MAX_OBSERVATIONS} observations, but is {n} × {r}");
        return Err(section.error("n", message));
    }
    if process.factored && r > MAX_R_FACTORED {
        let message = format!(
            "must be at most {MAX_R_FACTORED} for {}, but is {r}",
            process.name
        );
        return Err(section.error("r", message));
    }
    let drawing = if process.factored {
        r * r / 25 + r * r * r / 10_000
    } else {
        0
    };
    Ok(3000 + n * (r + drawing))
}

fn or_fit<T>(check: impl Fn(&Value) -> Checked<T>) -> impl Fn(&Value) -> Checked<Option<T>> {
    move |value| (value != FIT).then(|| check(value)).transpose()
}

fn limit(value: &Value) -> Checked<Option<f64>> {
    let given = (value != NO_LIMIT).then(|| number(-1e6..=1e6)(value));
    given
        .transpose()
        .map_err(|valid| format!("{valid}, or {NO_LIMIT:?}"))
}

fn timing(value: &Value) -> Checked<Timing> {
    match value.as_str() {
        Some(text) if text.starts_with("schedule") => law(value).map(Timing::Schedule),
        _ => law(value).map(Timing::Law).map_err(|valid| {
            if valid.starts_with('"') {
                format!(r#"{valid} or "schedule(0, 1, 4, 12)""#)
            } else {
                valid
            }
        }),
    }
}

fn law<T: FromStr<Err = Error>>(value: &Value) -> Checked<T> {
    value
        .as_str()
        .unwrap_or_default()
        .parse()
        .map_err(|error| match error {
            Error::Invalid {
                name: "times" | "noise" | "start",
                valid,
                ..
            } => valid,
            Error::Invalid { name, valid, .. } => format!("a law with {name} {valid}"),
            other => other.to_string(),
        })
}
