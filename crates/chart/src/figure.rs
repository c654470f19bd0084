//! Panels in a grid, under a title and a legend.

use roughcov_base::text::shortened;

use crate::canvas::{Align, Area, Canvas, LABEL_SIZE, Marker, Point, TICK_SIZE};
use crate::colour::{BAND_OPACITY, Colour, WHITE, mix};
use crate::font::text_width;
use crate::{pdf, render};

const MARGIN: f64 = 10.0;
const LINE: f64 = 20.0;
const KEY_LINE: f64 = 17.0;
const SYMBOL_WIDTH: f64 = 30.0;

pub trait Draw: Send + Sync {
    fn draw(&self, canvas: &mut Canvas, area: Area);

    /// The size of panel that it needs, if the usual one will not do.
    fn size(&self) -> Option<Point> {
        None
    }

    /// The room that it needs under its area.
    fn below(&self) -> f64 {
        0.0
    }
}

/// What a legend shows beside a label.
#[derive(Clone, Copy)]
pub enum Symbol {
    /// A solid line.
    Line,
    /// A dashed line.
    Dashed,
    /// A point.
    Marker(Marker),
    /// A point on a line.
    MarkedLine(Marker),
    /// A line within a band.
    Band,
    /// The box of a box plot.
    Box,
}

/// An entry of a legend.
#[derive(Clone)]
pub struct Key {
    label: String,
    colour: Colour,
    symbol: Symbol,
    line_width: f64,
}

impl Key {
    /// A very long label is cut short.
    pub fn new(label: &str, colour: Colour, symbol: Symbol) -> Self {
        Self {
            label: shortened(label, 70).into_owned(),
            colour,
            symbol,
            line_width: 1.75,
        }
    }

    /// Gives a solid line another width. At 0, a band has no line within it.
    #[doc(hidden)]
    pub fn with_line_width(self, line_width: f64) -> Self {
        Self { line_width, ..self }
    }

    fn draw(&self, canvas: &mut Canvas, (x, y): Point, size: f64, room: f64) {
        let area = Area {
            left: x,
            top: y - 5.5,
            right: x + SYMBOL_WIDTH - 6.0,
            bottom: y + 5.5,
        };
        let line = vec![(area.left, y), (area.right, y)];
        match self.symbol {
            Symbol::Band => canvas.rectangle(area, mix(WHITE, self.colour, BAND_OPACITY)),
            Symbol::Box => {
                canvas.rectangle(area, mix(self.colour, WHITE, 0.68));
                canvas.line(area.outline(), self.colour, 1.0);
            }
            Symbol::Dashed => canvas.dashed_line(&line, self.colour, 1.5),
            Symbol::Marker(marker) | Symbol::MarkedLine(marker) => {
                canvas.marker(area.centre(), marker, 3.5, self.colour)
            }
            Symbol::Line => {}
        }
        if matches!(
            self.symbol,
            Symbol::Line | Symbol::Band | Symbol::MarkedLine(_)
        ) && self.line_width > 0.0
        {
            canvas.line(line, self.colour, self.line_width);
        }
        canvas.fitted_text(
            (x + SYMBOL_WIDTH, y),
            &self.label,
            size,
            Align::Left,
            room - SYMBOL_WIDTH,
        );
    }
}

/// One part of a figure.
pub struct Panel {
    title: String,
    row_heading: Option<String>,
    /// A legend of its own, between the title and the content.
    keys: Vec<Key>,
    content: Option<Box<dyn Draw>>,
}

impl Panel {
    /// A panel that holds a plot, a heat map or a surface.
    pub fn new(title: impl Into<String>, content: impl Draw + 'static) -> Self {
        Self {
            content: Some(Box::new(content)),
            ..Self::empty(title)
        }
    }

    /// A panel with only a title.
    pub fn empty(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            row_heading: None,
            keys: Vec::new(),
            content: None,
        }
    }

    /// Gives the panel a legend of its own.
    pub fn with_keys(self, keys: Vec<Key>) -> Self {
        Self { keys, ..self }
    }

    /// Puts a heading over the whole row that the panel is in.
    pub fn with_row_heading(self, heading: impl Into<String>) -> Self {
        let row_heading = Some(heading.into());
        Self {
            row_heading,
            ..self
        }
    }

    /// Leaves room for `keys` keys, so that panels line up.
    fn draw(&self, canvas: &mut Canvas, area: Area, keys: usize) {
        // The axis labels on the left push the data to the right of the centre.
        let centre = area.centre().0 + 12.0;
        canvas.fitted_text(
            (centre, area.top + 10.0),
            &self.title,
            LABEL_SIZE,
            Align::Centre,
            area.width() - 24.0,
        );
        let mut top = area.top + LINE;
        for key in &self.keys {
            key.draw(
                canvas,
                (area.left + 58.0, top + 8.0),
                TICK_SIZE,
                area.width() - 58.0,
            );
            top += KEY_LINE;
        }
        if let Some(content) = &self.content {
            let top = area.top + LINE + KEY_LINE * keys as f64;
            content.draw(canvas, Area { top, ..area });
        }
    }
}

/// Panels in a grid, under a title and a legend.
pub struct Figure {
    /// Shown at the top.
    pub title: String,
    /// Shown under the title.
    pub legend: Vec<Key>,
    /// How many panels make a row.
    pub columns: usize,
    /// Row by row.
    pub panels: Vec<Panel>,
}

impl Figure {
    /// The figure as a PNG file.
    pub fn png(&self) -> anyhow::Result<Vec<u8>> {
        render::png(&self.canvas())
    }

    /// The figure as an SVG file.
    pub fn svg(&self) -> anyhow::Result<String> {
        render::svg(&self.canvas())
    }

    /// The figure as a PDF file, with its text as text and its typeface embedded.
    pub fn pdf(&self) -> anyhow::Result<Vec<u8>> {
        pdf::pdf(&self.canvas(), &self.title)
    }

    pub(crate) fn canvas(&self) -> Canvas {
        let columns = self.columns.clamp(1, self.panels.len().max(1));
        let rows = self.panels.len().div_ceil(columns);
        let keys = self
            .panels
            .iter()
            .map(|panel| panel.keys.len())
            .max()
            .unwrap_or(0);
        let needed = self
            .panels
            .iter()
            .find_map(|panel| panel.content.as_ref()?.size());
        let (panel_width, panel_height) = needed.unwrap_or(match columns {
            1 => (540.0, 370.0),
            2 => (410.0, 320.0),
            3 => (350.0, 290.0),
            _ => (300.0, 250.0),
        });
        let headed = self.panels.iter().any(|panel| panel.row_heading.is_some());
        let heading = if headed { LINE + 6.0 } else { 0.0 };
        let panel_height = heading + panel_height + KEY_LINE * keys as f64;
        let width = columns as f64 * panel_width + 2.0 * MARGIN;

        let mut canvas = Canvas {
            size: (width, 0.0),
            shapes: Vec::new(),
        };
        canvas.fitted_text(
            (width / 2.0, MARGIN + 9.0),
            &self.title,
            16.5,
            Align::Centre,
            width - 2.0 * MARGIN,
        );
        let top = self.draw_legend(&mut canvas, MARGIN + LINE + 4.0) + 4.0;
        let below = |rows: usize| {
            let each = self.panels.chunks(columns).take(rows).map(|row| {
                let contents = row.iter().filter_map(|panel| panel.content.as_ref());
                contents.map(|it| it.below()).fold(0.0, f64::max)
            });
            each.sum::<f64>()
        };
        for (index, panel) in self.panels.iter().enumerate() {
            let left = MARGIN + (index % columns) as f64 * panel_width;
            let top = top + (index / columns) as f64 * panel_height + below(index / columns);
            if let Some(text) = &panel.row_heading {
                let at = (width / 2.0, top + 14.0);
                canvas.fitted_text(at, text, 15.0, Align::Centre, width - 2.0 * MARGIN);
            }
            panel.draw(
                &mut canvas,
                Area {
                    left,
                    top: top + heading,
                    right: left + panel_width - 4.0,
                    bottom: top + panel_height - 6.0,
                },
                keys,
            );
        }
        canvas.size.1 = top + rows as f64 * panel_height + below(rows) + MARGIN / 2.0;
        canvas
    }

    /// Draws centred lines of keys from `top` down, and returns where they end.
    fn draw_legend(&self, canvas: &mut Canvas, mut top: f64) -> f64 {
        let room = canvas.size.0 - 2.0 * MARGIN;
        let width =
            |key: &Key| (SYMBOL_WIDTH + text_width(&key.label, LABEL_SIZE) + 20.0).min(room);
        let mut rest = &self.legend[..];
        while !rest.is_empty() {
            let total = |count: usize| rest[..count].iter().map(width).sum::<f64>();
            let count = (1..=rest.len())
                .rfind(|&count| total(count) <= room)
                .unwrap_or(1);
            let mut x = (canvas.size.0 - total(count)) / 2.0 + 10.0;
            for key in &rest[..count] {
                key.draw(canvas, (x, top + LINE / 2.0), LABEL_SIZE, width(key) - 10.0);
                x += width(key);
            }
            (rest, top) = (&rest[count..], top + LINE);
        }
        top
    }
}
