//! A `[design]` table, whose lists are crossed with each other and with the processes.

use std::str::FromStr;
use std::sync::Arc;

use anyhow::Result;
use itertools::{Itertools, iproduct};
use roughcov_process::{Design, Error, Noise, Profile, Schedule, Start, Times};
use serde_json::Value;

use super::cell::Cell;
use super::cell_key::{CellKey, FIT, NO_LIMIT};
use super::process::{FitDesign, NamedProcess, Paths};
use super::reader::{Checked, Section, number, profile, whole};
use super::trial::{Trial, TrialKeys, profiles, ratio};

const MAX_N: u64 = 10_000_000;
const MAX_R: u64 = 100_000;
const MAX_R_FACTORED: u64 = 2_000;
/// Drawing one subject of a factored process takes a matrix with this many rows and columns.
const MAX_VISITS_FACTORED: u64 = 10_000;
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

/// One value of each list. `None` is the stored fit's own, or the `r` of a schedule.
#[derive(Clone, Default)]
struct Choice {
    n: Option<u64>,
    r: Option<u64>,
    noise_sd: Option<f64>,
    times: Option<Timing>,
    noise: Noise,
    r_spread: f64,
    jitter: f64,
    dropout: f64,
    noise_scale: Option<Profile>,
    gap_jitter: f64,
    dropout_slope: f64,
    start: Start,
    rounding: f64,
    paths: Noise,
    wrong_share: f64,
    wrong_factor: f64,
    below: Option<f64>,
    above: Option<f64>,
    trial: TrialKeys,
}

#[derive(Clone)]
enum Timing {
    Law(Times),
    Schedule(Schedule),
}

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

impl Choice {
    fn schedule(&self) -> Option<&Schedule> {
        match &self.times {
            Some(Timing::Schedule(schedule)) => Some(schedule),
            _ => None,
        }
    }

    fn apply(&self, section: &Section<'_>, process: &NamedProcess) -> Result<(CellKey, Design)> {
        let own = |key: &str| -> Result<&FitDesign> {
            let name = &process.name;
            let message = format!("is \"{FIT}\", but {name} is not a stored fit; give a value");
            process
                .design
                .as_ref()
                .ok_or_else(|| section.error(key, message))
        };
        let blame = |key: &'static str| {
            move |error| match error {
                Error::Invalid {
                    valid, received, ..
                } => section.error(key, format!("must be {valid}, but is {received}")),
                other => section.error(key, other),
            }
        };
        let n = self.n.map_or_else(|| own("n").map(|fit| fit.n), Ok)?;
        let r = self.r.or(self.schedule().map(|list| list.count() as u64));
        let r = r.map_or_else(|| own("r").map(|fit| fit.r), Ok)?;
        let noise_sd = self
            .noise_sd
            .map_or_else(|| own("noise_sd").map(|fit| fit.noise_sd), Ok)?;
        let design = Design::new(r as usize).map_err(blame("r"))?;
        let design = design.noise_sd(noise_sd).map_err(blame("noise_sd"))?;
        let design = design
            .noise(self.noise)
            .r_spread(self.r_spread)?
            .jitter(self.jitter)?
            .gap_jitter(self.gap_jitter)?
            .rounding(self.rounding)?
            .start(self.start)
            .paths(self.paths)
            .wrong_values(self.wrong_share, self.wrong_factor)?
            .limits(self.below, self.above)
            .map_err(blame("above"))?
            .dropout(self.dropout)?
            .dropout_slope(self.dropout_slope)
            .map_err(blame("dropout_slope"))?;
        // These need the process's mean and covariance at any time.
        for (key, used) in [
            ("dropout_slope", self.dropout_slope != 0.0),
            ("start", self.start != Start::Free),
            ("paths", self.paths != Noise::gaussian()),
        ] {
            if used && matches!(process.paths, Paths::Program(_)) {
                return Err(
                    section.error(key, "does not apply to a command; let the program do it")
                );
            }
        }

        let (design, times) = match &self.times {
            Some(Timing::Law(law)) => (design.times(*law), law.to_string()),
            Some(Timing::Schedule(schedule)) => {
                let count = schedule.count();
                if r != count as u64 || self.r_spread > 0.0 {
                    let message =
                        format!("must be {count} or left out, with no `r_spread`, for {schedule}");
                    return Err(section.error("r", message));
                }
                (design.visits(schedule.visits()), schedule.to_string())
            }
            None => {
                let advice = "is \"fit\", but that fit does not list its visits; fit the data again, or give a value such as \"uniform\"";
                let fit = own("times")?;
                let (visits, longest) = (fit.visits.clone(), fit.most_visits * r / fit.r.max(1));
                if process.factored && longest > MAX_VISITS_FACTORED {
                    let message = format!(
                        "is \"fit\", which gives one subject {longest} visits, and at most {MAX_VISITS_FACTORED} can be drawn; give a value such as \"uniform\", or a smaller `r`"
                    );
                    return Err(section.error("times", message));
                }
                (
                    design.visits(visits.ok_or_else(|| section.error("times", advice))?),
                    FIT.to_owned(),
                )
            }
        };
        let scale = match &self.noise_scale {
            Some(scale) => Some((scale, scale.to_string())),
            None => own("noise_scale")?
                .noise_scale
                .as_ref()
                .map(|scale| (scale, FIT.to_owned())),
        };
        let (design, noise_scale) = match scale.filter(|(_, text)| text != "1") {
            Some((scale, text)) => (
                design
                    .noise_scale(scale.clone())
                    .map_err(blame("noise_scale"))?,
                text,
            ),
            None => (design, "1".to_owned()),
        };
        let key = CellKey {
            process: process.name.clone(),
            n,
            r,
            noise_sd,
            times,
            noise: self.noise.to_string(),
            r_spread: self.r_spread,
            jitter: self.jitter,
            dropout: self.dropout,
            noise_scale,
            gap_jitter: self.gap_jitter,
            dropout_slope: self.dropout_slope,
            start: self.start.to_string(),
            rounding: self.rounding,
            paths: self.paths.to_string(),
            wrong_share: self.wrong_share,
            wrong_factor: self.wrong_factor,
            below: self.below,
            above: self.above,
            arms: "none".to_owned(),
            arm_sd: "1".to_owned(),
            effect: "0".to_owned(),
            effect_scale: 1.0,
        };
        Ok((key, design))
    }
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
