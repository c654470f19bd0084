//! R's serialised objects, in XDR. The content of a vector stays in the file until it is wanted.

use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::WINDOWS_1252;

use crate::files::packages::bytes::{Bytes, TRUNCATED, text};
use crate::sheet::Cell;

const DEEPEST: usize = 100;
const MOST_OBJECTS: usize = 2_000_000;
const HAS_ATTRIBUTES: i32 = 1 << 9;
const HAS_TAG: i32 = 1 << 10;
const IS_LATIN_1: i32 = 1 << 14;

#[derive(Default)]
pub enum Content {
    /// Anything that a table has no use for, such as a function.
    #[default]
    Other,
    Symbol(Range<usize>),
    Logicals(Range<usize>),
    Integers(Range<usize>),
    Doubles(Range<usize>),
    /// Its length, first number and step.
    Sequence(usize, f64, f64),
    /// How many, and where the first starts.
    Texts(usize, usize),
    /// Each item, with its tag if this is a pair list.
    List(Vec<(Range<usize>, Object)>),
}

#[derive(Default)]
pub struct Object {
    pub content: Content,
    attributes: Vec<(Range<usize>, Object)>,
}

impl Object {
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let mut input = Bytes::new(bytes, true);
        input.expect("X\n")?;
        let (version, _writer, _oldest_reader) = (input.int()?, input.int()?, input.int()?);
        match version {
            2 => {}
            3 => drop(input.counted(4)?),
            _ => bail!("its version is {version}, and only 2 and 3 are read"),
        }
        Parser {
            bytes,
            input,
            references: Vec::new(),
            depth: 0,
            objects: 0,
        }
        .object()
    }

    pub fn attribute(&self, bytes: &[u8], name: &str) -> Option<&Self> {
        let found = self
            .attributes
            .iter()
            .find(|(tag, _)| &bytes[tag.clone()] == name.as_bytes());
        found.map(|(_, value)| value)
    }

    pub fn take_attribute(&mut self, bytes: &[u8], name: &str) -> Option<Self> {
        let found = self
            .attributes
            .iter()
            .position(|(tag, _)| &bytes[tag.clone()] == name.as_bytes());
        Some(self.attributes.swap_remove(found?).1)
    }

    /// `None` if it is no vector of numbers or texts.
    pub fn length(&self) -> Option<usize> {
        match &self.content {
            Content::Logicals(range) | Content::Integers(range) => Some(range.len() / 4),
            Content::Doubles(range) => Some(range.len() / 8),
            Content::Sequence(length, ..) | Content::Texts(length, _) => Some(*length),
            _ => None,
        }
    }

    /// Shows each element as it is stored. A missing one is NaN, or an empty text.
    pub fn each(&self, bytes: &[u8], mut visit: impl FnMut(Cell<'_>) -> Result<()>) -> Result<()> {
        match &self.content {
            Content::Logicals(range) | Content::Integers(range) => {
                let words = bytes[range.clone()].as_chunks().0.iter();
                words
                    .map(|&word| i32::from_be_bytes(word))
                    .try_for_each(|integer| {
                        visit(Cell::Number(if integer == i32::MIN {
                            f64::NAN
                        } else {
                            integer.into()
                        }))
                    })
            }
            Content::Doubles(range) => {
                let mut words = bytes[range.clone()].as_chunks().0.iter();
                words.try_for_each(|&word| visit(Cell::Number(f64::from_be_bytes(word))))
            }
            &Content::Sequence(length, first, step) => {
                (0..length).try_for_each(|index| visit(Cell::Number(first + step * index as f64)))
            }
            &Content::Texts(length, start) => {
                let mut input = Bytes::new(&bytes[start..], true);
                (0..length).try_for_each(|_| {
                    let encoding = (input.int()? & IS_LATIN_1 != 0).then_some(WINDOWS_1252);
                    let length = input.int()?.max(0) as usize;
                    visit(Cell::Text(&text(input.take(length)?, encoding)))
                })
            }
            _ => Ok(()),
        }
    }
}

fn of(content: Content) -> Object {
    Object {
        content,
        attributes: Vec::new(),
    }
}

fn items(list: Object) -> Vec<(Range<usize>, Object)> {
    match list.content {
        Content::List(items) => items,
        _ => Vec::new(),
    }
}

struct Parser<'a> {
    bytes: &'a [u8],
    input: Bytes<'a>,
    /// What later objects may point back to. Only the names of symbols are kept.
    references: Vec<Range<usize>>,
    depth: usize,
    objects: usize,
}

impl Parser<'_> {
    fn object(&mut self) -> Result<Object> {
        let flags = self.input.int()?;
        self.nested(|this| this.object_with(flags))
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        (self.depth, self.objects) = (self.depth + 1, self.objects + 1);
        ensure!(
            self.depth <= DEEPEST && self.objects <= MOST_OBJECTS,
            "it has too many nested objects; save a plain data frame"
        );
        let found = read(self);
        self.depth -= 1;
        found
    }

    fn skip(&mut self, count: usize) -> Result<Content> {
        (0..count).try_for_each(|_| self.object().map(drop))?;
        Ok(Content::Other)
    }

    fn name(&mut self) -> Result<Range<usize>> {
        let (_flags, length) = (self.input.int()?, self.input.int()?);
        self.input.span(length.max(0) as usize, 1)
    }

    fn vector(&mut self, size: usize) -> Result<Range<usize>> {
        let length = self.input.count(4)?;
        self.input.span(length, size)
    }

    fn texts(&mut self) -> Result<Content> {
        let (length, start) = (self.input.count(4)?, self.input.at);
        (0..length).try_for_each(|_| self.name().map(drop))?;
        Ok(Content::Texts(length, start))
    }

    /// The numbers are the types of R's serialize.c.
    fn object_with(&mut self, flags: i32) -> Result<Object> {
        if matches!(flags & 0xff, 4 | 22 | 23 | 247..=249) {
            self.references.push(0..0);
        }
        let content = match flags & 0xff {
            // NULL, and environments that every session has.
            241 | 242 | 250..=254 => return Ok(Object::default()),
            255 => {
                let index = match flags >> 8 {
                    0 => self.input.count(4)?,
                    packed => packed as usize,
                };
                let name = self
                    .references
                    .get(index.wrapping_sub(1))
                    .context(TRUNCATED)?;
                return Ok(of(Content::Symbol(name.clone())));
            }
            1 => {
                let name = self.name()?;
                self.references.push(name.clone());
                return Ok(of(Content::Symbol(name)));
            }
            2 | 3 | 5 | 6 | 17 => return self.pair_list(flags),
            238 => return self.compact(),
            // A namespace or a package, by name.
            247..=249 => {
                return self
                    .input
                    .int()
                    .and_then(|_| self.texts())
                    .map(|_| Object::default());
            }
            // An environment.
            4 => return self.input.int().and_then(|_| self.skip(4)).map(of),
            10 => Content::Logicals(self.vector(4)?),
            13 => Content::Integers(self.vector(4)?),
            14 => Content::Doubles(self.vector(8)?),
            16 => self.texts()?,
            19 | 20 => {
                let items = (0..self.input.count(4)?).map(|_| Ok((0..0, self.object()?)));
                Content::List(items.collect::<Result<_>>()?)
            }
            // Built-in functions, raw and complex vectors, pointers, and S4 objects.
            7 | 8 | 24 => self.vector(1).map(|_| Content::Other)?,
            15 => self.vector(16).map(|_| Content::Other)?,
            22 => self.skip(2)?,
            23 | 25 => Content::Other,
            21 => self
                .input
                .int()
                .and_then(|_| self.byte_code())
                .map(|()| Content::Other)?,
            _ => bail!(TRUNCATED),
        };
        let attributes = match flags & HAS_ATTRIBUTES {
            0 => Vec::new(),
            _ => items(self.object()?),
        };
        Ok(Object {
            content,
            attributes,
        })
    }

    fn pair_list(&mut self, mut flags: i32) -> Result<Object> {
        let mut items = Vec::new();
        while matches!(flags & 0xff, 2 | 3 | 5 | 6 | 17) {
            self.skip(usize::from(flags & HAS_ATTRIBUTES != 0))?;
            let tag = (flags & HAS_TAG != 0).then(|| self.object()).transpose()?;
            let tag = match tag.map(|tag| tag.content) {
                Some(Content::Symbol(name)) => name,
                _ => 0..0,
            };
            items.push((tag, self.object()?));
            flags = self.input.int()?;
        }
        items.push((0..0, self.nested(|this| this.object_with(flags))?));
        Ok(of(Content::List(items)))
    }

    /// A vector that R keeps in another form: a range, a wrapper, or numbers yet to become text.
    fn compact(&mut self) -> Result<Object> {
        let (about, state, attributes) =
            (items(self.object()?), self.object()?, items(self.object()?));
        let Some(Content::Symbol(class)) = about.first().map(|(_, class)| &class.content) else {
            bail!(TRUNCATED);
        };
        let class = &self.bytes[class.clone()];
        let content = match &state.content {
            Content::Doubles(range) if class.starts_with(b"compact_") => {
                let mut input = Bytes::new(&self.bytes[range.clone()], true);
                Content::Sequence(input.double()? as usize, input.double()?, input.double()?)
            }
            _ if class.starts_with(b"wrap_") || class == b"deferred_string" => {
                items(state)
                    .into_iter()
                    .next()
                    .context(TRUNCATED)?
                    .1
                    .content
            }
            _ => Content::Other,
        };
        Ok(Object {
            content,
            attributes,
        })
    }

    /// Passes over a compiled function, such as an attribute of nlme's data frames.
    fn byte_code(&mut self) -> Result<()> {
        self.object()?;
        (0..self.input.count(4)?).try_for_each(|_| match self.input.int()? {
            21 => self.nested(Self::byte_code),
            kind => self.compiled_call(kind),
        })
    }

    fn compiled_call(&mut self, mut kind: i32) -> Result<()> {
        loop {
            if kind == 244 {
                (_, kind) = (self.input.int()?, self.input.int()?);
            }
            match kind {
                243 => return self.input.int().map(drop),
                2 | 6 => self.skip(1)?,
                239 | 240 => self.skip(2)?,
                _ => return self.object().map(drop),
            };
            let first = self.input.int()?;
            self.nested(|this| this.compiled_call(first))?;
            kind = self.input.int()?;
        }
    }
}
