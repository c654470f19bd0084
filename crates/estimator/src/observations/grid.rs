use crate::Error;

/// Shares of the domain closer than this are one time, whatever a change of units rounds.
pub(crate) const SAME_TIME: f64 = 1e-9;

/// Equally spaced points on a domain, both ends included.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Grid {
    start: f64,
    end: f64,
    size: usize,
}

impl Grid {
    /// The fewest points that a grid may have.
    pub const MIN_SIZE: usize = 3;
    /// The most points that a grid may have.
    pub const MAX_SIZE: usize = 1001;

    /// A grid of `size` points from `start` to `end`.
    ///
    /// # Errors
    /// If the domain is empty or not finite, or the size is out of range.
    pub fn new(start: f64, end: f64, size: usize) -> Result<Self, Error> {
        if !(Self::MIN_SIZE..=Self::MAX_SIZE).contains(&size) {
            let valid = format!("from {} to {} points", Self::MIN_SIZE, Self::MAX_SIZE);
            return Err(Error::invalid("the grid", valid, size));
        }
        if !(start < end && (end - start).is_finite()) {
            let valid = "a finite interval that starts before it ends";
            return Err(Error::invalid(
                "the domain",
                valid,
                format!("[{start}, {end}]"),
            ));
        }
        Ok(Self { start, end, size })
    }

    /// The first and last points.
    pub fn domain(&self) -> (f64, f64) {
        (self.start, self.end)
    }

    /// The number of points.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The points, in increasing order.
    pub fn points(&self) -> Vec<f64> {
        let length = self.end - self.start;
        let mut points: Vec<f64> = (0..self.size)
            .map(|index| self.start + length * unit_point(index, self.size))
            .collect();
        points[self.size - 1] = self.end;
        points
    }

    /// The trapezoid weight of each point; they sum to the length of the domain.
    pub fn weights(&self) -> Vec<f64> {
        trapezoid_weights(self.end - self.start, self.size)
    }

    /// The points, mapped to [0, 1].
    pub(crate) fn unit_points(&self) -> Vec<f64> {
        (0..self.size)
            .map(|index| unit_point(index, self.size))
            .collect()
    }

    /// Maps a time in the domain to [0, 1].
    pub(crate) fn to_unit(self, time: f64) -> Result<f64, Error> {
        let Self { start, end, .. } = self;
        if (start..=end).contains(&time) {
            Ok((time - start) / (end - start))
        } else {
            Err(Error::OutsideDomain { time, start, end })
        }
    }
}

pub(crate) fn trapezoid_weights(length: f64, size: usize) -> Vec<f64> {
    let mut weights = vec![length / (size - 1) as f64; size];
    weights[0] /= 2.0;
    weights[size - 1] /= 2.0;
    weights
}

#[inline(always)]
pub(crate) fn unit_point(index: usize, size: usize) -> f64 {
    index as f64 / (size - 1) as f64
}

/// The cell that holds a time in [0, 1], and how far along the cell the time lies, from 0 to 1.
#[inline(always)]
pub(crate) fn locate(time: f64, size: usize) -> (usize, f64) {
    // 32-bit conversions are single instructions on every processor.
    let cells = size as i32 - 1;
    let position = time * f64::from(cells);
    let cell = (position as i32).min(cells - 1);
    (cell as usize, position - f64::from(cell))
}

/// Interpolates values on the grid linearly at a time in [0, 1].
#[inline(always)]
pub(crate) fn interpolate(values: &[f64], time: f64) -> f64 {
    let (cell, share) = locate(time, values.len());
    values[cell] + share * (values[cell + 1] - values[cell])
}
