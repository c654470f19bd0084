//! Tells a folder whose files come from different fits.

use std::collections::BTreeMap;

use anyhow::Result;
use crc32fast::Hasher;

use crate::analysis::Analysis;
use crate::scores::Scores;
use crate::stored::StoredFit;

/// How many subjects are scored again, in a folder without checksums.
const SAMPLE: usize = 50;
/// As a share of a component's sd. It allows for a spreadsheet's rounding.
const SAME_SCORE: f64 = 0.01;

/// By file name: the content of `checksums.json`.
pub type Checksums = BTreeMap<String, u32>;

/// Leaves out carriage returns, which some ways of copying add.
pub fn of_text(bytes: &[u8]) -> u32 {
    let mut hasher = Hasher::new();
    let parts = bytes.split(|&byte| byte == b'\r');
    parts.for_each(|part| hasher.update(part));
    hasher.finalize()
}

/// Of the estimates and not of their text, so that `fit.json` may be laid out afresh. Stored folders
/// depend on what is summed here.
pub fn of_fit(fit: &StoredFit) -> u32 {
    let counts = [fit.curves, fit.observations, fit.components].map(|count| count as f64);
    let surface = fit.covariance.iter().flatten();
    let numbers = counts.iter().chain(&fit.grid).chain(&fit.mean);
    let mut hasher = Hasher::new();
    for number in numbers.chain(surface).chain([&fit.noise_sd]) {
        // Adding zero drops the sign of -0.0, as some writers of JSON do.
        hasher.update(&(number + 0.0).to_le_bytes());
    }
    hasher.finalize()
}

/// For the folders of release 0.2.0: whether `stored` are not the scores of this fit and its curves.
pub fn scores_differ(analysis: &Analysis, stored: &Scores) -> Result<bool> {
    let Some(subjects) = analysis.subjects() else {
        return Ok(false);
    };
    let (fit, sample) = (&analysis.fit, subjects.observed().take(SAMPLE));
    let afresh = Scores::new(fit, &analysis.predictor, sample)?;
    let differs = |(id, row): (&String, &Vec<f64>)| {
        let position = stored.ids.iter().position(|other| other == id);
        position.is_some_and(|position| {
            let mut all = itertools::izip!(row, &stored.rows[position], &fit.eigenvalues);
            all.any(|(own, other, variance)| (own - other).abs() > SAME_SCORE * variance.sqrt())
        })
    };
    Ok(afresh.ids.iter().zip(&afresh.rows).any(differs))
}
