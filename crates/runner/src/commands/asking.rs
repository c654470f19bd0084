//! Options of the commands that question a fit.

use anyhow::Result;
use clap::Args;
use roughcov_analysis::{Estimates, StoredFit};
use roughcov_data::{Target, parse_bound};

use crate::console;

#[derive(Args)]
pub struct Reporting {
    /// The level of the intervals [default: the fit's]
    #[arg(long, value_name = "L")]
    pub level: Option<f64>,
    /// After a transform, give medians and ratios on the data's own scale
    #[arg(long)]
    pub back_transform: bool,
}

pub fn time(text: &str) -> Result<f64, &'static str> {
    parse_bound(text.trim()).ok_or("give numbers or dates, such as 0,6,12")
}

/// Each subject, with its origin, at each of some times on the clock of a fit.
pub fn crossed(
    fit: &StoredFit,
    subjects: impl Iterator<Item = (String, f64)>,
    times: &[f64],
    is_own: bool,
) -> Vec<Target> {
    let mut clock = fit.input.clone();
    clock.from_first_visit &= !is_own;
    let of_subject = |(id, origin): (String, f64)| {
        let one = |(time, order): (&f64, usize)| Target {
            id: id.clone(),
            time: origin + time,
            shown: clock.show_time(origin + time),
            place: format!("entry {order}"),
        };
        times.iter().zip(1..).map(one).collect::<Vec<_>>()
    };
    subjects.flat_map(of_subject).collect()
}

pub fn print(estimates: &Estimates) -> Result<()> {
    console::stream(|out| estimates.write_csv(out))?;
    estimates.warnings.iter().for_each(console::warn);
    Ok(())
}
