//! The spellings of a missing value.

use super::dates::WrittenDate;
use super::status;

const USUAL: &[&str] = &[
    "NA", "N/A", "N.A.", "#N/A", "<NA>", "NaN", "-NaN", "NaT", "null", "<null>", "(null)",
    "#NULL!", "None", "missing", "\\N", "?", ".", "..", "...", ":",
];
/// Spellings that no program writes for a missing value, and that can be a subject's name.
const NAMES: &[&str] = &["Na", "Nan", "Nat", "NAT", "nat"];

pub fn is_usual(text: &str) -> bool {
    match text.as_bytes() {
        [] => true,
        [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => false,
        // The tagged missing values of SAS and Stata.
        [b'.', tag] if tag.is_ascii_alphabetic() || *tag == b'_' => true,
        [b':', b' ', ..] => status::split(text).is_some(),
        _ => USUAL.iter().any(|usual| usual.eq_ignore_ascii_case(text)),
    }
}

pub fn is_usual_for_id(text: &str) -> bool {
    is_usual(text) && !NAMES.contains(&text)
}

/// Whether a cell that cannot be read might mean "missing". One with a figure in it holds a value,
/// unless that is a filler such as 00/00/0000 or 99:99.
pub fn could_be_code(text: &str) -> bool {
    let digits = || text.chars().filter(|c| c.is_numeric());
    let has_letters = text.contains(char::is_alphabetic);
    let is_filler = !has_letters && digits().count() >= 4 && digits().all(|it| "09".contains(it));
    let has_no_figure = digits().count() == 0 || text == "#DIV/0!";
    text.chars().count() <= 30 && (has_no_figure || is_filler)
}

/// The further spellings that the user gave.
pub struct Codes {
    words: Vec<String>,
    /// The codes that are numbers, as written and as values.
    numerals: Vec<String>,
    pub numbers: Vec<f64>,
    pub days: Vec<f64>,
}

impl Codes {
    pub fn new(codes: &[String]) -> Self {
        let number = |code: &str| code.replace(',', ".").replace('−', "-").parse().ok();
        let codes = || codes.iter().map(|code| code.trim());
        let (numerals, words) = codes()
            .map(str::to_owned)
            .partition(|code| number(code).is_some_and(f64::is_finite));
        Self {
            words,
            numerals,
            numbers: codes().filter_map(number).collect(),
            days: codes()
                .filter_map(|code| WrittenDate::parse(code)?.certain_days())
                .collect(),
        }
    }

    pub fn has_words(&self) -> bool {
        !self.words.is_empty()
    }

    pub fn has_word(&self, text: &str) -> bool {
        self.words
            .iter()
            .any(|word| word.eq_ignore_ascii_case(text))
    }

    pub fn has_numeral(&self, text: &str) -> bool {
        self.numerals.iter().any(|numeral| numeral == text)
    }
}
