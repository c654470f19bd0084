//! Numbers as spreadsheets and statistics packages write them.

use crate::options::Decimal;

/// The estimator's own limit, checked here so that the message can name the cell.
const LARGEST_MAGNITUDE: f64 = 1e50;
pub const NOT_A_NUMBER: &str = "is not a number";
pub const OTHER_MARK: &str = "does not have the decimal mark of the other numbers";

/// How the numbers of one file are written.
#[derive(Clone, Copy)]
pub struct NumberStyle {
    pub decimal: Decimal,
    /// Only a stated decimal mark frees the other one to group thousands.
    grouped: bool,
}

impl NumberStyle {
    pub fn stated(decimal: Decimal) -> Self {
        Self {
            decimal,
            grouped: true,
        }
    }

    fn inferred(decimal: Decimal) -> Self {
        Self {
            decimal,
            grouped: false,
        }
    }

    pub fn uses_comma(self) -> bool {
        self.decimal == Decimal::Comma
    }

    /// The error completes a sentence about the cell.
    pub fn parse(self, cell: &str) -> Result<f64, &'static str> {
        let plain = if self.uses_comma() {
            with_comma(cell)
        } else {
            cell.parse().ok()
        };
        in_range(plain.map_or_else(|| self.parse_decorated(cell), Ok)?)
    }

    fn parse_decorated(self, cell: &str) -> Result<f64, &'static str> {
        let (mark, other) = if self.uses_comma() {
            (',', '.')
        } else {
            ('.', ',')
        };
        let cell = cell.replace('−', "-");
        let whole = cell.split(mark).next().unwrap_or_default();
        let groups = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’', other];
        let group = groups
            .into_iter()
            .find(|&group| (self.grouped || group != other) && is_grouped(whole, group));
        let plain = group.map_or(cell.clone(), |group| {
            cell.replacen(group, "", whole.matches(group).count())
        });
        let number = |text: &str| text.replace(mark, ".").parse::<f64>();
        if plain.contains(other) && number(&plain.replace(other, "")).is_ok() {
            return Err(OTHER_MARK);
        }
        number(&plain).map_err(|_| NOT_A_NUMBER)
    }
}

/// Reads a short number with a decimal comma, without allocating.
fn with_comma(cell: &str) -> Option<f64> {
    let mut buffer = [0; 32];
    let bytes = buffer.get_mut(..cell.len())?;
    for (byte, written) in bytes.iter_mut().zip(cell.bytes()) {
        *byte = match written {
            b',' => b'.',
            b'.' => return None,
            other => other,
        };
    }
    std::str::from_utf8(bytes).ok()?.parse().ok()
}

/// The double nearest to a number's decimal digits, as if it had been saved in a CSV file.
#[cfg(feature = "parquet")]
pub fn as_written<T: std::fmt::Display>(number: T) -> f64 {
    number.to_string().parse().unwrap_or(f64::NAN)
}

pub fn in_range(number: f64) -> Result<f64, &'static str> {
    if number.abs() <= LARGEST_MAGNITUDE {
        Ok(number)
    } else {
        Err("is not a finite number between -1e50 and 1e50")
    }
}

/// What some cells show of the decimal mark. `T` tells where a cell is.
pub struct Marks<T> {
    points: usize,
    commas: usize,
    /// Cells such as 1,234, and the first of them.
    either_commas: usize,
    first_either_comma: Option<T>,
    /// Cells such as 1.234, and the first of them.
    either_points: usize,
    first_either_point: Option<T>,
}

impl<T> Default for Marks<T> {
    fn default() -> Self {
        Self {
            points: 0,
            commas: 0,
            either_commas: 0,
            first_either_comma: None,
            either_points: 0,
            first_either_point: None,
        }
    }
}

impl<T: Copy> Marks<T> {
    pub fn add(&mut self, tag: T, cell: &str) {
        match cell.bytes().find(|byte| matches!(byte, b'.' | b',')) {
            // Once points are beyond doubt, there is no need to read each number twice.
            Some(b'.') if self.points > 100 && self.points > self.either_points => self.points += 1,
            Some(b'.') if NumberStyle::inferred(Decimal::Point).parse(cell).is_ok() => {
                self.points += 1;
                if is_grouped(cell, '.') {
                    self.either_points += 1;
                    self.first_either_point.get_or_insert(tag);
                }
            }
            Some(b',') if NumberStyle::inferred(Decimal::Comma).parse(cell).is_ok() => {
                if is_grouped(cell, ',') {
                    self.either_commas += 1;
                    self.first_either_comma.get_or_insert(tag);
                } else {
                    self.commas += 1;
                }
            }
            _ => {}
        }
    }

    pub fn merge(self, later: Self) -> Self {
        Self {
            points: self.points + later.points,
            commas: self.commas + later.commas,
            either_commas: self.either_commas + later.either_commas,
            first_either_comma: self.first_either_comma.or(later.first_either_comma),
            either_points: self.either_points + later.either_points,
            first_either_point: self.first_either_point.or(later.first_either_point),
        }
    }

    /// `usual` is the mark that the kind of file implies. The error is a cell that leaves it open.
    pub fn style(&self, usual: Option<Decimal>) -> Result<NumberStyle, T> {
        let commas = match (usual, self.first_either_comma) {
            (Some(Decimal::Comma), _) => self.commas + self.either_commas,
            (_, Some(tag)) if self.commas == 0 => return Err(tag),
            _ => self.commas,
        };
        Ok(NumberStyle::inferred(if commas > self.points {
            Decimal::Comma
        } else {
            Decimal::Point
        }))
    }

    /// A cell with a point, if every point could as well group thousands.
    pub fn doubtful_point(&self) -> Option<T> {
        self.first_either_point
            .filter(|_| self.either_points == self.points)
    }
}

/// Whether `text` is a whole number with `separator` between its thousands.
pub fn is_grouped(text: &str, separator: char) -> bool {
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let Some((first, rest)) = text
        .trim_start_matches(['-', '+', '−'])
        .split_once(separator)
    else {
        return false;
    };
    (1..=3).contains(&first.len())
        && digits(first)
        && !first.starts_with('0')
        && rest
            .split(separator)
            .all(|part| part.len() == 3 && digits(part))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(cells: &[&str]) -> Result<Vec<f64>, String> {
        let mut marks = Marks::default();
        cells.iter().for_each(|&cell| marks.add(cell, cell));
        let style = marks.style(None).map_err(|cell| format!("doubt {cell}"))?;
        cells
            .iter()
            .map(|cell| style.parse(cell).map_err(|_| format!("bad {cell}")))
            .collect()
    }

    #[test]
    fn the_decimal_mark_is_inferred_or_questioned_but_never_guessed() {
        assert_eq!(
            read(&["1,234", "0,5", "−2", "1 000,5"]),
            Ok(vec![1.234, 0.5, -2.0, 1000.5])
        );
        assert_eq!(read(&["1,234", "987"]), Err("doubt 1,234".into()));
        assert_eq!(read(&["0,5", "1,5", "1.234"]), Err("bad 1.234".into()));
        assert_eq!(read(&["0.5", "1.5", "1,5"]), Err("bad 1,5".into()));
        assert_eq!(read(&["inf"]), Err("bad inf".into()));
        assert_eq!(
            NumberStyle::stated(Decimal::Point).parse("1,234,567.5"),
            Ok(1234567.5)
        );
        assert_eq!(
            NumberStyle::stated(Decimal::Comma).parse("1.234,5"),
            Ok(1234.5)
        );
    }
}
