//! What a panel is made of.

use roughcov_chart::Point;
use serde::Serialize;

use crate::stored::StoredFit;

/// One pair of axes, and what is drawn on it.
#[derive(Default, Serialize)]
pub struct Panel {
    pub(super) title: String,
    /// An axis without a label is time, on the fit's clock. Each language labels that itself.
    x_label: Option<String>,
    y_label: Option<String>,
    from_zero: bool,
    /// In the order of drawing.
    layers: Vec<Layer>,
    #[serde(skip)]
    grid: Vec<f64>,
}

/// A place in the language's palette; none for grey.
type Ink = Option<usize>;

#[derive(Serialize)]
struct Layer {
    kind: Kind,
    ink: Ink,
    /// Its key in the legend.
    label: Option<String>,
    x: Vec<f64>,
    y: Vec<f64>,
}

#[derive(Clone, Copy, Serialize)]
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
        self.from_zero = true;
        self
    }

    /// An empty `label` gives it no key.
    pub(super) fn points(&mut self, kind: Kind, ink: Ink, label: &str, points: &[Point]) {
        let ((x, y), label) = (points.iter().copied().unzip(), unless_empty(label));
        if !points.is_empty() {
            self.layers.push(Layer {
                kind,
                ink,
                label,
                x,
                y,
            });
        }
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
        let edge = |values: &[f64]| self.grid.iter().copied().zip(values.to_vec());
        let outline: Vec<Point> = edge(lower).chain(edge(upper).rev()).collect();
        self.points(Kind::Band, ink, label, &outline);
    }

    pub(super) fn zero_line(&mut self) {
        self.gridded(Kind::Thin, None, "", &vec![0.0; self.grid.len()]);
    }
}

fn unless_empty(text: &str) -> Option<String> {
    (!text.is_empty()).then(|| text.to_owned())
}
