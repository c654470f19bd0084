//! Charts in general: panels are laid out as shapes on a canvas, which plotters then draws.

mod axis;
mod canvas;
mod colour;
mod figure;
mod frame;
mod heat;
mod plot;
mod render;
mod surface;

pub use axis::{Axis, range};
pub use canvas::{Marker, Point};
pub use colour::*;
pub use figure::{Figure, Key, Panel, Symbol};
pub use heat::HeatMap;
pub use plot::{BoxPlot, Mark, Plot};
pub use render::{png, svg};
pub use surface::Surface;
