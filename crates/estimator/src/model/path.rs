//! The process at given times.
//!
//! For s <= t the covariance is `loading(t)' transition(t - s) carried(s)`, so any product with a
//! covariance matrix is a running sum.

use nalgebra::DMatrix;

use crate::numerics::lanes::Four;

/// The process at some increasing times. Each list holds a row for each time.
#[derive(Debug, Clone, Default)]
pub(crate) struct Path {
    pub times: Vec<f64>,
    pub noise: Vec<f64>,
    pub states: usize,
    pub(super) loadings: Vec<f64>,
    pub(super) carried: Vec<f64>,
    /// The transition from the time before.
    pub(super) moves: Vec<Transition>,
}

impl Path {
    pub fn len(&self) -> usize {
        self.times.len()
    }

    pub fn loading(&self, index: usize) -> &[f64] {
        &self.loadings[index * self.states..][..self.states]
    }

    /// The covariance of the states with the curve at that time.
    pub fn carried(&self, index: usize) -> &[f64] {
        &self.carried[index * self.states..][..self.states]
    }

    pub fn move_to(&self, index: usize) -> &Transition {
        &self.moves[index]
    }

    pub fn variances(&self) -> Vec<f64> {
        (0..self.len())
            .map(|k| dot(self.loading(k), self.carried(k)))
            .collect()
    }

    /// The covariance matrix of the curve, without noise.
    pub fn covariance(&self) -> DMatrix<f64> {
        let size = self.len();
        // For each state, its covariance now with the curve at each time so far.
        let mut traces = DMatrix::<f64>::zeros(size, self.states);
        let mut covariance = DMatrix::zeros(size, size);
        for (now, column) in covariance
            .as_mut_slice()
            .chunks_exact_mut(size.max(1))
            .enumerate()
        {
            self.moves[now].apply_down(traces.as_mut_slice(), size, now, 1.0);
            let states = traces.as_mut_slice().chunks_exact_mut(size);
            for ((trace, loading), carried) in states.zip(self.loading(now)).zip(self.carried(now))
            {
                trace[now] = *carried;
                for (entry, value) in column[..=now].iter_mut().zip(trace) {
                    *entry += loading * *value;
                }
            }
        }
        covariance.fill_lower_triangle_with_upper_triangle();
        covariance
    }
}

/// The decay of each moving state over a gap, and each local part's lag.
#[derive(Debug, Clone)]
pub(crate) struct Transition {
    pub(super) locals: usize,
    /// Pairs of decay and lag, then the rough parts' decays.
    pub(super) numbers: Vec<f64>,
}

impl Transition {
    #[inline(always)]
    pub fn advance(&self, state: &mut [f64]) {
        self.apply(state, 1.0);
    }

    /// The transpose of [`Self::advance`].
    pub fn retreat(&self, state: &mut [f64]) {
        self.apply(state, -1.0);
    }

    /// T M T' for a square matrix M, or T' M T if `sign` is -1.
    #[inline(always)]
    pub fn transform(&self, matrix: &mut [f64], states: usize, sign: f64) {
        self.apply_down(matrix, states, states, sign);
        for row in matrix.chunks_exact_mut(states.max(1)) {
            self.apply(row, sign);
        }
    }

    /// To many states at once: the first `count` entries of a row for each state.
    #[inline(always)]
    fn apply_down(&self, rows: &mut [f64], width: usize, count: usize, sign: f64) {
        let (local, rough) = self.numbers.split_at(2 * self.locals);
        let mut rows = rows.chunks_exact_mut(width.max(1));
        for [decay, lag] in local.as_chunks().0 {
            if let (Some(values), Some(slopes)) = (rows.next(), rows.next()) {
                for (value, slope) in values[..count].iter_mut().zip(slopes) {
                    let push = lag * (*value + sign * *slope);
                    (*value, *slope) = (decay * (*value + push), decay * (*slope - sign * push));
                }
            }
        }
        for (decay, values) in rough.iter().zip(rows) {
            values[..count].iter_mut().for_each(|value| *value *= decay);
        }
    }

    #[inline(always)]
    fn apply(&self, state: &mut [f64], sign: f64) {
        let (local, rough) = self.numbers.split_at(2 * self.locals);
        let (pairs, singles) = state.split_at_mut(local.len());
        for ([value, slope], [decay, lag]) in
            pairs.as_chunks_mut().0.iter_mut().zip(local.as_chunks().0)
        {
            let push = lag * (*value + sign * *slope);
            (*value, *slope) = (decay * (*value + push), decay * (*slope - sign * push));
        }
        singles
            .iter_mut()
            .zip(rough)
            .for_each(|(value, decay)| *value *= decay);
    }
}

/// In four sums, so that no term waits for the one before it.
#[inline(always)]
pub(crate) fn dot(first: &[f64], second: &[f64]) -> f64 {
    let length = first.len().min(second.len());
    let ((fours, rest), (others, last)) =
        (first[..length].as_chunks(), second[..length].as_chunks());
    let mut sums = Four::ZERO;
    for (&a, &b) in fours.iter().zip(others) {
        sums += Four(a) * Four(b);
    }
    (rest.iter().zip(last)).fold(sums.sum(), |sum, (a, b)| sum + a * b)
}
