//! A table as LaTeX, Markdown or CSV, in each of which a name stays text.

use std::path::Path;

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::bad_input;
use roughcov_base::text::spreadsheet_safe;

use super::table::{Figure, PaperTable};

const GREEK: &str = "α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta ι iota κ kappa \
    λ lambda μ mu ν nu ξ xi π pi ρ rho σ sigma τ tau υ upsilon φ phi χ chi ψ psi ω omega Γ Gamma \
    Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Φ Phi Ψ Psi Ω Omega ≤ leq ≥ geq ∞ infty ≈ approx";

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

    /// Each figure takes two columns, so that the brackets line up.
    fn latex(&self) -> String {
        let row = |cells: Vec<String>| format!("{} \\\\\n", cells.join(" & "));
        let layout = "l".repeat(self.side.len()) + &"r@{\\ }l".repeat(self.top.len());
        let mut text = format!(
            "% {}\n\\begin{{tabular}}{{{layout}}}\n\\toprule\n",
            self.note
        );
        let depth = self.top[0].len();
        for level in 0..depth {
            let is_last = level + 1 == depth;
            let mut cells = self
                .side
                .iter()
                .map(|name| {
                    if is_last {
                        latex_text(name)
                    } else {
                        String::new()
                    }
                })
                .collect_vec();
            let (mut rules, mut start) = (String::new(), self.side.len() + 1);
            for group in self.top.chunk_by(|a, b| a[..=level] == b[..=level]) {
                let width = 2 * group.len();
                cells.push(format!(
                    "\\multicolumn{{{width}}}{{c}}{{{}}}",
                    latex_text(&group[0][level])
                ));
                rules += &format!("\\cmidrule(lr){{{start}-{}}}", start + width - 1);
                start += width;
            }
            text += &(row(cells) + if is_last { "\\midrule" } else { &rules } + "\n");
        }
        let mut above: &[String] = &[];
        for (names, figures) in &self.rows {
            let repeated = names.iter().zip(above).take_while(|(a, b)| a == b).count();
            if repeated == 0 && names.len() > 1 && !above.is_empty() {
                text += "\\addlinespace\n";
            }
            let shown = names.iter().enumerate().map(|(at, name)| {
                if at < repeated {
                    String::new()
                } else {
                    latex_text(name)
                }
            });
            text += &row(shown
                .chain(
                    figures
                        .iter()
                        .map(|it| it.as_ref().map_or("&".to_owned(), latex_figure)),
                )
                .collect());
            above = names;
        }
        text + "\\bottomrule\n\\end{tabular}\n"
    }
}

fn latex_figure(figure: &Figure) -> String {
    let number = |text: &str| match text.split_once('e') {
        Some((digits, power)) => format!("{}$\\times10^{{{power}}}$", digits.replace('-', "$-$")),
        None => text.replace('-', "$-$"),
    };
    let mean = match figure.is_best {
        true => format!("\\textbf{{{}}}", number(&figure.mean)),
        false => number(&figure.mean),
    };
    let error = figure
        .error
        .as_ref()
        .map_or(String::new(), |error| format!("({})", number(error)));
    format!(
        "{mean} & {error}{}",
        if figure.has_failures {
            "$^\\dagger$"
        } else {
            ""
        }
    )
}

fn latex_text(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        let greek = GREEK
            .split(' ')
            .tuples()
            .find(|(letter, _)| letter.starts_with(character));
        escaped += &match character {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{character}"),
            '\\' => "\\textbackslash{}".to_owned(),
            '~' => "\\textasciitilde{}".to_owned(),
            '^' => "\\textasciicircum{}".to_owned(),
            '<' => "\\textless{}".to_owned(),
            '>' => "\\textgreater{}".to_owned(),
            '|' => "\\textbar{}".to_owned(),
            '"' => "\\texttt{\"}".to_owned(),
            '−' => "$-$".to_owned(),
            // The end of the row above would take these for its own, and the rest make ligatures.
            '[' | '*' if escaped.is_empty() => format!("{{{character}}}"),
            '-' | '`' | '\'' if escaped.ends_with(['-', '`', '\'', '!', '?']) => {
                format!("{{}}{character}")
            }
            _ if character.is_control() => " ".to_owned(),
            _ => greek.map_or(character.to_string(), |(_, name)| format!("$\\{name}$")),
        };
    }
    escaped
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
