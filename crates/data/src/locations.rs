//! Where each observation stood, for messages that are made once the table is gone.

use crate::layout::Columns;
use crate::sheet::RowNames;
use crate::source::Source;

/// A row and a column of the sheet. The limits on a table's size keep both small.
pub type Spot = (u32, u32);

/// The cell of each observation of some [`Data`](crate::Data).
#[derive(Clone, Debug)]
pub struct Locations {
    rows: RowNames,
    /// The number of the first column, unless a row has only one value.
    first_column: Option<usize>,
    spots: Vec<Vec<Spot>>,
}

impl Locations {
    pub(crate) fn new(source: &Source, spots: Vec<Vec<Spot>>) -> Self {
        let is_long = matches!(source.layout.columns, Columns::Long { .. });
        Self {
            rows: source.sheet.row_names(),
            first_column: (!is_long).then_some(source.sheet.columns_before + 1),
            spots,
        }
    }

    /// The row of a long table, where the header of a frame is row 0.
    #[doc(hidden)]
    pub fn row(&self, subject: usize, observation: usize) -> Option<u32> {
        let spot = self.spots.get(subject)?.get(observation)?;
        self.first_column.is_none().then_some(spot.0)
    }

    /// Such as "line 7" or "row 3, column 5", by a subject's position and that in its curve.
    pub fn of(&self, subject: usize, observation: usize) -> Option<String> {
        let &(row, column) = self.spots.get(subject)?.get(observation)?;
        let row = self.rows.of(row as usize);
        Some(match self.first_column {
            Some(first) => format!("{row}, column {}", first + column as usize),
            None => row,
        })
    }
}
