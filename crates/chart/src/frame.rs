//! Two axes around an area for data.

use crate::axis::{Axis, Scale};
use crate::canvas::{Align, Area, Canvas, LABEL_SIZE, Point, TICK_SIZE};
use crate::colour::{BLACK, FAINT, GREY};
use crate::font::text_width;

const TICK: f64 = 4.0;
const BELOW: f64 = 42.0;

pub struct Frame<'a> {
    pub area: Area,
    x: Scale,
    y: Scale,
    labels: [&'a str; 2],
    outer_left: f64,
}

impl<'a> Frame<'a> {
    /// Fits axes that cover `points` into `outer`.
    pub fn new(outer: Area, [x, y]: [&'a Axis; 2], points: &[Point]) -> Self {
        let labels = [x.label.as_str(), y.label.as_str()];
        let y = y.scale(points.iter().map(|point| point.1), 7);
        let x = x.scale(points.iter().map(|point| point.0), 7);
        let left = outer.left + 28.0 + widest(&y).max(30.0);
        let area = Area {
            left,
            top: outer.top + 4.0,
            right: outer.right - 10.0,
            bottom: outer.bottom - BELOW,
        };
        Self {
            area,
            x,
            y,
            labels,
            outer_left: outer.left,
        }
    }

    /// Fills `area` with data, and leaves labels to stand outside it.
    pub fn filling(area: Area, x: Scale, y: Scale) -> Self {
        Self {
            area,
            x,
            y,
            labels: ["", ""],
            outer_left: area.left,
        }
    }

    /// Narrows the longer side.
    pub fn squared(mut self) -> Self {
        let side = self.area.width().min(self.area.height());
        let spare = (self.area.width() - side) / 2.0;
        self.outer_left += spare;
        self.area = Area {
            left: self.area.left + spare,
            right: self.area.right - spare,
            bottom: self.area.top + side,
            ..self.area
        };
        self
    }

    /// Starts the data no further left than `left`.
    pub fn indented(mut self, left: f64) -> Self {
        let shift = (left - self.area.left).max(0.0);
        self.area.left += shift;
        self.outer_left += shift;
        self
    }

    pub fn x_ticks(&self) -> impl Iterator<Item = f64> {
        self.x.ticks.iter().map(|&(value, _)| value)
    }

    pub fn place(&self, (x, y): Point) -> Point {
        (
            self.area.left + self.x.share(x) * self.area.width(),
            self.level(self.y.share(y)),
        )
    }

    fn level(&self, share: f64) -> f64 {
        self.area.bottom - share * self.area.height()
    }

    pub fn draw_grid(&self, canvas: &mut Canvas) {
        let Area {
            left,
            top,
            right,
            bottom,
        } = self.area;
        for (value, _) in &self.y.ticks {
            let y = self.level(self.y.share(*value));
            canvas.line(vec![(left, y), (right, y)], FAINT, 0.75);
        }
        for (value, _) in self.x.ticks.iter().filter(|_| self.x.gridded) {
            let x = self.place((*value, 1.0)).0;
            canvas.line(vec![(x, top), (x, bottom)], FAINT, 0.75);
        }
        if let Some(y) = self.y.strip_end().map(|end| self.level(end)) {
            canvas.dashed_line(&[(left, y), (right, y)], GREY, 0.75);
        }
    }

    /// The box and its ticks, with labels on the axes that are `labelled`.
    pub fn draw_ticks(&self, canvas: &mut Canvas, labelled: [bool; 2]) {
        let Area { left, bottom, .. } = self.area;
        canvas.line(self.area.outline(), BLACK, 0.75);
        for (value, label) in &self.y.ticks {
            let y = self.level(self.y.share(*value));
            canvas.line(vec![(left - TICK, y), (left, y)], BLACK, 0.75);
            if labelled[1] {
                canvas.text((left - TICK - 3.0, y), label, TICK_SIZE, Align::Right);
            }
        }
        // Only every so many ticks get a label, if the labels would touch.
        let places: Vec<f64> = self
            .x
            .ticks
            .iter()
            .map(|(value, _)| self.place((*value, 1.0)).0)
            .collect();
        let gap = places
            .windows(2)
            .map(|pair| pair[1] - pair[0])
            .fold(self.area.width(), f64::min);
        let every = ((0.8 * widest(&self.x) + 4.0) / gap).ceil().max(1.0) as usize;
        for (index, ((_, label), &x)) in self.x.ticks.iter().zip(&places).enumerate() {
            canvas.line(vec![(x, bottom), (x, bottom + TICK)], BLACK, 0.75);
            if labelled[0] && index % every == 0 {
                canvas.fitted_text(
                    (x, bottom + 13.0),
                    label,
                    TICK_SIZE,
                    Align::Centre,
                    gap * every as f64 - 3.0,
                );
            }
        }
    }

    pub fn draw_axes(&self, canvas: &mut Canvas) {
        self.draw_ticks(canvas, [true; 2]);
        let ((x, y), bottom) = (self.area.centre(), self.area.bottom);
        canvas.fitted_text(
            (x, bottom + 31.0),
            self.labels[0],
            LABEL_SIZE,
            Align::Centre,
            self.area.width(),
        );
        canvas.fitted_text(
            (self.outer_left + 9.0, y),
            self.labels[1],
            LABEL_SIZE,
            Align::Upright,
            self.area.height(),
        );
    }
}

pub fn widest(scale: &Scale) -> f64 {
    scale
        .ticks
        .iter()
        .map(|(_, label)| text_width(label, TICK_SIZE))
        .fold(0.0, f64::max)
}
