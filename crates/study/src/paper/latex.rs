//! A table as LaTeX, with booktabs.

use itertools::Itertools;

use super::table::{Figure, PaperTable};

const GREEK: &str = "α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta ι iota κ kappa \
    λ lambda μ mu ν nu ξ xi π pi ρ rho σ sigma τ tau υ upsilon φ phi χ chi ψ psi ω omega Γ Gamma \
    Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Φ Phi Ψ Psi Ω Omega ≤ leq ≥ geq ∞ infty ≈ approx";

impl PaperTable {
    /// Each figure takes two columns, so that the brackets line up.
    pub(super) fn latex(&self) -> String {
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
