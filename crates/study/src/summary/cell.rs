//! The outcomes of one cell, gathered over seeds and replications, and their summaries.

use std::io::Result;
use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;

use super::distribution::Distribution;
use super::numbers::{Numbers, Overflow, Scratch};
use super::statistics::{Moments, critical_t};
use crate::config::{Cell, Study};
use crate::measure::{Measured, Need, Quantity, Truth};
use crate::simulation::expected;
use crate::store::rows::{ComparisonRow, OutlierRow, SummaryRow};

/// With more methods than this, each is compared with the first only.
const ALL_PAIRS_UP_TO: usize = 30;
/// A cell keeps this many times the numbers of one sort in memory.
const SORTS_HELD: usize = 8;
/// Each takes memory, and a scratch file of twice its column's size.
const SORTS_AT_ONCE: usize = 16;

#[derive(Clone)]
struct MethodOutcomes {
    /// For each quantity, its value on each data set up to the last that has one; NaN for none.
    values: Vec<Numbers>,
    fits: usize,
    failed: u64,
}

pub struct CellOutcomes<'a> {
    study: &'a Study,
    cell: &'a Cell,
    truth: &'a Truth,
    quantities: Vec<Quantity>,
    methods: Vec<MethodOutcomes>,
    scratch: Option<Arc<Scratch>>,
}

/// The rows of the summary with their outliers, and the comparisons.
type Rows = (Vec<(SummaryRow, OutlierRow)>, Vec<ComparisonRow>);

impl<'a> CellOutcomes<'a> {
    pub fn new(study: &'a Study, cell: &'a Cell, truth: &'a Truth, own: &[String]) -> Self {
        let quantities = Quantity::all(study.orders, truth.eigenfunctions.len(), own).collect_vec();
        let empty = MethodOutcomes {
            values: vec![Numbers::default(); quantities.len()],
            fits: 0,
            failed: 0,
        };
        Self {
            study,
            cell,
            truth,
            quantities,
            methods: vec![empty; study.methods.len()],
            scratch: None,
        }
    }

    /// Adds a method's result on the next data set; `None` if it failed.
    pub fn push(&mut self, method: usize, measured: Option<&Measured>) {
        let outcomes = &mut self.methods[method];
        for (column, quantity) in outcomes.values.iter_mut().zip(&self.quantities) {
            if let Some(value) = measured.and_then(|measured| quantity.value(measured)) {
                column.place(outcomes.fits, &[value]);
            }
        }
        outcomes.fits += 1;
        outcomes.failed += u64::from(measured.is_none());
    }

    /// Adds the outcomes of the data sets that follow.
    pub fn join(&mut self, later: &Self, overflow: Overflow<'_>) -> Result<()> {
        for (outcomes, later) in self.methods.iter_mut().zip(&later.methods) {
            for (column, more) in outcomes.values.iter_mut().zip(&later.values) {
                column.join(outcomes.fits, more);
            }
            outcomes.fits += later.fits;
            outcomes.failed += later.failed;
        }
        let columns = self.methods.iter().flat_map(|method| &method.values);
        if columns.map(Numbers::in_memory).sum::<usize>() <= SORTS_HELD * overflow.in_memory {
            return Ok(());
        }
        let scratch = match &self.scratch {
            Some(scratch) => scratch,
            None => self.scratch.insert(Scratch::new(overflow)?),
        };
        let mut columns = self
            .methods
            .iter_mut()
            .flat_map(|method| &mut method.values);
        columns.try_for_each(|column| column.move_to(scratch))
    }

    fn applies(&self, method: usize, quantity: usize) -> bool {
        self.quantities[quantity].need() == Need::Nothing
            || !self.methods[method].values[quantity].is_empty()
    }

    fn name(&self, method: usize) -> String {
        self.study.methods[method].label.name.clone()
    }

    pub fn rows(&self, overflow: Overflow<'_>) -> Result<Rows> {
        let actual = expected(self.cell, self.truth);
        let truths = self.quantities.iter();
        let truths = truths.map(|quantity| quantity.truth(&actual)).collect_vec();
        let columns = (0..self.methods.len())
            .cartesian_product(0..self.quantities.len())
            .filter(|&(method, quantity)| self.applies(method, quantity))
            .collect_vec();
        let summaries = columns
            .par_iter()
            .with_min_len(columns.len().div_ceil(SORTS_AT_ONCE).max(1))
            .map(|&(method, quantity)| self.summary(method, quantity, truths[quantity], overflow));
        Ok((
            summaries.collect::<Result<_>>()?,
            self.comparisons(&truths)?,
        ))
    }

    fn summary(
        &self,
        method: usize,
        quantity: usize,
        truth: Option<f64>,
        overflow: Overflow<'_>,
    ) -> Result<(SummaryRow, OutlierRow)> {
        let (outcomes, metric) = (&self.methods[method], self.quantities[quantity].name());
        let found = Distribution::of(&outcomes.values[quantity].sorted(overflow)?, truth)?;
        let (mean, mc_se) = found.moments.mean_and_se();
        let ([q25, median, q75], [whisker_low, whisker_high]) = (found.quartiles, found.whiskers);
        let summary = SummaryRow {
            cell: self.cell.key.clone(),
            method: self.name(method),
            metric: metric.clone(),
            used: found.moments.count(),
            failed: outcomes.failed,
            mean,
            mc_se,
            q25,
            median,
            q75,
            whisker_low,
            whisker_high,
            truth,
            bias: mean.zip(truth).map(|(mean, truth)| mean - truth),
            rmse: found.rmse,
        };
        let outliers = OutlierRow {
            cell: self.cell.key.clone(),
            method: self.name(method),
            metric,
            values: found.outliers,
        };
        Ok((summary, outliers))
    }

    /// The first method's error less the second's, on each data set that both fitted.
    fn differences(
        &self,
        pair: (usize, usize),
        quantity: usize,
        truth: Option<f64>,
    ) -> Result<Moments> {
        let values = |method: usize| self.methods[method].values[quantity].iter();
        let error = |value: f64| truth.map_or(value, |truth| (value - truth).abs());
        let mut moments = Moments::default();
        for (first, second) in values(pair.0).zip(values(pair.1)) {
            let difference = error(first?) - error(second?);
            if !difference.is_nan() {
                moments.push(difference);
            }
        }
        Ok(moments)
    }

    fn comparisons(&self, truths: &[Option<f64>]) -> Result<Vec<ComparisonRow>> {
        let count = self.methods.len();
        let ranking = (0..truths.len()).filter(|&quantity| {
            truths[quantity].is_some()
                || self.quantities[quantity].is_error()
                || matches!(self.quantities[quantity], Quantity::Own(_))
        });
        let compared = (0..count)
            .tuple_combinations()
            .filter(move |&(first, _)| first == 0 || count <= ALL_PAIRS_UP_TO)
            .cartesian_product(ranking)
            .filter(|&((first, second), quantity)| {
                self.applies(first, quantity) && self.applies(second, quantity)
            })
            .collect_vec();
        let differences = compared
            .par_iter()
            .map(|&(pair, quantity)| self.differences(pair, quantity, truths[quantity]))
            .collect::<Result<Vec<_>>>()?;
        // Inverting the t distribution is slow, and nearly every row needs the same value.
        let mut critical = std::collections::HashMap::new();
        let row = |(((first, second), quantity), moments): (((usize, usize), usize), Moments)| {
            let (name, pairs) = (self.quantities[quantity].name(), moments.count());
            let (difference, se) = moments.mean_and_se();
            let t = *critical
                .entry(pairs)
                .or_insert_with(|| critical_t(0.05, pairs as f64 - 1.0));
            let bound = |side: f64| Some(difference? + side * t? * se?);
            ComparisonRow {
                cell: self.cell.key.clone(),
                method: self.name(first),
                versus: self.name(second),
                metric: match truths[quantity] {
                    Some(_) => format!("{name}_abs_error"),
                    None => name,
                },
                pairs,
                difference,
                se,
                lower: bound(-1.0),
                upper: bound(1.0),
            }
        };
        Ok(compared.into_iter().zip(differences).map(row).collect())
    }
}
