use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::Curve;
use crate::observations::grid::unit_point;
use crate::smoother::sample::Sample;

fn weight(kernel: Kernel, bandwidth: f64, offset: f64) -> f64 {
    let (u, decay) = (
        offset * bandwidth.recip(),
        Scale::new(bandwidth).decay_length(),
    );
    match kernel {
        Kernel::Spliced if offset.abs() < bandwidth => (-u.abs()).exp(),
        Kernel::Exponential | Kernel::Spliced => (-offset.abs() / decay).exp(),
        Kernel::Epanechnikov => (1.0 - u * u).max(0.0),
        Kernel::Gaussian => (-u * u / 2.0).exp(),
    }
}

/// The features of each observation of a curve, at one grid point.
fn listed(window: Window, (times, values): (&[f64], &[f64]), point: usize) -> Vec<LineMoments> {
    let features = |(time, value): (&f64, &f64)| {
        let x = time - unit_point(point, window.size);
        let w = weight(window.kernel, window.bandwidth(), x);
        [w, w * x, w * x * x, w * value, w * x * value]
    };
    times.iter().zip(values).map(features).collect()
}

/// The moments at one grid point, and the sums of the sizes of their terms.
fn summed(window: Window, batch: Batch<'_>, own: f64, at: [usize; 2]) -> [PairMoments; 2] {
    let (mut sums, mut sizes) = ([0.0; PAIR_MOMENTS], [0.0; PAIR_MOMENTS]);
    for curve @ (times, _) in batch.curves(2) {
        let [later, earlier] = at.map(|point| listed(window, curve, point));
        for (j, later) in later.iter().enumerate() {
            for (k, earlier) in earlier[..=j].iter().enumerate() {
                let weight = pair_weight(times.len()) * if k == j { own } else { 1.0 };
                for (moment, (first, second)) in FACTORS.into_iter().enumerate() {
                    sums[moment] += weight * later[first] * earlier[second];
                    sizes[moment] += (weight * later[first] * earlier[second]).abs();
                }
            }
        }
    }
    [sums, sizes]
}

/// The error is relative, so a window of tiny weights must be right too.
fn assert_agree<const N: usize>(
    window: Window,
    at: &[usize],
    found: [f64; N],
    [sums, sizes]: [[f64; N]; 2],
) {
    // At the very edge of its window, a parabola's weight is itself a rounding error.
    let floor = if window.kernel == Kernel::Epanechnikov {
        1e-16
    } else {
        1e-290
    };
    for moment in 0..N {
        assert!(
            (found[moment] - sums[moment]).abs() <= 2e-12 * sizes[moment] + floor,
            "{window:?}: moment {moment} at {at:?} is {:e}, not {:e}",
            found[moment],
            sums[moment]
        );
    }
}

/// So many curves of such a length, at times from 0 to `span`.
fn sample(size: usize, shape: (usize, usize), span: f64) -> Sample {
    let mut rng = ChaCha8Rng::seed_from_u64(size as u64);
    let mut curve = |_| {
        let mut times: Vec<f64> = (0..shape.1).map(|_| span * rng.random::<f64>()).collect();
        // Ties, on grid points and at the edges of windows.
        for time in times.iter_mut().step_by(6) {
            *time = (*time * 20.0).floor() / 20.0;
        }
        let values: Vec<f64> = times.iter().map(|_| rng.random_range(-1.0..2.0)).collect();
        Curve::new(&times, &values).unwrap()
    };
    let curves: Vec<Curve> = (0..shape.0).map(&mut curve).collect();
    Sample::new(&curves, Some((0.0, 1.0)), size).unwrap().0
}

/// Checks 60 grid points.
fn check(kernel: Kernel, bandwidth: f64, size: usize, shape: (usize, usize), span: f64) {
    let (sample, mut rng) = (sample(size, shape, span), ChaCha8Rng::seed_from_u64(1));
    let (window, batch) = (
        Window::new(kernel, bandwidth, size),
        sample.parts(sample.values())[0],
    );
    for (self_weight, above_diagonal) in [(0.0, false), (0.5, true)] {
        let pairing = Pairing {
            self_weight,
            above_diagonal,
        };
        let moments = window.pair_moments(batch, pairing);
        for _ in 0..30 {
            let row = rng.random_range(0..size);
            let column = rng.random_range(0..if above_diagonal { size } else { row + 1 });
            let expected = summed(window, batch, self_weight, [row, column]);
            assert_agree(
                window,
                &[row, column],
                moments[row * size + column],
                expected,
            );
        }
    }
}

#[test]
fn crowded_stretches_give_the_sums_over_listed_pairs() {
    for kernel in [Kernel::Epanechnikov, Kernel::Gaussian, Kernel::Spliced] {
        for (bandwidth, size) in [(0.2, 51), (0.137, 40), (0.3, 21), (0.8, 38), (3.0, 33)] {
            check(kernel, bandwidth, size, (120, 30), 1.0);
        }
    }
}

#[test]
fn narrow_windows_far_from_the_data_keep_their_relative_accuracy() {
    for kernel in [Kernel::Epanechnikov, Kernel::Gaussian, Kernel::Spliced] {
        for (bandwidth, span) in [(0.1, 0.3), (0.04, 0.06), (0.01, 0.06), (1e-4, 0.3)] {
            check(kernel, bandwidth, 61, (150, 24), span);
        }
    }
}

#[test]
fn curves_that_are_too_many_to_take_together_give_the_same_sums() {
    for kernel in [Kernel::Epanechnikov, Kernel::Gaussian, Kernel::Spliced] {
        check(kernel, 0.25, 130, (900, 8), 1.0);
    }
}

#[test]
fn line_moments_are_the_sums_over_the_observations() {
    for kernel in [Kernel::Epanechnikov, Kernel::Gaussian, Kernel::Spliced] {
        for (bandwidth, size, count, span) in [
            (0.2, 51, 20, 1.0),
            (0.137, 40, 300, 1.0),
            (0.8, 38, 2100, 1.0),
            (0.04, 61, 300, 0.06),
            (0.004, 21, 300, 0.2),
        ] {
            let sample = sample(size, (count, 9), span);
            let (window, batch) = (
                Window::new(kernel, bandwidth, size),
                sample.parts(sample.values())[0],
            );
            for (point, found) in window.line_moments(batch, 1).into_iter().enumerate() {
                let (mut sums, mut sizes) = ([0.0; FEATURES], [0.0; FEATURES]);
                for terms in batch
                    .curves(1)
                    .flat_map(|curve| listed(window, curve, point))
                {
                    sums = plus(sums, terms.map(|term| term / 9.0));
                    sizes = plus(sizes, terms.map(|term| term.abs() / 9.0));
                }
                assert_agree(window, &[point], found, [sums, sizes]);
            }
        }
    }
}
