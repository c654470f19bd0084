//! Cells that give only a limit, such as `<40`.

use roughcov_estimator::Censoring;

/// The side of the limit, and the rest of the text.
pub fn split(text: &str) -> (Censoring, &str) {
    let mut characters = text.chars();
    let side = match characters.next() {
        Some('<' | '≤' | '⩽') => Censoring::Below,
        Some('>' | '≥' | '⩾') => Censoring::Above,
        _ => return (Censoring::Exact, text),
    };
    let rest = characters.as_str();
    (side, rest.strip_prefix('=').unwrap_or(rest).trim_start())
}

/// Whether the text speaks of a limit, with its number or without, as `BLQ` does.
pub fn is_mentioned(text: &str) -> bool {
    let words = [
        "blq", "bql", "bloq", "lloq", "uloq", "loq", "lod", "bdl", "alq", "over", "ovrflw",
        "overflow",
    ];
    split(text).0 != Censoring::Exact || words.contains(&&*text.to_lowercase())
}
