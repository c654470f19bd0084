//! The tables of a study's folder. docs/results.md describes their columns.

use super::columns::{Columns, FromColumns, Kind, Value, columns, row};
use super::extra::Owned;
use super::table::{Batch, Rows, Table, schema};
use crate::config::CellKey;
use crate::measure::{METRICS, Measured, Own, Role};

pub const SUMMARY_CSV: &str = "summary.csv";

columns!(CellKey {
    process: String,
    n: u64,
    r: u64,
    noise_sd: f64,
    times: String,
    noise: String,
    r_spread: f64,
    // Format version 1 has none of these.
    jitter: f64 = 0.0,
    dropout: f64 = 0.0,
    noise_scale: String = "1".to_owned(),
    // Release 0.2 has none of these.
    gap_jitter: f64 = 0.0,
    dropout_slope: f64 = 0.0,
    start: String = "free".to_owned(),
    rounding: f64 = 0.0,
    paths: String = "gaussian".to_owned(),
    wrong_share: f64 = 0.0,
    wrong_factor: f64 = 10.0,
    below: Option<f64> = None,
    above: Option<f64> = None,
    arms: String = "none".to_owned(),
    arm_sd: String = "1".to_owned(),
    effect: String = "0".to_owned(),
    effect_scale: f64 = 1.0,
});

/// Names one fit. It borrows, since there can be millions.
pub struct FitKey<'a> {
    pub dataset: &'a str,
    pub cell: &'a CellKey,
    pub seed: u64,
    pub replication: u32,
    pub method: &'a str,
}

impl Columns for FitKey<'_> {
    fn schema(_: &'static str, schema: &mut Vec<(&'static str, Kind)>) {
        schema.push(("dataset", Kind::Text));
        CellKey::schema("", schema);
        schema.extend([
            ("seed", Kind::Whole),
            ("replication", Kind::Whole),
            ("method", Kind::Text),
        ]);
    }

    fn values(&self, emit: &mut impl FnMut(Value<'_>)) {
        emit(Value::Text(Some(self.dataset)));
        self.cell.values(emit);
        emit(Value::Whole(Some(self.seed)));
        emit(Value::Whole(Some(self.replication.into())));
        emit(Value::Text(Some(self.method)));
    }
}

pub struct ReplicationRow<'a> {
    pub key: &'a FitKey<'a>,
    pub measured: Option<&'a Measured>,
    /// Why the fit failed, or a metric of it.
    pub message: Option<&'a str>,
}

impl Owned for ReplicationRow<'_> {
    const IS_MEASURED: bool = true;

    fn owners(&self) -> (&str, &str) {
        (&self.key.cell.process, self.key.method)
    }

    fn own(&self) -> Option<&Own> {
        Some(&self.measured?.own)
    }
}

/// How long a fit took, which no two runs agree on.
pub struct TimingRow<'a> {
    pub key: &'a FitKey<'a>,
    pub seconds: f64,
}

impl Columns for TimingRow<'_> {
    fn schema(_: &'static str, schema: &mut Vec<(&'static str, Kind)>) {
        FitKey::schema("", schema);
        schema.push(("seconds", Kind::Real));
    }

    fn values(&self, emit: &mut impl FnMut(Value<'_>)) {
        self.key.values(emit);
        emit(Value::Real(Some(self.seconds)));
    }
}

row! {
    /// What is read back of a [`TimingRow`].
    pub struct Timing {
        pub cell: CellKey,
        pub method: String,
        pub seconds: f64,
    }
}

impl Columns for ReplicationRow<'_> {
    fn schema(_: &'static str, schema: &mut Vec<(&'static str, Kind)>) {
        FitKey::schema("", schema);
        schema.extend([("status", Kind::Text), ("message", Kind::Text)]);
        let kind = |role| {
            if matches!(role, Role::Count) {
                Kind::Whole
            } else {
                Kind::Real
            }
        };
        schema.extend(
            METRICS
                .iter()
                .map(|metric| (metric.name, kind(metric.role))),
        );
    }

    fn values(&self, emit: &mut impl FnMut(Value<'_>)) {
        self.key.values(emit);
        emit(Value::Text(Some(if self.measured.is_some() {
            "ok"
        } else {
            "failed"
        })));
        emit(Value::Text(self.message));
        for (index, metric) in METRICS.iter().enumerate() {
            let value = self.measured.and_then(|it| it.metrics[index]);
            emit(match metric.role {
                Role::Count => Value::Whole(value.map(|count| count as u64)),
                _ => Value::Real(value),
            });
        }
    }
}

/// A row for each order of one fit.
pub struct EigenvalueRows<'a> {
    pub key: &'a FitKey<'a>,
    pub estimates: &'a [f64],
    pub truths: &'a [f64],
    /// For the orders that have a true eigenfunction.
    pub eigenfunction_errors: &'a [f64],
}

impl Table for EigenvalueRows<'_> {
    const FILE: &'static str = "eigenvalues.parquet";

    fn columns() -> Vec<(&'static str, Kind)> {
        let mut columns = schema::<FitKey<'_>>();
        columns.push(("order", Kind::Whole));
        columns.extend(["estimate", "truth", "eigenfunction_error"].map(|name| (name, Kind::Real)));
        columns
    }

    fn start<'a>(&self, batch: &'a mut Batch) -> Rows<'a> {
        let mut rows = batch.rows(self.estimates.len());
        self.key.values(&mut |value| rows.all(value));
        rows.each(|order| Value::Whole(Some(order as u64 + 1)));
        for values in [self.estimates, self.truths, self.eigenfunction_errors] {
            rows.each(|order| Value::Real(values.get(order).copied()));
        }
        rows
    }
}

row! {
    #[derive(Clone)]
    pub struct SummaryRow {
        pub cell: CellKey,
        pub method: String,
        pub metric: String,
        pub used: u64,
        pub failed: u64,
        pub mean: Option<f64>,
        pub mc_se: Option<f64>,
        pub q25: Option<f64>,
        pub median: Option<f64>,
        pub q75: Option<f64>,
        pub whisker_low: Option<f64>,
        pub whisker_high: Option<f64>,
        pub truth: Option<f64>,
        pub bias: Option<f64>,
        pub rmse: Option<f64>,
    }
}

row! {
    /// The values beyond the whiskers of one box.
    pub struct OutlierRow {
        pub cell: CellKey,
        pub method: String,
        pub metric: String,
        pub values: Vec<f64>,
    }
}

row! {
    pub struct ComparisonRow {
        pub cell: CellKey,
        pub method: String,
        pub versus: String,
        pub metric: String,
        pub pairs: u64,
        pub difference: Option<f64>,
        pub se: Option<f64>,
        pub lower: Option<f64>,
        pub upper: Option<f64>,
    }
}

row! {
    pub struct EnvelopeRow {
        pub cell: CellKey,
        pub method: String,
        pub order: u64,
        pub used: u64,
        /// Empty if the true eigenvalue is zero.
        pub truth: Vec<f64>,
        pub mean: Vec<f64>,
        pub lower: Vec<f64>,
        pub upper: Vec<f64>,
    }
}

row! {
    /// The intervals of the first fits, for a zip plot.
    pub struct IntervalRow {
        pub cell: CellKey,
        pub method: String,
        pub estimand: String,
        pub level: f64,
        pub lower: Vec<f64>,
        pub upper: Vec<f64>,
        pub truth: Vec<f64>,
    }
}

row! {
    pub struct SurfaceRow {
        pub cell: CellKey,
        pub method: String,
        pub dataset: String,
        pub estimate: Vec<f64>,
        pub truth: Vec<f64>,
    }
}

row! {
    /// The slope of log mean error on log n, over the cells that differ only in n.
    pub struct RateRow {
        /// The cell with the largest n.
        pub cell: CellKey,
        pub method: String,
        pub metric: String,
        pub slope: f64,
        pub se: Option<f64>,
        pub theory: Option<f64>,
        /// The HS error with whole noise-free curves at this n, for a Gaussian process.
        pub fully_observed: Option<f64>,
    }
}

pub struct FailureRow {
    pub dataset: String,
    pub method: String,
    pub message: String,
    pub process: String,
}

columns!(FailureRow {
    dataset: String,
    method: String,
    message: String,
    // Release 0.2 has none.
    process: String = String::new(),
});

macro_rules! tables {
    ($($row:ty => $file:literal,)+) => {
        $(impl Table for $row {
            const FILE: &'static str = $file;

            fn columns() -> Vec<(&'static str, Kind)> {
                schema::<Self>()
            }

            fn start<'a>(&self, batch: &'a mut Batch) -> Rows<'a> {
                let mut row = batch.rows(1);
                self.values(&mut |value| row.all(value));
                row
            }
        })+

        pub const TABLE_FILES: &[&str] = &[$($file,)+ EigenvalueRows::FILE, SUMMARY_CSV];
    };
}

tables! {
    ReplicationRow<'_> => "replications.parquet",
    SummaryRow => "summary.parquet",
    ComparisonRow => "comparisons.parquet",
    OutlierRow => "outliers.parquet",
    EnvelopeRow => "eigenfunctions.parquet",
    IntervalRow => "intervals.parquet",
    SurfaceRow => "surfaces.parquet",
    RateRow => "rates.parquet",
    FailureRow => "failures.parquet",
    TimingRow<'_> => "timings/fits.parquet",
    Timing => "timings/fits.parquet",
}

macro_rules! owned {
    ($($row:ty),+ => |$it:ident| $owners:expr) => {$(
        impl Owned for $row {
            fn owners(&self) -> (&str, &str) {
                let $it = self;
                $owners
            }
        }
    )+};
}

owned!(EigenvalueRows<'_>, TimingRow<'_> => |row| (&row.key.cell.process, row.key.method));
owned!(SummaryRow, ComparisonRow, OutlierRow, EnvelopeRow, IntervalRow, SurfaceRow, RateRow, Timing
    => |row| (&row.cell.process, &row.method));
owned!(FailureRow => |row| (&row.process, &row.method));
