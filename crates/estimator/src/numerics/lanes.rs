//! Short fixed arrays with elementwise arithmetic, which the compiler turns into vector code.

use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Sub, SubAssign};

use bytemuck::{cast_slice, cast_slice_mut};
use pulp::Simd;

pub(crate) trait Lanes: Copy + AddAssign + Mul<Output = Self> {
    fn splat(value: f64) -> Self;
}

/// Keeps the compiler from vectorising the loop around it, whose values are vectors already. It would
/// take them apart, and spend most of its time on putting them together again.
#[inline(always)]
pub(crate) fn keep_lanes() {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: there are no instructions.
    unsafe {
        std::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
}

macro_rules! lanes {
    ($name:ident, $count:literal, $bytes:literal) => {
        // Aligned, because a load across two cache lines costs double.
        #[derive(Debug, Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
        #[repr(C, align($bytes))]
        pub(crate) struct $name(pub [f64; $count]);

        impl $name {
            pub const ZERO: Self = Self([0.0; $count]);

            #[inline(always)]
            pub fn zip(mut self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
                for lane in 0..$count {
                    self.0[lane] = combine(self.0[lane], other.0[lane]);
                }
                self
            }

            #[inline(always)]
            pub fn map(self, change: impl Fn(f64) -> f64) -> Self {
                self.zip(self, |x, _| change(x))
            }

            /// The exponential times 2 to the power `lift`, if that is a normal number.
            #[inline(always)]
            fn scaled_exp(self, lift: u64) -> Self {
                // Adding this rounds to a whole number, and leaves that number in the lowest bits.
                const ROUNDER: f64 = (3_u64 << 51) as f64;
                // ln 2 in two parts, of which the first has exact multiples.
                const LN_2_HIGH: f64 = 726_817.0 / 1_048_576.0;
                const LN_2_LOW: f64 = 4.749_325_039_031_672e-7;
                let rounded = self * Self::splat(std::f64::consts::LOG2_E) + Self::splat(ROUNDER);
                let power = rounded - Self::splat(ROUNDER);
                let rest = self - power * Self::splat(LN_2_HIGH) - power * Self::splat(LN_2_LOW);
                // The Padé approximant of degree six.
                let square = rest * rest;
                let term = |sum: Self, coefficient: f64| sum * square + Self::splat(coefficient);
                let even = term(term(square + Self::splat(840.0), 75_600.0), 665_280.0);
                let odd = rest * term(term(Self::splat(42.0), 10_080.0), 332_640.0);
                let near_one = Self::splat(1.0) + (odd + odd) / (even - odd);
                near_one.zip(rounded, |value, rounded| {
                    value * f64::from_bits(rounded.to_bits().wrapping_add(1023 + lift) << 52)
                })
            }
        }

        impl Lanes for $name {
            #[inline(always)]
            fn splat(value: f64) -> Self {
                Self([value; $count])
            }
        }

        lanes!(@new $name: Add add +, Sub sub -, Mul mul *, Div div /);
        lanes!(@assign $name: AddAssign add_assign +, SubAssign sub_assign -);
    };
    (@new $name:ident: $($trait:ident $method:ident $operator:tt),+) => {$(
        impl $trait for $name {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, |a, b| a $operator b)
            }
        }
    )+};
    (@assign $name:ident: $($trait:ident $method:ident $operator:tt),+) => {$(
        impl $trait for $name {
            #[inline(always)]
            fn $method(&mut self, other: Self) {
                keep_lanes();
                *self = self.zip(other, |a, b| a $operator b);
            }
        }
    )+};
}

lanes!(Four, 4, 32);
lanes!(@assign Four: MulAssign mul_assign *);
lanes!(Eight, 8, 64);

impl Four {
    #[inline(always)]
    pub fn sum(self) -> f64 {
        (self.0[0] + self.0[1]) + (self.0[2] + self.0[3])
    }

    /// The exponential to within two units in the last place, of arguments clamped to ±200.
    /// The standard one is a call for each lane.
    #[inline(always)]
    pub fn exp(self) -> Self {
        self.map(|x| x.clamp(-200.0, 200.0)).scaled_exp(0)
    }
}

impl Eight {
    /// The exponential of arguments up to 200, which underflows as the standard one does.
    #[inline(always)]
    pub fn exp_to_zero(self) -> Self {
        const LIFT: u64 = 600;
        let lifted = self
            .map(|x| if x > -750.0 { x } else { -750.0 })
            .scaled_exp(LIFT);
        lifted * Self::splat(f64::from_bits((1023 - LIFT) << 52))
    }
}

/// Adds to as much of `sum` as `term` covers, with fused instructions where there are any.
#[inline(always)]
pub(crate) fn add_multiple<S: Simd>(simd: S, sum: &mut [Eight], factor: f64, term: &[Eight]) {
    let factor = simd.splat_f64s(factor);
    for (sum, &term) in cast_slice_mut(sum).iter_mut().zip(cast_slice(term)) {
        *sum = simd.mul_add_e_f64s(factor, term, *sum);
    }
}

/// One number out of consecutive vectors.
#[inline(always)]
pub(crate) fn entry(vectors: &[Eight], index: usize) -> f64 {
    cast_slice(vectors)[index]
}

/// Runs `work` compiled for the widest vector instructions of this processor. Only code that is
/// inlined into `work` benefits, hence `#[inline(always)]` on the closure and on what it calls.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// As [`vectorised`], for sums of many products.
#[inline(always)]
pub(crate) fn multiplying<T>(work: impl FnOnce(Processor) -> T) -> T {
    struct Work<F>(F);
    impl<T, F: FnOnce(Processor) -> T> pulp::WithSimd for Work<F> {
        type Output = T;

        #[inline(always)]
        fn with_simd<S: Simd>(self, _: S) -> T {
            self.0(Processor {
                lanes: S::F64_LANES,
            })
        }
    }
    pulp::Arch::new().dispatch(Work(work))
}

/// What the code is being compiled for.
#[derive(Clone, Copy)]
pub(crate) struct Processor {
    pub lanes: usize,
}

impl Processor {
    /// Every processor with vectors fuses the two operations. On any other that would be a slow call.
    #[inline(always)]
    pub fn add_product(self, sum: &mut Four, first: Four, second: Four) {
        for lane in 0..4 {
            let (a, b, sum) = (first.0[lane], second.0[lane], &mut sum.0[lane]);
            *sum = if self.lanes > 1 {
                a.mul_add(b, *sum)
            } else {
                a * b + *sum
            };
        }
    }
}

/// The lanes, in a loop that stays one. Many processors are slow to gather a vector from a table.
#[inline(always)]
pub(crate) fn one_by_one() -> std::ops::Range<usize> {
    0..std::hint::black_box(4).min(4)
}

/// Starts to fetch the entry so far after the start of `values`, wherever that is.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub(crate) fn prefetch<T>(values: &[T], offset: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: it is a hint, which may be given of any address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        let entry: *const i8 = values.as_ptr().wrapping_add(offset).cast();
        for line in 0..size_of::<T>().div_ceil(64) {
            _mm_prefetch::<_MM_HINT_T0>(entry.wrapping_add(64 * line));
        }
    }
}

/// Quicker than `resize`, which writes them in the narrowest vectors.
pub(crate) fn extend_with_zeros<T: bytemuck::Pod>(values: &mut Vec<T>, count: usize) {
    values.extend((0..count).map(|_| T::zeroed()));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponential_agrees_with_the_standard_one() {
        for step in -4000..4000 {
            let x = f64::from(step) * 0.049_37;
            let ratio = Four::splat(x).exp().0[3] / x.exp();
            assert!((ratio - 1.0).abs() <= 2.0 * f64::EPSILON, "at {x}");
        }
    }

    #[test]
    fn the_exponential_underflows_as_the_standard_one_does() {
        for step in 0..9000 {
            let x = f64::from(step) * -0.093_7;
            let error = (Eight::splat(x).exp_to_zero().0[5] - x.exp()).abs();
            let allowed = (2.0 * f64::EPSILON * x.exp()).max(f64::from_bits(1));
            assert!(error <= allowed, "at {x}");
        }
        assert_eq!(Eight::splat(-1e12).exp_to_zero().0[0], 0.0);
    }
}
