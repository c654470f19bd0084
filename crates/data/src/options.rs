use roughcov_base::advice::Advice;
use serde::{Deserialize, Serialize};

/// How to read a data file. Each is worked out from the file unless it is given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::Args))]
#[cfg_attr(feature = "clap", command(next_help_heading = "Reading the data"))]
#[serde(default)]
pub struct ReadOptions {
    /// The column that names the subject; or several that do so together, as in site,id
    #[cfg_attr(feature = "clap", arg(long, value_name = "COL"))]
    pub id: Option<String>,
    /// The column of times: numbers, dates, timestamps or times of day
    #[cfg_attr(feature = "clap", arg(long, value_name = "COL"))]
    pub time: Option<String>,
    /// The column of measurements; in a wide table, how the names of their columns start
    #[cfg_attr(feature = "clap", arg(long, value_name = "COL"))]
    pub value: Option<String>,
    /// What the rows and columns stand for
    #[cfg_attr(feature = "clap", arg(long))]
    pub layout: Option<Shape>,
    /// What separates the cells
    #[cfg_attr(feature = "clap", arg(long))]
    pub delimiter: Option<Delimiter>,
    /// The decimal mark; the other of the two may then group thousands
    #[cfg_attr(feature = "clap", arg(long))]
    pub decimal: Option<Decimal>,
    /// The order within dates such as 03/04/2020; it also has digits such as 20200403 read as dates
    #[cfg_attr(feature = "clap", arg(long))]
    pub date_order: Option<DateOrder>,
    /// A further spelling of a missing value, such as --missing=-999; may repeat
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "CODE", allow_negative_numbers = true)
    )]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub missing: Vec<String>,
    /// The sheet of a workbook, if several hold data
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
}

/// How a table holds the observations.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum Shape {
    /// A row for each observation
    Long,
    /// A row for each subject, and times in the header
    Wide,
    /// A row for each time, and a column for each subject
    Columns,
}

/// What separates the cells of a text file.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum Delimiter {
    /// A tab
    #[cfg_attr(feature = "clap", value(aliases = ["\t", "\\t"]))]
    Tab,
    /// A semicolon
    #[cfg_attr(feature = "clap", value(alias = ";"))]
    Semicolon,
    /// A vertical bar
    #[cfg_attr(feature = "clap", value(alias = "|"))]
    Pipe,
    /// A comma
    #[cfg_attr(feature = "clap", value(alias = ","))]
    Comma,
    /// Any run of spaces
    #[cfg_attr(feature = "clap", value(alias = " "))]
    Space,
}

impl Delimiter {
    /// In the order that they are tried: commas and spaces also occur within cells.
    pub(crate) const ALL: [Self; 5] = [
        Self::Tab,
        Self::Semicolon,
        Self::Pipe,
        Self::Comma,
        Self::Space,
    ];

    pub(crate) fn byte(self) -> u8 {
        match self {
            Self::Tab => b'\t',
            Self::Semicolon => b';',
            Self::Pipe => b'|',
            Self::Comma => b',',
            Self::Space => b' ',
        }
    }
}

/// The decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum Decimal {
    /// As in 2.5
    #[cfg_attr(feature = "clap", value(alias = "."))]
    Point,
    /// As in 2,5
    #[cfg_attr(feature = "clap", value(alias = ","))]
    Comma,
}

impl Decimal {
    pub(crate) fn flag(self) -> Advice {
        Advice::set("decimal", format!("{self:?}").to_lowercase())
    }
}

/// The order of the parts of a date.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum DateOrder {
    /// Day, month, year
    Dmy,
    /// Month, day, year
    Mdy,
    /// Year, month, day
    Ymd,
}

impl DateOrder {
    pub(crate) const ALL: [Self; 3] = [Self::Dmy, Self::Mdy, Self::Ymd];

    pub(crate) fn flag(self) -> Advice {
        Advice::set("date-order", format!("{self:?}").to_lowercase())
    }
}
