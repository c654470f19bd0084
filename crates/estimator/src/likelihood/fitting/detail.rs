//! Gives the mean more knots where the data show more detail than it can follow.
//!
//! Under the model, the filter's standardised innovations z are independent standard normal. Each
//! interval between knots is cut into bins, and the sum of count (mean of z in a bin - that in the
//! interval)^2 is then chi-squared. Intervals that fail this test are halved, and the evidence
//! decides which of the meshes is kept.

use super::candidate::Candidate;
use super::newton::Task;
use crate::Error;
use crate::inference::strata::normal_score;
use crate::likelihood::chunk::Treatment;
use crate::likelihood::panel::Panel;
use crate::likelihood::screened::Screened;
use crate::model::basis::Bases;
use crate::tuning::{DETAIL_ANYWHERE, DETAIL_HERE, MOST_MEAN_SPLINES};

const BINS: usize = 6;
/// One wild value is no detail.
const LARGEST_INNOVATION: f64 = 3.0;
/// Quick cycles may need two halvings before any of them shows in the evidence.
const PATIENCE: usize = 2;

/// The panel with the best mesh for the mean, and the first model of the search, fitted to it.
/// Any `earlier` one is a safe start.
pub(super) fn resolve_mean<'a>(
    data: &'a Screened<'a>,
    treatments: &[Treatment],
    earlier: Option<&Candidate>,
    on_step: &dyn Fn() -> Result<(), Error>,
) -> Result<(Panel<'a>, Candidate), Error> {
    let fit = |panel: &Panel, earlier: Option<&Candidate>| {
        let task = Task { panel, on_step };
        let first = earlier.map_or_else(|| task.first(), |earlier| task.resume(earlier))?;
        let lines: usize = panel.blocks.all.iter().map(|block| block.lines.len()).sum();
        let units = (data.times.len() as f64 - lines as f64) * panel.pilot.scale.ln();
        Ok::<_, Error>(Attempt {
            bases: panel.bases.clone(),
            finer: refined(panel, &first),
            evidence: first.evidence - units,
            first,
        })
    };
    let mut panel = Panel::new(data, treatments, Bases::new(&data.clock, data.times.len()))?;
    let mut best = fit(&panel, earlier)?;
    let (mut finer, mut failures) = (best.finer.take(), 0);
    while let Some(bases) = finer.filter(|_| failures < PATIENCE) {
        // Two large panels at once would double the memory.
        drop(panel);
        panel = Panel::new(data, treatments, bases)?;
        let mut found = fit(&panel, data.is_steady().then_some(&best.first))?;
        finer = found.finer.take();
        if found.evidence > best.evidence {
            (best, failures) = (found, 0);
        } else {
            failures += 1;
        }
    }
    if failures > 0 {
        drop(panel);
        panel = Panel::new(data, treatments, best.bases)?;
    }
    Ok((panel, best.first))
}

/// The first model on one mesh.
struct Attempt {
    bases: Bases,
    first: Candidate,
    /// In the data's units.
    evidence: f64,
    /// The next mesh to try.
    finer: Option<Bases>,
}

fn refined(panel: &Panel, first: &Candidate) -> Option<Bases> {
    let knots = &panel.bases.mesh.knots;
    let mut bins = vec![[0.0; 2]; (knots.len() - 1) * BINS];
    for one in first
        .innovations(panel)
        .iter()
        .flatten()
        .filter(|one| one.is_exact)
    {
        let interval = knots[1..knots.len() - 1].partition_point(|&knot| knot <= one.time);
        let share = (one.time - knots[interval]) / (knots[interval + 1] - knots[interval]);
        let [count, sum] =
            &mut bins[interval * BINS + ((share * BINS as f64) as usize).min(BINS - 1)];
        (*count, *sum) = (
            *count + 1.0,
            *sum + one.value.clamp(-LARGEST_INNOVATION, LARGEST_INNOVATION),
        );
    }
    let tests: Vec<(f64, f64)> = bins.chunks(BINS).map(chi_squared).collect();
    let each: Vec<f64> = tests
        .iter()
        .map(|test| normal_score(test.0, test.1))
        .collect();
    let all = normal_score(
        tests.iter().map(|test| test.0).sum(),
        tests.iter().map(|test| test.1).sum(),
    );
    let worst = each.iter().copied().fold(0.0, f64::max);
    // A peak spills into the intervals beside it. Faint detail is no clearer in one than in another.
    let is_near_detail = |interval: usize| {
        let near = &each[interval.saturating_sub(1)..(interval + 2).min(each.len())];
        near.iter().any(|&score| score > DETAIL_HERE)
    };
    let halve = |interval: usize| {
        tests[interval].1 > 0.0 && (worst < DETAIL_ANYWHERE || is_near_detail(interval))
    };
    let halve: Vec<bool> = (0..each.len()).map(halve).collect();
    let size = panel.bases.mean.size() + halve.iter().filter(|&&halve| halve).count();
    (all.max(worst) > DETAIL_ANYWHERE && size <= MOST_MEAN_SPLINES)
        .then(|| panel.bases.refined(&halve))
}

/// The statistic and its degrees of freedom, from each bin's count and sum.
fn chi_squared(bins: &[[f64; 2]]) -> (f64, f64) {
    let occupied = || bins.iter().filter(|[count, _]| *count > 0.0);
    let mean =
        occupied().map(|bin| bin[1]).sum::<f64>() / occupied().map(|bin| bin[0]).sum::<f64>();
    let squares = occupied().map(|[count, sum]| count * (sum / count - mean).powi(2));
    (squares.sum(), occupied().count().saturating_sub(1) as f64)
}
