//! What arms and covariates truly add to the mean.

use itertools::Itertools;
use roughcov_process::Start;

use super::Trial;

/// A function is taken for constant if it is at the ends of so many steps.
const STEPS: u32 = 100;

impl Trial {
    /// The true effect of each of the tested coefficients in turn, at each of the times.
    pub fn true_effect(&self, times: &[f64]) -> Vec<f64> {
        let zeros = vec![0.0; self.width()];
        let effect = |(column, &time): (usize, &f64)| {
            let mut row = zeros.clone();
            row[column] = 1.0;
            self.recorded_shift(time, &row) - self.recorded_shift(time, &zeros)
        };
        let mut all = (self.columns(self.tested).cartesian_product(times))
            .map(effect)
            .collect_vec();
        // Where the levels start alike, an interval of no width must not miss for rounding.
        let rounding = 1e-6 * all.iter().fold(0.0, |most, x| x.abs().max(most));
        all.iter_mut()
            .filter(|x| x.abs() < rounding)
            .for_each(|x| *x = 0.0);
        all
    }

    /// Whether the tested term has any effect, and whether that changes over time.
    pub fn hypotheses(&self) -> [bool; 2] {
        let effects = self.true_effect(&steps());
        [
            effects.iter().any(|&effect| effect != 0.0),
            effects.chunks(STEPS as usize + 1).any(varies),
        ]
    }

    /// What covariates add to the mean of the recorded values.
    pub fn recorded_shift(&self, time: f64, row: &[f64]) -> f64 {
        match self.start {
            Start::Fixed if time == 0.0 => 0.0,
            Start::Change => self.shift(time, row) - self.shift(0.0, row),
            _ => self.shift(time, row),
        }
    }

    /// The tested term's part, with its interactions, is scaled or replaced.
    fn shift(&self, time: f64, row: &[f64]) -> f64 {
        let mut without = row.to_vec();
        for (index, term) in self.terms.iter().enumerate() {
            if index == self.tested || term.margins.contains(&self.tested) {
                without[self.columns(index)].fill(0.0);
            }
        }
        let rest = self.own_shift(time, &without);
        let tested = match &self.effects {
            Some(effects) => {
                let each = row[self.columns(self.tested)].iter().zip(effects);
                each.map(|(x, effect)| x * effect.at(time)).sum()
            }
            None => self.own_shift(time, row) - rest,
        };
        rest + self.scale * tested
    }

    fn own_shift(&self, time: f64, row: &[f64]) -> f64 {
        match &self.process.cohort {
            Some(cohort) => cohort.effect(time, row),
            None => {
                // Their columns follow those of the arms.
                let each = row.iter().rev().zip(self.process.covariates.iter().rev());
                each.map(|(x, covariate)| x * covariate.effect.at(time))
                    .sum()
            }
        }
    }
}

pub fn steps() -> Vec<f64> {
    (0..=STEPS)
        .map(|step| f64::from(step) / f64::from(STEPS))
        .collect()
}

pub fn varies(values: &[f64]) -> bool {
    values
        .iter()
        .any(|value| (value - values[0]).abs() > 1e-9 * values[0].abs())
}
