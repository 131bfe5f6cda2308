//! What a graph file says, whatever its format.

use std::fmt::Display;

use crate::error::{Error, excerpt};
use crate::input::Notes;
use crate::input::table::Row;
use crate::number::rational::{self, Rational};

/// A graph in its file's own labels, with every repeat and self-loop still in it.
pub(super) struct Listing {
    /// The format, to follow "read as".
    pub format: &'static str,
    pub nodes: Nodes,
    pub edges: Vec<Edge>,
    pub measure: Measure,
    pub loops: Loops,
}

pub(super) enum Nodes {
    /// Those that the edges mention.
    Mentioned,
    /// Those that the file declares. The edges hold their ids.
    Declared(Vec<Node>),
    /// This many rows of a matrix. The edges hold their numbers, from 1.
    Rows(usize),
}

pub(super) struct Node {
    pub line: usize,
    pub id: String,
    pub label: Option<String>,
}

pub(super) struct Edge {
    pub line: usize,
    pub ends: [String; 2],
    pub value: Option<Rational>,
}

impl Edge {
    pub fn new(line: usize, from: impl ToString, to: impl ToString, value: Option<Rational>) -> Self {
        Self { line, ends: [from.to_string(), to.to_string()], value }
    }
}

/// What the edges' values are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Measure {
    /// They must sum to 1.
    Probability,
    /// Only their ratios count.
    Weight,
    /// The file does not say: probabilities if they sum to 1, and otherwise weights.
    Unnamed,
}

/// What to do with an edge from a node to itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Loops {
    /// In a list that people type, it is probably a slip.
    Refused,
    /// Data sets and matrices have them as a matter of course.
    LeftOut,
}

pub(super) fn fault(line: usize, cause: impl Display) -> Error {
    Error::at(format!("line {line}"), cause)
}

/// A label's value if it is a whole number, also as pandas writes one (`3.0`).
pub(super) fn whole(label: &str) -> Option<usize> {
    if let Ok(number) = label.parse() {
        return Some(number);
    }
    let number = rational::parse(label).ok().filter(Rational::is_int)?;
    usize::try_from(number.numerator()).ok()
}

/// Names the rows above the data that are passed over.
pub(super) fn note_titles(titles: &[Row], notes: &mut Notes) {
    if let Some(first) = titles.first() {
        let text = excerpt(first.cells.join(" ").trim());
        notes.add(match titles {
            [.., last] if titles.len() > 1 => {
                format!("lines {} to {}: skipped as a title, from `{text}` on", first.line, last.line)
            }
            _ => format!("line {}: `{text}` is skipped as a title", first.line),
        });
    }
}

/// The lines that are neither blank nor comments, with their numbers.
pub(super) fn content_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let trimmed = text.lines().map(str::trim);
    (1..).zip(trimmed).filter(|(_, line)| !line.is_empty() && !line.starts_with(['%', '#']))
}
