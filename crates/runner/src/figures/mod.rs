//! The figures of a study, of a fit and of the method, and how they are saved.

pub mod fit;
pub mod illustrations;
pub mod study;

use anyhow::Result;
use rayon::prelude::*;

use crate::chart::{self, Figure, Point};
use crate::store::folder::Folder;

/// Each one needs tens of megabytes while it is drawn.
const DRAWN_AT_ONCE: usize = 4;

/// PNG is always written.
#[derive(Clone, Copy)]
pub struct Formats {
    pub svg: bool,
}

pub struct Captioned {
    /// The file's name. It never contains text from a config or a data file.
    name: String,
    caption: String,
    figure: Figure,
}

impl Captioned {
    fn new(name: &str, caption: &str, figure: Figure) -> Self {
        Self {
            name: name.to_owned(),
            caption: caption.to_owned(),
            figure,
        }
    }
}

pub struct Saved {
    pub file: String,
    pub title: String,
    pub caption: String,
    pub png: Vec<u8>,
}

/// Writes the figures that `make` gives, if any are wanted, and removes older ones.
pub fn save(
    folder: &Folder,
    formats: Option<Formats>,
    make: impl FnOnce() -> Result<Vec<Captioned>>,
) -> Result<Vec<Saved>> {
    let figures = if formats.is_some() {
        make()?
    } else {
        Vec::new()
    };
    let save_one = |Captioned {
                        name,
                        caption,
                        figure,
                    }: &Captioned| {
        let canvas = figure.canvas();
        if formats.is_some_and(|formats| formats.svg) {
            folder.write(&format!("figures/{name}.svg"), chart::svg(&canvas)?)?;
        }
        let (file, png) = (format!("figures/{name}.png"), chart::png(&canvas)?);
        folder.write(&file, &png)?;
        Ok(Saved {
            file,
            title: figure.title.clone(),
            caption: caption.clone(),
            png,
        })
    };
    let mut saved = Vec::new();
    for batch in figures.chunks(DRAWN_AT_ONCE) {
        saved.extend(batch.par_iter().map(save_one).collect::<Result<Vec<_>>>()?);
    }
    folder.remove_old(|name| name.starts_with("figures/"))?;
    Ok(saved)
}

/// Pairs values with equally spaced points over a domain.
fn along((start, end): (f64, f64), values: &[f64]) -> Vec<Point> {
    let step = (end - start) / (values.len().max(2) - 1) as f64;
    values
        .iter()
        .enumerate()
        .map(|(index, &value)| (start + step * index as f64, value))
        .collect()
}
