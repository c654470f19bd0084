//! Dates and timestamps. They count days since 1970-01-01, in UTC.

use chrono::{DateTime, Month, NaiveDate, NaiveDateTime, Weekday};
use roughcov_base::text::as_written;

use super::clock;
use crate::options::DateOrder;

pub const SECONDS_PER_DAY: f64 = 86_400.0;
const MICROS_PER_DAY: i64 = 24 * clock::MICROS_PER_HOUR;
/// Two-digit years run from here for a century, as in POSIX.
const FIRST_SHORT_YEAR: u32 = 1969;

pub fn days_of(micros: i64) -> f64 {
    micros as f64 / 1e6 / SECONDS_PER_DAY
}

pub fn days_at(date: NaiveDate, micros: i64) -> f64 {
    days_of(i64::from(date.to_epoch_days()) * MICROS_PER_DAY + micros)
}

/// To the microsecond.
pub fn instant(days: f64) -> Option<NaiveDateTime> {
    let micros = (days * MICROS_PER_DAY as f64).round() as i64;
    DateTime::from_timestamp_micros(micros).map(|instant| instant.naive_utc())
}

/// To the second, and without the time of day if it is midnight.
pub fn show(days: f64) -> String {
    let instant = DateTime::from_timestamp((days * SECONDS_PER_DAY).round() as i64, 0);
    instant.map_or_else(
        || as_written(days),
        |instant| {
            instant
                .naive_utc()
                .to_string()
                .trim_end_matches(" 00:00:00")
                .to_owned()
        },
    )
}

/// A date with every reading that its spelling allows. A month, quarter or week is its first day.
#[derive(Clone, Copy)]
pub struct WrittenDate {
    /// One for each of [`DateOrder::ALL`].
    readings: [Option<NaiveDate>; 3],
    micros: i64,
    /// Spellings such as 01.02.2020 and 01-Feb-20 have the day first unless something says otherwise.
    pub is_day_first_by_custom: bool,
    pub has_short_year: bool,
    pub has_zone: bool,
}

impl WrittenDate {
    pub fn parse(text: &str) -> Option<Self> {
        let mut rest = Scanner(text);
        let mut first = rest.part()?;
        if matches!(first, Part::Word(word) if word.parse::<Weekday>().is_ok()) {
            rest.separator();
            first = rest.part()?;
        }
        if let (Part::Digits(date, 8), Some(time)) = (first, rest.0.strip_prefix('T')) {
            let date = Self::certain(ymd(date / 10_000, date / 100 % 100, date % 100))?;
            return date.at(time);
        }
        let (first_gap, second) = (rest.separator(), rest.part()?);
        let second_gap = rest.separator();
        if rest.0.is_empty() {
            return Self::certain(month(first, first_gap, second));
        }
        let parts = [first, second, rest.part()?];
        if let Some(start) = period(parts).filter(|_| rest.0.is_empty()) {
            return Self::certain(Some(start));
        }
        let date = Self::of_day(parts, [first_gap, second_gap])
            .filter(|date| date.readings.iter().any(Option::is_some))?;
        match rest.0.trim_start_matches('日') {
            "" => Some(date),
            // In "Mar 3 10:00:00" the 10 is no year, but SAS does write 03MAR10:00:00.
            time if time.starts_with(':') && date.has_short_year && !second_gap.is_empty() => None,
            time => date.at(time.strip_prefix(['T', ' ', ':', ',', '_'])?),
        }
    }

    pub fn days(&self, order: DateOrder) -> Option<f64> {
        self.readings[order as usize].map(|date| days_at(date, self.micros))
    }

    /// `None` unless the spelling settles the order and the century.
    pub fn certain_days(&self) -> Option<f64> {
        let [day_first, month_first, _] = self.readings;
        let is_settled = self.is_day_first_by_custom || day_first == month_first;
        self.days(DateOrder::Dmy)
            .filter(|_| is_settled && !self.has_short_year)
    }

    fn certain(date: Option<NaiveDate>) -> Option<Self> {
        Some(Self {
            readings: [Some(date?); 3],
            micros: 0,
            is_day_first_by_custom: false,
            has_short_year: false,
            has_zone: false,
        })
    }

    fn at(self, time: &str) -> Option<Self> {
        let micros = clock::micros_in_utc(time)?;
        let has_zone =
            time.contains(['+', '-', 'Z']) || time.contains("UTC") || time.contains("GMT");
        Some(Self {
            micros,
            has_zone,
            ..self
        })
    }

    fn of_day(parts: [Part<'_>; 3], gaps: [&str; 2]) -> Option<Self> {
        use Part::{Digits, Word};
        let marks = gaps.map(str::trim);
        let is_marked = matches!(marks, ["-", "-"] | ["/", "/"] | [".", "."] | ["年", "月"]);
        let (readings, is_day_first_by_custom) = match parts {
            [Digits(..), Digits(..), Digits(..)] if !is_marked => return None,
            [Digits(year, 4), month, Digits(day, 1 | 2)] => {
                return Self::certain(ymd(year, month.month()?, day));
            }
            [month @ Word(_), Digits(day, 1 | 2), year] => {
                ([ymd(year.year()?, month.month()?, day); 3], false)
            }
            [first @ Digits(a, 1 | 2), middle, last @ Digits(c, _)] => {
                let b = middle.month().or(middle.number())?;
                let year = last.year()?;
                let day_first = ymd(year, b, a);
                let is_named = matches!(middle, Word(_));
                let month_first = if is_named { day_first } else { ymd(year, a, b) };
                let year_first = match last {
                    Digits(_, 2) => first.year().and_then(|year| ymd(year, b, c)),
                    _ => day_first.filter(|_| day_first == month_first),
                };
                (
                    [day_first, month_first, year_first],
                    is_named || marks[0] == ".",
                )
            }
            _ => return None,
        };
        Some(Self {
            readings,
            micros: 0,
            is_day_first_by_custom,
            has_short_year: matches!(parts[2], Digits(_, 2)),
            has_zone: false,
        })
    }
}

/// The day that starts the month so many after January 1970; infinite beyond the calendar.
#[cfg(feature = "parquet")]
pub fn month_start(months: f64) -> f64 {
    let year = (1970.0 + months.div_euclid(12.0)) as i32;
    let date = NaiveDate::from_ymd_opt(year, months.rem_euclid(12.0) as u32 + 1, 1);
    date.map_or(f64::INFINITY, |date| days_at(date, 0))
}

/// `None` before the year 1000: such a year is more likely some other number.
pub fn ymd(year: u32, month: u32, day: u32) -> Option<NaiveDate> {
    NaiveDate::from_ymd_opt(year as i32, month, day).filter(|_| year >= 1000)
}

/// Such as `2019-11`, `11/2019` or `Nov 2019`.
fn month(first: Part<'_>, gap: &str, second: Part<'_>) -> Option<NaiveDate> {
    use Part::{Digits, Word};
    let (year, month) = match (first, gap, second) {
        // 2019-1 is as often a quarter or a term.
        (Digits(year, 4), "-" | "/", month @ Digits(_, 2))
        | (Digits(year, 4), "年", month)
        | (month @ Digits(_, 1 | 2), "-" | "/", Digits(year, 4))
        | (Digits(year, 4), _, month @ Word(_))
        | (month @ Word(_), _, Digits(year, 4)) => (year, month.month()?),
        _ => return None,
    };
    ymd(year, month, 1)
}

/// Such as `2019M11`, `2019-Q4`, `Q4 2019` or the ISO week `2019-W45`.
fn period(parts: [Part<'_>; 3]) -> Option<NaiveDate> {
    use Part::{Digits, Word};
    let ([Digits(year, 4), Word(letter), Digits(number, 1 | 2)]
    | [Word(letter), Digits(number, 1 | 2), Digits(year, 4)]) = parts
    else {
        return None;
    };
    match letter {
        "M" | "m" => ymd(year, number, 1),
        "Q" | "q" => ymd(year, (3 * number).checked_sub(2)?, 1),
        "W" | "w" => NaiveDate::from_isoywd_opt(year as i32, number, Weekday::Mon),
        _ => None,
    }
}

#[derive(Clone, Copy)]
enum Part<'a> {
    /// A number, and how many digits it was written with.
    Digits(u32, usize),
    Word(&'a str),
}

impl Part<'_> {
    fn number(self) -> Option<u32> {
        match self {
            Self::Digits(number, 1 | 2) => Some(number),
            _ => None,
        }
    }

    fn month(self) -> Option<u32> {
        match self {
            Self::Word(name) if name.eq_ignore_ascii_case("sept") => Some(9),
            Self::Word(name) => Some(name.parse::<Month>().ok()?.number_from_month()),
            digits => digits.number(),
        }
    }

    fn year(self) -> Option<u32> {
        match self {
            Self::Digits(year, 4) => Some(year),
            Self::Digits(year, 2) => {
                Some(FIRST_SHORT_YEAR + (year + 100 - FIRST_SHORT_YEAR % 100) % 100)
            }
            _ => None,
        }
    }
}

/// What is left of a cell.
struct Scanner<'a>(&'a str);

impl<'a> Scanner<'a> {
    fn take(&mut self, matches: impl Fn(char) -> bool) -> &'a str {
        let end = self.0.find(|c| !matches(c)).unwrap_or(self.0.len());
        let taken;
        (taken, self.0) = self.0.split_at(end);
        taken
    }

    fn part(&mut self) -> Option<Part<'a>> {
        let digits = self.take(|c| c.is_ascii_digit());
        if digits.is_empty() {
            let word = self.take(|c| c.is_ascii_alphabetic());
            return (!word.is_empty()).then_some(Part::Word(word));
        }
        if let Some(("st" | "nd" | "rd" | "th", rest)) = self.0.split_at_checked(2) {
            self.0 = rest;
        }
        Some(Part::Digits(digits.parse().ok()?, digits.len()))
    }

    fn separator(&mut self) -> &'a str {
        self.take(|c| matches!(c, ' ' | '-' | '/' | '.' | ',' | '年' | '月'))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn days(cell: &str, order: DateOrder) -> Option<f64> {
        WrittenDate::parse(cell)?.days(order)
    }

    #[test]
    fn dates_count_days_since_1970() {
        for (cell, expected) in [
            ("1970-02-01", 31.0),
            ("01.02.1970", 31.0),
            ("1/2/1970 6:00 PM", 31.75),
            ("01FEB1970", 31.0),
            ("1970-01-02T12:00:00Z", 1.5),
            ("1970-01-02 18:00:00.000+06:00", 1.5),
            ("1/2/70", 31.0),
            ("31/12/69", -1.0),
            ("1/1/00", 10_957.0),
            ("01FEB70:06:00", 31.25),
            ("01feb1970 06:00:00", 31.25),
            ("Sun, 01 Feb 1970 06:00:00 GMT", 31.25),
            ("01/Feb/1970:01:00:00 -0500", 31.25),
            ("February 1st, 1970", 31.0),
            ("19700201T060000Z", 31.25),
            ("1970年2月1日", 31.0),
            ("1970-02", 31.0),
            ("Feb 1970", 31.0),
            ("1970m2", 31.0),
            ("1970-Q2", 90.0),
            ("1970-W02", 4.0),
        ] {
            assert_eq!(days(cell, DateOrder::Dmy), Some(expected), "{cell}");
        }
        assert_eq!(days("1/2/1970", DateOrder::Mdy), Some(1.0));
        assert_eq!(days("70/02/01", DateOrder::Ymd), Some(31.0));
        for cell in [
            "1970-02-30",
            "1970-01-01 noon",
            "12.5",
            "1970.02",
            "1970-2",
            "1970Q5",
            "Feb-70",
            "Mar 3 10:00:00",
            "1970-01-01 25:00",
            "1970-01-01 08:00 EST",
            "10 20 30",
        ] {
            assert_eq!(days(cell, DateOrder::Dmy), None, "{cell}");
        }
    }
}
