//! Householder reduction of several small symmetric matrices at once, one in each lane.

use crate::numerics::lanes::{Eight, Lanes};

pub(super) const GROUP: usize = 8;
pub(super) type Group = Eight;

/// A diagonal entry of a tridiagonal matrix, and the square of its link to the next row.
pub(super) struct Column {
    pub diagonal: Group,
    pub link_squared: Group,
}

/// Reduces the lower triangle in `matrix`, whose last row and column are left in place. Appends
/// the other columns, from the last to the first.
#[inline(always)]
pub(super) fn tridiagonalise(matrix: &mut [Group], size: usize, columns: &mut Vec<Column>) {
    for last in (1..size).rev() {
        let (block, rest) = matrix.split_at_mut(last * size);
        let mirror = &mut rest[..last];
        let mut link_squared = Group::ZERO;
        for &entry in mirror.iter() {
            link_squared += entry * entry;
        }
        let link = link_squared.zip(mirror[last - 1], |squared, end| {
            squared.sqrt().copysign(end)
        });
        let half_norm = link_squared + link * mirror[last - 1];
        mirror[last - 1] += link;
        // A row that is zero already is left alone.
        let scale = Group::splat(1.0).zip(
            half_norm,
            |one, half| if half > 1e-200 { one / half } else { 0.0 },
        );
        reflect(block, size, mirror, scale);
        let diagonal = block[(last - 1) * size + last - 1];
        columns.push(Column {
            diagonal,
            link_squared,
        });
    }
}

/// Applies I - scale · mirror · mirror' to both sides of `block`.
#[inline(always)]
fn reflect(block: &mut [Group], stride: usize, mirror: &[Group], scale: Group) {
    let length = mirror.len();
    // The unused upper triangle has room for the image, in the last column.
    let image = |index: usize| index * stride + stride - 1;
    for row in 0..length {
        let mut sum = block[row * stride + row] * mirror[row];
        for column in 0..row {
            let entry = block[row * stride + column];
            sum += entry * mirror[column];
            block[image(column)] += entry * mirror[row];
        }
        block[image(row)] = sum;
    }
    let mut overlap = Group::ZERO;
    for row in 0..length {
        overlap += block[image(row)] * mirror[row];
    }
    overlap = overlap * scale * Group::splat(0.5);
    for row in 0..length {
        let pushed = (block[image(row)] - overlap * mirror[row]) * scale;
        block[image(row)] = pushed;
        for column in 0..=row {
            let change = pushed * mirror[column] + mirror[row] * block[image(column)];
            block[row * stride + column] -= change;
        }
    }
}
