//! What the user's own code gave: the names of its metrics, and what its author should hear of.

use std::collections::BTreeMap;

use anyhow::Result;
use itertools::{Itertools, iproduct};
use roughcov_base::bad_input;
use roughcov_base::text::count;

use crate::config::{Paths, Study};
use crate::simulation::{Outcome, Truths};
use crate::store::checkpoint::{Index, Key};

const MOST_METRICS: usize = 1000;
const MOST_REMARKS: usize = 20;

/// The names and the remarks, in the order of the study.
pub fn gather(study: &Study, truths: &Truths, index: &Index) -> Result<(Vec<String>, Vec<String>)> {
    let mut names = study
        .metrics
        .iter()
        .flat_map(|own| own.names.clone())
        .collect_vec();
    let (mut remarks, mut failures) = (Vec::new(), BTreeMap::<String, u64>::new());
    let mut remark = |text: String| {
        if remarks.len() < MOST_REMARKS && !remarks.contains(&text) {
            remarks.push(text);
        }
    };
    for (cell, &seed) in iproduct!(&study.cells, &study.seeds) {
        let (process, truth) = (&cell.key.process, truths.of(cell));
        let unused = |key| {
            format!(
                "The reply of “{process}” has `{key}`, which a generator's cannot have, so it is left out."
            )
        };
        truth
            .unused
            .iter()
            .cloned()
            .map(unused)
            .for_each(&mut remark);
        if let Some(paths) = truth.estimated_from {
            remark(format!(
                "“{process}” gives no truth, so that was estimated from {paths} of its paths. Errors include about as much as the sample covariance of so many has."
            ));
        }
        let is_program = matches!(cell.process.paths, Paths::Program(_));
        for (method, key) in study.methods.iter().zip(Key::of_methods(study, cell, seed)) {
            if !is_program && method.command().is_none() && study.metrics.is_none() {
                continue;
            }
            for outcome in index.outcomes(&key, 1..cell.replications + 1) {
                let Outcome::Done(measured) = outcome? else {
                    continue;
                };
                let own = measured.own;
                for (name, _) in own.values {
                    if !names.contains(&name) {
                        names.push(name);
                    }
                }
                if names.len() > MOST_METRICS {
                    return Err(bad_input!(
                        "the replies of {} take the study past the limit of {MOST_METRICS} metrics",
                        method.label.name
                    ));
                }
                own.unused_by_generator
                    .into_iter()
                    .map(unused)
                    .for_each(&mut remark);
                own.remarks.iter().for_each(|text| {
                    remark(format!("The reply of “{}” {text}.", method.label.name))
                });
                own.failures
                    .into_iter()
                    .for_each(|(name, _)| *failures.entry(name).or_default() += 1);
            }
        }
    }
    remarks.extend(failures.iter().map(|(name, fits)| {
        format!(
            "The metric `{name}` failed on {}, and is empty there; the table of failures says why.",
            count(fits, "fit")
        )
    }));
    Ok((names, remarks))
}
