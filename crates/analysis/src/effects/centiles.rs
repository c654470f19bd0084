//! Reference centiles: the q at which the average over subjects of P(Y(t) < q | their covariates and
//! group) is p. A subject's own values play no part.
//!
//! The variance of q adds that of the mean to (q - mean)^2 times the relative one of the spread.

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::advice::{Advice, language_of_errors, worded};
use roughcov_base::bad_input;
use roughcov_estimator::{Contrast, Curve, Estimated, Model, Prediction};
use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::statistics::Statistics;

use super::calibration::miscalibration;
use super::factors::{unseen, variable_of};
use super::table::{Estimates, Key, Kind, bare};
use crate::analysis::Analysis;
use crate::observations::in_group;
use crate::sample::{Ordered, spread};
use crate::stored::StoredFit;

/// So many quantiles of the covariates' effect stand for all subjects of a group.
const SHIFTS: usize = 40;
/// A covariate that changes is taken from this share of the observations, the nearest in time.
const NEAREST: f64 = 0.1;
const SUBJECTS: usize = 2000;
const OBSERVATIONS: usize = 10_000;

/// The levels that all subjects are given.
struct Cell {
    names: Vec<Key>,
    stated: Vec<Option<f64>>,
    group: Option<usize>,
    /// Of the mean, with the degrees of freedom of its smallest group.
    contrast: Contrast,
}

/// A law of new observations, as parts with their weights and shifts.
struct Mixture(Vec<(Option<usize>, Prediction, Vec<f64>, f64)>);

pub fn table(
    analysis: &Analysis,
    (times, centiles): (&[f64], &[f64]),
    by: &[String],
    level: f64,
) -> Result<Estimates> {
    let (fit, model) = (&analysis.fit, analysis.fit.model_for("centiles")?);
    if let Some(bad) = centiles.iter().find(|it| !(0.01..=99.99).contains(*it)) {
        return Err(bad_input!(
            "{} must be percentages from 0.01 to 99.99, but has {bad}",
            Advice::name("centiles")
        ));
    }
    let sample = Ordered::new(&analysis.own_subjects()?.curves).sample(SUBJECTS, OBSERVATIONS);
    let mut table = Estimates::new(
        fit,
        by.iter().map(String::as_str).chain(["time", "centile"]),
        false,
    );
    for cell in cells(fit, model, by, (times, &mut table.warnings))? {
        let reach = StudentsT::new(0.0, 1.0, cell.contrast.df())?.inverse_cdf(level.midpoint(1.0));
        let mean = fit.trajectory(&cell.contrast)?;
        for &time in times {
            let (law, mean_error) = (
                Mixture::new(analysis, &sample, &cell, time)?,
                mean.at(time, level)?.se,
            );
            let (centre, spread_error) =
                (law.quantile(0.5), law.spread_error(fit, time, sample.len()));
            for &centile in centiles {
                let estimate = law.quantile(centile / 100.0);
                let se = mean_error.hypot((estimate - centre) * spread_error);
                let (lower, upper) = (estimate - reach * se, estimate + reach * se);
                let keys = cell
                    .names
                    .iter()
                    .cloned()
                    .chain([Key::Time(time), Key::Number(centile)]);
                table.push(
                    keys.collect(),
                    Estimated {
                        se,
                        lower,
                        upper,
                        ..bare(estimate)
                    },
                    Kind::Centile,
                );
            }
        }
    }
    let doubt = miscalibration(analysis, &sample, centiles)?;
    table
        .warnings
        .extend(doubt.map(|it| worded(&it, language_of_errors())));
    Ok(table)
}

fn cells(
    fit: &StoredFit,
    model: &Model,
    by: &[String],
    (times, warnings): (&[f64], &mut Vec<String>),
) -> Result<Vec<Cell>> {
    let mut cells = vec![Cell {
        names: Vec::new(),
        stated: vec![None; fit.coding().map_or(0, |it| it.variables.len())],
        group: None,
        contrast: Contrast::overall(model, fit.curves),
    }];
    for name in by {
        let factor = fit.variance_factor().filter(|it| it.name() == *name);
        let variable = match variable_of(fit, name) {
            Err(_) if factor.is_some() => None,
            found => Some(found?),
        };
        let groups = fit.covariates.iter().flat_map(|all| &all.groups);
        let groups = groups
            .filter(|it| Some(it.variable) == variable)
            .collect_vec();
        warnings.extend(
            groups
                .iter()
                .filter_map(|it| unseen(fit, it, &format!("{name} {:?}", it.level), times)),
        );
        let levels = match &factor {
            Some(factor) if groups.is_empty() => factor.levels.clone(),
            _ => groups.iter().map(|it| it.level.clone()).collect(),
        };
        let within = |(cell, (position, level)): (&Cell, (usize, &String))| {
            let mut stated = cell.stated.clone();
            variable.inspect(|&variable| stated[variable] = Some(position as f64));
            // The column of the variance groups may be a number in the formula.
            let coded = fit.coding().into_iter().flat_map(|it| &it.variables);
            for (stated, coded) in stated.iter_mut().zip(coded) {
                if coded.levels.is_empty() && coded.variable.column == *name {
                    let number = level.replace(',', ".").parse().map_err(|_| {
                        bad_input!("{name} is a number in the formula, but has the level {level:?}; write factor({name}) there")
                    })?;
                    *stated = Some(coded.variable.apply(number));
                }
            }
            let least = groups
                .get(position)
                .map(|it| &it.mean)
                .filter(|it| it.df() < cell.contrast.df());
            let row = fit.coding().map_or(Vec::new(), |it| {
                it.averaged(&stated, model.average_covariates())
            });
            Ok(Cell {
                names: cell
                    .names
                    .iter()
                    .cloned()
                    .chain([Key::Text(level.clone())])
                    .collect(),
                group: factor
                    .as_ref()
                    .and_then(|it| it.level(level).ok())
                    .or(cell.group),
                contrast: least.unwrap_or(&cell.contrast).moved(model, &row)?,
                stated,
            })
        };
        cells = cells
            .iter()
            .cartesian_product(levels.iter().enumerate())
            .map(within)
            .collect::<Result<_>>()?;
    }
    Ok(cells)
}

impl Mixture {
    fn new(analysis: &Analysis, sample: &[&Curve], cell: &Cell, time: f64) -> Result<Self> {
        let (fit, model) = (&analysis.fit, analysis.fit.model_for("centiles")?);
        let mut visits = sample.iter().map(|&curve| (curve, 0)).collect_vec();
        if fit
            .coding()
            .is_some_and(|it| it.variables.iter().any(|it| it.varies))
        {
            visits = sample
                .iter()
                .flat_map(|&curve| (0..curve.len()).map(move |index| (curve, index)))
                .collect();
            let distance = |&(curve, index): &(&Curve, usize)| (curve.times()[index] - time).abs();
            visits.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
            let furthest = distance(&visits[(NEAREST * visits.len() as f64) as usize]);
            visits.retain(|visit| distance(visit) <= furthest);
        }
        let shift = |&(curve, index): &(&Curve, usize)| {
            let row = fit.coding().map_or(Vec::new(), |coding| {
                let own = coding.values(curve.covariates(index)).into_iter();
                coding.row(
                    &own.zip(&cell.stated)
                        .map(|(own, stated)| stated.unwrap_or(own))
                        .collect_vec(),
                )
            });
            anyhow::Ok((cell.group.or(curve.group()), model.effect(time, &row)?))
        };
        let mut shifts: Vec<_> = visits.iter().map(shift).try_collect()?;
        shifts.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let part = |own: &[(Option<usize>, f64)]| {
            let at = analysis
                .wary()
                .given(&in_group(Curve::default(), own[0].0))?
                .at(time)?;
            let most = if own[0].1 == own[own.len() - 1].1 {
                1
            } else {
                SHIFTS
            };
            let some = spread(own, most).map(|it| it.1).collect();
            Ok((own[0].0, at, some, own.len() as f64 / shifts.len() as f64))
        };
        shifts
            .chunk_by(|a, b| a.0 == b.0)
            .map(part)
            .collect::<Result<_>>()
            .map(Self)
    }

    fn quantile(&self, share: f64) -> f64 {
        // It lies between the least and the largest of the parts' own.
        let each = self.0.iter().flat_map(|(_, at, shifts, _)| {
            let (low, high) = at.observation_interval((2.0 * share - 1.0).abs());
            shifts
                .iter()
                .map(move |shift| shift + if share < 0.5 { low } else { high })
        });
        let (mut low, mut high) = each.minmax().into_option().unwrap_or_default();
        let tolerance = 1e-7 * (high - low);
        while high - low > tolerance.max(1e-14 * high.abs()) {
            let middle = low.midpoint(high);
            let below = self.0.iter().map(|(_, at, shifts, weight)| {
                weight
                    * shifts
                        .iter()
                        .map(|shift| at.probability_below(middle - shift))
                        .mean()
            });
            (low, high) = if below.sum::<f64>() < share {
                (middle, high)
            } else {
                (low, middle)
            };
        }
        low.midpoint(high)
    }

    /// Where covariates make much of the spread, its error is at least that of a sample's sd.
    fn spread_error(&self, fit: &StoredFit, time: f64, subjects: usize) -> f64 {
        let errors = match self.0[..] {
            [(Some(group), ..)] => Some(&fit.variance_groups[group].spread_error),
            _ => fit.intervals().map(|all| &all.spread_error),
        };
        let errors = errors.filter(|all| all.len() == fit.grid.len());
        let is_mixed = self.0.iter().any(|part| part.2.len() > 1);
        let least = f64::from(is_mixed) / (2.0 * subjects as f64).sqrt();
        errors.map_or(f64::NAN, |all| fit.interpolate(all, time).max(least))
    }
}
