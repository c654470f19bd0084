//! Wide columns whose names hold more than a time, such as `week_4`, `cd4_12` or `410nm`.

use std::collections::HashSet;

use itertools::Itertools;

use super::columns::WideTimes;
use super::header::Header;
use super::names::key;
use crate::written::labels::Labelled;
use roughcov_base::advice::Advice;

pub const FEWEST_TIMES: usize = 3;
const JOINERS: [char; 5] = ['_', '.', ' ', ':', '-'];
const UNDERSCORE_ADVICE: &str = "if that is a decimal mark, write it as a point";

/// Columns whose names differ only in a number, in the order of the header.
struct Family<'a>(Vec<(usize, Labelled<'a>)>);

impl<'a> Family<'a> {
    fn first(&self) -> Labelled<'a> {
        self.0[0].1
    }

    fn columns(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|(column, _)| *column)
    }

    /// The flag that picks these columns out, among those of `variable` if there is one.
    fn flag(&self, header: &Header<'_>, variable: Option<&str>) -> Advice {
        let (column, Labelled { prefix, suffix, .. }) = self.0[0];
        let name = &header.names[column];
        let start = match variable {
            Some(variable) if starts_with(name, variable) => &name[..variable.len() + prefix.len()],
            _ => prefix,
        };
        let end = suffix.trim_matches(JOINERS);
        let name = if suffix.starts_with(JOINERS) || start.is_empty() {
            end
        } else {
            start.trim_end_matches(JOINERS)
        };
        Advice::set("value", name)
    }
}

pub fn is_mentioned(header: &Header<'_>, variable: &str) -> bool {
    let mentions = |name: &String| without(name, variable).is_some();
    header.names.iter().any(mentions)
}

/// Whether there are enough numbered columns, of this variable or of any.
pub fn has_variable(header: &Header<'_>, variable: Option<&str>) -> bool {
    !families(header, variable, FEWEST_TIMES).is_empty()
}

/// The columns of `variable`, or else the largest family.
pub fn times(
    header: &Header<'_>,
    variable: Option<&str>,
    fewest: usize,
) -> Result<WideTimes, String> {
    let mut found = families(header, variable, fewest);
    // Of cd4_1 and cd4_percent_1, the name cd4 means the first.
    let is_exact = |family: &Family<'_>| {
        let first = family.first();
        first.prefix.trim_matches(JOINERS).is_empty() && !first.suffix.starts_with(JOINERS)
    };
    if variable.is_some() && found.iter().any(is_exact) {
        found.retain(is_exact);
    }
    let flags = || {
        let flags = found.iter().map(|family| family.flag(header, variable));
        flags.take(5).join(" or ")
    };
    let examples = || header.list(found.iter().take(5).map(|family| family.0[0].0));
    let rank = |family: &&Family<'_>| (family.0.len(), family.first().suffix.is_empty());
    let family = match &found.iter().max_set_by_key(rank)[..] {
        [family] if family.0.iter().map(|(_, cut)| cut.prefix).all_equal() => *family,
        [] | [_] => return Err(explain_none(header, variable)),
        _ => {
            check_decimal_marks(header, &found[0], variable)?;
            return Err(format!(
                "the columns hold several variables, such as {}; choose one with {}",
                examples(),
                flags()
            ));
        }
    };
    check_decimal_marks(header, family, variable)?;

    let mut warnings =
        Vec::from_iter(name_in_number(header, family).filter(|_| variable.is_none()));
    if found.len() > 1 {
        warnings.push(format!(
            "the columns hold several variables, such as {}, and only {} and its like were read; choose with {}",
            examples(),
            header.list([family.0[0].0]),
            flags()
        ));
    }
    let own = family.columns().collect_vec();
    let others = families(header, None, fewest);
    let others = others.iter().flat_map(Family::columns);
    // A hyphen in every name, as in week-1, joins the parts and is no minus sign. That of week_-1 is one.
    let is_joined = |(column, cut): &(usize, Labelled<'_>)| {
        cut.number.starts_with('-')
            && !header.names[*column].starts_with(cut.number)
            && !cut
                .prefix
                .ends_with(|c| JOINERS.contains(&c) || "([".contains(c))
    };
    let hyphens = usize::from(family.0.iter().all(is_joined));
    let sizes = (family.0.iter()).filter_map(|(_, cut)| cut.number[hyphens..].parse::<f64>().ok());
    if hyphens > 0 && own.len() > 1 && sizes.is_sorted_by(|a, b| a > b) {
        warnings.push(format!(
            "the hyphen in {} and its like was not read as a minus sign, so the times fall from left to right; if it is one, put _ before it",
            header.list([own[0]])
        ));
    }
    let time = |(column, cut): &(usize, Labelled<'_>)| (*column, cut.number[hyphens..].to_owned());
    Ok(WideTimes {
        columns: family.0.iter().map(time).collect(),
        unit: family.first().unit(),
        variable: variable.map(str::to_owned),
        of_other_variables: others
            .filter(|column| own.binary_search(column).is_err())
            .sorted()
            .collect(),
        warnings,
    })
}

fn starts_with(name: &str, variable: &str) -> bool {
    name.get(..variable.len())
        .is_some_and(|start| start.eq_ignore_ascii_case(variable))
}

/// What is left of `cd4_1` or `week1_cd4` without the variable's name.
pub fn without<'a>(name: &'a str, variable: &str) -> Option<&'a str> {
    if starts_with(name, variable) {
        return Some(&name[variable.len()..]);
    }
    let (rest, end) = name.split_at_checked(name.len().checked_sub(variable.len())?)?;
    let is_apart = !rest.ends_with(char::is_alphabetic);
    (is_apart && end.eq_ignore_ascii_case(variable)).then(|| rest.trim_end_matches(JOINERS))
}

/// In the order of the header.
fn families<'a>(header: &Header<'a>, variable: Option<&str>, fewest: usize) -> Vec<Family<'a>> {
    let cuts = |name: &'a str| {
        let rest = variable.map_or(Some(name), |variable| without(name, variable));
        let rest = rest.unwrap_or_default();
        let is_number = |cut: &Labelled<'_>| cut.number.matches('.').count() < 2;
        let is_bare = |cut: &Labelled<'_>| cut.prefix.is_empty() && cut.suffix.is_empty();
        let cuts = match Labelled::dated(rest) {
            Some(cut) => vec![cut],
            None => Labelled::all(rest).filter(is_number).collect(),
        };
        cuts.into_iter()
            .filter(move |cut| variable.is_some() || !is_bare(cut))
    };
    let group = |accepts: fn(&str) -> bool| {
        header
            .in_use()
            .flat_map(|(column, name)| cuts(name).map(move |cut| (column, cut)))
            .filter(|(_, cut)| accepts(cut.suffix))
            .into_group_map_by(|(_, cut)| (key(cut.prefix), cut.singular_suffix().to_lowercase()))
            .into_values()
            .filter(|members| members.len() >= fewest)
            .map(Family)
            .sorted_by_key(|family| (family.0[0].0, family.first().prefix.len()))
            .collect_vec()
    };
    // The time is the last number of a name, unless no such columns belong together.
    let mut found = group(|suffix| !suffix.contains(|c: char| c.is_ascii_digit()));
    let taken: HashSet<usize> = found.iter().flat_map(Family::columns).collect();
    let others = group(|suffix| suffix.contains(char::is_alphabetic) && !is_fraction(suffix));
    let is_new = |family: &Family<'_>| !family.columns().any(|column| taken.contains(&column));
    found.extend(others.into_iter().filter(is_new));
    found.sort_by_key(|family| family.0[0].0);
    found
}

/// Whether the text starts like the `_5` of `h0_5` or the `p5` of `h0p5`.
fn is_fraction(text: &str) -> bool {
    text.strip_prefix(['_', 'p'])
        .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
}

/// Refuses names such as `h0_5`, whose decimal mark a program replaced.
fn check_decimal_marks(
    header: &Header<'_>,
    family: &Family<'_>,
    variable: Option<&str>,
) -> Result<(), String> {
    let own = family.first().prefix;
    // In t0_25, t0_5 and t1_25 the prefix has swallowed the whole number.
    let stem = own
        .strip_suffix(['_', 'p'])
        .map(|stem| stem.trim_end_matches(|c: char| c.is_ascii_digit()));
    let is_suspect = |name: &str| {
        let rest = variable.map_or(Some(name), |variable| without(name, variable));
        Labelled::all(rest.unwrap_or_default()).any(|cut| {
            let is_sibling = cut.prefix == own && (variable.is_none() || !own.is_empty());
            let is_below_one = Some(cut.prefix) == stem && cut.number == "0";
            is_fraction(cut.suffix)
                && !is_fraction(family.first().suffix)
                && (is_sibling || is_below_one)
        })
    };
    let suspects = header.positions(|column| is_suspect(&header.names[column]));
    if suspects.is_empty() {
        return Ok(());
    }
    Err(format!(
        "the columns {} have a mark within their number; {UNDERSCORE_ADVICE}, and otherwise remove them",
        header.list(suspects)
    ))
}

/// R names the visits of cd4 `cd4.1`, `cd4.2` and so on, and Stata names them `cd41` and `cd42`.
fn name_in_number(header: &Header<'_>, family: &Family<'_>) -> Option<String> {
    let Labelled { prefix, number, .. } = family.first();
    let numbers = || family.0.iter().map(|(_, cut)| cut.number);
    let digits = match number.split_once('.') {
        Some((whole, _)) => {
            let cuts: Vec<_> = numbers()
                .map(|number| number.split_once('.'))
                .collect::<Option<_>>()?;
            let groups = cuts.into_iter().into_group_map();
            let are_alike = groups.values().all_equal() && groups[whole].len() >= FEWEST_TIMES;
            (are_alike && !groups.contains_key("0")).then_some(whole)?
        }
        None => {
            let start = number
                .get(..number.len() - 1)
                .filter(|start| start.starts_with(|c: char| c.is_ascii_digit()))?;
            let is_shared = numbers().all(|number| number.starts_with(start) && number != start);
            (is_shared && !numbers().map(str::len).all_equal()).then_some(start)?
        }
    };
    (prefix.ends_with(char::is_alphabetic) && prefix != "X").then(|| {
        format!(
            "the column {} was read as the time {number}; if {digits} is part of the variable's name, give {}",
            header.list([family.0[0].0]),
            Advice::set("value", format!("{prefix}{digits}"))
        )
    })
}

fn explain_none(header: &Header<'_>, variable: Option<&str>) -> String {
    let columns = header.list_all();
    if let Some(name) = variable {
        return format!(
            "{} is {name:?}, so a wide table needs {FEWEST_TIMES} or more columns such as {name}_1 and {name}_2, but the columns are {columns}",
            Advice::name("value")
        );
    }
    let has_fraction = |name: &String| Labelled::all(name).any(|cut| is_fraction(cut.suffix));
    let hint = match header.names.iter().find(|name| has_fraction(name)) {
        Some(name) => {
            format!(". There is a mark within the number of {name:?}; {UNDERSCORE_ADVICE}")
        }
        None => String::new(),
    };
    format!(
        "a wide table needs {FEWEST_TIMES} or more columns named by their times, as numbers, dates or a number with the same words around it \
         (R writes -1 as X.1 unless check.names = FALSE), but the columns are {columns}{hint}"
    )
}
