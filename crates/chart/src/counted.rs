//! A plot with rows of counts under its axis, as those at risk stand under a survival curve.

use crate::canvas::{Align, Area, Canvas, Point, Shape, TICK_SIZE};
use crate::colour::Colour;
use crate::figure::Draw;
use crate::font::text_width;
use crate::frame::Frame;
use crate::plot::{Mark, Plot};

const ROW: f64 = 16.0;
/// The most that a row's name may take of the panel's width.
const NAMES: f64 = 0.25;

/// A plot with a count for each row at each tick of its horizontal axis.
#[doc(hidden)]
pub struct Counted {
    pub plot: Plot,
    pub heading: String,
    /// A name, its colour, and where the count changes with what it becomes, in order.
    pub rows: Vec<(String, Colour, Vec<Point>)>,
}

impl Draw for Counted {
    fn below(&self) -> f64 {
        ROW * (self.rows.len() + 1) as f64 + 4.0
    }

    fn draw(&self, canvas: &mut Canvas, area: Area) {
        let widest = |texts: Vec<String>| {
            let widths = texts.iter().map(|text| text_width(text, TICK_SIZE));
            widths.fold(0.0, f64::max)
        };
        let names = widest(self.rows.iter().map(|row| row.0.clone()).collect());
        let names = names.min(NAMES * area.width());
        let steps = self.rows.iter().flat_map(|row| &row.2);
        let overhang = widest(vec![steps.fold(0.0, |most, it| it.1.max(most)).to_string()]) / 2.0;
        let points: Vec<Point> = self.plot.marks.iter().flat_map(Mark::extent).collect();
        let frame = Frame::new(area, [&self.plot.x, &self.plot.y], &points)
            .indented(area.left + names + overhang + 10.0);
        self.plot.draw_in(canvas, &frame);

        let level = |row: usize| area.bottom + ROW * (row as f64 + 0.7);
        canvas.text((area.left, level(0)), &self.heading, TICK_SIZE, Align::Left);
        for (row, (name, colour, steps)) in (1..).zip(&self.rows) {
            let (first, y) = (canvas.shapes.len(), level(row));
            canvas.fitted_text((area.left, y), name, TICK_SIZE, Align::Left, names.max(1.0));
            for tick in frame.x_ticks() {
                let passed = &steps[..steps.partition_point(|step| step.0 <= tick)];
                let count = passed.last().map_or(0.0, |step| step.1).to_string();
                let at = (frame.place((tick, 1.0)).0, y);
                canvas.text(at, &count, TICK_SIZE, Align::Centre);
            }
            for shape in &mut canvas.shapes[first..] {
                if let Shape::Text { colour: own, .. } = shape {
                    *own = *colour;
                }
            }
        }
    }
}
