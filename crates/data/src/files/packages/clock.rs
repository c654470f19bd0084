//! What a package's number means, by the format that it is shown in.

use crate::sheet::Cell;
use crate::written::{clock, dates};

/// The days from 1970 to the day that each counts from: 1960-01-01 and 1582-10-14.
const SAS_AND_STATA: f64 = -3653.0;
const SPSS: f64 = -141_428.0;
/// The first days after each leap second, in days since 1970.
const LEAPS: [u16; 27] = [
    912, 1096, 1461, 1826, 2191, 2557, 2922, 3287, 3652, 4199, 4564, 4929, 5660, 6574, 7305, 7670,
    8217, 8582, 8947, 9496, 10043, 10592, 13149, 14245, 15522, 16617, 17167,
];

const SAS_DATES: &str = "DATE DAY DOWNAME JULDAY JULIAN MINGUO MONNAME MONTH MONYY NENGO QTR QTRR \
    WEEKDATE WEEKDATX WEEKDAY WEEKU WEEKV WEEKW WORDDATE WORDDATX YEAR YYMON B8601DA E8601DA IS8601DA \
    EURDFDD EURDFDE EURDFMY EURDFWDX EURDFWKX";
/// Each may end in a letter for its separator.
const SAS_SEPARATED_DATES: &str = "DDMMYY MMDDYY YYMMDD MMYY YYMM YYQ YYQR";
const SAS_INSTANTS: &str = "DATETIME DATEAMPM DTDATE DTMONYY DTWKDATX DTYEAR DTYYQC MDYAMPM EURDFDT \
    B8601DN B8601DT B8601DX B8601DZ B8601LX E8601DN E8601DT E8601DX E8601DZ E8601LX IS8601DN IS8601DT IS8601DZ";
const SAS_TIMES: &str = "TIME TIMEAMPM TOD HHMM HOUR MMSS NLTIME NLTIMAP B8601TM B8601TZ B8601LZ \
    E8601TM E8601TZ E8601LZ IS8601TM IS8601TZ IS8601LZ";

#[derive(Clone, Copy, PartialEq)]
pub enum Clock {
    Plain,
    /// Days since a day.
    Days(f64),
    /// Ticks, of which a second has so many, since a day.
    Ticks {
        per_second: f64,
        since: f64,
    },
    /// Milliseconds since 1960, with the leap seconds among them.
    LeapTicks,
    /// Periods of so many months since 1960.
    Months(f64),
    /// Weeks since 1960, of which each year has 52.
    Weeks,
    SecondsOfDay,
    /// A duration, in units of so many seconds.
    Duration(f64),
}

impl Clock {
    pub fn seconds_since(since: f64) -> Self {
        Self::Ticks {
            per_second: 1.0,
            since,
        }
    }

    /// Of a format such as `%tdCCYY`. A year, `%ty`, is its own number.
    pub fn of_stata(format: &str) -> Self {
        match format.trim_start_matches(['%', '-']).as_bytes() {
            [b'd', ..] | [b't', b'd', ..] => Self::Days(SAS_AND_STATA),
            [b't', b'c', ..] => Self::Ticks {
                per_second: 1e3,
                since: SAS_AND_STATA,
            },
            [b't', b'C', ..] => Self::LeapTicks,
            [b't', b'w', ..] => Self::Weeks,
            [b't', b'm', ..] => Self::Months(1.0),
            [b't', b'q', ..] => Self::Months(3.0),
            [b't', b'h', ..] => Self::Months(6.0),
            _ => Self::Plain,
        }
    }

    /// Of the code of a print format.
    pub fn of_spss(format: u8) -> Self {
        match format {
            20 | 22..=24 | 28..=30 | 38 | 39 | 41 => Self::seconds_since(SPSS),
            21 | 40 => Self::SecondsOfDay,
            25 => Self::Duration(1.0),
            _ => Self::Plain,
        }
    }

    /// Of a format such as `YYMMDD10.`.
    pub fn of_sas(format: &str) -> Self {
        let format = format.to_uppercase();
        let name = format.trim_end_matches(|c: char| !c.is_ascii_alphabetic());
        let is_among = |names: &str, name: &str| names.split_whitespace().any(|it| it == name);
        let stem = name
            .strip_suffix(['B', 'C', 'D', 'N', 'P', 'S'])
            .unwrap_or(name);
        let is_separated = [name, stem]
            .iter()
            .any(|it| is_among(SAS_SEPARATED_DATES, it));
        match () {
            () if is_among(SAS_INSTANTS, name) || name.starts_with("NLDATM") => {
                Self::seconds_since(SAS_AND_STATA)
            }
            () if is_among(SAS_DATES, name) || is_separated || name.starts_with("NLDATE") => {
                Self::Days(SAS_AND_STATA)
            }
            () if is_among(SAS_TIMES, name) => Self::SecondsOfDay,
            () => Self::Plain,
        }
    }

    /// NaN is missing, and a period is its first day.
    pub fn cell(self, number: f64) -> Cell<'static> {
        let micros = |number: f64, per_second: f64| (number * (1e6 / per_second)).round() as i64;
        let instant = |ticks: f64, per_second: f64, since: f64| {
            let ticks = ticks + since * dates::SECONDS_PER_DAY * per_second;
            dates::days_of(micros(ticks, per_second))
        };
        match self {
            _ if number.is_nan() => Cell::EMPTY,
            Self::Plain => Cell::Number(number),
            Self::Days(since) => Cell::Date(number + since),
            Self::Ticks { per_second, since } => Cell::Date(instant(number, per_second, since)),
            Self::LeapTicks => {
                let skip = |ticks: f64, &day: &u16| match instant(ticks, 1e3, SAS_AND_STATA)
                    >= day.into()
                {
                    true => ticks - 1e3,
                    false => ticks,
                };
                Cell::Date(instant(LEAPS.iter().fold(number, skip), 1e3, SAS_AND_STATA))
            }
            Self::Months(length) => Cell::Date(dates::month_start(number.floor() * length - 120.0)),
            Self::Weeks => {
                let year = dates::month_start(12.0 * number.div_euclid(52.0) - 120.0);
                Cell::Date(year + 7.0 * number.rem_euclid(52.0))
            }
            Self::SecondsOfDay => Cell::Hours(clock::hours_of(micros(number, 1.0))),
            Self::Duration(seconds) => Cell::Days(number * seconds / dates::SECONDS_PER_DAY),
        }
    }
}
