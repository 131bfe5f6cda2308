//! KONECT's `out.*` files: `% sym unweighted`, perhaps `% EDGES NODES NODES`, then `FROM TO [WEIGHT [TIME]]`.

use super::edges::Edges;
use super::listing::{Listing, Loops, NodeSet, ValueRole, content_lines, note_stated_nodes};
use super::values::number;
use crate::error::Result;
use crate::scenario::input::Notes;
use crate::scenario::input::table::fault;

fn comment_words(text: &str, index: usize) -> Vec<&str> {
    let comment = text.trim_start().lines().nth(index).and_then(|line| line.trim_start().strip_prefix('%'));
    comment.unwrap_or("").split_whitespace().take(5).collect()
}

pub(super) fn recognizes(text: &str) -> bool {
    matches!(comment_words(text, 0)[..], ["sym" | "asym" | "bip", ..])
}

pub(super) fn read(text: &str, mut edges: Edges, notes: &mut Notes) -> Result<Listing> {
    let is_bipartite = comment_words(text, 0).first() == Some(&"bip");
    let mut has_times = false;
    for (line, text) in content_lines(text) {
        let words: Vec<&str> = text.split_whitespace().take(5).collect();
        if !(2..=4).contains(&words.len()) {
            return Err(fault(line, "a KONECT line has two nodes, then perhaps a weight and a time"));
        }
        has_times |= words.len() == 4;
        let value = words.get(2).map(|word| number(line, word)).transpose()?;
        if is_bipartite {
            edges.add(line, &format!("left {}", words[0]), &format!("right {}", words[1]), value)?;
        } else {
            edges.add(line, words[0], words[1], value)?;
        }
    }
    if is_bipartite {
        notes.add("is bipartite, so its two columns number different agents: `left 1` is not `right 1`");
    }
    if has_times {
        notes.add("the fourth column, of times, is ignored");
    }
    let counts = comment_words(text, 1);
    let count = |position: usize| counts.get(position)?.parse::<usize>().ok();
    if let Some(stated) = count(0).filter(|&stated| stated != edges.listed.len()) {
        notes.add(format!("its opening comment promises {stated} edges, but it lists {}", edges.listed.len()));
    }
    let other_side = if is_bipartite { count(2) } else { Some(0) };
    let stated = count(0).and(count(1)).zip(other_side).map(|(left, right)| left.saturating_add(right));
    note_stated_nodes(stated, &edges, notes);
    let measure = ValueRole::Weight;
    Ok(Listing { format: "a KONECT list", nodes: NodeSet::Mentioned, edges, measure, loops: Loops::LeftOut })
}
