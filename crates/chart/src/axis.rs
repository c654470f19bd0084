//! Axes: their ranges, round ticks and labels.

use itertools::Itertools;
use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;

/// The share of a log axis that is set aside for values of zero or less, if there are any.
const STRIP: f64 = 0.1;
const PADDING: f64 = 0.04;

#[derive(Clone)]
enum Kind {
    Linear,
    /// Linear, and ending exactly at the data.
    Tight,
    Whole,
    Log,
    Categories(Vec<String>),
    /// Linear, with these ticks.
    Marked(Vec<(f64, String)>),
}

/// An axis, whose range follows from what is drawn on it.
#[derive(Clone)]
pub struct Axis {
    pub(crate) label: String,
    kind: Kind,
    included: Vec<f64>,
}

impl Axis {
    fn new(label: &str, kind: Kind) -> Self {
        Self {
            label: label.to_owned(),
            kind,
            included: Vec::new(),
        }
    }

    /// With a little room beyond the data.
    pub fn linear(label: &str) -> Self {
        Self::new(label, Kind::Linear)
    }

    /// Ending exactly at the data.
    pub fn tight(label: &str) -> Self {
        Self::new(label, Kind::Tight)
    }

    /// With ticks at whole numbers only.
    pub fn whole(label: &str) -> Self {
        Self::new(label, Kind::Whole)
    }

    /// Values of zero or less are drawn in a strip of their own, labelled "≤ 0".
    pub fn log(label: &str) -> Self {
        Self::new(label, Kind::Log)
    }

    /// The categories stand at 0, 1, 2 and so on.
    pub fn categories(label: &str, names: Vec<String>) -> Self {
        Self::new(label, Kind::Categories(names))
    }

    /// A linear axis that has these ticks and no others.
    pub(crate) fn marked(label: &str, ticks: Vec<(f64, String)>) -> Self {
        Self::new(label, Kind::Marked(ticks))
    }

    /// Makes the range cover `values`, as well as what is drawn.
    pub fn including(mut self, values: impl IntoIterator<Item = f64>) -> Self {
        self.included.extend(values);
        self
    }

    pub(crate) fn scale(&self, values: impl IntoIterator<Item = f64>, most_ticks: usize) -> Scale {
        let values = values
            .into_iter()
            .chain(self.included.iter().copied())
            .filter(|value| value.is_finite())
            .collect_vec();
        let log = matches!(self.kind, Kind::Log);
        let placed = values
            .iter()
            .map(|&value| if log { value.log10() } else { value });
        let (mut low, mut high) = range(placed);
        let padding = if matches!(self.kind, Kind::Tight) {
            0.0
        } else {
            PADDING * (high - low)
        };
        (low, high) = (low - padding, high + padding);
        let mut ticks = match &self.kind {
            Kind::Categories(names) => {
                (low, high) = (-0.5, names.len().max(1) as f64 - 0.5);
                names
                    .iter()
                    .enumerate()
                    .map(|(index, name)| (index as f64, name.clone()))
                    .collect()
            }
            Kind::Marked(ticks) => ticks.clone(),
            Kind::Log => log_ticks(low, high, most_ticks),
            Kind::Whole if high - low < most_ticks as f64 => (low.ceil() as i32
                ..=high.floor() as i32)
                .map(|whole| (whole.into(), whole.to_string()))
                .collect(),
            Kind::Tight => ticks_to_the_end(low, high, most_ticks),
            Kind::Linear | Kind::Whole => linear_ticks(low, high, most_ticks),
        };
        let strip = log && values.iter().any(|&value| value <= 0.0);
        if strip {
            ticks.insert(0, (0.0, "≤ 0".to_owned()));
        }
        let gridded = !matches!(self.kind, Kind::Categories(_) | Kind::Marked(_));
        Scale {
            low,
            high,
            log,
            strip,
            gridded,
            ticks,
        }
    }
}

/// The smallest and largest finite values, moved apart if they are as good as equal.
pub fn range(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let finite = values.into_iter().filter(|value| value.is_finite());
    let (low, high) = finite.minmax().into_option().unwrap_or((0.0, 1.0));
    let size = low.abs().max(high.abs());
    match size {
        ..1e-200 => (-1.0, 1.0),
        _ if high - low <= 1e-11 * size => (low - size / 2.0, high + size / 2.0),
        _ => (low, high),
    }
}

/// An axis fitted to its data.
pub(crate) struct Scale {
    low: f64,
    high: f64,
    log: bool,
    strip: bool,
    pub gridded: bool,
    pub ticks: Vec<(f64, String)>,
}

impl Scale {
    /// How far along the axis a value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        if self.log && value <= 0.0 {
            return STRIP / 2.0;
        }
        let share =
            ((if self.log { value.log10() } else { value }) - self.low) / (self.high - self.low);
        let start = self.strip_end().unwrap_or(0.0);
        start + (1.0 - start) * share
    }

    pub fn strip_end(&self) -> Option<f64> {
        self.strip.then_some(STRIP)
    }
}

/// Weeks 0 to 48 go by twelves, so that the end of a study has its tick.
fn ticks_to_the_end(low: f64, high: f64, most: usize) -> Vec<(f64, String)> {
    let round = linear_ticks(low, high, most);
    let is_short = round.last().is_some_and(|last| high - last.0 > 1e-6);
    let suits = |step: &f64| {
        let count = (high - low) / step;
        low % step == 0.0 && high % step == 0.0 && (3.0..most as f64).contains(&count)
    };
    match [3.0, 4.0, 6.0, 7.0, 12.0, 24.0].into_iter().find(suits) {
        Some(step) if is_short => (0..=((high - low) / step) as u32)
            .map(|index| low + step * f64::from(index))
            .map(|value| (value, value.to_string().replace('-', "−")))
            .collect(),
        _ => round,
    }
}

fn linear_ticks(low: f64, high: f64, most: usize) -> Vec<(f64, String)> {
    // Worked out near unit size, with slack so that a tick exactly at an end is kept.
    let unit = 10f64.powf((high - low).log10().floor());
    let offset = (low / unit / 10.0).floor() * 10.0;
    let within = RangedCoordf64::from(low / unit - offset - 1e-9..high / unit - offset + 1e-9);
    let points = (most.max(1)..most + 8)
        .map(|most| within.key_points(most))
        .find(|points| points.len() >= most.min(3))
        .unwrap_or_default();
    let values = points
        .iter()
        .map(|point| (point + offset) * unit)
        .collect_vec();
    let step = values.get(1).map_or(unit, |second| second - values[0]);
    let last_digit = (step * 1.001).log10().floor() as i32;
    let first_digit = low.abs().max(high.abs()).log10().floor() as i32;
    let label = |value: f64| match value {
        _ if value.abs() < step / 1e3 => "0".to_owned(),
        _ if (-4..5).contains(&last_digit) || (-1..=3).contains(&first_digit) => {
            format!("{value:.*}", (-last_digit).max(0) as usize)
        }
        _ => format!(
            "{:.*}×{}",
            (first_digit - last_digit).max(0) as usize,
            value / 10f64.powi(first_digit),
            power_of_ten(first_digit)
        ),
    };
    values
        .iter()
        .map(|&value| (value, label(value).replace('-', "−")))
        .collect()
}

/// `low` and `high` are logarithms.
fn log_ticks(low: f64, high: f64, most: usize) -> Vec<(f64, String)> {
    let decades = low.floor() as i32..=high.ceil() as i32;
    let plain = low > -4.0 && high < 5.0;
    let label = |digit: u8, power: i32| match digit {
        _ if plain => format!(
            "{:.*}",
            (-power).max(0) as usize,
            f64::from(digit) * 10f64.powi(power)
        ),
        1 => power_of_ten(power),
        _ => format!("{digit}×{}", power_of_ten(power)),
    };
    let ticks = |digits: &[u8], every: i32| {
        let all = decades
            .clone()
            .filter(|power| power % every == 0)
            .cartesian_product(digits);
        let all =
            all.map(|(power, &digit)| (f64::from(digit) * 10f64.powi(power), label(digit, power)));
        all.filter(|(value, _)| (low..=high).contains(&value.log10()))
            .collect_vec()
    };
    let fine = ticks(&[1, 2, 5], 1);
    match fine.len() {
        ..3 => linear_ticks(10f64.powf(low), 10f64.powf(high), most),
        count if count <= most + 1 => fine,
        _ => ticks(&[1], ((high - low) / most as f64).ceil() as i32),
    }
}

fn power_of_ten(power: i32) -> String {
    let raised = |c: char| {
        c.to_digit(10)
            .and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize))
            .unwrap_or('⁻')
    };
    format!(
        "10{}",
        power.to_string().chars().map(raised).collect::<String>()
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis, values: &[f64]) -> String {
        axis.scale(values.iter().copied(), 6)
            .ticks
            .iter()
            .map(|(_, label)| label)
            .join(" ")
    }

    #[test]
    fn ticks_are_round_at_any_size() {
        assert_eq!(
            labels(Axis::tight(""), &[0.0, 1.0]),
            "0 0.2 0.4 0.6 0.8 1.0"
        );
        assert_eq!(
            labels(Axis::tight(""), &[1e6, 1e6 + 1.2]),
            "1000000.0 1000000.5 1000001.0"
        );
        assert_eq!(
            labels(Axis::tight(""), &[-2e-12, 2e-12]),
            "−2×10⁻¹² −1×10⁻¹² 0 1×10⁻¹² 2×10⁻¹²"
        );
        assert_eq!(labels(Axis::whole(""), &[1.0, 2.0]), "1 2");
    }

    #[test]
    fn the_last_week_of_a_study_has_a_tick() {
        let ticks = |high| ticks_to_the_end(0.0, high, 6).into_iter().map(|it| it.1);
        assert_eq!(ticks(48.0).join(" "), "0 12 24 36 48");
        assert_eq!(ticks(40.0).join(" "), "0 10 20 30 40");
    }

    #[test]
    fn a_log_axis_keeps_a_strip_for_zero_and_less() {
        assert_eq!(
            labels(Axis::log(""), &[-1.0, 1e-5, 0.1]),
            "≤ 0 10⁻⁵ 10⁻⁴ 10⁻³ 10⁻² 10⁻¹"
        );
        let scale = Axis::log("").scale([0.0, 1e-5, 0.1], 6);
        assert!(scale.share(-3.0) < STRIP && STRIP < scale.share(1e-5));
    }
}
