//! The numbers that papers report of a [`Trajectory`]. All but the time of a peak are linear in it, so
//! their errors are the same combination of its errors, and the interval is Student's.

use nalgebra::{DMatrix, DVector};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::bounds::{Level, Linear, normal_draws};
use super::contrast::Trajectory;
use crate::numerics::student;
use crate::{Error, Interval};

/// A slope is the change over this share of the domain.
const SHORT_STEP: f64 = 1e-6;
/// Areas and peaks take this many points in each interval between knots.
const POINTS_PER_INTERVAL: usize = 32;

/// A number with its error.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimated {
    /// The number.
    pub estimate: f64,
    /// Its standard error.
    pub se: f64,
    /// The lower end of its interval.
    pub lower: f64,
    /// The upper end.
    pub upper: f64,
    /// The two-sided p-value for a true value of zero; NaN if the number has no error.
    pub p: f64,
}

impl Trajectory<'_> {
    /// The value at a time, with an interval at a `level` such as 0.95.
    pub fn at(&self, time: f64, level: f64) -> Result<Estimated, Error> {
        estimated(
            &self.with_errors(self.model.clock.to_unit(time)?),
            self.df(),
            level,
        )
    }

    /// The value at a time, and then its independent errors. Those of all trajectories of one fit have
    /// the same sources, so their inner products are covariances.
    pub fn errors(&self, time: f64) -> Result<Vec<f64>, Error> {
        Ok(self
            .with_errors(self.model.clock.to_unit(time)?)
            .data
            .into())
    }

    /// The rate of change at a time.
    pub fn slope(&self, time: f64, level: f64) -> Result<Estimated, Error> {
        let time = self.model.clock.to_unit(time)?;
        let (from, to) = ((time - SHORT_STEP).max(0.0), (time + SHORT_STEP).min(1.0));
        let mut slope = (self.with_errors(to) - self.with_errors(from)) / (to - from);
        for (error, (hole, _)) in slope.iter_mut().rev().zip(self.holes.iter().rev()) {
            *error = hole.slope_error(time);
        }
        estimated(&(slope / self.length()), self.df(), level)
    }

    /// The value at the second time less that at the first.
    pub fn change(&self, between: (f64, f64), level: f64) -> Result<Estimated, Error> {
        let (from, to) = self.in_units(between)?;
        estimated(
            &(self.with_errors(to) - self.with_errors(from)),
            self.df(),
            level,
        )
    }

    /// The integral between two times.
    pub fn area(&self, between: (f64, f64), level: f64) -> Result<Estimated, Error> {
        let simpson = |ends: &[f64]| {
            let [from, middle, to] =
                [ends[0], ends[0].midpoint(ends[1]), ends[1]].map(|time| self.with_errors(time));
            (from + middle * 4.0 + to) * ((ends[1] - ends[0]) / 6.0)
        };
        let area: DVector<f64> = self.points(between)?.windows(2).map(simpson).sum();
        estimated(&(area * self.length()), self.df(), level)
    }

    /// The time and the height of the highest point between two times, less those of another trajectory
    /// of the same fit if one is given. The interval of the time comes from seeded draws, and it has no p-value.
    pub fn peak(
        &self,
        less: Option<&Self>,
        between: (f64, f64),
        level: f64,
        seed: u64,
    ) -> Result<[Estimated; 2], Error> {
        let points = self.points(between)?;
        let df = less.map_or(self.df(), |other| other.df().min(self.df()));
        let widening = multiplier(level, df)? / multiplier(level, f64::INFINITY)?;
        let of = |one: &Self| {
            let all = one.along(&points);
            let draws = normal_draws(all.ncols() - 1, &mut ChaCha8Rng::seed_from_u64(seed));
            let drawn = &all * (draws * widening).insert_row(0, 1.0);
            let top = all.column(0).argmax().0;
            let tops = [top]
                .into_iter()
                .chain(drawn.column_iter().map(|draw| draw.argmax().0));
            let times = tops.map(|top| one.model.domain().0 + points[top] * one.length());
            (
                DVector::from(Vec::from_iter(times)),
                all.row(top).transpose(),
            )
        };
        let (mut times, mut height) = of(self);
        if let Some((other_times, other_height)) =
            less.map(of).filter(|other| other.1.len() == height.len())
        {
            (times, height) = (times - other_times, height - other_height);
        }
        let (estimate, draws) = (times[0], &mut times.as_mut_slice()[1..]);
        draws.sort_by(f64::total_cmp);
        let outside = ((1.0 - level) / 2.0 * draws.len() as f64) as usize;
        let time = Estimated {
            estimate,
            se: DVector::from_column_slice(draws).variance().max(0.0).sqrt(),
            lower: draws[outside].min(estimate),
            upper: draws[draws.len() - 1 - outside].max(estimate),
            p: f64::NAN,
        };
        Ok([time, estimated(&height, df, level)?])
    }

    /// A band that holds at all these times at once, from seeded draws.
    pub fn band(&self, times: &[f64], level: f64, seed: u64) -> Result<Interval, Error> {
        if times.is_empty() {
            return Ok(Interval::default());
        }
        let points: Vec<f64> = times
            .iter()
            .map(|&time| self.model.clock.to_unit(time))
            .collect::<Result<_, _>>()?;
        let all = self.along(&points);
        let errors = Linear(all.clone().remove_column(0));
        let z = errors.band_multiplier(
            &normal_draws(errors.0.ncols(), &mut ChaCha8Rng::seed_from_u64(seed)),
            Level::new(level)?,
        );
        let reach = multiplier(1.0 - 2.0 * student::above(z, f64::INFINITY), self.df())?;
        let ends = |(estimate, se): (&f64, f64)| (estimate - reach * se, estimate + reach * se);
        Ok(all
            .column(0)
            .iter()
            .zip(errors.standard_errors())
            .map(ends)
            .collect())
    }

    /// [`Self::with_errors`] as a row for each point.
    pub(crate) fn along(&self, points: &[f64]) -> DMatrix<f64> {
        DMatrix::from_columns(&Vec::from_iter(
            points.iter().map(|&time| self.with_errors(time)),
        ))
        .transpose()
    }

    fn length(&self) -> f64 {
        self.model.domain().1 - self.model.domain().0
    }

    fn in_units(&self, (from, to): (f64, f64)) -> Result<(f64, f64), Error> {
        let ends = (
            self.model.clock.to_unit(from)?,
            self.model.clock.to_unit(to)?,
        );
        match ends.0 < ends.1 {
            true => Ok(ends),
            false => Err(Error::invalid(
                "the second time",
                format!("after {from}"),
                to,
            )),
        }
    }

    /// From one time to another, in [0, 1], and as dense as the mean's knots are.
    fn points(&self, between: (f64, f64)) -> Result<Vec<f64>, Error> {
        let (from, to) = self.in_units(between)?;
        let within = |ends: &[f64]| {
            let (start, width) = (ends[0], ends[1] - ends[0]);
            (0..POINTS_PER_INTERVAL)
                .map(move |point| start + width * point as f64 / POINTS_PER_INTERVAL as f64)
        };
        let inner = self.model.stored.knots.mean.0.windows(2).flat_map(within);
        Ok([from]
            .into_iter()
            .chain(inner.filter(|&time| from < time && time < to))
            .chain([to])
            .collect())
    }
}

fn multiplier(level: f64, df: f64) -> Result<f64, Error> {
    match 0.0 < level && level < 1.0 {
        true => Ok(student::exceeded_by((1.0 - level) / 2.0, df)),
        false => Err(Error::invalid("the level", "between 0 and 1", level)),
    }
}

fn estimated(with_errors: &DVector<f64>, df: f64, level: f64) -> Result<Estimated, Error> {
    let (estimate, se) = (
        with_errors[0],
        with_errors
            .iter()
            .skip(1)
            .fold(0.0, |norm, error| error.hypot(norm)),
    );

    let reach = multiplier(level, df)? * se;
    let p = if se > 0.0 {
        2.0 * student::above((estimate / se).abs(), df)
    } else {
        f64::NAN
    };
    Ok(Estimated {
        estimate,
        se,
        lower: estimate - reach,
        upper: estimate + reach,
        p,
    })
}
