//! Small copies of figures, for a page that holds many.

use std::cmp::Reverse;
use std::io::Cursor;

use anyhow::{Context, Result};
use itertools::Itertools;

use crate::render::shrink;

/// One of our PNG files at half its width, in its 256 commonest colours.
pub fn preview(png: &[u8]) -> Result<Vec<u8>> {
    let mut reader = png::Decoder::new(Cursor::new(png)).read_info()?;
    let mut pixels = vec![
        0;
        reader
            .output_buffer_size()
            .context("a figure is too large")?
    ];
    let frame = reader.next_frame(&mut pixels)?;
    shrink(&mut pixels, frame.width as usize);
    let pixels = pixels.as_chunks::<3>().0;

    // Colours that agree in the first four bits of each channel count as their mean.
    let bin = |pixel: &[u8; 3]| {
        pixel
            .iter()
            .fold(0, |bin, &value| bin << 4 | usize::from(value >> 4))
    };
    let mut bins = vec![(0u64, [0u64; 3]); 1 << 12];
    for pixel in pixels {
        let (count, sums) = &mut bins[bin(pixel)];
        *count += 1;
        sums.iter_mut()
            .zip(pixel)
            .for_each(|(sum, &value)| *sum += u64::from(value));
    }
    let mean =
        |&(count, sums): &(u64, [u64; 3])| sums.map(|sum| ((sum + count / 2) / count.max(1)) as u8);
    let commonest = bins
        .iter()
        .sorted_by_key(|(count, _)| Reverse(*count))
        .take(256);
    let palette = commonest.map(mean).collect_vec();
    let nearest = |colour: [u8; 3]| {
        let distance = |other: &&[u8; 3]| -> u32 {
            other
                .iter()
                .zip(colour)
                .map(|(a, b)| u32::from(a.abs_diff(b)).pow(2))
                .sum()
        };
        palette.iter().position_min_by_key(distance).unwrap_or(0) as u8
    };
    let places = bins.iter().map(mean).map(nearest).collect_vec();

    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, frame.width / 2, frame.height / 2);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_filter(png::Filter::NoFilter);
    encoder.set_palette(palette.concat());
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels.iter().map(|pixel| places[bin(pixel)]).collect_vec())?;
    writer.finish()?;
    Ok(file)
}
