//! What a graph file says, whatever its format.

use super::edges::Edges;
use crate::error::excerpt;
use crate::scenario::input::Notes;
use crate::scenario::input::table::Row;

/// A graph in its file's own labels, with every repeat and self-loop still in it.
pub(super) struct Listing {
    /// The format, to follow "read as".
    pub format: &'static str,
    pub nodes: NodeSet,
    pub edges: Edges,
    pub measure: ValueRole,
    pub loops: Loops,
}

pub(super) enum NodeSet {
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

/// What the edges' values are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ValueRole {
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

/// Says if an opening comment promises another number of nodes than have an edge.
pub(super) fn note_stated_nodes(stated: Option<usize>, edges: &Edges, notes: &mut Notes) {
    let Some(stated) = stated else { return };
    let found = edges.nodes();
    if stated != found {
        let outcome = if stated > found { "; a node without an edge is left out" } else { "" };
        notes.add(format!("its opening comment promises {stated} nodes, but its edges have {found}{outcome}"));
    }
}

/// The lines that are neither blank nor comments, with their numbers.
pub(super) fn content_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let trimmed = text.lines().map(str::trim);
    (1..).zip(trimmed).filter(|(_, line)| !line.is_empty() && !line.starts_with(['%', '#']))
}
