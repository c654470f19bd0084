//! The letters that Eurostat puts after a figure, as in `16.5 b` for a break in the series.

const LETTERS: &str = "bcdefimnprsuz";
/// These could be units, which must not be dropped.
const UNITS: &[&str] = &[
    "m", "s", "d", "cm", "dm", "mm", "nm", "um", "pm", "ms", "ns", "us", "ps", "in", "mi", "min",
    "sec", "ppm", "ppb", "psi", "rpm", "bpm", "bp", "cc", "iu",
];

/// The figure and its letters.
pub fn split(text: &str) -> Option<(&str, &str)> {
    if !text.as_bytes().last()?.is_ascii_alphabetic() {
        return None;
    }
    let (figure, letters) = text.rsplit_once([' ', '\u{a0}'])?;
    // A confidential figure also has @C or @N.
    let open = letters.trim_end_matches("@C").trim_end_matches("@N");
    let are_letters = open.len() <= 4 && open.chars().all(|it| LETTERS.contains(it));
    let is_figure = figure.ends_with(|c: char| c.is_ascii_digit() || c == ':');
    (are_letters && is_figure).then_some((figure, letters))
}

pub fn could_be_unit(letters: &str) -> bool {
    UNITS.contains(&letters)
}
