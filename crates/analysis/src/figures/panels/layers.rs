//! What a panel is made of.

use roughcov_chart::Point;
use roughcov_estimator::Interval;
use serde::Serialize;

use crate::analysis::Analysis;
use crate::figures::scale::Scale;
use crate::figures::{followed, shown};
use crate::groups::Group;
use crate::stored::StoredFit;

/// One pair of axes, and what is drawn on it.
#[derive(Default, Serialize)]
pub struct Panel {
    pub(crate) title: String,
    /// An axis without a label is time, on the fit's clock. Each language labels that itself,
    /// unless the user gave it a `time_label`.
    pub(crate) x_label: Option<String>,
    pub(crate) y_label: Option<String>,
    pub(crate) time_label: Option<String>,
    /// Values that the vertical axis covers, besides those of the layers.
    pub(crate) y_includes: Vec<f64>,
    pub(crate) log_y: bool,
    /// In the order of drawing.
    pub(crate) layers: Vec<Layer>,
    /// Further keys of the legend, which have no points.
    pub(crate) keys: Vec<Layer>,
    /// Rows of counts under the axis: from each `x` on, the count is `y`.
    pub(crate) counts: Vec<Layer>,
    pub(crate) counts_heading: String,
    /// Why it should not be taken at face value.
    pub(crate) warnings: Vec<String>,
    #[serde(skip)]
    grid: Vec<f64>,
    /// The keys of pointwise and of simultaneous bands.
    #[serde(skip)]
    bands: [String; 2],
}

/// A place in the language's palette; none for grey.
pub type Ink = Option<usize>;

#[derive(Serialize)]
pub struct Layer {
    pub kind: Kind,
    pub ink: Ink,
    /// Its key in the legend.
    pub label: Option<String>,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
}

impl Layer {
    fn new(kind: Kind, ink: Ink, label: &str, points: &[Point]) -> Self {
        let (x, y) = points.iter().copied().unzip();
        let label = unless_empty(label);
        Self {
            kind,
            ink,
            label,
            x,
            y,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Line,
    Thin,
    Dashed,
    DashDotted,
    Dotted,
    /// One subject among many: faint points, joined.
    Trace,
    Points,
    /// Limits.
    Rings,
    /// Wrong values.
    Crosses,
    /// Many small points.
    Cloud,
    /// One point, with its label beside it.
    Named,
    /// The outline of an area.
    Band,
    Bars,
    /// `y` has an entry for each pair of `x`.
    Surface,
    /// A surface from -1 to 1.
    Correlations,
}

impl Panel {
    pub(super) fn over_two_times(fit: &StoredFit, title: &str) -> Self {
        let mut panel = Self::default();
        (panel.title, panel.grid) = (title.to_owned(), fit.grid.clone());
        panel.bands = [shown::pointwise(fit), shown::simultaneous(fit)];
        panel
    }

    pub(super) fn over_time(fit: &StoredFit, title: &str, y: &str) -> Self {
        let mut panel = Self::over_two_times(fit, title);
        panel.y_label = Some(y.to_owned());
        panel
    }

    pub(super) fn against(fit: &StoredFit, title: &str, x: &str, y: &str) -> Self {
        let mut panel = Self::over_time(fit, title, y);
        panel.x_label = Some(x.to_owned());
        panel
    }

    pub(super) fn including_zero(mut self) -> Self {
        self.y_includes.push(0.0);
        self
    }

    /// An empty `label` gives it no key.
    pub(super) fn points(&mut self, kind: Kind, ink: Ink, label: &str, points: &[Point]) {
        if !points.is_empty() {
            self.layers.push(Layer::new(kind, ink, label, points));
        }
    }

    pub(super) fn key(&mut self, kind: Kind, ink: Ink, label: &str) {
        self.keys.push(Layer::new(kind, ink, label, &[]));
    }

    /// Puts the bands of several groups under their lines, with one key for all.
    pub(super) fn key_bands(&mut self, fit: &StoredFit) {
        self.layers.sort_by_key(|layer| layer.kind != Kind::Band);
        if self.layers.first().is_some_and(|it| it.kind == Kind::Band) {
            self.key(Kind::Band, None, &shown::pointwise(fit));
        }
    }

    /// Adds a row with the numbers who are followed, of a group or of all.
    pub(super) fn count(&mut self, analysis: &Analysis, group: Option<&Group>, ink: Ink) {
        let (steps, label) = (
            followed::steps(analysis, group),
            group.map_or("", |it| &it.level),
        );
        if !steps.is_empty() {
            self.counts.push(Layer::new(Kind::Line, ink, label, &steps));
            followed::HEADING.clone_into(&mut self.counts_heading);
        }
    }

    /// Moves the layers from the scale of the fit onto another.
    pub(super) fn on(mut self, scale: &Scale) -> Self {
        let values = self.layers.iter_mut().flat_map(|layer| &mut layer.y);
        values.for_each(|value| *value = scale.value(*value));
        self
    }

    /// Names the coloured layers after their fit, for a panel that is drawn over another's.
    pub(super) fn label(&mut self, label: &str) {
        let is_estimate = |layer: &Layer| layer.kind == Kind::Line && layer.ink.is_some();
        let is_alone = self.layers.iter().filter(|it| is_estimate(it)).count() == 1;
        for layer in &mut self.layers {
            if is_alone && is_estimate(layer) {
                layer.label = Some(label.to_owned());
            } else if layer.ink.is_some() && layer.kind != Kind::Named {
                layer.label = layer.label.take().map(|own| format!("{label}: {own}"));
            }
        }
        if !self.counts.is_empty() {
            self.counts_heading += &format!(" ({label})");
        }
    }

    /// Cuts the layers from one of them on to a range of times.
    pub(super) fn within(&mut self, first_layer: usize, (start, end): (f64, f64)) {
        for layer in &mut self.layers[first_layer..] {
            let points: Vec<Point> = layer
                .x
                .iter()
                .copied()
                .zip(layer.y.iter().copied())
                .collect();
            let mut all = points[..1].to_vec();
            for (&(a, from), &(b, to)) in points.iter().zip(&points[1..]) {
                // The outline of a band comes back along its upper edge.
                let ends = if a < b { [start, end] } else { [end, start] };
                let crossed = ends.into_iter().filter(|&x| a.min(b) < x && x < a.max(b));
                all.extend(crossed.map(|x| (x, from + (to - from) * (x - a) / (b - a))));
                all.push((b, to));
            }
            (layer.x, layer.y) = all
                .into_iter()
                .filter(|(x, _)| (start..=end).contains(x))
                .unzip();
        }
        self.layers.retain(|layer| !layer.x.is_empty());
    }

    /// Values on the grid, or on its square.
    pub(super) fn gridded(&mut self, kind: Kind, ink: Ink, label: &str, values: &[f64]) {
        let (x, y, label) = (self.grid.clone(), values.to_vec(), unless_empty(label));
        self.layers.push(Layer {
            kind,
            ink,
            label,
            x,
            y,
        });
    }

    pub(super) fn band(&mut self, ink: Ink, label: &str, lower: &[f64], upper: &[f64]) {
        let edge = |values: &[f64]| self.grid.iter().copied().zip(values.to_vec()).collect();
        self.between(ink, label, [edge(lower), edge(upper)]);
    }

    pub(super) fn between(&mut self, ink: Ink, label: &str, [mut lower, upper]: [Vec<Point>; 2]) {
        lower.extend(upper.iter().rev());
        self.points(Kind::Band, ink, label, &lower);
    }

    /// Adds a curve over its pointwise intervals, and within its simultaneous band.
    pub(super) fn estimate(
        &mut self,
        ink: Ink,
        label: &str,
        values: &[f64],
        ends: [Option<&Interval>; 2],
    ) {
        let [pointwise, simultaneous] = self.bands.clone();
        if let Some(ends) = ends[0] {
            self.band(ink, &pointwise, &ends.lower, &ends.upper);
        }
        if let Some(ends) = ends[1] {
            self.gridded(Kind::Thin, ink, &simultaneous, &ends.lower);
            self.gridded(Kind::Thin, ink, "", &ends.upper);
        }
        self.gridded(Kind::Line, ink, label, values);
    }

    pub(super) fn zero_line(&mut self) {
        self.gridded(Kind::Thin, None, "", &vec![0.0; self.grid.len()]);
    }
}

fn unless_empty(text: &str) -> Option<String> {
    (!text.is_empty()).then(|| text.to_owned())
}
