//! Charts in general: panels are laid out as shapes on a canvas, which becomes PNG, SVG or PDF.
//!
//! ```
//! use roughcov_chart::{Axis, BLUE, Figure, Mark, Panel, Plot};
//!
//! let plot = Plot {
//!     x: Axis::linear("time"),
//!     y: Axis::linear("value"),
//!     marks: vec![Mark::line(vec![(0.0, 1.0), (1.0, 3.0)], BLUE)],
//! };
//! let figure = Figure {
//!     title: "A line".to_owned(),
//!     legend: Vec::new(),
//!     columns: 1,
//!     panels: vec![Panel::new("", plot)],
//! };
//! assert!(figure.svg()?.contains("A line"));
//! # anyhow::Ok(())
//! ```

mod axis;
mod canvas;
mod colour;
mod counted;
mod figure;
mod font;
mod frame;
mod gallery;
mod heat;
mod nested_loop;
mod pdf;
mod plot;
mod preview;
mod render;
mod surface;
mod trellis;

pub use axis::{Axis, range};
pub use canvas::{Marker, Point};
pub use colour::*;
#[doc(hidden)]
pub use counted::Counted;
pub use figure::{Figure, Key, Panel, Symbol};
pub use gallery::{Captioned, Formats, draw, save};
pub use heat::HeatMap;
pub use nested_loop::NestedLoop;
pub use plot::{BoxPlot, Mark, Plot, along};
#[doc(hidden)]
pub use preview::preview;
pub use surface::Surface;
#[doc(hidden)]
pub use trellis::{Bar, Style, Trellis};
