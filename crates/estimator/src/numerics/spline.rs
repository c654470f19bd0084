//! Cubic B-splines on [0, 1], by the recursion of de Boor (1972).

use serde::{Deserialize, Serialize};

/// Increasing knots from 0 to 1.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Knots(pub Vec<f64>);

/// The first of the four splines that reach a time, and their values.
pub(crate) type Splines = (usize, [f64; 4]);

impl Knots {
    pub fn are_valid(&self) -> bool {
        matches!(self.0[..], [0.0, .., 1.0]) && self.0.is_sorted_by(|a, b| a < b)
    }

    /// The number of splines.
    pub fn size(&self) -> usize {
        self.0.len() + 2
    }

    /// The end knots repeat without limit.
    fn knot(&self, index: isize) -> f64 {
        self.0[index.clamp(0, self.0.len() as isize - 1) as usize]
    }

    pub fn at(&self, time: f64) -> Splines {
        let inner = &self.0[1..self.0.len() - 1];
        let first = inner.partition_point(|&knot| knot <= time);
        let near: [f64; 6] = std::array::from_fn(|k| self.knot((first + k) as isize - 2));
        let mut values = [1.0, 0.0, 0.0, 0.0];
        for degree in 1..4 {
            let mut carried = 0.0;
            for k in 0..degree {
                let (left, right) = (near[3 + k - degree], near[3 + k]);
                let share = values[k] / (right - left);
                values[k] = carried + (right - time) * share;
                carried = (time - left) * share;
            }
            values[degree] = carried;
        }
        (first, values)
    }

    /// The time that each spline stands for: as coefficients, these give the identity.
    pub fn centres(&self) -> Vec<f64> {
        let centre = |spline: isize| (spline - 2..=spline).map(|k| self.knot(k)).sum::<f64>() / 3.0;
        (0..self.size() as isize).map(centre).collect()
    }
}

/// The value of a function, from its coefficients.
#[inline(always)]
pub(crate) fn evaluate(coefficients: &[f64], (first, values): Splines) -> f64 {
    let terms = coefficients[first..first + 4].iter().zip(values);
    terms.map(|(coefficient, value)| coefficient * value).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn splines_reproduce_a_cubic_from_its_blossom() {
        let knots = Knots(vec![0.0, 0.05, 0.1, 0.1001, 0.4, 0.7, 1.0]);
        let blossom = |spline: isize| (spline - 2..=spline).map(|k| knots.knot(k)).product();
        let cube: Vec<f64> = (0..9).map(blossom).collect();
        for time in [0.0, 0.03, 0.31, 0.77, 1.0_f64] {
            assert!((evaluate(&cube, knots.at(time)) - time.powi(3)).abs() < 1e-14);
            assert!((evaluate(&knots.centres(), knots.at(time)) - time).abs() < 1e-14);
        }
    }
}
