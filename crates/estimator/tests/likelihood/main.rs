//! The likelihood estimator, through its public surface.

mod awkward_data;
mod checks;
mod draws;
mod effects;
mod groups;
mod invariance;
mod prediction;
mod recovery;
mod schedules;
#[path = "../support/mod.rs"]
mod support;
mod tails;
mod ties;
mod trials;
mod uncertainty;

use roughcov_estimator::Likelihood;

fn on_unit_domain() -> Likelihood {
    Likelihood::new().domain(0.0, 1.0).grid_size(21)
}
