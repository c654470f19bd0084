//! A table as LaTeX, Markdown or CSV, in each of which a name stays text.

use std::path::Path;

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::bad_input;
use roughcov_base::text::spreadsheet_safe;

use super::table::{Figure, PaperTable};

/// The languages of a table.
#[derive(Clone, Copy)]
pub enum Markup {
    /// A `tabular` that needs the package booktabs.
    Latex,
    /// A pipe table, and its note.
    Markdown,
    /// With a star on the best.
    Csv,
}

impl Markup {
    /// From its name, or the extension of its files.
    pub fn named(name: &str) -> Result<Self> {
        match name.to_lowercase().as_str() {
            "latex" | "tex" => Ok(Self::Latex),
            "markdown" | "md" => Ok(Self::Markdown),
            "csv" => Ok(Self::Csv),
            _ => Err(bad_input!(
                "a table is latex (.tex), markdown (.md) or csv (.csv), and not {name:?}"
            )),
        }
    }

    /// From the name of a file.
    pub fn of_file(path: &Path) -> Result<Self> {
        Self::named(&path.extension().unwrap_or_default().to_string_lossy())
    }
}

impl PaperTable {
    /// The table in that language.
    pub fn text(&self, markup: Markup) -> Result<String> {
        match markup {
            Markup::Latex => Ok(self.latex()),
            Markup::Markdown => Ok(self.markdown()),
            Markup::Csv => self.csv(),
        }
    }

    /// With one row of headings.
    fn flat(&self, name: fn(&str) -> String, best: fn(&str) -> String) -> Vec<Vec<String>> {
        let joined = |all: &Vec<String>| all.iter().filter(|text| !text.is_empty()).join(", ");
        let header = self.side.iter().cloned().chain(self.top.iter().map(joined));
        let figure = |figure: &Option<Figure>| {
            let Some(Figure {
                mean,
                error,
                is_best,
                has_failures,
            }) = figure
            else {
                return String::new();
            };
            let text = error
                .as_ref()
                .map_or(mean.clone(), |error| format!("{mean} ({error})"));
            (if *is_best { best(&text) } else { text }) + if *has_failures { "†" } else { "" }
        };
        let rows = self.rows.iter().map(|(names, figures)| {
            names
                .iter()
                .map(|text| name(text))
                .chain(figures.iter().map(figure))
                .collect()
        });
        [header.map(|text| name(&text)).collect()]
            .into_iter()
            .chain(rows)
            .collect()
    }

    fn csv(&self) -> Result<String> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in self.flat(
            |name| spreadsheet_safe(name).into_owned(),
            |text| format!("{text}*"),
        ) {
            writer.write_record(row)?;
        }
        Ok(String::from_utf8(writer.into_inner()?)?)
    }

    fn markdown(&self) -> String {
        let rows = self.flat(markdown_text, |text| format!("**{text}**"));
        let width = |column: usize| {
            rows.iter()
                .map(|row| row[column].chars().count())
                .fold(3, usize::max)
        };
        let widths = (0..rows[0].len()).map(width).collect_vec();
        let is_side = |column| column < self.side.len();
        let line =
            |row: &Vec<String>| {
                let mut cells = row.iter().zip(&widths).enumerate().map(
                    |(column, (cell, width))| match is_side(column) {
                        true => format!("{cell:width$}"),
                        false => format!("{cell:>width$}"),
                    },
                );
                format!("| {} |\n", cells.join(" | "))
            };
        let rule = widths
            .iter()
            .enumerate()
            .map(|(column, width)| "-".repeat(width - 1) + if is_side(column) { "-" } else { ":" });
        let body = rows[1..].iter().map(line).join("");
        format!(
            "{}{}{body}\n{}\n",
            line(&rows[0]),
            line(&rule.collect()),
            markdown_text(&self.note)
        )
    }
}

fn markdown_text(text: &str) -> String {
    let mut escaped = String::new();
    let is_within_a_word = |at: usize| {
        text[..at].ends_with(char::is_alphanumeric)
            && text[at + 1..].starts_with(char::is_alphanumeric)
    };
    for (at, character) in text.char_indices() {
        match character {
            '_' if is_within_a_word(at) => escaped.push('_'),
            '\\' | '|' | '*' | '_' | '`' | '[' | ']' | '$' | '~' | '^' | '@' | '<' | '>' | '&' => {
                escaped.extend(['\\', character])
            }
            _ if character.is_control() => escaped.push(' '),
            _ => escaped.push(character),
        }
    }
    escaped
}
