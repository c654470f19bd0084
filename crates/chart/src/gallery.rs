//! Figures with their captions, and how they are saved in an output folder.

use anyhow::Result;
use rayon::prelude::*;
use roughcov_base::{Folder, Picture};

use crate::figure::Figure;
use crate::render;

/// Each one needs tens of megabytes while it is drawn.
const DRAWN_AT_ONCE: usize = 4;

/// The kinds of file to write for a figure. PNG is always written.
#[derive(Clone, Copy, Default)]
pub struct Formats {
    /// Whether to write SVG too.
    pub svg: bool,
}

/// A figure for a report.
pub struct Captioned {
    /// The file's name. It never contains text from a config or a data file.
    pub name: String,
    /// What a reader needs to know of it.
    pub caption: String,
    /// What is drawn.
    pub figure: Figure,
}

impl Captioned {
    /// `name` becomes the name of its file.
    pub fn new(name: &str, caption: &str, figure: Figure) -> Self {
        Self {
            name: name.to_owned(),
            caption: caption.to_owned(),
            figure,
        }
    }
}

/// Draws figures in memory: for each a picture, and its SVG if that is wanted.
pub fn draw(figures: &[Captioned], formats: Formats) -> Result<Vec<(Picture, Option<String>)>> {
    let draw_one = |captioned: &Captioned| {
        let canvas = captioned.figure.canvas();
        let picture = Picture {
            file: format!("figures/{}.png", captioned.name),
            title: captioned.figure.title.clone(),
            caption: captioned.caption.clone(),
            png: render::png(&canvas)?,
        };
        let svg = formats.svg.then(|| render::svg(&canvas));
        Ok((picture, svg.transpose()?))
    };
    let mut drawn = Vec::new();
    for batch in figures.chunks(DRAWN_AT_ONCE) {
        drawn.extend(batch.par_iter().map(draw_one).collect::<Result<Vec<_>>>()?);
    }
    Ok(drawn)
}

/// Writes the figures that `make` gives, if any are wanted, in place of older ones. A folder that
/// has SVG files keeps having them.
pub fn save(
    folder: &Folder,
    formats: Option<Formats>,
    make: impl FnOnce() -> Result<Vec<Captioned>>,
) -> Result<Vec<Picture>> {
    let Some(mut formats) = formats else {
        return Ok(Vec::new());
    };
    formats.svg |= folder.holds(|name| name.ends_with(".svg"));
    let mut saved = Vec::new();
    for batch in make()?.chunks(DRAWN_AT_ONCE) {
        for (captioned, (picture, svg)) in batch.iter().zip(draw(batch, formats)?) {
            if let Some(svg) = svg {
                folder.write(&format!("figures/{}.svg", captioned.name), svg)?;
            }
            folder.write(&picture.file, &picture.png)?;
            saved.push(picture);
        }
    }
    folder.remove_old(|name| name.starts_with("figures/"))?;
    Ok(saved)
}
