//! Formats that are recognised but not read, each with a way to convert it.

use std::path::Path;

use anyhow::Result;
use roughcov_base::bad_input;
use roughcov_base::text::shell_word;

use super::signature::Package;

enum Remedy {
    /// An R expression for the table, with `{}` for the path.
    R(&'static str),
    /// A function of pandas.
    Pandas(&'static str),
    /// A program that unpacks to standard output.
    Unpack(&'static str),
    SaveAgain,
}

pub fn refuse(file: &str, bytes: &[u8]) -> Result<()> {
    let Some((kind, remedy)) = recognise(file, bytes) else {
        return Ok(());
    };
    let csv = format!("{file}.csv");
    let advice = match remedy {
        Remedy::R(table) => format!(
            "convert it in R with: write.csv({}, {csv:?}, row.names = FALSE)",
            table.replace("{}", &format!("{file:?}"))
        ),
        Remedy::Pandas(function) => format!(
            "convert it in Python with: import pandas; pandas.{function}({file:?}).to_csv({csv:?}, index=False)"
        ),
        Remedy::Unpack(program) => format!(
            "unpack it with: {program} {} > {}",
            shell_word(file),
            shell_word(csv)
        ),
        Remedy::SaveAgain => "save the table as CSV, Parquet or an Excel workbook".to_owned(),
    };
    Err(bad_input!("{file} is {kind}; {advice}"))
}

/// For a build without the feature `packages`.
fn unbuilt(package: Package) -> (&'static str, Remedy) {
    use Remedy::{Pandas, R};
    match package {
        Package::Stata => ("a Stata file", R("haven::read_dta({})")),
        Package::Spss => ("an SPSS file", R("haven::read_sav({})")),
        Package::Sas => ("a SAS data set", R("haven::read_sas({})")),
        Package::Transport => ("a SAS transport file", R("haven::read_xpt({})")),
        Package::Rds => ("an R .rds file", R("readRDS({})")),
        Package::Feather => ("a Feather or Arrow file", Pandas("read_feather")),
    }
}

fn recognise(file: &str, bytes: &[u8]) -> Option<(&'static str, Remedy)> {
    use Remedy::{Pandas, R, SaveAgain, Unpack};
    if let Some(package) = Package::of(bytes) {
        return Some(unbuilt(package));
    }
    let at = |offset: usize, signature: &[u8]| {
        bytes
            .get(offset..)
            .is_some_and(|rest| rest.starts_with(signature))
    };
    let starts = |signatures: &[&[u8]]| signatures.iter().any(|signature| at(0, signature));
    let packer = match bytes {
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => Some(("packed with bzip2", "bzip2 -dc")),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(("packed with xz", "xz -dc")),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => Some(("packed with Zstandard", "zstd -dc")),
        _ => None,
    };
    // R also packs its files with bzip2 or xz, and then only the name tells.
    let extension = Path::new(file).extension().unwrap_or_default();
    let is_packed = |name| packer.is_some() && extension.eq_ignore_ascii_case(name);
    let text = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    let opens_with = |starts: &[&str]| {
        let text = text.trim_ascii_start();
        let matches = |start: &&str| {
            text.get(..start.len())
                .is_some_and(|text| text.eq_ignore_ascii_case(start.as_bytes()))
        };
        starts.iter().any(matches)
    };
    Some(match () {
        () if starts(&[b"A\n2\n", b"A\n3\n"]) => ("an .rds file in ASCII", R("readRDS({})")),
        () if is_packed("rds") => unbuilt(Package::Rds),
        () if starts(&[b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n"])
            || is_packed("rda")
            || is_packed("rdata") =>
        {
            (
                "an R workspace",
                R("Filter(is.data.frame, mget(load({})))[[1]]"),
            )
        }
        () if at(40, b"ASCII SPSS PORT FILE") => ("a portable SPSS file", R("haven::read_por({})")),
        () if at(0, b"**COMPRESSED**") => ("a SAS CPORT file, which only SAS reads", SaveAgain),
        () if at(0, b"FEA1") => ("a Feather file of version 1", Pandas("read_feather")),
        () if matches!(bytes, [0x80, 2..=5, ..]) && bytes.ends_with(b".") => {
            ("a Python pickle", SaveAgain)
        }
        () if at(257, b"ustar\0") || at(257, b"ustar  \0") => ("a tar archive", Unpack("tar -xOf")),
        () if at(0, b"SQLite format 3") => ("an SQLite database", SaveAgain),
        () if at(0, b"MATLAB 5.0") || at(0, b"MATLAB 7.3") => ("a MATLAB file", SaveAgain),
        () if at(0, b"\x89HDF") => ("an HDF5 file", SaveAgain),
        () if at(0, b"\x93NUMPY") => ("a NumPy array", SaveAgain),
        () if at(0, b"%PDF-") => ("a PDF document", SaveAgain),
        () if opens_with(&["<?xml", "<!doctype html", "<html", "<table"]) => {
            ("an HTML or XML document", SaveAgain)
        }
        () if opens_with(&["[", "{"]) && matches!(text.trim_ascii_end(), [.., b']' | b'}']) => {
            ("JSON", SaveAgain)
        }
        () => packer.map(|(kind, program)| (kind, Unpack(program)))?,
    })
}
