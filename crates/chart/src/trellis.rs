//! Lines with error bars, in panels that share their axes, at the size of a printed figure.

use std::path::Path;

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::text::shortened;
use roughcov_base::{PendingFile, bad_input};

use crate::axis::Axis;
use crate::canvas::{Align, Area, Canvas, LABEL_SIZE, Marker, Point, TICK_SIZE};
use crate::colour::{BLACK, BLUE, Colour, GREY, OTHERS, RED};
use crate::figure::Draw;
use crate::font::text_width;
use crate::frame::{Frame, widest};
use crate::{pdf, render};

const UNITS_PER_INCH: f64 = 72.0 / pdf::SCALE as f64;
const LINE: f64 = 19.0;
const GAP: f64 = 12.0;
const KEY_WIDTH: f64 = 44.0;

/// How a line looks. The pattern and the marker each tell it apart without its colour.
#[derive(Clone, Copy)]
pub struct Style {
    /// Of the line, the markers and the bars.
    pub colour: Colour,
    /// At each point.
    pub marker: Marker,
    /// Dashes, each with the gap that follows it; none for a solid line.
    pub pattern: &'static [Point],
}

impl Style {
    /// So many lines differ in their pattern or their marker.
    pub const COUNT: usize = 56;

    /// That of the line with this number.
    pub fn of(line: usize) -> Self {
        use Marker::*;
        const COLOURS: [Colour; 7] = [BLACK, RED, BLUE, OTHERS[1], OTHERS[0], OTHERS[2], OTHERS[3]];
        const MARKERS: [Marker; 8] = [
            Circle, Triangle, Square, Diamond, Cross, Plus, Asterisk, Ring,
        ];
        const PATTERNS: [&[Point]; 7] = [
            &[],
            &[(6.0, 4.0)],
            &[(2.0, 2.0)],
            &[(8.0, 4.0), (2.0, 4.0)],
            &[(14.0, 4.0)],
            &[(6.0, 2.0), (2.0, 2.0), (2.0, 2.0)],
            &[(2.0, 6.0)],
        ];
        Self {
            colour: COLOURS[line % 7],
            marker: MARKERS[line % 8],
            pattern: PATTERNS[line % 7],
        }
    }

    fn draw(self, canvas: &mut Canvas, line: &[Point], markers: &[Point]) {
        canvas.patterned_line(line, self.colour, 1.4, self.pattern);
        markers
            .iter()
            .for_each(|&at| canvas.marker(at, self.marker, 3.0, self.colour));
    }
}

/// A value with its error bar.
#[derive(Clone, Copy)]
pub struct Bar {
    /// The number of its panel.
    pub panel: usize,
    /// The number of its line.
    pub line: usize,
    /// Its place along the horizontal axis.
    pub x: f64,
    /// The lower end, the value and the upper end.
    pub y: [f64; 3],
}

/// The whole figure.
#[derive(Clone)]
pub struct Trellis {
    /// Of the horizontal axis and the vertical.
    pub labels: [String; 2],
    /// The places and texts along the horizontal axis.
    pub ticks: Vec<(f64, String)>,
    /// Whether the places are ordered, so that lines may join the points.
    pub is_joined: bool,
    /// Whether the vertical axis is logarithmic.
    pub is_log: bool,
    /// A level to mark, such as a nominal coverage.
    pub reference: Option<f64>,
    /// The name of each line.
    pub lines: Vec<String>,
    /// The title of each panel, which may have several lines.
    pub panels: Vec<String>,
    /// How many panels make a row.
    pub columns: usize,
    /// In order along each line.
    pub bars: Vec<Bar>,
    /// The width and the height, in inches.
    pub size: Point,
}

impl Trellis {
    /// Writes PDF, SVG or PNG, as the file's name says.
    pub fn save(&self, file: &Path) -> Result<()> {
        let content = match file
            .extension()
            .unwrap_or_default()
            .to_ascii_lowercase()
            .to_str()
        {
            Some("pdf") => pdf::pdf(&self.canvas(), &self.labels[1])?,
            Some("svg") => render::svg_of_size(&self.canvas(), self.size)?.into_bytes(),
            Some("png") => render::png_of_width(&self.canvas(), self.size.0)?,
            _ => {
                return Err(bad_input!(
                    "a figure's file ends in .pdf, .svg or .png, and {} does not",
                    file.display()
                ));
            }
        };
        PendingFile::new(file)?.commit_with(&content)
    }

    /// The ends of the horizontal axis.
    pub fn limits(&self) -> Point {
        let places = self.ticks.iter().map(|tick| tick.0);
        let (first, last) = places.minmax().into_option().unwrap_or_default();
        let room = if self.is_joined {
            0.08 * (last - first)
        } else {
            0.4
        };
        (first - room, last + room)
    }

    /// Whether its size leaves the panels any room.
    pub fn has_room(&self) -> bool {
        let canvas = &mut Canvas {
            size: self.units(),
            shapes: Vec::new(),
        };
        let first = self.draw_margins(canvas, self.whole())[0];
        first.width() >= 40.0 && first.height() >= 30.0
    }

    fn units(&self) -> Point {
        (
            (self.size.0 * UNITS_PER_INCH).round(),
            (self.size.1 * UNITS_PER_INCH).round(),
        )
    }

    fn whole(&self) -> Area {
        let (right, bottom) = self.units();
        Area {
            left: 0.0,
            top: 0.0,
            right,
            bottom,
        }
    }

    fn canvas(&self) -> Canvas {
        let mut canvas = Canvas {
            size: self.units(),
            shapes: Vec::new(),
        };
        self.draw(&mut canvas, self.whole());
        canvas
    }

    fn frame(&self, area: Area) -> Frame<'static> {
        let (x, y) = (
            Axis::marked("", self.ticks_within(area)),
            if self.is_log {
                Axis::log("")
            } else {
                Axis::linear("")
            },
        );
        let most_ticks = ((area.height() / 24.0) as usize).clamp(3, 7);
        Frame::filling(
            area,
            x.scale(<[f64; 2]>::from(self.limits()), 0),
            y.scale(self.levels(), most_ticks),
        )
    }

    /// A number that does not fit can be left out, but each category needs its name, however short.
    fn ticks_within(&self, area: Area) -> Vec<(f64, String)> {
        let (first, last) = self.limits();
        let room = area.width() / (last - first);
        let fits = |name: &String| self.is_joined || text_width(name, TICK_SIZE) + 4.0 <= room;
        let fitted = |(place, name): &(f64, String)| {
            let mut ever_shorter = (4..=name.chars().count())
                .rev()
                .map(|most| shortened(name, most).into_owned());
            (
                *place,
                ever_shorter.find(fits).unwrap_or_else(|| name.clone()),
            )
        };
        self.ticks.iter().map(fitted).collect()
    }

    fn levels(&self) -> impl Iterator<Item = f64> {
        self.bars.iter().flat_map(|bar| bar.y).chain(self.reference)
    }

    /// Draws the legend and the names of the axes, and gives the areas of the panels.
    fn draw_margins(&self, canvas: &mut Canvas, outer: Area) -> Vec<Area> {
        let y = if self.is_log {
            Axis::log("")
        } else {
            Axis::linear("")
        };
        let widths = (3..=7).map(|most| widest(&y.scale(self.levels(), most)));
        let left = outer.left + 32.0 + widths.fold(0.0, f64::max);
        let inner = Area {
            left,
            right: outer.right - 6.0,
            bottom: outer.bottom - 44.0,
            ..outer
        };
        let top = self.draw_legend(canvas, outer) + 6.0;
        let (x, y) = Area { top, ..inner }.centre();
        canvas.fitted_text(
            (x, outer.bottom - 12.0),
            &self.labels[0],
            LABEL_SIZE,
            Align::Centre,
            inner.width(),
        );
        canvas.fitted_text(
            (outer.left + 11.0, y),
            &self.labels[1],
            LABEL_SIZE,
            Align::Upright,
            outer.bottom - top,
        );

        let rows = self.panels.len().div_ceil(self.columns);
        let title = LINE
            * self
                .panels
                .iter()
                .map(|it| it.lines().count())
                .max()
                .unwrap_or(0) as f64;
        let width = (inner.width() + GAP) / self.columns as f64;
        let height = (inner.bottom - top + GAP) / rows as f64;
        let area = |panel: usize| {
            let left = left + (panel % self.columns) as f64 * width;
            let top = top + (panel / self.columns) as f64 * height;
            Area {
                left,
                top: top + title,
                right: left + width - GAP,
                bottom: top + height - GAP,
            }
        };
        (0..self.panels.len()).map(area).collect()
    }

    /// In rows of even columns. Returns where it ends.
    fn draw_legend(&self, canvas: &mut Canvas, outer: Area) -> f64 {
        let width = |name: &String| KEY_WIDTH + text_width(name, TICK_SIZE) + 16.0;
        let mut widths = self.lines.iter().map(width).collect_vec();
        let mut across = widths.len();
        if widths.iter().sum::<f64>() > outer.width() {
            let widest = widths
                .iter()
                .copied()
                .fold(0.0, f64::max)
                .min(outer.width());
            across = across.div_ceil(across.div_ceil((outer.width() / widest) as usize));
            widths.fill(widest);
        }
        let start = outer.centre().0 - widths[..across].iter().sum::<f64>() / 2.0 + 8.0;
        for (line, name) in self.lines.iter().enumerate() {
            let x = start + widths[..line % across].iter().sum::<f64>();
            let y = outer.top + 3.0 + LINE * ((line / across) as f64 + 0.5);
            let ends = [(x, y), (x + KEY_WIDTH - 6.0, y)];
            let shown = if self.is_joined { &ends[..] } else { &[] };
            Style::of(line).draw(canvas, shown, &[(x + KEY_WIDTH / 2.0 - 3.0, y)]);
            canvas.fitted_text(
                (x + KEY_WIDTH, y),
                name,
                TICK_SIZE,
                Align::Left,
                widths[line] - KEY_WIDTH - 8.0,
            );
        }
        outer.top + LINE * self.lines.len().div_ceil(across) as f64
    }
}

impl Draw for Trellis {
    fn draw(&self, canvas: &mut Canvas, outer: Area) {
        for (panel, area) in self.draw_margins(canvas, outer).into_iter().enumerate() {
            for (up, text) in self.panels[panel].lines().rev().enumerate() {
                let at = (area.centre().0, area.top - 11.0 - (LINE - 2.0) * up as f64);
                canvas.fitted_text(at, text, TICK_SIZE, Align::Centre, area.width());
            }
            let frame = self.frame(area);
            frame.draw_grid(canvas);
            if let Some(level) = self.reference.map(|level| frame.place((0.0, level)).1) {
                canvas.line(vec![(area.left, level), (area.right, level)], GREY, 0.75);
            }
            for line in 0..self.lines.len() {
                let (style, mut points) = (Style::of(line), Vec::new());
                for bar in self
                    .bars
                    .iter()
                    .filter(|bar| (bar.panel, bar.line) == (panel, line))
                {
                    let [low, value, high] = bar.y.map(|y| frame.place((bar.x, y)));
                    canvas.line(vec![low, high], style.colour, 1.0);
                    for (x, y) in [low, high] {
                        canvas.line(vec![(x - 2.5, y), (x + 2.5, y)], style.colour, 1.0);
                    }
                    points.push(value);
                }
                style.draw(canvas, if self.is_joined { &points } else { &[] }, &points);
            }
            let is_lowest = panel + self.columns >= self.panels.len();
            frame.draw_ticks(canvas, [is_lowest, panel % self.columns == 0]);
        }
    }

    fn size(&self) -> Option<Point> {
        Some(self.units())
    }
}
