//! Shapes in drawing order. A unit is about a printer's point, and y runs downwards.

use roughcov_base::text::shortened;

use crate::colour::{BLACK, Colour};
use crate::font::text_width;

/// An x and a y.
pub type Point = (f64, f64);

pub const TICK_SIZE: f64 = 13.0;
pub const LABEL_SIZE: f64 = 14.5;

#[derive(Clone, Copy)]
pub struct Area {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Area {
    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub fn centre(self) -> Point {
        (
            (self.left + self.right) / 2.0,
            (self.top + self.bottom) / 2.0,
        )
    }

    pub fn outline(self) -> Vec<Point> {
        let Self {
            left,
            top,
            right,
            bottom,
        } = self;
        vec![
            (left, top),
            (right, top),
            (right, bottom),
            (left, bottom),
            (left, top),
        ]
    }
}

/// The shape of a point.
#[derive(Clone, Copy, PartialEq)]
#[expect(missing_docs, reason = "each variant is named for its shape")]
pub enum Marker {
    Circle,
    Ring,
    Triangle,
    Square,
    Diamond,
    Plus,
    Cross,
    Asterisk,
}

/// Where text sits relative to its point. It is always centred vertically.
#[derive(Clone, Copy, PartialEq)]
pub enum Align {
    Left,
    Centre,
    Right,
    /// Centred, and reading upwards.
    Upright,
}

pub enum Shape {
    Line {
        points: Vec<Point>,
        colour: Colour,
        width: f64,
    },
    Polygon {
        points: Vec<Point>,
        colour: Colour,
        opacity: f64,
    },
    Rectangle {
        area: Area,
        colour: Colour,
    },
    Text {
        at: Point,
        text: String,
        size: f64,
        align: Align,
        colour: Colour,
    },
}

pub struct Canvas {
    pub size: Point,
    pub shapes: Vec<Shape>,
}

impl Canvas {
    pub fn line(&mut self, points: Vec<Point>, colour: Colour, width: f64) {
        self.shapes.push(Shape::Line {
            points,
            colour,
            width,
        });
    }

    pub fn dashed_line(&mut self, points: &[Point], colour: Colour, width: f64) {
        self.patterned_line(points, colour, width, &[(6.0, 4.0)]);
    }

    /// The `pattern` is of dashes, each with the gap that follows it. With none, the line is solid.
    pub fn patterned_line(
        &mut self,
        points: &[Point],
        colour: Colour,
        width: f64,
        pattern: &[Point],
    ) {
        if pattern.is_empty() {
            return self.line(points.to_vec(), colour, width);
        }
        let period: f64 = pattern.iter().map(|(dash, gap)| dash + gap).sum();
        let mut travelled = 0.0;
        for ends in points.windows(2) {
            let (dx, dy) = (ends[1].0 - ends[0].0, ends[1].1 - ends[0].1);
            let length = dx.hypot(dy);
            let at = |distance: f64| {
                (
                    ends[0].0 + dx * distance / length,
                    ends[0].1 + dy * distance / length,
                )
            };
            let (mut start, mut dashes) = (-(travelled % period), pattern.iter().cycle());
            while start < length
                && let Some((dash, gap)) = dashes.next()
            {
                if start + dash > 0.0 && length > 0.0 {
                    self.line(
                        vec![at(start.max(0.0)), at((start + dash).min(length))],
                        colour,
                        width,
                    );
                }
                start += dash + gap;
            }
            travelled += length;
        }
    }

    pub fn polygon(&mut self, points: Vec<Point>, colour: Colour, opacity: f64) {
        self.shapes.push(Shape::Polygon {
            points,
            colour,
            opacity,
        });
    }

    pub fn rectangle(&mut self, area: Area, colour: Colour) {
        self.shapes.push(Shape::Rectangle { area, colour });
    }

    pub fn marker(&mut self, (x, y): Point, marker: Marker, radius: f64, colour: Colour) {
        let corners = |count: u32, turn: f64, radius: f64| -> Vec<Point> {
            let angle =
                |corner: u32| std::f64::consts::TAU * (f64::from(corner) / f64::from(count) + turn);
            (0..count)
                .map(|corner| {
                    (
                        x + radius * angle(corner).sin(),
                        y - radius * angle(corner).cos(),
                    )
                })
                .collect()
        };
        let (count, turn, scale) = match marker {
            Marker::Circle => (16, 0.0, 1.0),
            Marker::Ring => (24, 0.0, 1.7),
            Marker::Triangle => (3, 0.0, 1.35),
            Marker::Square | Marker::Cross => (4, 0.125, 1.2),
            Marker::Diamond | Marker::Plus => (4, 0.0, 1.25),
            Marker::Asterisk => (6, 0.0, 1.4),
        };
        let points = corners(count, turn, radius * scale);
        if matches!(marker, Marker::Plus | Marker::Cross | Marker::Asterisk) {
            let (near, far) = points.split_at(points.len() / 2);
            near.iter()
                .zip(far)
                .for_each(|(&a, &b)| self.line(vec![a, b], colour, radius / 2.5));
        } else if marker == Marker::Ring {
            self.line([&points[..], &points[..1]].concat(), colour, 1.25);
        } else {
            self.polygon(points, colour, 1.0);
        }
    }

    pub fn text(&mut self, at: Point, text: &str, size: f64, align: Align) {
        self.shapes.push(Shape::Text {
            at,
            text: text.chars().map(printable).collect(),
            size,
            align,
            colour: BLACK,
        });
    }

    /// Text that is made smaller, and then cut short, until it fits in `room`.
    pub fn fitted_text(&mut self, at: Point, text: &str, size: f64, align: Align, room: f64) {
        let size = (size * room / text_width(text, size)).clamp(0.7 * size, size);
        let mut candidates = (1..=text.chars().count())
            .rev()
            .map(|limit| shortened(text, limit));
        let text = candidates
            .find(|text| text_width(text, size) <= room * 1.02)
            .unwrap_or_default();
        self.text(at, &text, size, align);
    }
}

/// No font has a control character, and XML forbids most, like the last two of the plane.
fn printable(character: char) -> char {
    match character {
        _ if character.is_control() && character.is_whitespace() => ' ',
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}
