//! KONECT's `out.*` files: `% sym unweighted`, perhaps `% EDGES NODES NODES`, then `FROM TO [WEIGHT [TIME]]`.

use super::listing::{Edge, Listing, Loops, Measure, Nodes, content_lines, fault};
use crate::error::Result;
use crate::input::Notes;
use crate::number::rational;

fn comment_words(text: &str, index: usize) -> Vec<&str> {
    let comment = text.trim_start().lines().nth(index).and_then(|line| line.trim_start().strip_prefix('%'));
    comment.unwrap_or("").split_whitespace().collect()
}

pub(super) fn recognizes(text: &str) -> bool {
    matches!(comment_words(text, 0)[..], ["sym" | "asym" | "bip", ..])
}

pub(super) fn read(text: &str, notes: &mut Notes) -> Result<Listing> {
    let is_bipartite = comment_words(text, 0).first() == Some(&"bip");
    let mut has_times = false;
    let mut edges = Vec::new();
    for (line, text) in content_lines(text) {
        let words: Vec<&str> = text.split_whitespace().collect();
        if !(2..=4).contains(&words.len()) {
            return Err(fault(line, "a KONECT line has two nodes, then perhaps a weight and a time"));
        }
        has_times |= words.len() == 4;
        let value = words.get(2).map(|word| rational::parse(word)).transpose().map_err(|error| fault(line, error))?;
        edges.push(if is_bipartite {
            Edge::new(line, format!("left {}", words[0]), format!("right {}", words[1]), value)
        } else {
            Edge::new(line, words[0], words[1], value)
        });
    }
    if is_bipartite {
        notes.add("is bipartite, so its two columns number different agents: `left 1` is not `right 1`");
    }
    if has_times {
        notes.add("the fourth column, of times, is ignored");
    }
    let stated = comment_words(text, 1).first().and_then(|word| word.parse::<usize>().ok());
    if let Some(stated) = stated.filter(|&stated| stated != edges.len()) {
        notes.add(format!("its opening comment promises {stated} edges, but it lists {}", edges.len()));
    }
    let measure = Measure::Weight;
    Ok(Listing { format: "a KONECT list", nodes: Nodes::Mentioned, edges, measure, loops: Loops::LeftOut })
}
