//! The terms of a formula, coded so that no result depends on a reference level, on their order or on
//! their units: z = T'(x - its average), where each term's z has the identity as its covariance, and
//! none with the terms that it contains. Averages give each subject the same weight.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use crate::numerics::cholesky::Cholesky;
use crate::{Curve, Error};

/// A column is collinear with others if they leave it less than this share of its variance.
const COLLINEAR: f64 = 1e-9;

/// How a term's effect may depend on time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Course {
    /// Not at all.
    Constant,
    /// As a smooth curve.
    Curve,
    /// As a smooth curve that is zero at the first time, as after randomisation.
    CurveFromZero,
}

/// Some consecutive columns of the [covariates](Curve::with_covariates), which are tested together.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Term {
    pub(crate) name: String,
    pub(crate) columns: usize,
    pub(crate) course: Course,
    margins: Vec<usize>,
}

impl Term {
    /// Errors call it by this name. A factor has a column for each level but one.
    pub fn new(name: &str, columns: usize, course: Course) -> Self {
        Self {
            name: name.to_owned(),
            columns,
            course,
            margins: Vec::new(),
        }
    }

    /// Makes it an interaction, which contains these earlier terms. If it is a curve, so must they be.
    pub fn containing(self, margins: &[usize]) -> Self {
        Self {
            margins: margins.to_vec(),
            ..self
        }
    }

    fn fault(&self, problem: impl Into<String>) -> Error {
        Error::Term {
            name: self.name.clone(),
            problem: problem.into(),
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Coding {
    pub terms: Vec<(Term, Range<usize>)>,
    pub centre: DVector<f64>,
    /// T, which has a column for each z.
    pub transform: DMatrix<f64>,
}

impl Coding {
    /// No curve is empty.
    pub fn new(terms: &[Term], curves: &[&Curve]) -> Result<Self, Error> {
        let mut placed: Vec<(Term, Range<usize>)> = Vec::new();
        let mut width = 0;
        for term in terms {
            let can_hold = |&margin: &usize| {
                let margin = placed.get(margin).map(|(margin, _)| margin.course);
                margin.is_some_and(|course| {
                    term.course == Course::Constant || course != Course::Constant
                })
            };
            if term.columns == 0 || !term.margins.iter().all(can_hold) {
                return Err(term.fault("needs a column, and must come after the terms that it contains, which are curves if it is"));
            }
            placed.push((term.clone(), width..width + term.columns));
            width += term.columns;
        }
        if let Some(curve) = curves
            .iter()
            .find(|curve| curve.covariates(0).len() != width)
        {
            let valid = format!("that of the terms' columns, {width}");
            return Err(Error::invalid(
                "the number of covariates",
                valid,
                curve.covariates(0).len(),
            ));
        }
        if width == 0 {
            return Ok(Self {
                terms: placed,
                centre: DVector::zeros(0),
                transform: DMatrix::zeros(0, 0),
            });
        }
        // Time is the last column, since the mean has a slope in it.
        let (centre, covariance) = moments(curves);
        let mut transform = DMatrix::zeros(width, width);
        for (term, own) in &placed {
            if own
                .clone()
                .any(|column| covariance[(column, column)] <= (1e-13 * centre[column]).powi(2))
            {
                return Err(
                    term.fault("does not vary, or has a combination of levels that nobody has")
                );
            }
            let beside = |others: &[usize]| whitened(&covariance, own, others);
            if beside(&[width]).is_none()
                || own.clone().any(|column| follows_the_visits(curves, column))
            {
                let is_own = beside(&[]).is_none();
                return Err(term.fault(if is_own {
                    "has collinear columns"
                } else {
                    "is a function of time, so the mean already has its effect"
                }));
            }
            let earlier: Vec<usize> = (0..own.start).chain([width]).collect();
            let margins: Vec<usize> = term
                .margins
                .iter()
                .flat_map(|&margin| placed[margin].1.clone())
                .collect();
            let Some(columns) = beside(&earlier).and(beside(&margins)) else {
                let mut others = placed.iter().take_while(|(_, other)| other != own);
                let alone =
                    others.find(|(_, other)| beside(&Vec::from_iter(other.clone())).is_none());
                let other = alone.map_or("the other terms and time", |(other, _)| &other.name);
                return Err(term.fault(format!(
                    "is collinear with {other}, so their effects cannot be told apart"
                )));
            };
            transform
                .columns_range_mut(own.clone())
                .copy_from(&columns.rows(0, width));
        }
        Ok(Self {
            terms: placed,
            centre: centre.rows(0, width).into(),
            transform,
        })
    }

    pub fn width(&self) -> usize {
        self.centre.len()
    }

    /// The z of some covariates.
    pub fn code<'a>(&'a self, row: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        self.transform.column_iter().map(move |weights| {
            let each = row.iter().zip(&self.centre).zip(weights);
            each.map(|((value, centre), weight)| (value - centre) * weight)
                .sum()
        })
    }
}

/// The mean and the covariance of the covariates, with time after them.
fn moments(curves: &[&Curve]) -> (DVector<f64>, DMatrix<f64>) {
    let size = curves[0].covariates(0).len() + 1;
    let rows = || {
        curves.iter().flat_map(|curve| {
            (0..curve.len()).map(|index| {
                let row = curve
                    .covariates(index)
                    .iter()
                    .chain([&curve.times()[index]]);
                (
                    DVector::from_iterator(size, row.copied()),
                    1.0 / (curve.len() * curves.len()) as f64,
                )
            })
        })
    };
    // Counted from one row, so that a column that never varies gives exact zeros.
    let first = rows().next().map_or(DVector::zeros(size), |(row, _)| row);
    let centre = &first
        + rows()
            .map(|(row, weight)| (row - &first) * weight)
            .sum::<DVector<f64>>();
    let mut covariance = DMatrix::zeros(size, size);
    for (row, weight) in rows() {
        let apart = row - &centre;
        covariance.ger(weight, &apart, &apart, 1.0);
    }
    (centre, covariance)
}

/// The combinations of all columns that whiten `own` after a regression on `others`, unless that
/// leaves next to nothing.
fn whitened(
    covariance: &DMatrix<f64>,
    own: &Range<usize>,
    others: &[usize],
) -> Option<DMatrix<f64>> {
    let order: Vec<usize> = others.iter().copied().chain(own.clone()).collect();
    let root = Cholesky::new(covariance.select_rows(&order).select_columns(&order))?
        .spread()
        .root;
    let mut columns = DMatrix::zeros(covariance.nrows(), own.len());
    for (column, place) in (others.len()..order.len()).enumerate() {
        if root[(place, place)].powi(-2) < COLLINEAR * covariance[(order[place], order[place])] {
            return None;
        }
        for (&row, &weight) in order.iter().zip(root.row(place).iter()) {
            columns[(row, column)] = weight;
        }
    }
    Some(columns)
}

/// Whether subjects share their times, and at each they all have one value of a covariate.
fn follows_the_visits(curves: &[&Curve], column: usize) -> bool {
    let (mut seen, mut shared) = (std::collections::HashMap::new(), 0);
    let all = curves
        .iter()
        .flat_map(|curve| (0..curve.len()).map(move |index| (curve, index)));
    for (curve, index) in all {
        let value = curve.covariates(index)[column];
        match seen.insert((curve.times()[index] + 0.0).to_bits(), value) {
            Some(other) if other != value => return false,
            other => shared += usize::from(other.is_some()),
        }
    }
    shared >= seen.len()
}
