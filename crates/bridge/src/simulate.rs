//! Simulated curves, described with the keys of a study's `[[process]]` and `[design]`.

use std::sync::Arc;

use anyhow::Result;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;
use roughcov_base::{Monitor, Stage, bad_input};
use roughcov_process::{
    Design, Factors, KINDS, Process, Scaled, Schedule, Sde, Shifted, Sum, Times,
};
use serde_json::Value;

use crate::arguments::{Arguments, Checked, described, list, number, one_of, whole};
use crate::item::{Item, from_json};

const MOST_OBSERVATIONS: u64 = 50_000_000;
const LONGEST_CURVE: u64 = 100_000;
/// Where drawing a curve factors an r by r matrix.
const LONGEST_FACTORED_CURVE: u64 = 2_000;

/// A row for each observation.
#[derive(Default)]
pub struct Simulated {
    /// The subjects, counted from 1.
    pub ids: Vec<u32>,
    /// From 0 to 1, and rising within a subject.
    pub times: Vec<f64>,
    /// The path plus noise.
    pub values: Vec<f64>,
}

/// Draws `n` curves of `r` points from `process`, which is a `kind` of a study file. The other
/// arguments are `seed`, and the keys of that process and of a design.
pub fn simulate(arguments: Value, monitor: &dyn Monitor) -> Result<Simulated> {
    let Asked {
        process,
        design,
        n,
        seed,
    } = Asked::new(arguments)?;
    let (mut rng, mut all) = (ChaCha8Rng::seed_from_u64(seed), Simulated::default());
    let stage = Stage::begin(monitor, n, "curves");
    for id in 1..=n as u32 {
        let curve = design.observe(&*process, &mut rng);
        all.ids.extend(curve.times.iter().map(|_| id));
        all.times.extend(curve.times);
        all.values.extend(curve.values);
        stage.reach(id.into())?;
    }
    Ok(all)
}

/// The truth of the curves that [`simulate`] draws, on the grid that a fit has by default.
pub fn true_process(arguments: Value) -> Result<Item> {
    let Asked {
        process, design, ..
    } = Asked::new(arguments)?;
    Ok(from_json(roughcov_study::truth(process, &design)?))
}

struct Asked {
    process: Arc<dyn Process>,
    design: Design,
    n: u64,
    seed: u64,
}

impl Asked {
    fn new(arguments: Value) -> Result<Self> {
        let mut arguments = Arguments::new(arguments)?;
        let (process, longest) = process(&mut arguments).map_err(as_bad_input)?;
        let n = arguments.take("n", whole(1..=MOST_OBSERVATIONS))?;
        let r = arguments.take("r", whole(1..=longest))?;
        let n = n.unwrap_or(100);
        let (design, r) = design(&mut arguments, r, longest).map_err(as_bad_input)?;
        let seed = arguments.take("seed", whole(0..=u64::MAX))?.unwrap_or(0);
        arguments.finish()?;
        if n * r > MOST_OBSERVATIONS {
            return Err(bad_input!(
                "`n` times `r` must be at most {MOST_OBSERVATIONS} observations, but is {n} × {r}"
            ));
        }
        Ok(Self {
            process,
            design,
            n,
            seed,
        })
    }
}

fn as_bad_input(error: anyhow::Error) -> anyhow::Error {
    bad_input!("{error}")
}

/// The process, and the most points that a curve of it may have.
fn process(arguments: &mut Arguments) -> Result<(Arc<dyn Process>, u64)> {
    let simple = KINDS.iter().map(|kind| kind.name);
    let names: Vec<_> = simple.chain(["factors", "sde", "sum"]).collect();
    let name = arguments.take("process", one_of(&names, |name| name))?;
    let name = name.unwrap_or(names[0]);
    let lacks = |key: &str| bad_input!("the process {name:?} needs `{key}`");
    let (mut process, longest) = match KINDS.iter().find(|kind| kind.name == name) {
        Some(kind) => {
            let parameters = kind.parameters.iter().map(|&(key, default)| {
                let given = arguments.take(key, number)?;
                given.or(default).ok_or_else(|| lacks(key))
            });
            let process = (kind.build)(&parameters.collect::<Result<Vec<_>>>()?)?;
            let longest = [LONGEST_CURVE, LONGEST_FACTORED_CURVE][usize::from(kind.factored)];
            (process, longest)
        }
        None if name == "sum" => {
            let parts = arguments.take("parts", list(|part| Ok(part.clone())))?;
            let parts = parts.filter(|parts| !parts.is_empty());
            sum(parts.ok_or_else(|| lacks("parts"))?)?
        }
        None if name == "sde" => (sde(arguments)?, LONGEST_CURVE),
        None => (factors(arguments)?, LONGEST_CURVE),
    };
    if let Some(scale) = arguments.take("scale", described)? {
        process = Arc::new(Scaled::new(process, scale));
    }
    if let Some(mean) = arguments.take("mean", described)? {
        process = Arc::new(Shifted::new(process, mean));
    }
    Ok((process, longest))
}

/// Each part is a name, or an object of arguments.
fn sum(parts: Vec<Value>) -> Result<(Arc<dyn Process>, u64)> {
    let (mut processes, mut longest) = (Vec::new(), LONGEST_CURVE);
    for part in parts {
        let mut arguments = Arguments::new(match part {
            Value::String(name) => serde_json::json!({ "process": name }),
            other => other,
        })?;
        let (part, limit) = process(&mut arguments)?;
        arguments.finish()?;
        processes.push(part);
        longest = longest.min(limit);
    }
    Ok((Arc::new(Sum::new(processes)), longest))
}

fn sde(arguments: &mut Arguments) -> Result<Arc<dyn Process>> {
    let drift = arguments.take("drift", described)?.unwrap_or("0".parse()?);
    let diffusion = arguments
        .take("diffusion", described)?
        .unwrap_or("1".parse()?);
    let mean = arguments.take("start_mean", number)?.unwrap_or(0.0);
    let sd = arguments.take("start_sd", number)?.unwrap_or(0.0);
    Ok(Arc::new(Sde::new(drift, diffusion, mean, sd)?))
}

fn factors(arguments: &mut Arguments) -> Result<Arc<dyn Process>> {
    let functions = arguments.take("functions", list(described))?;
    let functions =
        functions.ok_or_else(|| bad_input!("the process \"factors\" needs `functions`"))?;
    let variances = arguments.take("variances", list(number))?;
    let variances = variances.unwrap_or(vec![1.0; functions.len()]);
    if variances.len() != functions.len() {
        return Err(bad_input!(
            "`variances` must have a number for each of the {} functions",
            functions.len()
        ));
    }
    let terms = variances.into_iter().zip(functions).collect();
    Ok(Arc::new(Factors::new(terms)?))
}

/// The design and its `r`, which a list of visits settles.
fn design(arguments: &mut Arguments, r: Option<u64>, longest: u64) -> Result<(Design, u64)> {
    let spread = arguments.take("r_spread", number)?.unwrap_or(0.0);
    let (design, r) = match arguments.take("times", timing)?.unwrap_or_default() {
        (_, Some(schedule)) => {
            let count = schedule.count() as u64;
            if count > longest {
                return Err(bad_input!(
                    "`times` must list at most {longest} visits, but lists {count}"
                ));
            }
            if r.is_some_and(|r| r != count) || spread > 0.0 {
                return Err(bad_input!(
                    "`r` must be {count} or left out, with no `r_spread`, since `times` lists the visits"
                ));
            }
            (
                Design::new(schedule.count())?.visits(schedule.visits()),
                count,
            )
        }
        (law, None) => {
            let r = r.unwrap_or(5);
            (Design::new(r as usize)?.times(law), r)
        }
    };
    let mut design = design
        .r_spread(spread)?
        .noise_sd(arguments.take("noise_sd", number)?.unwrap_or(0.3))?
        .jitter(arguments.take("jitter", number)?.unwrap_or(0.0))?
        .gap_jitter(arguments.take("gap_jitter", number)?.unwrap_or(0.0))?
        .dropout(arguments.take("dropout", number)?.unwrap_or(0.0))?
        .dropout_slope(arguments.take("dropout_slope", number)?.unwrap_or(0.0))?
        .rounding(arguments.take("rounding", number)?.unwrap_or(0.0))?
        .paths(arguments.take("paths", described)?.unwrap_or_default())
        .wrong_values(
            arguments.take("wrong_share", number)?.unwrap_or(0.0),
            arguments.take("wrong_factor", number)?.unwrap_or(10.0),
        )?
        .limits(
            arguments.take("below", number)?,
            arguments.take("above", number)?,
        )?
        .start(arguments.take("start", described)?.unwrap_or_default());
    if let Some(noise) = arguments.take("noise", described)? {
        design = design.noise(noise);
    }
    if let Some(scale) = arguments.take("noise_scale", described)? {
        design = design.noise_scale(scale)?;
    }
    Ok((design, r))
}

/// A law of the times, or else a schedule, as text or as numbers.
fn timing(value: &Value) -> Checked<(Times, Option<Schedule>)> {
    let schedule = match value {
        Value::Array(_) => {
            Schedule::new(list(number)(value)?).or(Err("two or more rising times"))?
        }
        Value::String(text) if text.starts_with("schedule") => described(value)?,
        _ => return Ok((described(value)?, None)),
    };
    Ok((Times::default(), Some(schedule)))
}
