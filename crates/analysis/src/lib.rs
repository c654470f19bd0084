//! A fit to a user's data: what is estimated, what is said about it, and what is stored.
//!
//! One value, the [`Analysis`], holds it all and works in memory. Only [`Analysis::save`] and
//! [`Analysis::open`] touch a folder.
//!
//! ```
//! use roughcov_analysis::{Analysis, Method, Settings};
//! use roughcov_base::Silent;
//! use roughcov_data::{Data, ReadOptions};
//!
//! # let scratch = tempfile::tempdir()?;
//! # let (file, out) = (scratch.path().join("curves.csv"), scratch.path().join("fit"));
//! # let row = |k: i32| {
//! #     let (id, time) = (k / 4, k * 11 % 41);
//! #     format!("{id},{time},{}\n", (id % 7 - 3) * time)
//! # };
//! # std::fs::write(&file, "id,time,value\n".to_owned() + &(0..160).map(row).collect::<String>())?;
//! let data = Data::read(&file, &ReadOptions::default(), false)?;
//! let analysis = Analysis::new(data, &Settings::new(Method::Triangle), &Silent)?;
//! println!("{}", analysis.summary(100));
//! analysis.save(&out, None, "", &Silent)?;
//!
//! let opened = Analysis::open(&out)?;
//! assert_eq!(opened.fit().domain(), (0.0, 40.0));
//! let more = Data::read_like(&file, &ReadOptions::default(), &opened.fit().input)?;
//! assert_eq!(opened.given(more)?.scores()?.rows, analysis.scores()?.rows);
//! # anyhow::Ok(())
//! ```

mod analysis;
mod censoring;
mod coding;
mod design;
mod diagnostics;
mod effects;
mod figures;
mod findings;
mod fitting;
mod formula;
mod given;
mod groups;
mod notes;
mod observations;
#[doc(hidden)]
pub mod outline;
mod output;
mod predict;
mod report;
mod residuals;
#[doc(hidden)]
pub mod results;
mod sample;
mod scores;
mod settings;
mod storage;
mod stored;
mod strays;
mod subjects;
mod summary;
mod variance_by;
mod wording;
mod wrong_values;

pub use analysis::Analysis;
#[doc(hidden)]
pub use effects::coefficients::Coefficient;
pub use effects::estimate::{Quantity, Whose};
pub use effects::table::{Estimates, Key};
#[doc(hidden)]
pub use figures::Drawing;
#[doc(hidden)]
pub use figures::panels::{Chosen, Panel};
pub use formula::Formula;
pub use given::Given;
pub use groups::{Effect, EffectCurve, VarianceGroup};
pub use notes::Outlier;
pub use predict::{Predictions, Simulation};
pub use residuals::Fitted;
pub use scores::Scores;
pub use settings::{Components, Method, Settings, Transform};
pub use stored::{Comparison, Dropout, StoredFit, Tails};
pub use subjects::Subjects;
pub use wrong_values::WrongValue;
