//! Lines, points, bands and box plots on two axes.

use crate::axis::Axis;
use crate::canvas::{Area, Canvas, Marker, Point};
use crate::colour::{BAND_OPACITY, Colour, WHITE, mix};
use crate::figure::Draw;
use crate::frame::Frame;

/// Something drawn on a [`Plot`], in the units of its axes. Widths and radii are in points.
#[expect(missing_docs, reason = "the fields say what they are")]
pub enum Mark {
    /// A solid line through points.
    Line {
        points: Vec<Point>,
        colour: Colour,
        width: f64,
    },
    /// A dashed line through points.
    Dashed { points: Vec<Point>, colour: Colour },
    /// A marker at each point.
    Points {
        points: Vec<Point>,
        colour: Colour,
        marker: Marker,
        radius: f64,
    },
    /// The region between two lines.
    Band {
        lower: Vec<Point>,
        upper: Vec<Point>,
        colour: Colour,
    },
    /// A box with whiskers.
    Box(BoxPlot),
}

/// One box with its whiskers.
pub struct BoxPlot {
    /// Its centre.
    pub x: f64,
    /// In the units of the x axis.
    pub width: f64,
    /// The lower whisker, the three quartiles and the upper whisker.
    pub levels: [f64; 5],
    /// The values beyond the whiskers.
    pub outliers: Vec<f64>,
    /// Of its lines; the box is filled with a paler shade.
    pub colour: Colour,
}

impl Mark {
    /// A line of the usual width.
    pub fn line(points: Vec<Point>, colour: Colour) -> Self {
        Self::Line {
            points,
            colour,
            width: 1.75,
        }
    }

    /// A line for reference.
    pub fn thin_line(points: Vec<Point>, colour: Colour) -> Self {
        Self::Line {
            points,
            colour,
            width: 0.75,
        }
    }

    /// Markers of the usual size.
    pub fn points(points: Vec<Point>, colour: Colour, marker: Marker) -> Self {
        Self::Points {
            points,
            colour,
            marker,
            radius: 3.0,
        }
    }

    /// The points that the axes must cover.
    pub fn extent(&self) -> Vec<Point> {
        match self {
            Self::Line { points, .. }
            | Self::Dashed { points, .. }
            | Self::Points { points, .. } => points.clone(),
            Self::Band { lower, upper, .. } => [&lower[..], upper].concat(),
            Self::Box(plot) => plot
                .levels
                .iter()
                .chain(&plot.outliers)
                .map(|&y| (plot.x, y))
                .collect(),
        }
    }

    /// Steps of width 1 at x = 0, 1, 2 and so on, with a gap wherever there is no value.
    pub fn steps(values: &[Option<f64>], colour: Colour) -> Vec<Self> {
        let step = |(x, y): (u32, &Option<f64>)| {
            y.map(|y| [-0.5, 0.5].map(|side| (f64::from(x) + side, y)))
        };
        let steps: Vec<_> = (0..).zip(values).map(step).collect();
        let runs = steps.split(Option::is_none).filter(|run| !run.is_empty());
        runs.map(|run| Self::line(run.iter().flatten().flatten().copied().collect(), colour))
            .collect()
    }

    pub(crate) fn draw(&self, canvas: &mut Canvas, frame: &Frame<'_>) {
        let placed = |points: &[Point]| -> Vec<Point> {
            points
                .iter()
                .filter(|(x, y)| x.is_finite() && y.is_finite())
                .map(|&point| frame.place(point))
                .collect()
        };
        match self {
            Self::Line {
                points,
                colour,
                width,
            } => canvas.line(placed(points), *colour, *width),
            Self::Dashed { points, colour } => canvas.dashed_line(&placed(points), *colour, 1.5),
            Self::Points {
                points,
                colour,
                marker,
                radius,
            } => {
                placed(points)
                    .into_iter()
                    .for_each(|point| canvas.marker(point, *marker, *radius, *colour));
            }
            Self::Band {
                lower,
                upper,
                colour,
            } => {
                let (lower, upper) = (placed(lower), placed(upper));
                canvas.polygon(
                    lower.iter().chain(upper.iter().rev()).copied().collect(),
                    *colour,
                    BAND_OPACITY,
                );
                canvas.line(lower, *colour, 0.5);
                canvas.line(upper, *colour, 0.5);
            }
            Self::Box(plot) => plot.draw(canvas, frame),
        }
    }
}

impl BoxPlot {
    fn draw(&self, canvas: &mut Canvas, frame: &Frame<'_>) {
        let [low, bottom, median, top, high] =
            self.levels.map(|level| frame.place((self.x, level)).1);
        let [left, centre, right] =
            [-0.5, 0.0, 0.5].map(|side| frame.place((self.x + side * self.width, 1.0)).0);
        let cap = (right - left) / 4.0;
        canvas.line(vec![(centre, low), (centre, high)], self.colour, 1.0);
        for end in [low, high] {
            canvas.line(
                vec![(centre - cap, end), (centre + cap, end)],
                self.colour,
                1.0,
            );
        }
        let area = Area {
            left,
            top,
            right,
            bottom,
        };
        canvas.rectangle(area, mix(self.colour, WHITE, 0.68));
        canvas.line(area.outline(), self.colour, 1.0);
        canvas.line(
            vec![(left + 0.5, median), (right - 0.5, median)],
            self.colour,
            2.0,
        );
        for &outlier in &self.outliers {
            canvas.marker(
                frame.place((self.x, outlier)),
                Marker::Circle,
                1.4,
                self.colour,
            );
        }
    }
}

/// Marks on two axes.
pub struct Plot {
    /// The horizontal axis.
    pub x: Axis,
    /// The vertical axis.
    pub y: Axis,
    /// In drawing order.
    pub marks: Vec<Mark>,
}

impl Plot {
    pub(crate) fn draw_in(&self, canvas: &mut Canvas, frame: &Frame<'_>) {
        frame.draw_grid(canvas);
        self.marks.iter().for_each(|mark| mark.draw(canvas, frame));
        frame.draw_axes(canvas);
    }
}

impl Draw for Plot {
    fn draw(&self, canvas: &mut Canvas, area: Area) {
        let points: Vec<Point> = self.marks.iter().flat_map(Mark::extent).collect();
        self.draw_in(canvas, &Frame::new(area, [&self.x, &self.y], &points));
    }
}

/// Pairs values with equally spaced points over a domain.
pub fn along((start, end): (f64, f64), values: &[f64]) -> Vec<Point> {
    let step = (end - start) / (values.len().max(2) - 1) as f64;
    values
        .iter()
        .enumerate()
        .map(|(index, &value)| (start + step * index as f64, value))
        .collect()
}
