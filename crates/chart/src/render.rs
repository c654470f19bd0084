//! A canvas as PNG or SVG.

use anyhow::{Result, anyhow};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::canvas::{Align, Canvas, Point, Shape};
use crate::font::{DRAWN, FONT, font};

/// Each square of drawn pixels with this side becomes one pixel of the image.
const SHRINK: usize = 2;
const PIXELS_PER_METRE: u32 = 11_811;

fn pixel((x, y): Point) -> (i32, i32) {
    ((x * DRAWN).round() as i32, (y * DRAWN).round() as i32)
}

fn drawn_size(canvas: &Canvas) -> (u32, u32) {
    (
        canvas.size.0.ceil() as u32 * DRAWN as u32,
        canvas.size.1.ceil() as u32 * DRAWN as u32,
    )
}

pub fn svg(canvas: &Canvas) -> Result<String> {
    let mut text = String::new();
    let (width, height) = drawn_size(canvas);
    draw(
        canvas,
        SVGBackend::with_string(&mut text, (width, height)).into_drawing_area(),
        false,
    )?;
    // The view box keeps the fine coordinates; the picture itself is shown at its natural size.
    let size = |shrink: u32| format!(r#"width="{}" height="{}""#, width / shrink, height / shrink);
    let text = text.replacen(
        &size(1),
        &format!(r#"{} stroke-linejoin="round""#, size(DRAWN as u32)),
        1,
    );
    // Smoothed edges would show as seams between the cells of a heat map.
    let text = text.replace("<rect ", r#"<rect shape-rendering="crispEdges" "#);
    Ok(text.replace(
        &format!(r#"font-family="{FONT}""#),
        &format!(r#"font-family="{FONT}, Verdana, sans-serif""#),
    ))
}

pub fn png(canvas: &Canvas) -> Result<Vec<u8>> {
    png_at(canvas, PIXELS_PER_METRE)
}

/// With the resolution at which the canvas has a `width` in inches.
pub fn png_of_width(canvas: &Canvas, width: f64) -> Result<Vec<u8>> {
    let pixels = f64::from(drawn_size(canvas).0) / SHRINK as f64;
    png_at(canvas, (pixels / width / 0.0254).round() as u32)
}

/// With a size in inches.
pub fn svg_of_size(canvas: &Canvas, (width, height): Point) -> Result<String> {
    let natural = format!(
        r#"width="{}" height="{}""#,
        canvas.size.0.ceil(),
        canvas.size.1.ceil()
    );
    Ok(svg(canvas)?.replacen(
        &natural,
        &format!(r#"width="{width}in" height="{height}in""#),
        1,
    ))
}

fn png_at(canvas: &Canvas, pixels_per_metre: u32) -> Result<Vec<u8>> {
    let (width, height) = drawn_size(canvas);
    let mut pixels = vec![0; width as usize * height as usize * 3];
    draw(
        canvas,
        BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area(),
        true,
    )?;
    shrink(&mut pixels, width as usize);

    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width / SHRINK as u32, height / SHRINK as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_filter(png::Filter::Up);
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: pixels_per_metre,
        yppu: pixels_per_metre,
        unit: png::Unit::Meter,
    }));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;
    Ok(file)
}

/// Averages squares of pixels, in place.
pub fn shrink(pixels: &mut Vec<u8>, width: usize) {
    let (long, short) = (3 * width, 3 * width / SHRINK);
    let rows = pixels.len() / long / SHRINK;
    let mut sums = vec![0u16; long];
    for row in 0..rows {
        sums.fill(0);
        for line in pixels[row * SHRINK * long..][..SHRINK * long].chunks_exact(long) {
            sums.iter_mut()
                .zip(line)
                .for_each(|(sum, &value)| *sum += u16::from(value));
        }
        for (target, square) in pixels[row * short..]
            .chunks_exact_mut(3)
            .zip(sums.chunks_exact(3 * SHRINK))
        {
            for (channel, value) in target.iter_mut().enumerate() {
                let sum: u16 = (0..SHRINK).map(|column| square[3 * column + channel]).sum();
                *value = (sum / (SHRINK * SHRINK) as u16) as u8;
            }
        }
    }
    pixels.truncate(rows * short);
    pixels.shrink_to_fit();
}

fn draw<B: DrawingBackend>(
    canvas: &Canvas,
    area: DrawingArea<B, Shift>,
    bitmap: bool,
) -> Result<()> {
    let pixels = |points: &[Point]| points.iter().copied().map(pixel).collect::<Vec<_>>();
    let shape = |shape: &Shape| match shape {
        // On a bitmap, plotters' own wide lines grow spikes at sharp turns.
        Shape::Line {
            points,
            colour,
            width,
        } if bitmap => points.windows(2).try_for_each(|ends| {
            area.draw(&Polygon::new(
                pixels(&stroke(ends[0], ends[1], *width)),
                colour.filled(),
            ))
        }),
        Shape::Line {
            points,
            colour,
            width,
        } => area.draw(&PathElement::new(
            pixels(points),
            colour.stroke_width((width * DRAWN).round() as u32),
        )),
        Shape::Polygon {
            points,
            colour,
            opacity,
        } => area.draw(&Polygon::new(pixels(points), colour.mix(*opacity).filled())),
        Shape::Rectangle {
            area: place,
            colour,
        } => {
            let (right, bottom) = pixel((place.right, place.bottom));
            // The extra pixel hides the seams between neighbours.
            area.draw(&Rectangle::new(
                [pixel((place.left, place.top)), (right + 1, bottom + 1)],
                colour.filled(),
            ))
        }
        Shape::Text {
            at,
            text,
            size,
            align,
            colour,
        } => {
            let anchor = match align {
                Align::Left => HPos::Left,
                Align::Right => HPos::Right,
                Align::Centre | Align::Upright => HPos::Center,
            };
            let turn = if *align == Align::Upright {
                FontTransform::Rotate270
            } else {
                FontTransform::None
            };
            let style = font(*size)
                .transform(turn)
                .color(colour)
                .pos(Pos::new(anchor, VPos::Center));
            // On a bitmap plotters centres the line of text, which leaves digits sitting high.
            let drop = if bitmap && *align != Align::Upright {
                0.1 * size
            } else {
                0.0
            };
            area.draw_text(text, &style, pixel((at.0, at.1 + drop)))
        }
    };
    area.fill(&WHITE)
        .and_then(|()| canvas.shapes.iter().try_for_each(shape))
        .and_then(|()| area.present())
        .map_err(|error| anyhow!("cannot draw a figure: {error}"))
}

/// The outline of a segment, with pointed ends that fill the joints.
fn stroke(from: Point, to: Point, width: f64) -> [Point; 6] {
    // A filled polygon covers the pixels of its edges too.
    let half = (width - 1.0 / DRAWN).max(0.0) / 2.0;
    let length = (to.0 - from.0).hypot(to.1 - from.1).max(1e-9);
    let (dx, dy) = (
        (to.0 - from.0) * half / length,
        (to.1 - from.1) * half / length,
    );
    [
        (from.0 - dy, from.1 + dx),
        (from.0 - dx, from.1 - dy),
        (from.0 + dy, from.1 - dx),
        (to.0 + dy, to.1 - dx),
        (to.0 + dx, to.1 + dy),
        (to.0 - dy, to.1 + dx),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_holds_only_characters_that_xml_allows() {
        let mut canvas = Canvas {
            size: (100.0, 20.0),
            shapes: Vec::new(),
        };
        canvas.text((0.0, 10.0), "a\0b\x1b\tc\u{ffff}<é", 10.0, Align::Left);
        let text = svg(&canvas).unwrap();
        assert!(text.contains("a\u{fffd}b\u{fffd} c\u{fffd}&lt;é"), "{text}");
    }
}
