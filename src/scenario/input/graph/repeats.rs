//! From the edges of a file to those of a simple graph: no self-loops, and one edge for a pair of agents.

use std::collections::HashMap;

use super::listing::{Listing, Loops, ValueRole};
use crate::error::Result;
use crate::number::rational::{self, Rational};
use crate::scenario::input::Notes;
use crate::scenario::input::table::{fault, line_list};

/// An edge of the simple graph, in the direction that the file gives first.
pub(super) struct SimpleEdge {
    pub line: usize,
    pub ends: [usize; 2],
    /// The sum of the values that are given in that direction.
    forward: Rational,
    /// The same for the other direction, if the file gives it.
    backward: Option<Rational>,
}

pub(super) struct Simple {
    pub links: Vec<SimpleEdge>,
    /// One a link, if the file gives any.
    pub values: Option<Vec<Rational>>,
}

/// Whether a sum is 1, as nearly as rounded probabilities make it.
pub(super) fn is_near_one(total: &Rational) -> bool {
    (rational::ratio(99, 100)..=rational::ratio(101, 100)).contains(total)
}

/// `agents` has the agent for each label of the listing's edges.
pub(super) fn merge(listing: &Listing, agents: &[usize], notes: &mut Notes) -> Result<Simple> {
    let noun = if listing.measure == ValueRole::Weight { "weight" } else { "probability" };
    let has_values = listing.edges.listed.iter().any(|edge| edge.value.is_some());
    let mut links: Vec<SimpleEdge> = Vec::new();
    let mut positions: HashMap<[usize; 2], usize> = HashMap::new();
    let (mut loops, mut reversed, mut parallel, mut zeros) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for edge in &listing.edges.listed {
        let [i, j] = edge.ends.map(|label| agents[label as usize]);
        if i == j && listing.loops == Loops::Refused {
            let cause = format!("is a self-loop, in what was read as {}; an update needs two agents", listing.format);
            return Err(fault(edge.line, cause));
        }
        if i == j {
            loops.push(edge.line);
            continue;
        }
        let value = match edge.value.as_deref() {
            Some(value) if *value > Rational::ZERO => value.clone(),
            // In a column without a name, 0 may be a node of an adjacency list.
            Some(value) if value.is_zero() && listing.measure != ValueRole::Unnamed => {
                zeros.push(edge.line);
                continue;
            }
            Some(value) => {
                return Err(fault(edge.line, format!("the {noun} must be positive, but is {}", rational::text(value))));
            }
            None if has_values => return Err(fault(edge.line, format!("has no {noun}, but other edges have one"))),
            None => Rational::ONE,
        };
        let position = *positions.entry([i.min(j), i.max(j)]).or_insert(links.len());
        match links.get_mut(position) {
            None => links.push(SimpleEdge { line: edge.line, ends: [i, j], forward: value, backward: None }),
            Some(SimpleEdge { ends, forward, .. }) if *ends == [i, j] => {
                *forward += value;
                parallel.push(edge.line);
            }
            Some(SimpleEdge { backward: Some(backward), .. }) => {
                *backward += value;
                parallel.push(edge.line);
            }
            Some(link) => {
                link.backward = Some(value);
                reversed.push(edge.line);
            }
        }
    }

    let adds_directions = has_values && directions_differ(&links, listing.measure);
    note(loops, "self-loop", "left out, since an update needs two agents", notes);
    note(zeros, "edge", &format!("left out, since a {noun} of 0 is never drawn"), notes);
    let outcome = |is_added: bool| if is_added { "merged, and the values added" } else { "counted once" };
    note(reversed, "edge", &format!("given in both directions, and {}", outcome(adds_directions)), notes);
    note(parallel, "edge", &format!("parallel to an earlier one, and {}", outcome(has_values)), notes);
    let mut values = Vec::new();
    for link in &links {
        values.push(match &link.backward {
            Some(backward) if adds_directions => &link.forward + backward,
            _ => link.forward.clone(),
        });
    }
    // A matrix of zeros and ones gives no weights.
    let says_nothing = listing.measure == ValueRole::Weight && values.iter().all(Rational::is_one);
    Ok(Simple { links, values: (has_values && !says_nothing).then_some(values) })
}

/// Whether the two directions are values of their own, and not one value that is written twice.
fn directions_differ(links: &[SimpleEdge], measure: ValueRole) -> bool {
    let are_mirrored = links.iter().all(|link| link.backward.as_ref().is_none_or(|backward| *backward == link.forward));
    let both = links.iter().flat_map(|link| link.backward.iter().chain([&link.forward]));
    !are_mirrored || (measure != ValueRole::Weight && is_near_one(&rational::sum(both.cloned())))
}

fn note(mut lines: Vec<usize>, noun: &str, what: &str, notes: &mut Notes) {
    let count = lines.len();
    // A row of a matrix holds many edges.
    lines.dedup();
    if let Some(lines) = line_list(&lines) {
        let subject = if count == 1 { format!("1 {noun} is") } else { format!("{count} {noun}s are") };
        notes.add(format!("{subject} {what} ({lines})"));
    }
}
