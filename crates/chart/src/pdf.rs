//! A canvas as PDF. Its text stays text, in an embedded subset of the typeface.

use anyhow::{Result, anyhow};
use itertools::Itertools;
use miniz_oxide::deflate::compress_to_vec_zlib;
use pdf_writer::types::{
    CidFontType, FontFlags, LineCapStyle, LineJoinStyle, SystemInfo, UnicodeCmap,
};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str, TextStr};
use subsetter::GlyphRemapper;
use ttf_parser::{Face, GlyphId};

use crate::canvas::{Align, Canvas, Point, Shape};
use crate::colour::Colour;

/// Points to a unit of the canvas. Two panels then span the seven inches of a journal's page.
pub const SCALE: f32 = 0.6;
/// The height of capitals and digits, in ems.
const CAPITALS: f32 = 0.729;
const TYPEFACE: Name<'_> = Name(b"F");
const IDENTITY: SystemInfo<'_> = SystemInfo {
    registry: Str(b"Adobe"),
    ordering: Str(b"Identity"),
    supplement: 0,
};

pub fn pdf(canvas: &Canvas, title: &str) -> Result<Vec<u8>> {
    let mut next = Ref::new(1);
    let [catalog, pages, page, contents, font, info] = [(); 6].map(|()| next.bump());
    let (mut file, letters) = (Pdf::new(), Letters::of(canvas)?);
    file.catalog(catalog).pages(pages);
    file.pages(pages).kids([page]).count(1);
    file.document_info(info).title(TextStr(title));

    let mut sheet = file.page(page);
    let [width, height] = [canvas.size.0, canvas.size.1].map(|side| SCALE * side as f32);
    let area = Rect::new(0.0, 0.0, width, height);
    sheet.parent(pages).media_box(area).contents(contents);
    let mut resources = sheet.resources();
    resources.fonts().pair(TYPEFACE, font);
    let mut states = resources.ext_g_states();
    for percent in canvas.shapes.iter().filter_map(opacity).unique() {
        let name = state_name(percent);
        let mut state = states.insert(Name(&name)).dict();
        state.pair(Name(b"ca"), f32::from(percent) / 100.0);
    }
    states.finish();
    resources.finish();
    sheet.finish();

    let mut content = Content::new();
    content.transform([SCALE, 0.0, 0.0, -SCALE, 0.0, height]);
    content.set_line_join(LineJoinStyle::RoundJoin);
    content.set_line_cap(LineCapStyle::ButtCap);
    for shape in &canvas.shapes {
        draw(&mut content, shape, &letters);
    }
    packed(&mut file, contents, &content.finish());
    letters.embed(&mut file, font, next)?;
    Ok(file.finish())
}

fn packed(file: &mut Pdf, id: Ref, bytes: &[u8]) {
    file.stream(id, &compress_to_vec_zlib(bytes, 6))
        .filter(Filter::FlateDecode);
}

/// In percent, if the shape lets others show through.
fn opacity(shape: &Shape) -> Option<u8> {
    match *shape {
        Shape::Polygon { opacity, .. } if opacity < 1.0 => Some((100.0 * opacity).round() as u8),
        _ => None,
    }
}

fn state_name(percent: u8) -> Vec<u8> {
    format!("A{percent}").into_bytes()
}

/// More digits would only lengthen the file.
fn short(length: f64) -> f32 {
    (100.0 * length).round() as f32 / 100.0
}

fn channels(colour: Colour) -> [f32; 3] {
    [colour.0, colour.1, colour.2].map(|level| (f32::from(level) / 0.255).round() / 1000.0)
}

fn fill(content: &mut Content, colour: Colour) -> &mut Content {
    let [red, green, blue] = channels(colour);
    content.set_fill_rgb(red, green, blue)
}

fn path<'a>(content: &'a mut Content, points: &[Point]) -> &'a mut Content {
    content.move_to(short(points[0].0), short(points[0].1));
    for &(x, y) in &points[1..] {
        content.line_to(short(x), short(y));
    }
    content
}

fn draw(content: &mut Content, shape: &Shape, letters: &Letters) {
    match shape {
        Shape::Line { points, .. } | Shape::Polygon { points, .. } if points.len() < 2 => {}
        Shape::Line {
            points,
            colour,
            width,
        } => {
            let [red, green, blue] = channels(*colour);
            content.set_stroke_rgb(red, green, blue);
            path(content.set_line_width(short(*width)), points).stroke();
        }
        Shape::Polygon { points, colour, .. } => {
            fill(content.save_state(), *colour);
            if let Some(percent) = opacity(shape) {
                content.set_parameters(Name(&state_name(percent)));
            }
            path(content, points).fill_nonzero().restore_state();
        }
        Shape::Rectangle { area, colour } => {
            // The overlap hides the seams between neighbours.
            let [width, height] = [area.width(), area.height()].map(|side| short(side + 0.5));
            fill(content, *colour)
                .rect(
                    short(area.left - 0.25),
                    short(area.top - 0.25),
                    width,
                    height,
                )
                .fill_nonzero();
        }
        Shape::Text { text, .. } if text.is_empty() => {}
        Shape::Text {
            at,
            text,
            size,
            align,
            colour,
        } => {
            // A size is that of a line, from the ascent to the descent.
            let em = *size as f32 / letters.ems(letters.face.height());
            let width = em * text.chars().map(|it| letters.advance(it)).sum::<f32>();
            let (x, y, drop) = (short(at.0), short(at.1), em * CAPITALS / 2.0);
            let place = match align {
                Align::Left => [1.0, 0.0, 0.0, -1.0, x, y + drop],
                Align::Centre => [1.0, 0.0, 0.0, -1.0, x - width / 2.0, y + drop],
                Align::Right => [1.0, 0.0, 0.0, -1.0, x - width, y + drop],
                Align::Upright => [0.0, -1.0, -1.0, 0.0, x + drop, y + width / 2.0],
            };
            fill(content, *colour)
                .begin_text()
                .set_font(TYPEFACE, em)
                .set_text_matrix(place)
                .show(Str(&letters.codes(text)))
                .end_text();
        }
    }
}

/// The characters of a canvas. Each is coded by its position, so that even one that the typeface
/// lacks can be searched for and copied.
struct Letters {
    face: Face<'static>,
    /// Sorted. Code 0 is reserved.
    used: Vec<char>,
}

impl Letters {
    fn of(canvas: &Canvas) -> Result<Self> {
        let texts = canvas.shapes.iter().map(|shape| match shape {
            Shape::Text { text, .. } => text.as_str(),
            _ => "",
        });
        let all = texts.flat_map(str::chars).chain(['\0']);
        Ok(Self {
            face: Face::parse(dejavu::sans::regular(), 0).map_err(unusable)?,
            used: all.sorted_unstable().dedup().collect(),
        })
    }

    fn ems(&self, units: impl Into<f32>) -> f32 {
        units.into() / f32::from(self.face.units_per_em())
    }

    fn glyph(&self, character: char) -> GlyphId {
        self.face.glyph_index(character).unwrap_or_default()
    }

    fn advance(&self, character: char) -> f32 {
        let units = self.face.glyph_hor_advance(self.glyph(character));
        self.ems(units.unwrap_or(0))
    }

    fn codes(&self, text: &str) -> Vec<u8> {
        let code = |character| self.used.partition_point(|&other| other < character) as u16;
        text.chars().map(code).flat_map(u16::to_be_bytes).collect()
    }

    /// Writes the object `font`, and its parts from `next` on.
    fn embed(&self, file: &mut Pdf, font: Ref, mut next: Ref) -> Result<()> {
        let [coded, descriptor, outlines, glyphs, meanings] = [(); 5].map(|()| next.bump());
        let name = self.subset_name();
        let (name, thousandths) = (Name(&name), |units: i16| 1000.0 * self.ems(units));
        file.type0_font(font)
            .base_font(name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(coded)
            .to_unicode(meanings);
        file.cid_font(coded)
            .subtype(CidFontType::Type2)
            .base_font(name)
            .system_info(IDENTITY)
            .font_descriptor(descriptor)
            .cid_to_gid_map_stream(glyphs)
            .widths()
            .consecutive(0, self.used.iter().map(|&it| 1000.0 * self.advance(it)));
        let all = self.face.global_bounding_box();
        let [left, bottom, right, top] =
            [all.x_min, all.y_min, all.x_max, all.y_max].map(thousandths);
        file.font_descriptor(descriptor)
            .name(name)
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(left, bottom, right, top))
            .italic_angle(0.0)
            .ascent(thousandths(self.face.ascender()))
            .descent(thousandths(self.face.descender()))
            .cap_height(1000.0 * CAPITALS)
            .stem_v(90.0)
            .font_file2(outlines);

        let (mut kept, mut places) = (GlyphRemapper::new(), Vec::new());
        let mut characters = UnicodeCmap::<u16>::new(Name(b"Custom"), IDENTITY);
        for (code, &character) in (0..=u16::MAX).zip(&self.used) {
            places.extend(kept.remap(self.glyph(character).0).to_be_bytes());
            characters.pair(code, character);
        }
        let subset = subsetter::subset(dejavu::sans::regular(), 0, &kept).map_err(unusable)?;
        file.stream(outlines, &compress_to_vec_zlib(&subset, 6))
            .filter(Filter::FlateDecode)
            .pair(Name(b"Length1"), subset.len() as i32);
        packed(file, glyphs, &places);
        packed(file, meanings, &characters.finish());
        Ok(())
    }

    /// Six capitals tell subsets apart, when several figures end up in one document.
    fn subset_name(&self) -> Vec<u8> {
        let mix = |sum: u32, &it: &char| sum.wrapping_mul(31).wrapping_add(it.into());
        let sum = self.used.iter().fold(0, mix);
        let tag = (0..6).map(|place| b'A' + (sum / 26_u32.pow(place) % 26) as u8);
        tag.chain(*b"+DejaVuSans").collect()
    }
}

fn unusable(error: impl std::fmt::Display) -> anyhow::Error {
    anyhow!("cannot embed the typeface of a figure: {error}")
}
