//! Plain values that several replies have.

use roughcov_analysis::{Scores, Subjects};
use roughcov_bridge::{Item, record};

/// As R counts, from 1.
pub fn positions(all: impl IntoIterator<Item = usize>) -> Item {
    Item::Numbers(
        all.into_iter()
            .map(|position| position as f64 + 1.0)
            .collect(),
    )
}

/// A matrix with a row in R for each subject that has an observation, and which subjects those are.
pub fn scores(scores: &Scores, components: usize, subjects: Option<&Subjects>) -> Item {
    let of_component = |component| scores.rows.iter().map(move |row| row[component]);
    let curves = subjects
        .iter()
        .flat_map(|all| all.curves.iter().enumerate());
    let observed = curves.filter_map(|(subject, curve)| (!curve.is_empty()).then_some(subject));
    let matrix = Item::Matrix {
        rows: components,
        columns: scores.rows.len(),
        values: (0..components).flat_map(of_component).collect(),
    };
    record([
        ("matrix", matrix),
        ("scales", Item::Numbers(scores.scales.clone())),
        ("ids", Item::Texts(scores.ids.clone())),
        ("subjects", positions(observed)),
    ])
}
