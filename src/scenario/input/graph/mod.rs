//! Graph files.
//!
//! Each format has a reader that gives a [`Listing`]: what the file says, in the file's own labels. `numbering` turns
//! that into a simple graph on the agents, and `keys` turns this into scenario keys.

mod adjacency_list;
mod adjacency_matrix;
mod attributes;
mod columns;
mod comments;
mod edge_table;
mod edges;
mod entities;
mod gml;
mod graphml;
mod keys;
mod konect;
mod listing;
mod matrix_market;
mod multiline;
mod networkx;
mod numbering;
mod repeats;
mod service;
mod snap;
mod spellings;
#[cfg(test)]
mod tests;
mod values;

use self::edges::Edges;
pub(super) use self::keys::normalized;
use self::listing::{Listing, NodeSet};
pub(super) use self::numbering::Matching;
use super::Notes;
use super::table::{Table, check_cells};
use super::text::Contents;
use crate::error::{Error, Result};
use crate::limits;
use crate::scenario::document::Document;

/// The scenario keys that a graph file stands for. `names` are the agents', if they have any.
pub(super) fn load(file: &Contents, names: Option<&[String]>, notes: &mut Notes) -> Result<Document> {
    let (keys, matching) = load_matched(file, names, notes)?;
    if matching == Matching::Reordered {
        notes.add(format!(
            "the nodes of {} are matched to the agents' names, and not to their order",
            file.path.display()
        ));
    }
    Ok(keys)
}

/// The same, for a caller that says itself how the nodes were matched.
pub(super) fn load_matched(
    file: &Contents,
    names: Option<&[String]>,
    notes: &mut Notes,
) -> Result<(Document, Matching)> {
    file.with_text(notes, |text, notes| keys::of(listing_of(file, text, notes)?, names, notes))
}

/// Whatever the file calls a node by.
pub(super) fn labels(file: &Contents) -> Result<Vec<String>> {
    let Listing { nodes, edges, .. } =
        file.with_text(&mut Notes::default(), |text, notes| listing_of(file, text, notes))?;
    let mut labels: Vec<String> = edges.labels().map(|(_, label)| label.to_owned()).collect();
    if let NodeSet::Declared(nodes) = nodes {
        labels.extend(nodes.into_iter().filter_map(|node| node.label));
    }
    Ok(labels)
}

fn listing_of(file: &Contents, text: &str, notes: &mut Notes) -> Result<Listing> {
    // An adjacency list is the one format that may look exactly like another.
    let is_adjacency_list = file.path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("adjlist"));
    read(text, is_adjacency_list, Edges::up_to(limits::EDGES.most), notes)
}

/// The keys that a file's text stands for.
#[cfg(test)]
pub(super) fn parse(text: &str, names: Option<&[String]>, notes: &mut Notes) -> Result<Document> {
    Ok(keys::of(read(text, false, Edges::up_to(limits::EDGES.most), notes)?, names, notes)?.0)
}

/// The format is told from the content, unless the file's name says that it is an adjacency list.
fn read(text: &str, is_adjacency_list: bool, edges: Edges, notes: &mut Notes) -> Result<Listing> {
    if !is_adjacency_list {
        if matrix_market::recognizes(text) {
            return matrix_market::read(text, edges, notes);
        }
        if konect::recognizes(text) {
            return konect::read(text, edges, notes);
        }
        if graphml::recognizes(text) {
            return graphml::read(text, edges, notes);
        }
        if gml::recognizes(text) {
            return gml::read(text, edges, notes);
        }
        if let Some(format) = unsupported_format(text) {
            return Err(Error::input(format!("looks like {format}, which is not read; save it as GraphML or as CSV")));
        }
    }
    (1..).zip(text.lines()).try_for_each(|(line, text)| check_cells(line, text))?;
    if multiline::recognizes(text) {
        return multiline::read(text, edges, notes);
    }
    if !is_adjacency_list && networkx::recognizes(text) {
        return networkx::read(text, edges, notes);
    }
    if !is_adjacency_list && text.trim_start().starts_with('%') {
        let text = text.replacen('%', "#", 1).replace("\n%", "\n#");
        return read_table(&comments::without_trailing(&text, &['#', '%']), false, edges, notes);
    }
    read_table(&comments::without_trailing(text, &['#']), is_adjacency_list, edges, notes)
}

/// The formats that are rows of cells, and are told apart by their shape.
fn read_table(text: &str, is_adjacency_list: bool, edges: Edges, notes: &mut Notes) -> Result<Listing> {
    adjacency_matrix::check_entries(text, &edges)?;
    let table = Table::parse_or_start(text, edges.most)?;
    table.note_comments(notes);
    let listing = if is_adjacency_list {
        adjacency_list::read(text, &table, 0, edges, notes)
    } else if snap::recognizes(text) {
        edge_table::read(text, &table, edges, notes).map(|listing| snap::amend(text, listing, notes))
    } else if let Some(matrix) = adjacency_matrix::find(&table.rows).filter(|_| table.later_rows == 0) {
        matrix.read(&table, edges, notes)
    } else if let Some(first_row) = adjacency_list::find(&table.rows) {
        listing::note_titles(&table.rows[..first_row], notes);
        adjacency_list::note_doubt(&table.rows[first_row..], notes);
        adjacency_list::read(text, &table, first_row, edges, notes)
    } else {
        edge_table::read(text, &table, edges, notes)
    }?;
    if let NodeSet::Mentioned = listing.nodes {
        listing::note_stated_nodes(snap::stated(text, "nodes:"), &listing.edges, notes);
    }
    Ok(listing)
}

fn unsupported_format(text: &str) -> Option<&'static str> {
    let first_line = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with(['#', '%', '/']))?;
    let start = first_line.to_lowercase();
    let opens_graph = ["graph", "digraph", "strict"].iter().any(|word| start.starts_with(word));
    if start.starts_with("*vertices") || start.starts_with("*network") {
        Some("a Pajek network")
    } else if opens_graph && start.ends_with('{') {
        Some("Graphviz's DOT")
    } else if start.starts_with("{\"") || start.starts_with("[[") || start == "{" || start == "[" {
        Some("JSON")
    } else {
        None
    }
}
