//! The sites to begin with, which need no model.
//!
//! A Gaussian fit bends its variances around a wrong value until that looks ordinary. So values far
//! from a running median of all subjects (Hampel, 1974) sit out the first fit, which then judges them.

use rayon::prelude::*;

use crate::inference::strata::strata;
use crate::likelihood::chunk::Treatment;
use crate::likelihood::panel::Panel;
use crate::likelihood::screened::Screened;
use crate::model::basis::Bases;
use crate::predict::{NO_WEIGHT, Site};
use crate::{Censoring, Error};

/// The median runs over so many values on either side. It is short, to follow a narrow peak.
const REACH: usize = 5;
const STRETCHES: usize = 10;
/// In standard deviations. The running median's own error is part of them.
const FAR: f64 = 5.0;
/// Three quarters of standard normal values lie within this of zero.
const NORMAL_THREE_QUARTERS: f64 = 1.150_349;

fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    let rank = ((values.len() - 1) as f64 * share).round() as usize;
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

struct Seen {
    time: f64,
    /// Less the effects of its covariates, or a small group that differs would sit out.
    value: f64,
    subject: usize,
    index: usize,
    centre: f64,
    /// How near two other subjects come to the value at about its time, unless they share that time.
    company: f64,
}

/// A limit begins as a value with much noise.
pub(super) fn first_treatments(
    data: &Screened,
    allow_wrong: bool,
) -> Result<Vec<Treatment>, Error> {
    let mut treatments: Vec<Treatment> = vec![None; data.curves.len()];
    if !allow_wrong && data.curves.iter().all(|curve| curve.censoring().is_empty()) {
        return Ok(treatments);
    }
    let (mut all, group) = (adjusted(data, &treatments)?, |one: &Seen| {
        data.curves[one.subject].group()
    });
    all.par_sort_by(|a, b| group(a).cmp(&group(b)).then(a.time.total_cmp(&b.time)));
    for own in all.chunk_by_mut(|a, b| group(a) == group(b)) {
        find_centres(own);
        treat(own, data, allow_wrong, &mut treatments);
    }
    Ok(treatments)
}

/// `all` are those of one group, in order of time.
fn treat(all: &[Seen], data: &Screened, allow_wrong: bool, treatments: &mut [Treatment]) {
    let spread = |some: &[Seen]| {
        let distances = some.iter().map(|one| (one.value - one.centre).abs());
        quantile(distances.collect(), 0.75) / NORMAL_THREE_QUARTERS
    };
    let overall = match spread(all) {
        0.0 => all
            .iter()
            .fold(0.0, |most, one| (one.value - all[0].value).abs().max(most)),
        spread => spread,
    };
    for stretch in strata(all, STRETCHES, 4 * REACH, |one| one.time) {
        let sd = spread(stretch).max(overall);
        for &Seen {
            value,
            subject,
            index,
            centre,
            company,
            ..
        } in stretch
        {
            let curve = &data.curves[subject];
            let recorded = curve.values()[index];
            let site = match curve.censoring_at(index) {
                Censoring::Exact
                    if allow_wrong && (value - centre).abs().min(company) > FAR * sd =>
                {
                    Site {
                        extra: NO_WEIGHT * sd * sd,
                        ..Site::exact(centre + (recorded - value))
                    }
                }
                Censoring::Exact => continue,
                _ => Site {
                    extra: sd * sd,
                    ..Site::exact(recorded)
                },
            };
            let untreated = || {
                Box::new((
                    curve.values().iter().copied().map(Site::exact).collect(),
                    1.0,
                ))
            };
            treatments[subject].get_or_insert_with(untreated).0[index] = site;
        }
    }
}

fn adjusted(data: &Screened, untreated: &[Treatment]) -> Result<Vec<Seen>, Error> {
    let panel = (data.coding.width() > 0)
        .then(|| Panel::new(data, untreated, Bases::new(&data.clock, data.times.len())));
    let pilot = panel.transpose()?.map(|panel| {
        let effects = panel.effects((&panel.blocks.shapes * &panel.pilot.coordinates).as_slice());
        (effects, panel.bases.factor.knots, panel.pilot.scale)
    });
    let mut all = Vec::with_capacity(data.times.len());
    for (subject, curve) in data.curves.iter().enumerate() {
        for (index, (&time, &(mut value))) in curve.times().iter().zip(curve.values()).enumerate() {
            if let Some((effects, knots, scale)) = &pilot {
                value -= scale
                    * effects.of(
                        effects.apart(curve.covariates(index)),
                        knots,
                        data.grid.to_unit(time)?,
                    );
            }
            all.push(Seen {
                time,
                value,
                subject,
                index,
                centre: 0.0,
                company: f64::INFINITY,
            });
        }
    }
    Ok(all)
}

/// A visit that several share has a median of its own.
fn find_centres(all: &mut [Seen]) {
    let mut start = 0;
    while start < all.len() {
        let end = start
            + all[start..]
                .iter()
                .take_while(|one| one.time == all[start].time)
                .count();
        if end - start > 2 {
            let centre = quantile(all[start..end].iter().map(|one| one.value).collect(), 0.5);
            all[start..end]
                .iter_mut()
                .for_each(|one| one.centre = centre);
        } else {
            (start..end)
                .for_each(|own| (all[own].centre, all[own].company) = among_neighbours(all, own));
        }
        start = end;
    }
}

/// The median may reach into the next visit, so a value's nearest neighbours can vouch for it.
fn among_neighbours(all: &[Seen], own: usize) -> (f64, f64) {
    let around = |reach: usize| {
        let width = (2 * reach + 1).min(all.len());
        all[own.saturating_sub(reach).min(all.len() - width)..][..width].iter()
    };
    let others = around(2).filter(|other| other.subject != all[own].subject);
    let mut distances: Vec<f64> = others
        .map(|other| (other.value - all[own].value).abs())
        .collect();
    distances.sort_by(f64::total_cmp);
    (
        quantile(around(REACH).map(|one| one.value).collect(), 0.5),
        *distances.get(1).unwrap_or(&f64::INFINITY),
    )
}
