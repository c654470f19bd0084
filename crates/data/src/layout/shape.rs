//! Decides whether a header is that of a long table, a wide one, or one with subjects in columns.

use roughcov_base::advice::Advice;

use super::columns::Columns;
use super::header::Header;
use super::{long, numbered, transposed, wide};
use crate::format::Format;
use crate::options::Shape;
use crate::request::Request;

/// Takes the shape that was asked for; failing that, the fit's; failing that, what the names show.
pub fn choose(header: &Header<'_>, may_be_wide: bool) -> Result<Columns, String> {
    let Request {
        options,
        earlier,
        needs_values,
        ..
    } = header.request;
    match options.layout.filter(|_| needs_values) {
        Some(Shape::Wide | Shape::Columns) if !may_be_wide => {
            return Err(format!(
                "this row does not seem to be the header, since a row above it is as long; if it is, give {}",
                Advice::name("header-row")
            ));
        }
        Some(Shape::Wide) => return wide::columns(header, true),
        Some(Shape::Columns) => return transposed::columns(header),
        None if may_be_wide && needs_values => {}
        _ => return long::columns(header),
    }
    let long = long::columns(header);
    let was_stated = earlier.is_some_and(|format| format.options.layout == Some(Shape::Wide));
    let has_times = wide::plain_times(header).len() >= numbered::FEWEST_TIMES;
    let has = |name: Option<&str>| name.is_some_and(|name| !header.named(name).is_empty());
    let has_earlier_time = has(earlier.and_then(|format| format.options.time.as_deref()));
    match earlier.map(Format::shape) {
        Some(Shape::Columns) if header.id() == Ok(None) => transposed::columns(header),
        _ if options.time.is_some() => long,
        Some(Shape::Long) if has_earlier_time && long.is_ok() => long,
        Some(Shape::Wide) if !has_times && has(Some("time")) && long.is_ok() => long,
        Some(Shape::Wide) => match wide::columns(header, was_stated) {
            Err(_) if !has_times && (long.is_ok() || !was_stated) => long,
            wide => wide,
        },
        _ if has_times && options.value.is_none() => wide::columns(header, false),
        _ => long,
    }
}
