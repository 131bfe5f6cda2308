//! NetworkX's multiline adjacency lists: a node and a count, as in `a 2`, and then a line for each of that many
//! neighbours, as in `b {'weight': 3}`.

use std::collections::HashSet;

use super::attributes::EdgeAttributes;
use super::edges::Edges;
use super::listing::{Listing, Loops, Node, NodeSet, ValueRole};
use super::networkx::{edge_lines, pairs, parts};
use super::spellings::Spellings;
use crate::error::{Result, excerpt};
use crate::scenario::input::Notes;
use crate::scenario::input::table::{cells_outside_brackets, fault, name_key};

const DELIMITERS: [char; 5] = [' ', ',', ';', '\t', '|'];

/// A node and the number of its neighbours.
fn head(line: &str) -> Option<(&str, usize)> {
    let (node, count) = line.trim().rsplit_once(DELIMITERS).filter(|_| parts(line).is_none())?;
    Some((node.trim_matches(DELIMITERS), count.parse().ok()?))
}

/// A neighbour and the attributes of its edge.
fn neighbour(line: &str) -> Option<(&str, &str)> {
    parts(line).map(|(node, _, dictionary)| (node.trim_matches(DELIMITERS), dictionary))
}

/// An edge list has two nodes before a dictionary. Two words are one node if a line with a count has them too.
pub(super) fn recognizes(text: &str) -> bool {
    if !text.contains('{') || edge_lines(text).next().and_then(|(_, line)| head(line)).is_none() {
        return false;
    }
    let heads: HashSet<&str> = edge_lines(text).filter_map(|(_, line)| head(line)).map(|(node, _)| node).collect();
    edge_lines(text).filter_map(|(_, line)| parts(line)).any(|(node, delimiter, _)| {
        heads.contains(node.trim_matches(DELIMITERS)) || cells_outside_brackets(node, delimiter).len() == 1
    })
}

pub(super) fn read(text: &str, mut edges: Edges, notes: &mut Notes) -> Result<Listing> {
    let mut attributes = EdgeAttributes::default();
    let (mut nodes, mut spellings) = (Vec::new(), Spellings::default());
    let mut id_of = |label: &str| {
        let id = name_key(label);
        spellings.position(&id, label);
        id
    };
    let mut lines = edge_lines(text);
    while let Some((line, text)) = lines.next() {
        let (node, count) = head(text).ok_or_else(|| {
            fault(line, "should have a node and its number of neighbours, in a multiline adjacency list")
        })?;
        let id = id_of(node);
        nodes.push(Node { line, id: id.clone(), label: Some(node.to_owned()) });
        edges.check_nodes(line, nodes.len())?;
        for found in 0..count {
            let next = lines.next().and_then(|(line, text)| Some((line, neighbour(text)?)));
            let Some((edge_line, (other, dictionary))) = next else {
                return Err(fault(
                    line,
                    format!("promises {count} neighbours of `{}`, but has {found}", excerpt(node)),
                ));
            };
            attributes.add_edge(&mut edges, edge_line, [&id, &id_of(other)], &pairs(edge_line, dictionary)?)?;
        }
    }
    spellings.note(notes);
    let measure = attributes.finish(notes).unwrap_or(ValueRole::Unnamed);
    let nodes = NodeSet::Declared(nodes);
    Ok(Listing { format: "a multiline adjacency list", nodes, edges, measure, loops: Loops::LeftOut })
}
