//! Signs that a fit should not be taken at face value. docs/fitting.md gives their false alarms.

pub mod discrete;
pub mod dropout;
mod evidence;
mod likelihood;
mod mean;
pub mod misfit;
mod noise;
mod outliers;
mod skew;
mod smoothing;
mod strata;
mod support;
mod survey;
mod ties;
pub mod unequal;
mod values;

use rayon::prelude::*;

pub use evidence::Evidence;
pub use survey::Survey;

const CHECKS: &[fn(&Evidence<'_>) -> Option<String>] = &[
    likelihood::no_convergence,
    support::far_times,
    ties::copied_rows,
    ties::repeated_times,
    ties::common_first_value,
    ties::heap_at_an_end,
    values::dominant_value,
    values::calls_for_logarithms,
    values::outlying_subjects,
    likelihood::mostly_limits,
    values::no_variation,
    support::domain_beyond_the_data,
    support::unsupported_surface,
    mean::swings_in_a_gap,
    mean::misses_the_data,
    noise::unreliable,
    smoothing::raw_centering_far_from_zero,
    smoothing::fallbacks,
    smoothing::doubtful_bandwidth,
];

impl Evidence<'_> {
    pub fn warnings(&self) -> Vec<String> {
        let found = CHECKS
            .par_iter()
            .with_max_len(1)
            .filter_map(|check| check(self));
        found.chain(misfit::all(self.fit)).collect()
    }
}
