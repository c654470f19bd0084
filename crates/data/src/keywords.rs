//! Finds the flags in a message that is only text, as those that release 0.2.0 stored are.

use roughcov_base::advice::{Advice, Language, worded};

/// Flags that take no value.
const SWITCHES: &[&str] = &["from-first-visit", "intervals", "noise-free", "on-grid"];
/// Words that carry on the sentence after a flag, and so are not its value.
const PROSE: &[&str] = &[
    "and", "or", "is", "was", "as", "if", "to", "can", "sets", "must", "needs", "does", "has",
];

/// Rewrites the flags in an error or a warning as keyword arguments. Quoted text stays as it is.
///
/// ```
/// use roughcov_data::{Language, in_keywords};
///
/// let message = "give --date-order dmy, or name the column with --time";
/// assert_eq!(
///     in_keywords(message, Language::Python),
///     r#"give date_order="dmy", or name the column with `time`"#
/// );
/// ```
pub fn in_keywords(message: &str, language: Language) -> String {
    let (mut draft, mut rest) = (String::new(), message);
    while let Some(next) = rest.chars().next() {
        // A language has no commands.
        if draft.ends_with('`') && rest.starts_with("fit --") {
            rest = &rest["fit ".len()..];
        }
        let starts_word = draft.is_empty() || draft.ends_with([' ', '(', '`']);
        if let Some((advice, after)) = advice(rest).filter(|_| starts_word) {
            rest = after;
            match advice {
                Advice::Name(name) if draft.ends_with('`') => draft += &name.replace('-', "_"),
                advice => draft += &advice.to_string(),
            }
        } else {
            let length = match next {
                '"' => quoted_length(rest),
                _ => next.len_utf8(),
            };
            draft += &rest[..length];
            rest = &rest[length..];
        }
    }
    worded(&draft, Some(language))
}

/// The flag that `text` starts with, with its repeats and the switches after it, and what follows.
fn advice(text: &str) -> Option<(Advice, &str)> {
    let (name, value, mut rest) = flag(text)?;
    let next = |rest| flag(str::strip_prefix(rest, ' ')?);
    let mut values = match value {
        None if !is_switch(name) => return Some((Advice::name(name), rest)),
        Some(range) if ["domain", "trim"].contains(&name) => {
            range.split(',').map(str::to_owned).collect()
        }
        value => Vec::from_iter(value),
    };
    while let Some((_, value, after)) = next(rest).filter(|(other, ..)| *other == name) {
        values.extend(value);
        rest = after;
    }
    let mut advice = Advice::list(name, values);
    while let Some((switch, _, after)) = next(rest).filter(|(other, ..)| is_switch(other)) {
        (advice, rest) = (advice.and_switch(switch), after);
    }
    Some((advice, rest))
}

/// The name and value of the flag that `text` starts with, and what follows it.
fn flag(text: &str) -> Option<(&str, Option<String>, &str)> {
    let text = text.strip_prefix("--")?;
    let end = text.find(|c: char| !c.is_ascii_lowercase() && c != '-');
    let (name, rest) = text.split_at(end.unwrap_or(text.len()));
    if !name.starts_with(|c: char| c.is_ascii_lowercase()) {
        return None;
    }
    let is_value = |(word, _): &(String, &str)| {
        let is_prose = PROSE.contains(&word.as_str()) || word.starts_with("--");
        !is_switch(name) && (rest.starts_with('=') || !is_prose)
    };
    let value = rest.strip_prefix([' ', '=']).and_then(shell_word);
    Some(match value.filter(is_value) {
        Some((value, rest)) => (name, Some(value), rest),
        None => (name, None, rest),
    })
}

fn is_switch(name: &str) -> bool {
    SWITCHES.contains(&name) || name.starts_with("no-")
}

/// The word that `text` starts with, without the shell's quotes, and what follows it.
fn shell_word(text: &str) -> Option<(String, &str)> {
    let Some(mut rest) = text.strip_prefix('\'') else {
        let word = text.split([' ', ';', ')', '`']).next()?;
        let word = word.trim_end_matches(['.', ',', ':']);
        return (!word.is_empty()).then(|| (word.to_owned(), &text[word.len()..]));
    };
    let mut word = String::new();
    loop {
        let (part, after) = rest.split_once('\'')?;
        word += part;
        match after.strip_prefix(r"\''") {
            Some(more) => (word, rest) = (word + "'", more),
            None => return Some((word, after)),
        }
    }
}

/// The length of the quotation that `text` starts with.
fn quoted_length(text: &str) -> usize {
    let mut is_escaped = false;
    let end = text.bytes().skip(1).position(|byte| {
        let ends = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        ends
    });
    end.map_or(1, |end| end + 2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_become_the_arguments_of_each_language() {
        for (message, python, r) in [
            (
                "give --id and --time. Or --layout wide.",
                r#"give `id` and `time`. Or layout="wide"."#,
                r#"give `id` and `time`. Or layout = "wide"."#,
            ),
            (
                "give --missing=-999 --missing='<5' if so",
                r#"give missing=[-999, "<5"] if so"#,
                r#"give missing = c(-999, "<5") if so"#,
            ),
            (
                r#"--value is "a \" --id b"; give --value 'it'\''s 1' or --value 4"#,
                r#"`value` is "a \" --id b"; give value="it's 1" or value="4""#,
                r#"`value` is "a \" --id b"; give value = "it's 1" or value = "4""#,
            ),
            (
                "try --from-first-visit here, --no-intervals or `--trim 0,9.5`",
                "try from_first_visit=True here, intervals=False or `trim=[0, 9.5]`",
                "try from_first_visit = TRUE here, intervals = FALSE or `trim = c(0, 9.5)`",
            ),
            (
                "`fit --domain` sets it",
                "`domain` sets it",
                "`domain` sets it",
            ),
            (
                "a bootstrap: --estimator triangle --intervals",
                r#"a bootstrap: estimator="triangle", intervals=True"#,
                r#"a bootstrap: estimator = "triangle", intervals = TRUE"#,
            ),
            ("a--b -- é \"", "a--b -- é \"", "a--b -- é \""),
        ] {
            assert_eq!(in_keywords(message, Language::Python), python);
            assert_eq!(in_keywords(message, Language::R), r);
        }
    }
}
