//! New subjects from a model: y = mu + s L z, with V = L L' from the filter and z standard normal.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{ChiSquared, StandardNormal};

use super::exact::{Posterior, Site};
use crate::{Curve, Error, Model, Tails};

/// A value for each time of `design`, whose own values are ignored.
pub(super) fn draw(
    model: &Arc<Model>,
    design: &Curve,
    [seed, stream]: [u64; 2],
) -> Result<Vec<f64>, Error> {
    let (model, mut rng) = (model.of(design)?, ChaCha8Rng::seed_from_u64(seed));
    rng.set_stream(stream);
    let tails = model.tails().unwrap_or(Tails::NORMAL);
    let mut over_chi_squared = |df: Option<f64>, numerator: fn(f64) -> f64| {
        let law = df.and_then(|df| Some((df, ChiSquared::new(df).ok()?)));
        law.map_or(1.0, |(df, law)| numerator(df) / rng.sample(law))
    };
    let scale = (tails.typical * over_chi_squared(tails.subject_df, |df| df)).sqrt();
    let known = design
        .times()
        .iter()
        .map(|&time| Ok(model.stored.known.value_at(model.clock.to_unit(time)?)));
    let known: Vec<Option<f64>> = known.collect::<Result<_, Error>>()?;
    let free = design.subset(|index| known[index].is_none());
    let site = |_| Site {
        inflation: over_chi_squared(tails.noise_df, |df| df - 2.0),
        ..Site::exact(0.0)
    };
    let posterior = Posterior::new(model, &free, (0..free.len()).map(site).collect())?;
    let normalised = (0..free.len()).map(|_| scale * rng.sample::<f64, _>(StandardNormal));
    let mut drawn = posterior
        .values_with(&Vec::from_iter(normalised))
        .into_iter();
    Ok(known
        .iter()
        .filter_map(|value| value.or_else(|| drawn.next()))
        .collect())
}
