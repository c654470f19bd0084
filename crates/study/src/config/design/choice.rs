//! One combination of a design's lists, and the design that it gives a process.

use anyhow::Result;
use roughcov_process::{Design, Error, Noise, Profile, Schedule, Start, Times};

use crate::config::cell_key::{CellKey, FIT};
use crate::config::process::{FitDesign, NamedProcess, Paths};
use crate::config::reader::Section;
use crate::config::trial::TrialKeys;

/// Drawing one subject of a factored process takes a matrix with this many rows and columns.
const MAX_VISITS_FACTORED: u64 = 10_000;

/// One value of each list. `None` is the stored fit's own, or the `r` of a schedule.
#[derive(Clone, Default)]
pub struct Choice {
    pub n: Option<u64>,
    pub r: Option<u64>,
    pub noise_sd: Option<f64>,
    pub times: Option<Timing>,
    pub noise: Noise,
    pub r_spread: f64,
    pub jitter: f64,
    pub dropout: f64,
    pub noise_scale: Option<Profile>,
    pub gap_jitter: f64,
    pub dropout_slope: f64,
    pub start: Start,
    pub rounding: f64,
    pub paths: Noise,
    pub wrong_share: f64,
    pub wrong_factor: f64,
    pub below: Option<f64>,
    pub above: Option<f64>,
    pub trial: TrialKeys,
}

#[derive(Clone)]
pub enum Timing {
    Law(Times),
    Schedule(Schedule),
}

impl Choice {
    pub fn schedule(&self) -> Option<&Schedule> {
        match &self.times {
            Some(Timing::Schedule(schedule)) => Some(schedule),
            _ => None,
        }
    }

    pub fn apply(
        &self,
        section: &Section<'_>,
        process: &NamedProcess,
    ) -> Result<(CellKey, Design)> {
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
