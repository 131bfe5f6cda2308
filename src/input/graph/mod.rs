//! Graph files.
//!
//! Each format has a reader that gives a [`Listing`]: what the file says, in the file's own labels. `numbering` turns
//! that into a simple graph on the agents, and `keys` turns this into scenario keys.

mod adjacency_list;
mod adjacency_matrix;
mod attributes;
mod columns;
mod edge_table;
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
mod snap;
#[cfg(test)]
mod tests;

pub(super) use self::keys::normalized;
use self::listing::{Listing, Nodes};
pub(super) use self::numbering::Matching;
use super::Notes;
use super::table::Table;
use super::text::Contents;
use crate::error::{Error, Result};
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
    let mut labels: Vec<String> = edges.into_iter().flat_map(|edge| edge.ends).collect();
    if let Nodes::Declared(nodes) = nodes {
        labels.extend(nodes.into_iter().filter_map(|node| node.label));
    }
    Ok(labels)
}

fn listing_of(file: &Contents, text: &str, notes: &mut Notes) -> Result<Listing> {
    // An adjacency list is the one format that may look exactly like another.
    let is_adjacency_list = file.path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("adjlist"));
    if !is_adjacency_list || multiline::recognizes(text) {
        return read(text, notes);
    }
    let table = Table::parse(text)?;
    table.note_comments(notes);
    adjacency_list::read(&table.rows)
}

/// The keys that a file's text stands for.
#[cfg(test)]
pub(super) fn parse(text: &str, names: Option<&[String]>, notes: &mut Notes) -> Result<Document> {
    Ok(keys::of(read(text, notes)?, names, notes)?.0)
}

/// The format is told from the content.
fn read(text: &str, notes: &mut Notes) -> Result<Listing> {
    if matrix_market::recognizes(text) {
        return matrix_market::read(text, notes);
    }
    if konect::recognizes(text) {
        return konect::read(text, notes);
    }
    if graphml::recognizes(text) {
        return graphml::read(text, notes);
    }
    if gml::recognizes(text) {
        return gml::read(text, notes);
    }
    if let Some(format) = unsupported_format(text) {
        return Err(Error::input(format!("looks like {format}, which is not read; save it as GraphML or as CSV")));
    }
    if multiline::recognizes(text) {
        return multiline::read(text, notes);
    }
    if networkx::recognizes(text) {
        return networkx::read(text, notes);
    }
    if text.trim_start().starts_with('%') {
        return read_table(&text.replacen('%', "#", 1).replace("\n%", "\n#"), notes);
    }
    read_table(text, notes)
}

/// The formats that are rows of cells, and are told apart by their shape.
fn read_table(text: &str, notes: &mut Notes) -> Result<Listing> {
    let table = Table::parse(text)?;
    table.note_comments(notes);
    if snap::recognizes(text) {
        return snap::read(text, &table, notes);
    }
    if let Some(matrix) = adjacency_matrix::find(&table.rows) {
        return matrix.read(&table, notes);
    }
    if let Some(first_row) = adjacency_list::find(&table.rows) {
        listing::note_titles(&table.rows[..first_row], notes);
        let rows = &table.rows[first_row..];
        adjacency_list::note_doubt(rows, notes);
        return adjacency_list::read(rows);
    }
    edge_table::read(text, &table, notes)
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
