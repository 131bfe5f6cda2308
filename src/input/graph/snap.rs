//! SNAP's lists: edges under comments such as `# Nodes: 5 Edges: 8` and `# FromNodeId ToNodeId`.

use super::edge_table;
use super::listing::{Listing, Loops};
use crate::error::Result;
use crate::input::Notes;
use crate::input::table::Table;

fn opening_comments(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).take_while(|line| line.is_empty() || line.starts_with('#'))
}

fn stated_edges(text: &str) -> Option<usize> {
    let counts = opening_comments(text).find(|line| line.contains("Nodes:"))?;
    counts.split_once("Edges:")?.1.split_whitespace().next()?.parse().ok()
}

pub(super) fn recognizes(text: &str) -> bool {
    stated_edges(text).is_some() || opening_comments(text).any(|line| line.contains("FromNodeId"))
}

pub(super) fn read(text: &str, table: &Table, notes: &mut Notes) -> Result<Listing> {
    let listing = edge_table::read(text, table, notes)?;
    let listed = listing.edges.len();
    // Some of the sets count an edge once and list it in both directions.
    if let Some(stated) = stated_edges(text).filter(|&stated| stated != listed && stated.saturating_mul(2) != listed) {
        notes.add(format!("its opening comment promises {stated} edges, but it lists {listed}"));
    }
    Ok(Listing { format: "a SNAP list", loops: Loops::LeftOut, ..listing })
}
