//! A table of estimates, on the scale of the fit or of the data.

use std::io::Write;

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;
use roughcov_base::text::spreadsheet_safe;
use roughcov_data::Format;
use roughcov_estimator::Estimated;

use crate::settings::Transform;
use crate::stored::StoredFit;

/// One of the cells that say what a row is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Key {
    /// Such as a level.
    Text(String),
    /// On the clock of the fit. NaN if the row has none.
    Time(f64),
    /// Such as a centile.
    Number(f64),
}

/// What a transform does to a number.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// The centre of a symmetric law, which becomes a median.
    Centre,
    /// A quantile, which stays one.
    Centile,
    /// One of logarithms becomes a ratio.
    Difference,
    Time,
    /// It has no counterpart, and is called this.
    Other(&'static str),
}

/// A table of estimates.
#[non_exhaustive]
pub struct Estimates {
    /// The names of the columns that say what each row is.
    pub keys: Vec<String>,
    /// Those keys, and the estimate. What is not known of it is NaN.
    pub rows: Vec<(Vec<Key>, Estimated)>,
    /// Whether a true value of zero is worth a test.
    pub has_p: bool,
    /// After a transform, for each row: its name, or "median", "centile", "ratio" or "time".
    pub scales: Vec<&'static str>,
    /// In sentences.
    pub warnings: Vec<String>,
    kinds: Vec<Kind>,
    transform: Transform,
    clock: Format,
}

impl Estimates {
    pub(crate) fn new<'k>(
        fit: &StoredFit,
        keys: impl IntoIterator<Item = &'k str>,
        has_p: bool,
    ) -> Self {
        Self {
            keys: keys.into_iter().map(str::to_owned).collect(),
            rows: Vec::new(),
            has_p,
            scales: Vec::new(),
            warnings: Vec::new(),
            kinds: Vec::new(),
            transform: fit.transform,
            clock: fit.input.clone(),
        }
    }

    pub(crate) fn push(&mut self, keys: Vec<Key>, estimated: Estimated, kind: Kind) {
        self.rows.push((keys, estimated));
        self.kinds.push(kind);
        let label = self.transform.label();
        self.scales
            .extend(label.map(|it| if kind == Kind::Time { "time" } else { it }));
    }

    /// On the data's own scale, where a mean becomes a median, and a difference of logarithms a ratio.
    /// The ends of intervals are transformed, and standard errors follow by the delta method.
    pub fn back_transformed(mut self) -> Result<Self> {
        let transform = std::mem::take(&mut self.transform);
        let rows = self.rows.iter_mut().zip(&self.kinds).zip(&mut self.scales);
        for (((_, it), kind), scale) in rows.filter(|_| transform != Transform::None) {
            let refuse = |what| {
                let flag = Advice::name("back-transform");
                bad_input!(
                    "{what} of {transform} values has no counterpart on the data's scale; leave out {flag}"
                )
            };
            *scale = match kind {
                Kind::Time => continue,
                Kind::Centre => "median",
                Kind::Centile => "centile",
                Kind::Difference if transform == Transform::Log => "ratio",
                Kind::Difference => return Err(refuse("a difference or a slope")),
                Kind::Other(what) => return Err(refuse(what)),
            };
            it.se *= transform.stretch(it.estimate);
            for number in [&mut it.estimate, &mut it.lower, &mut it.upper] {
                *number = transform.undo(*number);
            }
        }
        Ok(self)
    }

    /// Writes them as `roughcov estimate` does.
    pub fn write_csv(&self, out: &mut dyn Write) -> Result<()> {
        let (mut writer, width) = (csv::Writer::from_writer(out), 4 + usize::from(self.has_p));
        let text = |text: &String| spreadsheet_safe(text).into_owned();
        let names = ["estimate", "se", "lower", "upper", "p"]
            .into_iter()
            .take(width);
        let names = names.chain(self.scales.first().map(|_| "scale"));
        writer.write_record(self.keys.iter().map(text).chain(names.map(str::to_owned)))?;
        for (row, (keys, it)) in self.rows.iter().enumerate() {
            let keys = keys.iter().map(|key| match key {
                Key::Text(it) => text(it),
                Key::Time(time) if time.is_nan() => String::new(),
                Key::Time(time) => self.clock.show_time(*time),
                Key::Number(number) => number.to_string(),
            });
            let numbers = [it.estimate, it.se, it.lower, it.upper, it.p]
                .into_iter()
                .take(width);
            let numbers = numbers.map(|x| {
                if x.is_nan() {
                    String::new()
                } else {
                    format!("{:?}", x + 0.0)
                }
            });
            let scale = self.scales.get(row).map(|it| (*it).to_owned());
            writer.write_record(keys.chain(numbers).chain(scale).collect_vec())?;
        }
        Ok(writer.flush()?)
    }
}

/// A number of which nothing more is known.
pub fn bare(estimate: f64) -> Estimated {
    let [se, lower, upper, p] = [f64::NAN; 4];
    Estimated {
        estimate,
        se,
        lower,
        upper,
        p,
    }
}
