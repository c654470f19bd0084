//! The usual names of columns and rows.

/// A column's purpose: its flag, which is also its best name, and its other usual names.
pub struct Role(pub &'static str, pub &'static [&'static str]);

pub const ID: Role = Role(
    "id",
    &[
        "subject",
        "subjectid",
        "subj",
        "subjid",
        "usubjid",
        "patient",
        "patientid",
        "participant",
        "participantid",
        "person",
        "individual",
        "curve",
        "curveid",
        "unit",
        "pid",
    ],
);
pub const TIME: Role = Role(
    "time",
    &[
        "t",
        "times",
        "argvals",
        "timepoint",
        "date",
        "datetime",
        "timestamp",
        "visitdate",
        "hour",
        "hours",
        "day",
        "days",
        "week",
        "weeks",
        "month",
        "months",
        "year",
        "years",
        "age",
    ],
);
pub const VALUE: Role = Role(
    "value",
    &[
        "y",
        "values",
        "val",
        "response",
        "measurement",
        "outcome",
        "observation",
        "result",
    ],
);
/// What R and pandas call the column of row names that they add.
pub const ROW_NAMES: &[&str] = &["", "rownames", "unnamed0", "indexlevel0"];

/// What instruments call the column that stands for time.
pub const OTHER_AXES: &[&str] = &["wavelength", "wavenumber", "frequency", "depth", "distance"];

/// What spreadsheets put below or beside a table.
pub const SUMMARIES: &[&str] = &["total", "totals", "grandtotal", "sum", "mean", "average"];

/// What the name of an unused column says that it is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// It says which variable a row holds, as `LBTESTCD` and `PARAMCD` do in CDISC.
    Test,
    /// It may do so, or follow the time as after `melt`, or hold a covariate.
    Variable,
    /// It is 0 on the rows that are measurements, as in NONMEM.
    Event,
    /// It holds the amount of a dose, on the rows that give one.
    Dose,
    /// It is empty on the rows that are measurements, and not derived from them, as in ADaM.
    Derivation,
    /// It holds the groups within which subjects may be numbered.
    Site,
}

impl Purpose {
    pub fn of(name: &str) -> Option<Self> {
        let key = key(name);
        let is_cdisc = |end: &str| key.len() == end.len() + 2 && key.ends_with(end);
        let names_one = |place| {
            let rest = key.strip_prefix(place).or(key.strip_suffix(place));
            rest.is_some_and(|rest| {
                ["", "id", "no", "num", "name", "code", "study"].contains(&rest)
            })
        };
        Some(match key.as_str() {
            "evid" | "mdv" => Self::Event,
            "dtype" => Self::Derivation,
            "paramcd" | "analyte" | "dvid" | "ytype" | "testcd" | "testcode" | "itemid"
            | "loinc" => Self::Test,
            _ if is_cdisc("testcd") => Self::Test,
            "amt" => Self::Dose,
            "param" | "parameter" | "variable" | "test" | "testname" | "assay" | "measure"
            | "metric" | "marker" | "biomarker" | "indicator" => Self::Variable,
            "study" | "studyid" | "cohort" | "plate" => Self::Site,
            _ if ["site", "centre", "center", "clinic", "hospital"]
                .into_iter()
                .any(names_one) =>
            {
                Self::Site
            }
            _ => return None,
        })
    }
}

/// A name without its case, spaces, punctuation, or a unit in brackets.
pub fn key(name: &str) -> String {
    let bare = name
        .split(['(', '[', '（'])
        .next()
        .filter(|bare| !bare.is_empty())
        .unwrap_or(name);
    bare.chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}
