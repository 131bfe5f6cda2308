//! Adjacency matrices, with labels above the columns, beside the rows, both or neither.

use std::collections::HashMap;

use super::edges::Edges;
use super::listing::{Listing, Loops, Node, NodeSet, ValueRole, content_lines, note_titles};
use super::values::{plain_number, whole};
use crate::error::Result;
use crate::scenario::input::Notes;
use crate::scenario::input::table::{DELIMITERS, Row, Table, is_number, name_key};

/// Where a square of numbers lies in a table.
pub(super) struct AdjacencyMatrix<'a> {
    titles: &'a [Row],
    header: Option<&'a Row>,
    rows: &'a [Row],
    has_row_labels: bool,
    /// The cell of a row that holds the entry for each node.
    columns: Vec<usize>,
}

fn is_zero(cell: &str) -> bool {
    matches!(cell, "" | "0")
        || cell.eq_ignore_ascii_case("false")
        || whole(&plain_number(cell).replace(',', ".")) == Some(0)
}

fn is_true(cell: &str) -> bool {
    cell.eq_ignore_ascii_case("true")
}

/// A table is held whole while its shape is told, so a wide one is counted first. It is a matrix or an adjacency
/// list, where an edge takes at most two cells that are not 0, and a node three: two labels and the diagonal.
pub(super) fn check_entries(text: &str, edges: &Edges) -> Result<()> {
    /// No list of edges has so many columns.
    const WIDE: usize = 200;
    let mut filled = 0;
    for (line, text) in content_lines(text).filter(|(_, text)| text.len() > WIDE) {
        let delimiter = DELIMITERS.into_iter().find(|&delimiter| text.contains(delimiter)).unwrap_or(' ');
        if text.split(delimiter).filter(|cell| delimiter != ' ' || !cell.is_empty()).nth(WIDE).is_some() {
            filled +=
                text.split(delimiter).filter(|cell| !is_zero(cell.trim_matches([' ', '"']))).count().saturating_sub(3);
        }
        if filled > 2 * edges.most {
            return Err(edges.too_many(line));
        }
    }
    Ok(())
}

/// The matrix that the rows are, unless they could well be a list of edges.
pub(super) fn find(rows: &[Row]) -> Option<AdjacencyMatrix<'_>> {
    // A title has no entries. Nor has a header of words, so try each of those lines as the start.
    let wordy = rows.iter().take(10).take_while(|row| !row.cells.iter().skip(1).any(|cell| is_entry(cell))).count();
    for start in 0..=wordy {
        for (has_header, has_row_labels) in [(false, false), (true, true), (true, false), (false, true)] {
            let found =
                AdjacencyMatrix::at(rows, start, has_header, has_row_labels).filter(AdjacencyMatrix::is_convincing);
            if found.is_some() {
                return found;
            }
        }
    }
    None
}

fn is_entry(cell: &str) -> bool {
    matches!(cell, "0" | "1") || is_number(&plain_number(cell)) || is_true(cell) || cell.eq_ignore_ascii_case("false")
}

impl<'a> AdjacencyMatrix<'a> {
    fn at(all: &'a [Row], start: usize, has_header: bool, has_row_labels: bool) -> Option<Self> {
        let header = if has_header { Some(all.get(start)?) } else { None };
        let rows = all.get(start + usize::from(has_header)..)?;
        let (size, first) = (rows.len(), usize::from(has_row_labels));
        let width = size + first;
        if size < 2 || header.is_some_and(|header| !(size..=width).contains(&header.cells.len())) {
            return None;
        }
        let mut matrix =
            Self { titles: &all[..start], header, rows, has_row_labels, columns: (first..width).collect() };
        let matched = matrix.columns_by_label();
        // The first line of an adjacency list looks like a header, with its node in the corner.
        let corner =
            header.filter(|header| has_row_labels && header.cells.len() == width).map_or("", |row| row.cell(0));
        // Only labels on both sides show that a short row ends in empty cells.
        let may_be_short =
            matched.is_some() && rows.iter().any(|row| row.cells.iter().skip(1).any(|cell| is_entry(cell)));
        let shortest = if may_be_short { 1 } else { width };
        if is_number(corner) || !rows.iter().all(|row| (shortest..=width).contains(&row.cells.len())) {
            return None;
        }
        matrix.columns = matched.unwrap_or(matrix.columns);
        Some(matrix)
    }

    fn column_labels(&self) -> Option<&'a [String]> {
        self.header.map(|header| &header.cells[header.cells.len() - self.rows.len()..])
    }

    /// Each row's column, if rows and columns have the same labels in some order.
    fn columns_by_label(&self) -> Option<Vec<usize>> {
        let labels = self.column_labels().filter(|_| self.has_row_labels)?;
        let mut unused: HashMap<String, usize> = labels.iter().map(|label| name_key(label)).zip(1..).collect();
        self.rows.iter().map(|row| unused.remove(&name_key(row.cell(0)))).collect()
    }

    fn entry(&self, i: usize, j: usize) -> &'a str {
        self.rows[i].cell(self.columns[j])
    }

    fn all(&self, holds: impl Fn(usize, usize) -> bool) -> bool {
        (0..self.rows.len()).all(|i| (0..self.rows.len()).all(|j| holds(i, j)))
    }

    fn is_convincing(&self) -> bool {
        let size = self.rows.len();
        let has_both_labels = self.columns_by_label().is_some();
        let has_empty_diagonal = (0..size).all(|i| is_zero(self.entry(i, i)));
        let has_entries = !self.all(|i, j| !is_entry(self.entry(i, j)));
        if has_both_labels && has_entries && (size > 3 || (has_empty_diagonal && !is_number(self.rows[0].cell(0)))) {
            return true;
        }
        if !self.all(|i, j| is_entry(self.entry(i, j)) || (has_both_labels && self.entry(i, j).is_empty())) {
            return false;
        }
        // A line above that is as wide as the rows is the header of something else.
        if self.titles.iter().any(|title| title.cells.len() == self.rows[0].cells.len()) && self.header.is_none() {
            return false;
        }
        let is_symmetric = self.all(|i, j| self.entry(i, j) == self.entry(j, i));
        if size == 2 {
            // `1 2`, `0 1`, `1 0` are edges.
            let is_no_list = self.has_row_labels || self.entry(0, 1).contains('.');
            return has_empty_diagonal && is_symmetric && is_no_list;
        }
        // `1 2 4`, `2 3 1`, `4 1 3` is symmetric, and is also three edges with their weights.
        let could_be_edges = size == 3 && self.all(|i, j| j == 2 || whole(self.entry(i, j)).is_some());
        let is_binary = self.all(|i, j| is_zero(self.entry(i, j)) || whole(self.entry(i, j)) == Some(1));
        has_empty_diagonal || is_binary || (is_symmetric && !could_be_edges)
    }

    /// Each node's line and label.
    fn labels(&self) -> Option<Vec<(usize, &'a str)>> {
        if self.has_row_labels {
            return Some(self.rows.iter().map(|row| (row.line, row.cell(0))).collect());
        }
        let line = self.header?.line;
        Some(self.column_labels()?.iter().map(|label| (line, label.as_str())).collect())
    }

    pub fn read(&self, table: &Table, mut edges: Edges, notes: &mut Notes) -> Result<Listing> {
        note_titles(self.titles, notes);
        if let Some(header) = self.header.filter(|_| self.has_row_labels && self.columns_by_label().is_none()) {
            notes.add(format!(
                "line {}: the columns are not labelled as the rows are, and are taken to be in the rows' order",
                header.line
            ));
        }
        let labels = self.labels();
        let id = |i: usize| labels.as_ref().map_or_else(|| (i + 1).to_string(), |labels| labels[i].1.to_owned());
        for (i, row) in self.rows.iter().enumerate() {
            for j in 0..self.rows.len() {
                let cell = self.entry(i, j);
                if !is_zero(cell) {
                    let value = table.exact(row, &plain_number(if is_true(cell) { "1" } else { cell }))?;
                    edges.add(row.line, &id(i), &id(j), Some(value))?;
                }
            }
        }
        let nodes = match &labels {
            Some(labels) => NodeSet::Declared(
                labels.iter().map(|&(line, id)| Node { line, id: id.to_owned(), label: None }).collect(),
            ),
            None => NodeSet::Rows(self.rows.len()),
        };
        Ok(Listing { format: "an adjacency matrix", nodes, edges, measure: ValueRole::Weight, loops: Loops::LeftOut })
    }
}
