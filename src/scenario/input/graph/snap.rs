//! SNAP's lists: edges under comments such as `# Nodes: 5 Edges: 8` and `# FromNodeId ToNodeId`.

use super::listing::{Listing, Loops};
use crate::scenario::input::Notes;

fn opening_comments(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).take_while(|line| line.is_empty() || line.starts_with('#'))
}

/// The count after a word such as `nodes:` in the opening comments.
pub(super) fn stated(text: &str, word: &str) -> Option<usize> {
    opening_comments(text).find_map(|line| {
        line.to_lowercase().split_once(word)?.1.split_whitespace().next()?.replace([',', ';'], "").parse().ok()
    })
}

pub(super) fn recognizes(text: &str) -> bool {
    let has_counts = |line: &str| line.contains("Nodes:") && stated(line, "edges:").is_some();
    opening_comments(text).any(|line| has_counts(line) || line.contains("FromNodeId"))
}

/// What a table of edges says, if it is one of these.
pub(super) fn amend(text: &str, listing: Listing, notes: &mut Notes) -> Listing {
    let listed = listing.edges.listed.len();
    // Some of the sets count an edge once and list it in both directions.
    if let Some(stated) =
        stated(text, "edges:").filter(|&stated| stated != listed && stated.saturating_mul(2) != listed)
    {
        notes.add(format!("its opening comment promises {stated} edges, but it lists {listed}"));
    }
    Listing { format: "a SNAP list", loops: Loops::LeftOut, ..listing }
}
