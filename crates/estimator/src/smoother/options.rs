use crate::Error;
use crate::named::named;

/// Where the products of observations are smoothed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Region {
    /// Below the diagonal only, then reflected. Keeps a ridge on the diagonal.
    #[default]
    Triangle,
    /// Over the whole square, as is classical. Assumes a smooth diagonal.
    Square,
}

named!(Region, "the estimator", {
    Triangle => "triangle",
    Square => "square",
});

/// How the mean is taken out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Centering {
    /// Smooth products of residuals from the estimated mean.
    #[default]
    Residual,
    /// Smooth products of raw values, then subtract the product of the means, as the paper does.
    Raw,
}

named!(Centering, "the centering", {
    Residual => "residual",
    Raw => "raw",
});

/// A bandwidth, or the way to choose one.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum Bandwidth {
    /// Chosen by five-fold cross-validation over whole curves.
    #[default]
    CrossValidated,
    /// This share of the domain's length.
    Fixed(f64),
}

impl Bandwidth {
    /// The smallest fixed bandwidth.
    pub const MIN: f64 = 1e-6;
    /// The largest fixed bandwidth.
    pub const MAX: f64 = 1e6;

    pub(crate) fn check(self, name: &'static str) -> Result<(), Error> {
        match self {
            Self::Fixed(share) if !(Self::MIN..=Self::MAX).contains(&share) => {
                let valid = format!(
                    "a share of the domain from {:e} to {:e}",
                    Self::MIN,
                    Self::MAX
                );
                Err(Error::invalid(name, valid, share))
            }
            _ => Ok(()),
        }
    }
}

impl From<f64> for Bandwidth {
    fn from(share: f64) -> Self {
        Self::Fixed(share)
    }
}
