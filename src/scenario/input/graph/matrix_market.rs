//! Matrix Market files: a banner, a line of sizes, and the entries of an adjacency matrix.

use super::edges::Edges;
use super::listing::{Listing, Loops, NodeSet, ValueRole, content_lines};
use super::values::{number, whole};
use crate::error::{Error, Result, excerpt};
use crate::number::Rational;
use crate::scenario::input::Notes;
use crate::scenario::input::table::{fault, line_list};

/// The words after `%%MatrixMarket`. Some collections write one `%`, or no more words.
fn banner_words(text: &str) -> Option<String> {
    let first_line = text.trim_start().lines().next()?.strip_prefix('%')?.to_lowercase();
    Some(first_line.trim_start_matches(['%', ' ']).strip_prefix("matrixmarket")?.to_owned())
}

pub(super) fn recognizes(text: &str) -> bool {
    banner_words(text).is_some()
}

#[derive(Default)]
struct Banner {
    is_array: bool,
    is_symmetric: bool,
    is_pattern: bool,
}

fn banner(text: &str) -> Result<Banner> {
    let mut banner = Banner::default();
    for word in banner_words(text).unwrap_or_default().split_whitespace() {
        match word {
            "array" => banner.is_array = true,
            "symmetric" => banner.is_symmetric = true,
            "pattern" => banner.is_pattern = true,
            "matrix" | "coordinate" | "real" | "double" | "integer" | "unsigned-integer" | "general" => {}
            _ => {
                let cause = format!(
                    "its banner says `{}`, but a graph's matrix is real, integer or a pattern, \
                                     and general or symmetric",
                    excerpt(word)
                );
                return Err(Error::input(cause));
            }
        }
    }
    Ok(banner)
}

pub(super) fn read(text: &str, mut edges: Edges, notes: &mut Notes) -> Result<Listing> {
    let banner = banner(text)?;
    let mut lines = content_lines(text);
    let (line, sizes) = lines.next().ok_or_else(|| Error::input("has no line of sizes"))?;
    let sizes: Option<Vec<usize>> = sizes.split_whitespace().take(4).map(whole).collect();
    let (rows, columns, stated) = match (sizes.as_deref(), banner.is_array) {
        (Some(&[rows, columns]), true) => (rows, columns, None),
        (Some(&[rows, columns, entries]), false) => (rows, columns, Some(entries)),
        (_, true) => return Err(fault(line, "expected the numbers of rows and columns")),
        (_, false) => return Err(fault(line, "expected the numbers of rows, columns and entries")),
    };
    if rows != columns {
        return Err(fault(line, format!("the matrix is {rows} by {columns}, but a graph's is square")));
    }
    edges.check_nodes(line, rows)?;

    let entries = lines.clone().count();
    let of_array = if banner.is_symmetric { rows.saturating_mul(rows + 1) / 2 } else { rows.saturating_mul(rows) };
    let expected = stated.unwrap_or(of_array);
    if entries != expected {
        return Err(fault(line, format!("promises {expected} entries, but {entries} follow")));
    }
    if banner.is_array {
        read_array(lines, rows, &banner, &mut edges)?;
    } else {
        read_coordinates(lines, rows, &banner, &mut edges, notes)?;
    }
    let (format, nodes) = ("a Matrix Market matrix", NodeSet::Rows(rows));
    Ok(Listing { format, nodes, edges, measure: ValueRole::Weight, loops: Loops::LeftOut })
}

/// An array goes down each column; a symmetric one starts at the diagonal.
fn read_array<'a>(
    entries: impl Iterator<Item = (usize, &'a str)>,
    size: usize,
    banner: &Banner,
    edges: &mut Edges,
) -> Result<()> {
    let (mut row, mut column) = (1, 1);
    for (line, text) in entries {
        let value = number(line, text)?;
        if !value.is_zero() {
            edges.add(line, &column.to_string(), &row.to_string(), Some(value))?;
        }
        row += 1;
        if row > size {
            column += 1;
            row = if banner.is_symmetric { column } else { 1 };
        }
    }
    Ok(())
}

fn read_coordinates<'a>(
    entries: impl Iterator<Item = (usize, &'a str)>,
    size: usize,
    banner: &Banner,
    edges: &mut Edges,
    notes: &mut Notes,
) -> Result<()> {
    let mut zeros = Vec::new();
    for (line, text) in entries {
        let (row, column, value) = match text.split_whitespace().take(4).collect::<Vec<&str>>()[..] {
            [row, column] => (row, column, None),
            [_, _, _] if banner.is_pattern => return Err(fault(line, "has a value, but the banner says `pattern`")),
            [row, column, value] => (row, column, Some(number(line, value)?)),
            _ => return Err(fault(line, "an entry is a row, a column and perhaps a value")),
        };
        let (row, column) = (index(line, row, size)?, index(line, column, size)?);
        if value.as_ref().is_some_and(Rational::is_zero) {
            zeros.push(line);
        } else {
            edges.add(line, &row.to_string(), &column.to_string(), value)?;
        }
    }
    if let Some(lines) = line_list(&zeros) {
        notes.add(format!("{lines}: an entry of 0 is no edge"));
    }
    Ok(())
}

fn index(line: usize, word: &str, size: usize) -> Result<usize> {
    let index = whole(word).filter(|index| (1..=size).contains(index));
    index.ok_or_else(|| fault(line, format!("`{}` is not a row or column from 1 to {size}", excerpt(word))))
}
