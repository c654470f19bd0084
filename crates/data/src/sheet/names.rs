//! What messages call the rows of a sheet.

use super::Origin;

/// It outlives the cells, and has an entry only where the numbers jump.
#[derive(Clone, Debug)]
pub struct RowNames {
    pub(super) is_text: bool,
    /// The first row of each block.
    pub(super) blocks: Vec<(usize, Origin)>,
    /// The first row of each run of consecutive numbers, with its number in its block.
    pub(super) runs: Vec<(usize, usize)>,
}

impl RowNames {
    pub fn of(&self, row: usize) -> String {
        let (first, number) = self.runs[self.runs.partition_point(|run| run.0 <= row) - 1];
        let (_, origin) = &self.blocks[self.blocks.partition_point(|block| block.0 <= row) - 1];
        name(self.is_text, origin, number + row - first)
    }
}

pub fn name(is_text: bool, origin: &Origin, number: usize) -> String {
    let unit = if is_text { "line" } else { "row" };
    match (number, &origin.part) {
        (0, _) => "header".to_owned(),
        (_, None) => format!("{unit} {}", origin.numbers_before + number),
        (_, Some(part)) => format!("{unit} {} of {part}", origin.numbers_before + number),
    }
}
