use crate::numerics::lanes::{Eight, Lanes};

/// The weight W(u) of an observation u bandwidths away.
///
/// Below, `tail` is min(1, 1 / (4 ln(1/h))) for a bandwidth h < 1, and 1 otherwise. It keeps the
/// weight beyond one bandwidth below h⁴, as the paper's theory asks.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Kernel {
    /// exp(-|u| / tail): the paper's first kernel, and the fastest.
    #[default]
    Exponential,
    /// exp(-|u|) for |u| < 1, else exp(-|u| / tail): the paper's second kernel.
    Spliced,
    /// max(1 - u², 0).
    Epanechnikov,
    /// exp(-u² / 2).
    Gaussian,
}

crate::named::named!(Kernel, "the kernel", {
    Exponential => "exponential",
    Spliced => "spliced",
    Epanechnikov => "epanechnikov",
    Gaussian => "gaussian",
});

impl Kernel {
    /// The weight of each offset T - s.
    #[inline(always)]
    pub(crate) fn weigh(self, scale: Scale, offsets: Eight) -> Eight {
        let (inverse, steep) = (scale.inverse, scale.steepness);
        let scaled = offsets * Eight::splat(inverse);
        let exponent = match self {
            Self::Epanechnikov => {
                let parabola = Eight::splat(1.0) - scaled * scaled;
                return parabola.map(|weight| if weight > 0.0 { weight } else { 0.0 });
            }
            Self::Exponential => offsets.map(|x| -x.abs() * steep),
            Self::Spliced => offsets.map(|x| {
                let is_central = Self::Spliced.is_central(scale, x);
                -x.abs() * if is_central { inverse } else { steep }
            }),
            Self::Gaussian => Eight::splat(-0.5) * scaled * scaled,
        };
        exponent.exp_to_zero()
    }

    /// Whether the formula that holds at 0 holds at this offset too.
    #[inline(always)]
    pub(crate) fn is_central(self, scale: Scale, offset: f64) -> bool {
        match self {
            Self::Exponential | Self::Gaussian => true,
            // The kernel jumps at one bandwidth, so the comparison must not be rounded.
            Self::Spliced => offset.abs() < scale.bandwidth,
            Self::Epanechnikov => (offset * scale.inverse).powi(2) < 1.0,
        }
    }

    /// The offset beyond which the weight is exactly zero.
    #[inline(always)]
    pub(crate) fn reach(self, bandwidth: f64) -> f64 {
        match self {
            Self::Epanechnikov => bandwidth,
            // There the weight underflows.
            Self::Gaussian => 39.0 * bandwidth,
            Self::Exponential | Self::Spliced => f64::INFINITY,
        }
    }

    /// The bandwidth that smooths over a width that is `factor` times smaller.
    pub(crate) fn narrowed(self, bandwidth: f64, factor: f64) -> f64 {
        match self {
            Self::Exponential => invert_decay_length(Scale::new(bandwidth).decay_length() / factor),
            _ => bandwidth / factor,
        }
    }

    /// The bandwidth that smooths about as much as exp(-|x| / width) does.
    pub(crate) fn bandwidth_of_width(self, width: f64) -> f64 {
        match self {
            Self::Exponential => invert_decay_length(width),
            Self::Spliced | Self::Gaussian => width,
            Self::Epanechnikov => 3.0 * width,
        }
    }
}

/// A bandwidth with its tail.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scale {
    pub bandwidth: f64,
    tail: f64,
    /// One over the bandwidth.
    pub inverse: f64,
    /// One over the decay length.
    pub steepness: f64,
}

impl Scale {
    pub fn new(bandwidth: f64) -> Self {
        let tail = (-4.0 * bandwidth.ln()).max(1.0).recip();
        Self {
            bandwidth,
            tail,
            inverse: bandwidth.recip(),
            steepness: (bandwidth * tail).recip(),
        }
    }

    /// The distance over which the exponential kernel falls by a factor e.
    pub fn decay_length(self) -> f64 {
        self.bandwidth * self.tail
    }
}

fn invert_decay_length(width: f64) -> f64 {
    if Scale::new(width).tail == 1.0 {
        return width;
    }
    // Newton's method on h + 4 width ln h = 0, which is concave, so it climbs to the root.
    (0..12).fold(width, |h, _| {
        h - (h + 4.0 * width * h.ln()) / (1.0 + 4.0 * width / h)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exponential_bandwidth_has_the_width_asked_for() {
        for width in [0.001, 0.01, 0.2, 0.77, 0.78, 1.0] {
            let bandwidth = Kernel::Exponential.bandwidth_of_width(width);
            assert!((Scale::new(bandwidth).decay_length() / width - 1.0).abs() < 1e-13);
        }
    }
}
