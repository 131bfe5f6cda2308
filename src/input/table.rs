//! Delimited text, as spreadsheets and scripts write it.

use serde_json::Value;
use unicode_normalization::UnicodeNormalization;

use super::Notes;
use crate::error::{Error, Result, excerpt, suggestion};
use crate::number::rational;
use crate::scenario::document::write_number;

/// A line that is not blank, without its empty cells at the end.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn fault(&self, cause: impl std::fmt::Display) -> Error {
        Error::at(format!("line {}", self.line), cause)
    }
}

/// A heading in one spelling: `Curvature (left)` is `curvature_left`.
pub(super) fn heading(cell: &str) -> String {
    cell.to_lowercase()
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect::<Vec<&str>>()
        .join("_")
}

/// A name as it is compared: without regard to case, Unicode form, spacing or a final period.
pub(super) fn name_key(name: &str) -> String {
    name.nfkc()
        .collect::<String>()
        .to_lowercase()
        .trim_end_matches('.')
        .split_whitespace()
        .collect::<Vec<&str>>()
        .join(" ")
}

/// Passes over a column with a note, unless it looks like a misspelling of one that matters.
pub(super) fn ignore_column(header: &Row, cell: &str, known: &[&str], notes: &mut Notes) -> Result<()> {
    let name = heading(cell);
    let resembles = |known: &&str| {
        known.len() > 4 && (name.contains(known) || strsim::normalized_damerau_levenshtein(&name, known) >= 0.7)
    };
    if known.iter().any(resembles) {
        return Err(header.fault(format!(
            "unknown column `{}`{}",
            excerpt(cell),
            suggestion(cell, known.iter().copied())
        )));
    }
    if !name.is_empty() {
        notes.add(format!("the column `{}` is ignored", excerpt(cell)));
    }
    Ok(())
}

#[derive(Debug)]
pub(super) struct Table {
    pub rows: Vec<Row>,
    /// Whether `.` and whether `,` is known to be the decimal mark here.
    decimal_marks: [bool; 2],
}

/// Splits outside quotes and brackets. A CSV reader would cut NetworkX's `{'p': 1, 'q': 2}` and `(0, 1)`.
fn split_outside(line: &str, is_delimiter: impl Fn(char) -> bool) -> Vec<&str> {
    let (mut depth, mut quoted) = (0_usize, false);
    let splits = |c: char| {
        quoted ^= c == '"';
        depth = (depth + usize::from("({".contains(c))).saturating_sub(usize::from(")}".contains(c)));
        depth == 0 && !quoted && is_delimiter(c)
    };
    line.split(splits).collect()
}

/// The delimiter that most lines use; `None` is white space.
fn delimiter(lines: &[(usize, &str)]) -> Option<char> {
    let is_spaced_with_decimal_comma = |line: &str| matches!(line.split_whitespace().collect::<Vec<&str>>()[..], [a, b, p] if !a.contains(',') && !b.contains(',') && mark(p).is_some());
    let uses = |line: &str, delimiter: char| {
        split_outside(line.trim_matches(' '), |c| c == delimiter).len() > 1
            && !(delimiter == ',' && is_spaced_with_decimal_comma(line))
    };
    [';', '\t', ',', '|']
        .into_iter()
        .find(|&delimiter| 2 * lines.iter().filter(|(_, line)| uses(line, delimiter)).count() >= lines.len())
}

/// For a number with one `.` (0) or `,` (1): which, and whether it could also group thousands.
fn mark(cell: &str) -> Option<(usize, bool)> {
    let (whole, fraction) = cell.trim_start_matches(['-', '+', '−']).split_once(['.', ','])?;
    let is_number = rational::parse(&cell.trim_end_matches(['%', ' ']).replace(',', ".")).is_ok();
    let could_group = (1..=3).contains(&whole.len())
        && !whole.starts_with('0')
        && fraction.len() == 3
        && fraction.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then_some((usize::from(cell.contains(',')), could_group))
}

impl Table {
    pub fn parse(text: &str) -> Result<Self> {
        let is_content = |line: &str| {
            !line.trim_start_matches([' ', '"']).starts_with('#')
                && !line.to_lowercase().starts_with("sep=")
                && line.chars().any(char::is_alphanumeric)
        };
        // A heading such as `#,weight` is no comment.
        let lines: Vec<(usize, &str)> = (1..)
            .zip(text.lines())
            .filter(|(_, line)| is_content(line) || line.starts_with("#,") || line.starts_with("#;"))
            .collect();
        if let Some((line, _)) = lines.iter().find(|(_, text)| text.matches('"').count() % 2 == 1) {
            return Err(Error::at(
                format!("line {line}"),
                "has an unclosed quotation mark; a cell cannot hold a line break",
            ));
        }
        let delimiter = delimiter(&lines);
        let rows: Vec<Row> = lines.iter().map(|&(line, text)| Row { line, cells: cells(text, delimiter) }).collect();
        let seen = |which: usize| rows.iter().flat_map(|row| &row.cells).any(|cell| mark(cell) == Some((which, false)));
        let (point, comma) = (seen(0), seen(1));
        let usual = if delimiter == Some(';') { [false, true] } else { [true, false] };
        Ok(Self { decimal_marks: if point || comma { [point && !comma, comma && !point] } else { usual }, rows })
    }

    /// A cell's number, which may have a decimal comma or a percent sign.
    pub fn number(&self, row: &Row, cell: &str) -> Result<Value> {
        if let Some((which, true)) = mark(cell)
            && !self.decimal_marks[which]
        {
            let plain = cell.replace(['.', ','], "");
            return Err(
                row.fault(format!("`{cell}` is ambiguous; write {plain} for thousands, or {cell}0 for a decimal"))
            );
        }
        let digits = cell.strip_suffix('%').unwrap_or(cell);
        let value = rational::parse(&digits.replace(',', "."))
            .map_err(|_| row.fault(format!("`{}` is not a number", excerpt(cell))))?;
        Ok(write_number(&if digits.len() < cell.len() { value / rational::ratio(100, 1) } else { value }))
    }
}

fn cells(line: &str, delimiter: Option<char>) -> Vec<String> {
    let pieces = match delimiter {
        Some(delimiter) => split_outside(line, |c| c == delimiter),
        None => split_outside(line, char::is_whitespace)
            .into_iter()
            .filter(|piece| !piece.is_empty())
            .take_while(|piece| !piece.starts_with('#'))
            .collect(),
    };
    let unquote = |piece: &str| match piece.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) => inner.replace("\"\"", "\"").trim().to_owned(),
        None => piece.trim().to_owned(),
    };
    let mut cells: Vec<String> = pieces.into_iter().map(unquote).collect();
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}
