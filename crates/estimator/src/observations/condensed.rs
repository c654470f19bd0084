//! A curve reduced, without loss, to at most one observation per grid point.
//!
//! With linear interpolation an observation involves two neighbouring grid points. Rotating the
//! observations (a QR decomposition) keeps their noise white and leaves one row per grid point at
//! most; the other rows are pure noise. So likelihoods and predictions cost no more for a curve of
//! thousands of points than for one of dozens.

use crate::observations::grid::locate;

/// A noisy observation of `left * X[point] + right * X[point + 1]`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Row {
    pub point: usize,
    pub left: f64,
    pub right: f64,
    pub value: f64,
}

impl Row {
    /// An observation at a time in [0, 1].
    #[inline(always)]
    pub fn at(time: f64, value: f64, size: usize) -> Self {
        let (point, share) = locate(time, size);
        Self {
            point,
            left: 1.0 - share,
            right: share,
            value,
        }
    }

    /// Applies the row to a function on the grid.
    #[inline(always)]
    pub fn apply(&self, function: &[f64]) -> f64 {
        self.left * function[self.point] + self.right * function[self.point + 1]
    }

    /// The covariance of two rows' signals, under a covariance on a grid of `size` points.
    #[inline(always)]
    pub fn covariance(&self, other: &Self, covariance: &[f64], size: usize) -> f64 {
        let rows = &covariance[self.point * size..];
        self.left * other.apply(rows) + self.right * other.apply(&rows[size..])
    }

    /// Rotates two rows so that `other` has nothing left of what `coefficient` reads.
    fn absorb(&mut self, other: &mut Self, coefficient: impl Fn(&Self) -> f64) {
        let (own, others) = (coefficient(self), coefficient(other));
        let length = (own * own + others * others).sqrt();
        if length == 0.0 {
            return;
        }
        let (cos, sin) = (own / length, others / length);
        let rotate =
            |a: &mut f64, b: &mut f64| (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a);
        rotate(&mut self.left, &mut other.left);
        rotate(&mut self.right, &mut other.right);
        rotate(&mut self.value, &mut other.value);
    }
}

/// Appends the rows of a curve whose times are sorted, and returns the sum of squares of the
/// pure noise that was split off.
pub(crate) fn condense(observations: impl Iterator<Item = Row>, rows: &mut Vec<Row>) -> f64 {
    let mut noise = 0.0;
    // In the current cell: a row that involves its left point, and one that involves only its right.
    let (mut leading, mut trailing): (Option<Row>, Option<Row>) = (None, None);
    for mut row in observations {
        if let Some(finished) = leading.take_if(|leading| leading.point != row.point) {
            rows.push(finished);
            match trailing.take() {
                Some(rest) if rest.point + 1 == row.point => {
                    leading = Some(Row {
                        point: row.point,
                        left: rest.right,
                        right: 0.0,
                        ..rest
                    });
                }
                rest => rows.extend(rest),
            }
        }
        let Some(leading) = &mut leading else {
            leading = Some(row);
            continue;
        };
        leading.absorb(&mut row, |row| row.left);
        match &mut trailing {
            Some(trailing) => {
                trailing.absorb(&mut row, |row| row.right);
                noise += row.value * row.value;
            }
            None => trailing = Some(row),
        }
    }
    rows.extend(leading.into_iter().chain(trailing));
    noise
}
