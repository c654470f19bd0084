//! What the packages for Python and R share: named arguments in, plain values out, and a way to call
//! the libraries from an interpreter. It changes with those packages, and is no stable interface.
//!
//! ```
//! use roughcov_bridge::{FitArguments, Language, call, simulate};
//! use roughcov_data::{Column, Table};
//! use serde_json::json;
//!
//! let fitted = call(Language::Python, None, |_| true, |monitor| {
//!     let drawn = simulate(json!({"process": "brownian-motion", "seed": 1}), monitor)?;
//!     let table = Table::new("the data")
//!         .column("id", Column::Numbers(drawn.ids.into_iter().map(f64::from).collect()))
//!         .column("time", Column::Numbers(drawn.times))
//!         .column("value", Column::Numbers(drawn.values));
//!     FitArguments::parse(json!({"estimator": "triangle"}))?.fit(table, monitor)
//! });
//! let (analysis, rows) = fitted.unwrap();
//! assert_eq!((analysis.fit().curves, rows[1]), (100, 5));
//! ```

mod answers;
mod arguments;
mod call;
mod estimates;
mod figures;
mod fitting;
mod frames;
mod item;
mod paper;
mod predicting;
mod simulate;
mod studies;
mod tables;

#[doc(hidden)]
pub use answers::{inquire, rates};
pub use call::{Failure, News, Progress, call};
pub use estimates::{curve_columns, estimates, prediction_columns, wrong_values};
pub use figures::panel;
pub use fitting::{FitArguments, reading, reading_and_selection};
#[doc(hidden)]
pub use frames::{at_frame, roles, target_roles};
#[doc(hidden)]
pub use item::from_json;
pub use item::{Item, record};
#[doc(hidden)]
pub use predicting::given_as;
pub use predicting::{at_fit_times, at_times, given, on_grid};
pub use roughcov_data::Language;
#[doc(hidden)]
pub use simulate::true_process;
pub use simulate::{Simulated, simulate};
#[doc(hidden)]
pub use studies::study;
