//! d log |V| / 2 = tr(V^-1 dV) / 2, by one backward pass of the filter.
//!
//! The pass carries N, the information of later visits on the state, as the disturbance smoother does
//! (Koopman and Shephard, 1992). It gives the derivatives in each step's noise, loadings and lags, which
//! the parts turn into those in their parameters.

use super::filter::{Filter, transform, unrolled};
use crate::model::layout::Layout;
use crate::model::parts::{Adjoint, rough};
use crate::model::state::{Batch, MOST_STATES, MOVING, ROUGH, SLOPE, Step, VALUE, dot};
use crate::numerics::lanes::{Four, Lanes, vectorised};

/// Subtracts each derivative from its parameter's entry of `scores`. `rough` holds the
/// derivatives of the rough variance at each visit.
pub(super) fn subtract_traces(
    filter: &Filter,
    layout: &Layout,
    batch: Batch,
    rough: &[rough::Slopes],
    scores: &mut [Four],
) {
    if filter.is_wide() {
        return (filter.wide).subtract_traces(&filter.steps, layout, batch, scores);
    }
    let states = filter.states;
    assert!((MOVING..=MOST_STATES).contains(&states));
    let half = Four::splat(0.5);
    unrolled!(states, {
        let learned_at =
            |visit: usize| &filter.learned[visit * states * states..][..states * states];
        // The information that later visits hold on the state.
        let mut later = [[Four::ZERO; MOST_STATES]; MOST_STATES];
        let (mut pull, mut by_loading) = ([Four::ZERO; MOST_STATES], [Four::ZERO; MOST_STATES]);
        for (index, (step, visit)) in filter.steps.iter().zip(batch.visits).enumerate().rev() {
            for (pull, row) in pull.iter_mut().zip(&later[..states]) {
                *pull = dot(&row[..states], &step.gain) * step.precision;
            }
            // This visit's entry on the diagonal of the inverse of V.
            let own = step.precision * (step.precision + dot(&pull[..states], &step.gain));
            for (state, row) in learned_at(index).chunks_exact(states).enumerate() {
                let spread = step.times_prior(state, pull[state]) + dot(row, &pull);
                by_loading[state] = step.precision * step.gain[state] - spread;
            }
            for (pull, &loading) in pull[..states].iter_mut().zip(&step.loading) {
                *pull = half * own * loading - *pull;
            }
            for row in 0..states {
                for column in 0..states {
                    later[row][column] +=
                        step.loading[row] * pull[column] + pull[row] * step.loading[column];
                }
            }

            let (by_local_lag, by_rough_lag) = match index {
                0 => (Four::ZERO, Four::ZERO),
                _ => by_rates(step, &later, learned_at(index - 1), states),
            };
            let adjoint = Adjoint {
                step,
                visit,
                shapes: batch.shapes_at(index),
                rough: rough.get(index),
                by_noise: half * own,
                by_loading: &by_loading,
                by_rough_variance: step.loading[ROUGH] * pull[ROUGH],
                by_local_lag,
                by_rough_lag,
            };
            layout.subtract_traces(&adjoint, scores);
            if index > 0 {
                transform(&mut later, states, |moving| step.retreat(moving));
            }
        }
    });
}

/// The derivatives in the local and the rough lag, through the transition into this step.
#[inline(always)]
fn by_rates(
    step: &Step,
    later: &[[Four; MOST_STATES]; MOST_STATES],
    learned: &[Four],
    states: usize,
) -> (Four, Four) {
    let (mut local, mut rough) = (Four::ZERO, Four::ZERO);
    for (column, learned) in learned.chunks_exact(states).enumerate() {
        // A column of the transition's transpose times `later`, in the rows that move.
        let weights = match column {
            VALUE | SLOPE | ROUGH => {
                let of = |row: usize| step.retreat([later[row][0], later[row][1], later[row][2]]);
                [of(0)[column], of(1)[column], of(2)[column]]
            }
            _ => [later[0][column], later[1][column], later[2][column]],
        };
        local += step.by_local_lag([weights[VALUE], weights[SLOPE]], learned);
        rough -= weights[ROUGH] * learned[ROUGH];
    }
    (local, rough * step.rough_decay)
}
