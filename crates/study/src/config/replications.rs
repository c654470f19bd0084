//! How many replications a study has: a count, or as many as a Monte Carlo error takes.

use anyhow::Result;
use itertools::Itertools;

use super::cell::Cell;
use super::method::Method;
use super::reader::{Section, number, whole};
use crate::measure::{Need, Quantity};

/// The most replications that a cell can have for each seed.
pub const MAX_REPLICATIONS: u64 = 10_000_000;
const TARGETS: &str = "target_mc_se";
const LEAST: &str = "min_replications";
const MOST: &str = "max_replications";

/// For each cell and seed.
#[derive(Clone)]
pub struct Replications {
    pub least: u32,
    pub most: u32,
    /// Each with the standard error to reach. Without any, `least` and `most` are equal.
    pub targets: Vec<(Quantity, f64)>,
}

impl Replications {
    /// Reads the counts. A `count` takes the place of all of them, and of any target.
    pub(super) fn read(root: &mut Section<'_>, count: Option<u64>) -> Result<Self> {
        let (mut least, mut most);
        if root.has(TARGETS) {
            if root.has("replications") {
                let message = format!("cannot go with [{TARGETS}]; give `{LEAST}` or `{MOST}`");
                return Err(root.error("replications", message));
            }
            least = root.one(LEAST, Some(50.into()), whole(2..=MAX_REPLICATIONS))?;
            most = root.one(
                MOST,
                Some(least.max(10_000).into()),
                whole(least..=MAX_REPLICATIONS),
            )?;
        } else {
            if let Some(key) = [LEAST, MOST].into_iter().find(|key| root.has(key)) {
                return Err(root.error(
                    key,
                    format!("needs a [{TARGETS}] table; or give `replications`"),
                ));
            }
            least = root.one(
                "replications",
                Some(100.into()),
                whole(1..=MAX_REPLICATIONS),
            )?;
            most = least;
            root.record("replications", least);
        }
        if let Some(count) = count {
            (least, most) = (count, count);
            root.record("replications", count);
        }
        Ok(Self {
            least: least as u32,
            most: most as u32,
            targets: Vec::new(),
        })
    }

    pub(super) fn read_targets(
        &mut self,
        root: &mut Section<'_>,
        orders: u64,
        (methods, cells, own): (&[Method], &[Cell], &[String]),
        count: Option<u64>,
    ) -> Result<()> {
        if !root.has(TARGETS) {
            return Ok(());
        }
        let has_programs = methods.iter().any(|method| method.command().is_some());
        let has_functions = methods
            .iter()
            .filter_map(Method::command)
            .any(|it| it.function.is_some());
        root.table(TARGETS, |section| {
            // Only its replies show which metrics a program has.
            let asked = section.all()?.into_iter().map(|(name, _)| name);
            let replied = asked.filter(|name| has_programs && !Quantity::is_built_in(name));
            let own = own.iter().cloned().chain(replied).unique().collect_vec();
            let quantities = Quantity::all(orders as usize, orders as usize, &own).collect_vec();
            let names = quantities.iter().map(Quantity::name).collect_vec();
            section.allow(&names.iter().map(String::as_str).collect_vec())?;
            for (quantity, name) in quantities.into_iter().zip(&names) {
                let Some(target) = section.optional(name, number(1e-9..=1e12))? else {
                    continue;
                };
                let lacking = match quantity.need() {
                    Need::Intervals
                        if !has_functions
                            && !methods.iter().any(|method| method.extras.intervals) =>
                    {
                        "intervals"
                    }
                    Need::Roughness
                        if !has_functions
                            && !methods.iter().any(|method| method.extras.roughness) =>
                    {
                        "roughness"
                    }
                    Need::Trial if cells.iter().all(|cell| cell.trial.is_none()) => {
                        return Err(section.error(name, "needs `arms` or covariates"));
                    }
                    _ => {
                        self.targets.push((quantity, target));
                        continue;
                    }
                };
                return Err(section.error(name, format!("needs a method with `{lacking} = true`")));
            }
            Ok(())
        })?;
        if self.targets.is_empty() {
            return Err(root.error(
                TARGETS,
                "must name a metric and its error, such as `hs_error = 0.002`",
            ));
        }
        if count.is_some() {
            self.targets.clear();
            [TARGETS, LEAST, MOST]
                .iter()
                .for_each(|key| root.forget(key));
        }
        Ok(())
    }

    /// The key to blame for too many fits.
    pub(super) fn limiting_key(&self) -> &'static str {
        if self.targets.is_empty() {
            "replications"
        } else {
            MOST
        }
    }
}
