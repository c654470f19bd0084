//! One metric of a finished study, as a table or a figure for a paper.

mod best;
mod latex;
mod markup;
mod plot;
mod table;
mod view;

pub(crate) use best::{Aim, winners};
pub use markup::Markup;
pub(crate) use plot::plot_of;
pub use plot::{PlotChoice, plot};
pub use table::{PaperTable, TableChoice, table};
pub(crate) use view::{View, label};
