//! Short fixed arrays with elementwise arithmetic, which the compiler turns into vector code.

use std::ops::{Add, AddAssign, Div, Mul, Sub, SubAssign};

pub(crate) trait Lanes: Copy + AddAssign + Mul<Output = Self> {
    fn splat(value: f64) -> Self;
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
                *self = self.zip(other, |a, b| a $operator b);
            }
        }
    )+};
}

lanes!(Four, 4, 32);
lanes!(Eight, 8, 64);

/// One number out of consecutive vectors.
#[inline(always)]
pub(crate) fn entry(vectors: &[Eight], index: usize) -> f64 {
    bytemuck::cast_slice(vectors)[index]
}

/// Runs `work` compiled for the widest vector instructions of this processor. Only code that is
/// inlined into `work` benefits, hence `#[inline(always)]` on the closure and on what it calls.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}
