use clap::{Args, ValueEnum};
use serde::{Deserialize, Serialize};

/// How to read a data file. Each is worked out from the file unless it is given.
#[derive(Args, Clone, Default, Serialize, Deserialize)]
#[command(next_help_heading = "Reading the data")]
#[serde(default)]
pub struct ReadOptions {
    /// The column that names the subject
    #[arg(long, value_name = "COL")]
    pub id: Option<String>,
    /// The column of times: numbers, dates or timestamps
    #[arg(long, value_name = "COL")]
    pub time: Option<String>,
    /// The column of measurements
    #[arg(long, value_name = "COL")]
    pub value: Option<String>,
    /// Long has a row for each observation; wide has one for each subject, and times in the header
    #[arg(long)]
    pub layout: Option<Shape>,
    /// What separates the cells
    #[arg(long)]
    pub delimiter: Option<Delimiter>,
    /// The decimal mark; the other of the two may then group thousands
    #[arg(long)]
    pub decimal: Option<Decimal>,
    /// The order within dates such as 03/04/2020
    #[arg(long)]
    pub date_order: Option<DateOrder>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Shape {
    Long,
    Wide,
}

/// In the order that they are tried: commas and spaces also occur within cells.
#[derive(Clone, Copy, Debug, PartialEq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Delimiter {
    #[value(aliases = ["\t", "\\t"])]
    Tab,
    #[value(alias = ";")]
    Semicolon,
    #[value(alias = "|")]
    Pipe,
    #[value(alias = ",")]
    Comma,
    #[value(alias = " ")]
    Space,
}

impl Delimiter {
    pub fn byte(self) -> u8 {
        match self {
            Self::Tab => b'\t',
            Self::Semicolon => b';',
            Self::Pipe => b'|',
            Self::Comma => b',',
            Self::Space => b' ',
        }
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Decimal {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

#[derive(Clone, Copy, PartialEq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DateOrder {
    Dmy,
    Mdy,
}
