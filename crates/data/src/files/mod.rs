//! Opens a data file of any kind. Its content tells the kind, whatever its name.

#[cfg(feature = "parquet")]
mod arrays;
mod content;
#[cfg(any(feature = "parquet", feature = "workbooks"))]
mod damage;
mod delimited;
mod encodings;
mod folder;
mod foreign;
#[cfg(feature = "packages")]
mod packages;
mod packing;
#[cfg(feature = "parquet")]
mod parquet;
mod part;
#[cfg(feature = "parquet")]
mod periods;
mod signature;
mod text;
#[cfg(feature = "workbooks")]
mod workbook;

use std::path::Path;

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;

use content::{Content, Kind};
use part::Part;

use crate::request::Request;
use crate::source::Source;

pub fn open(path: &Path, request: Request<'_>) -> Result<Source> {
    let (file, parts, warnings) = if path == Path::new("-") {
        let file = "standard input".to_owned();
        let content = Content::from_reader(std::io::stdin().lock(), &file)?;
        (file, vec![Part::whole(content)], Vec::new())
    } else if path.is_dir() {
        let (parts, warnings) = folder::parts(path)?;
        (path.display().to_string(), parts, warnings)
    } else {
        let file = path.display().to_string();
        let content = Content::from_file(path, &file)?;
        (file, vec![Part::whole(content)], Vec::new())
    };
    let kind = parts[0].content.kind();
    let is_folder = parts[0].name.is_some();
    let is_odd =
        |part: &&Part| part.content.kind() != kind || !matches!(kind, Kind::Text | Kind::Parquet);
    if let Some(odd) = parts.iter().skip(1).find(is_odd) {
        return Err(bad_input!(
            "{file} is a folder, but {} are not parts of one Parquet or CSV table; name one file",
            [&parts[0], odd]
                .map(|part| part.title(&file))
                .iter()
                .join(" and ")
        ));
    }
    if let (Some(sheet), false) = (&request.options.sheet, kind == Kind::Workbook) {
        return Err(bad_input!(
            "{} is {sheet:?}, but {file} is not a workbook",
            Advice::name("sheet")
        ));
    }
    let count = parts.len();
    let mut source = match kind {
        Kind::Text => text::open(&file, parts, request)?,
        #[cfg(feature = "parquet")]
        Kind::Parquet => parquet::open(&file, parts, request)?,
        #[cfg(feature = "workbooks")]
        Kind::Workbook => workbook::open(&file, &parts[0].content, request)?,
        #[cfg(feature = "packages")]
        Kind::Package(package) => {
            let content = { parts }[0].take_content();
            packages::open(&file, package, content.into_bytes(), request)?
        }
        #[cfg(not(all(feature = "packages", feature = "workbooks")))]
        _ => {
            return Err(bad_input!(
                "{file} is a Parquet file or a workbook, which this build does not read; load it as a data frame, or save it as CSV"
            ));
        }
    };
    if is_folder {
        source.kind += &format!(" in {}", roughcov_base::text::count(count, "file"));
    }
    source.warnings.extend(warnings);
    Ok(source)
}
