//! A row for each observation.

use itertools::Itertools;
use roughcov_base::advice::Advice;

use super::columns::Columns;
use super::header::Header;
use super::names::{ID, OTHER_AXES, TIME, VALUE};
use super::numbered::{self, FEWEST_TIMES};
use crate::written::looks_like_time;

pub fn columns(header: &Header<'_>) -> Result<Columns, String> {
    let needs_values = header.request.needs_values;
    let mut found = vec![header.id()?, header.time()?];
    if needs_values {
        found.push(
            header
                .value()
                .map_err(|problem| match &header.request.options.value {
                    Some(name) if numbered::has_variable(header, Some(name)) => format!(
                        "{problem}. If the numbers in these names are times, give {} as well.",
                        Advice::set("layout", "wide")
                    ),
                    _ => problem,
                })?,
        );
    }
    // If one role and one column are left over, they belong together.
    let joint = header.joint_id()?;
    let is_taken = |column| {
        found.contains(&Some(column))
            || joint.contains(&column)
            || header.covariates.iter().any(|it| it.0 == column)
    };
    let spare = header.positions(|column| !is_taken(column) && !header.holds_row_names(column));
    let spare = header.without_conditions(spare);
    let open = found.iter_mut().filter(|column| column.is_none());
    if let (Ok(open), &[column]) = (open.exactly_one(), &spare[..]) {
        *open = Some(column);
    }
    match found[..] {
        _ if !found
            .iter()
            .flatten()
            .chain(joint.iter().rev().skip(1))
            .all_unique() =>
        {
            let [id, time, value] = [ID, TIME, VALUE].map(|role| Advice::name(role.0));
            Err(format!(
                "the id, time and value must be different columns; name them with {id}, {time} and {value}"
            ))
        }
        [Some(id), Some(time)] => Ok(Columns::Long {
            id,
            time,
            value: None,
        }),
        [Some(id), Some(time), value @ Some(_)] => Ok(Columns::Long { id, time, value }),
        _ => Err(explain_missing(header, &found)),
    }
}

fn explain_missing(header: &Header<'_>, found: &[Option<usize>]) -> String {
    let missing = [ID, TIME, VALUE]
        .into_iter()
        .zip(found)
        .filter(|(_, column)| column.is_none())
        .map(|(role, _)| role.0)
        .collect_vec();
    let times = header.names.iter().filter(|name| looks_like_time(name));
    let starts_with_times = found[1] == Some(0) || OTHER_AXES.contains(&header.keys[0].as_str());
    let [columns, wide] = ["columns", "wide"].map(|layout| Advice::set("layout", layout));
    let advice = match found {
        _ if times.count() + 1 >= header.names.len() => {
            " This row looks like data: add a header above it, such as id,time,value.".to_owned()
        }
        [None, _, None] if starts_with_times && header.names.len() >= FEWEST_TIMES => {
            format!(" If each column after the first is a subject, give {columns}.")
        }
        [_, _, _] if numbered::has_variable(header, None) => {
            format!(" If the numbers in these names are times, give {wide}.")
        }
        _ => String::new(),
    };
    format!(
        "cannot tell which column holds the {}; give {}. The columns are {}.{advice}",
        missing.join(" or the "),
        missing.iter().map(|role| Advice::name(role)).join(" and "),
        header.list_all()
    )
}
