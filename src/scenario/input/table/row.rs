//! A row of cells, and the numbers in them.

use std::fmt::Display;

use crate::error::Error;
use crate::number::rational;

/// A line that is not blank, without its empty cells at the end.
#[derive(Clone, Debug)]
pub(in crate::scenario::input) struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn fault(&self, cause: impl Display) -> Error {
        fault(self.line, cause)
    }
}

pub(in crate::scenario::input) fn fault(line: usize, cause: impl Display) -> Error {
    Error::at(format!("line {line}"), cause)
}

pub(in crate::scenario::input) fn is_number(cell: &str) -> bool {
    rational::parse(&cell.trim_end_matches(['%', ' ']).replace(',', ".")).is_ok()
}

/// For a number with one `.` (0) or `,` (1): which, and whether it could also group thousands.
pub(super) fn mark(cell: &str) -> Option<(usize, bool)> {
    let (whole, fraction) = cell.trim_start_matches(['-', '+', '−']).split_once(['.', ','])?;
    let could_group = (1..=3).contains(&whole.len())
        && !whole.starts_with('0')
        && fraction.len() == 3
        && fraction.bytes().all(|byte| byte.is_ascii_digit());
    is_number(cell).then_some((usize::from(cell.contains(',')), could_group))
}
