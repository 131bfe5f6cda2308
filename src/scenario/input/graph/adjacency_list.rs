//! Adjacency lists: on each line a node and then its neighbours, as in `1 2 3` or `1: 2, 3`.

use std::collections::HashSet;

use super::edges::Edges;
use super::listing::{Listing, Loops, Node, NodeSet, ValueRole};
use super::spellings::Spellings;
use crate::error::Result;
use crate::scenario::input::Notes;
use crate::scenario::input::table::{Row, Table, name_key};

/// A row's node, and then its neighbours.
fn labels(row: &Row) -> Vec<String> {
    let Some((node, first_neighbours)) = after_colon(row) else {
        return row.cells.iter().filter(|cell| !cell.is_empty()).cloned().collect();
    };
    // Lines with one neighbour have no comma, so the table may have been split at spaces or at commas.
    let mut labels = vec![node.trim().to_owned()];
    let others = row.cells[1..].iter().map(String::as_str).filter(|cell| *cell != ":");
    for cell in first_neighbours.split(',').chain(others.flat_map(|cell| cell.split(','))) {
        let label = cell.trim_matches([' ', '[', ']']);
        if !label.is_empty() {
            labels.push(label.to_owned());
        }
    }
    labels
}

/// The node before a colon, and what else its cell holds.
fn after_colon(row: &Row) -> Option<(&str, &str)> {
    let first = row.cell(0);
    match first.strip_suffix(':') {
        Some(node) => Some((node, "")),
        None if row.cell(1) == ":" => Some((first, "")),
        None => first.split_once(": "),
    }
}

/// The row at which an adjacency list starts, if the rows cannot well be edges.
pub(super) fn find(rows: &[Row]) -> Option<usize> {
    if !rows.is_empty() && rows.iter().all(|row| after_colon(row).is_some()) {
        return Some(0);
    }
    if rows.iter().all(|row| row.cells.len() == 2) {
        return None;
    }
    // A lone word at the top is a title, unless it is somebody's neighbour.
    let neighbours: HashSet<&str> = rows.iter().flat_map(|row| row.cells.iter().skip(1)).map(String::as_str).collect();
    let first = rows.iter().position(|row| row.cells.len() > 1 || neighbours.contains(row.cell(0)))?;
    let rows = &rows[first..];
    let nodes: HashSet<&str> = rows.iter().map(|row| row.cell(0)).collect();
    if nodes.len() < rows.len() || !neighbours.is_subset(&nodes) || rows.iter().all(|row| row.cells.len() == 2) {
        return None;
    }
    // Each node has one line. NetworkX lists an edge once, so its last node is alone; others list it at both ends.
    let mut arcs = HashSet::new();
    for row in rows {
        arcs.extend(row.cells.iter().skip(1).map(|neighbour| (row.cell(0), neighbour.as_str())));
    }
    let is_mutual = arcs.iter().all(|&(from, to)| from != to && arcs.contains(&(to, from)));
    let is_ragged = rows.iter().any(|row| row.cells.len() != rows[0].cells.len());
    let has_no_edge_shape = rows.iter().any(|row| !(2..=3).contains(&row.cells.len()));
    (is_mutual || (is_ragged && has_no_edge_shape)).then_some(first)
}

/// Each line of a ring has three cells, as an edge with a weight has.
pub(super) fn note_doubt(rows: &[Row], notes: &mut Notes) {
    if rows.iter().all(|row| row.cells.len() == 3 && after_colon(row).is_none()) {
        notes.add(
            "each line is taken for a node and its two neighbours; \
             if it is an edge and its weight, add the header `source target weight`",
        );
    }
}

pub(super) fn read(
    text: &str,
    table: &Table,
    first_row: usize,
    mut edges: Edges,
    notes: &mut Notes,
) -> Result<Listing> {
    let (mut nodes, mut spellings) = (Vec::new(), Spellings::default());
    table.visit_from(first_row, text, |row| {
        if row.cell(0).is_empty() {
            return Err(row.fault("has neighbours, but no node before them"));
        }
        let mut own_id = None;
        for label in labels(row) {
            let id = name_key(&label);
            if spellings.position(&id, &label) == nodes.len() {
                nodes.push(Node { line: row.line, id: id.clone(), label: Some(label) });
                edges.check_nodes(row.line, nodes.len())?;
            }
            match &own_id {
                None => own_id = Some(id),
                Some(own) => edges.add(row.line, own, &id, None)?,
            }
        }
        Ok(())
    })?;
    spellings.note(notes);
    let nodes = NodeSet::Declared(nodes);
    Ok(Listing { format: "an adjacency list", nodes, edges, measure: ValueRole::Unnamed, loops: Loops::LeftOut })
}
