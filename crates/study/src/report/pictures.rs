//! A report's figures, within a size that can be mailed.

use anyhow::Result;
use rayon::prelude::*;
use roughcov_base::{Page, Picture};
use roughcov_chart::preview;

use crate::figures::SUMMARY;

/// Of all the images. In the page they take a third more.
const MOST_BYTES: usize = 3_000_000;

/// Takes out the one that opens the report.
pub fn take_summary(pictures: &mut Vec<Picture>) -> Option<Picture> {
    let place = |start: &str| {
        pictures
            .iter()
            .position(|it| it.file.starts_with(&format!("figures/{start}")))
    };
    let place = [SUMMARY, "power", "nested-loop", "bandwidth", "errors"]
        .into_iter()
        .find_map(place)?;
    Some(pictures.remove(place))
}

/// In full if they fit, and else as small copies; any that are still left over are only linked.
pub fn add(page: &mut Page, mut pictures: Vec<Picture>) -> Result<()> {
    if pictures.is_empty() {
        return Ok(());
    }
    let are_small = pictures.iter().map(|it| it.png.len()).sum::<usize>() > MOST_BYTES;
    if are_small {
        pictures
            .par_iter_mut()
            .try_for_each(|it| preview(&it.png).map(|small| it.png = small))?;
    }
    page.heading("Figures");
    let mut bytes = 0;
    for mut picture in pictures {
        bytes += picture.png.len();
        if bytes > MOST_BYTES {
            picture.png.clear();
        }
        page.linked_figure(&picture, are_small);
    }
    Ok(())
}
