//! From a file's labels to the agents' numbers.

use std::collections::{HashMap, HashSet};

use super::listing::{Edge, Node, Nodes, fault, whole};
use crate::error::{Error, Result, excerpt};
use crate::input::Notes;
use crate::input::table::name_key;
use crate::limits;

/// A node as the file calls it, and the line where it first appears.
struct Label {
    line: usize,
    text: String,
}

/// The file's nodes, and the ends of each of its edges as positions among them.
struct Labelled {
    labels: Vec<Label>,
    ends: Vec<[usize; 2]>,
}

/// How a file's nodes found their agents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::input) enum Matching {
    /// Names played no part.
    ByOrder,
    /// By name, with the result that order would have given.
    ByName,
    /// By name, with another result.
    Reordered,
}

pub(super) struct Numbered {
    /// The agents at the ends of each edge of the file, counting from 0.
    pub ends: Vec<[usize; 2]>,
    /// What to call each agent in a message.
    pub labels: Vec<String>,
    /// Whether the labels are names that the agents should take.
    pub gives_names: bool,
    pub matching: Matching,
}

/// A label as it is compared.
fn key(label: &str) -> String {
    whole(label).map_or_else(|| name_key(label), |number| number.to_string())
}

pub(super) fn number(nodes: &Nodes, edges: &[Edge], names: Option<&[String]>, notes: &mut Notes) -> Result<Numbered> {
    let Labelled { labels, ends } = match nodes {
        Nodes::Mentioned => mentioned(edges)?,
        Nodes::Declared(nodes) => declared(nodes, edges, names, notes)?,
        Nodes::Rows(count) => return by_rows(*count, edges, names, notes),
    };
    limits::AGENTS.check(labels.len())?;
    // A reader that takes NetworkX's attributes for a node has misread the file.
    if let Some(label) = labels.iter().find(|label| label.text == "{}" || label.text.starts_with("{'")) {
        return Err(fault(label.line, format!("has the attributes `{}` where a node should be", excerpt(&label.text))));
    }
    if let Some(names) = names {
        let (agents, matching) = among_names(&labels, names, matches!(nodes, Nodes::Declared(_)), notes)?;
        return Ok(Numbered { ends: renumbered(&ends, &agents), labels: names.to_vec(), gives_names: false, matching });
    }
    let (agents, gives_names) = without_names(&labels, notes);
    let ends = renumbered(&ends, &agents);
    let mut in_order = vec![String::new(); labels.len()];
    for (label, agent) in labels.into_iter().zip(agents) {
        in_order[agent] = label.text;
    }
    Ok(Numbered { ends, labels: in_order, gives_names, matching: Matching::ByOrder })
}

fn renumbered(ends: &[[usize; 2]], agents: &[usize]) -> Vec<[usize; 2]> {
    ends.iter().map(|pair| pair.map(|node| agents[node])).collect()
}

fn mentioned(edges: &[Edge]) -> Result<Labelled> {
    let mut positions: HashMap<String, usize> = HashMap::new();
    let mut found = Labelled { labels: Vec::new(), ends: Vec::new() };
    for edge in edges {
        let mut pair = [0; 2];
        for (end, text) in pair.iter_mut().zip(&edge.ends) {
            if text.is_empty() {
                return Err(fault(edge.line, "an edge needs two agents"));
            }
            *end = *positions.entry(key(text)).or_insert(found.labels.len());
            if *end == found.labels.len() {
                found.labels.push(Label { line: edge.line, text: text.clone() });
            }
        }
        found.ends.push(pair);
    }
    Ok(found)
}

/// Nodes go by their labels, unless those do not tell them apart or it is the ids that are the agents' names.
fn goes_by_labels(nodes: &[Node], names: Option<&[String]>, notes: &mut Notes) -> bool {
    let labels = nodes.iter().filter_map(|node| node.label.as_deref()).filter(|label| !label.is_empty());
    let labels: HashSet<String> = labels.map(key).collect();
    if labels.is_empty() {
        return false;
    }
    if labels.len() < nodes.len() {
        notes.add("the nodes' labels are ignored, since some are missing or repeated; their ids are used");
        return false;
    }
    let names: HashSet<String> = names.into_iter().flatten().map(|name| key(name)).collect();
    if !labels.is_subset(&names) && nodes.iter().all(|node| names.contains(&key(&node.id))) {
        notes.add("the nodes' labels are ignored, since their ids are the agents' names");
        return false;
    }
    true
}

fn declared(nodes: &[Node], edges: &[Edge], names: Option<&[String]>, notes: &mut Notes) -> Result<Labelled> {
    let by_labels = goes_by_labels(nodes, names, notes);
    let mut positions: HashMap<&str, usize> = HashMap::new();
    let mut found = Labelled { labels: Vec::new(), ends: Vec::new() };
    for (position, node) in nodes.iter().enumerate() {
        if let Some(first) = positions.insert(&node.id, position) {
            let cause = format!("repeats the node `{}` of line {}", excerpt(&node.id), nodes[first].line);
            return Err(fault(node.line, cause));
        }
        let text = node.label.as_ref().filter(|_| by_labels).unwrap_or(&node.id);
        found.labels.push(Label { line: node.line, text: text.clone() });
    }
    for edge in edges {
        let mut pair = [0; 2];
        for (end, id) in pair.iter_mut().zip(&edge.ends) {
            let unknown = || fault(edge.line, format!("no node has the id `{}`", excerpt(id)));
            *end = *positions.get(id.as_str()).ok_or_else(unknown)?;
        }
        found.ends.push(pair);
    }
    Ok(found)
}

/// A matrix without labels has a row for each agent, in order.
fn by_rows(count: usize, edges: &[Edge], names: Option<&[String]>, notes: &mut Notes) -> Result<Numbered> {
    let labels = match names {
        None => (1..=count).map(|row| row.to_string()).collect(),
        Some(names) if names.len() == count => {
            notes.add("its rows have no labels, and are taken to be in the agents' order");
            names.to_vec()
        }
        Some(names) => return Err(Error::input(format!("has {count} rows, but there are {} agents", names.len()))),
    };
    let mut ends = Vec::new();
    for edge in edges {
        let [Some(row), Some(column)] = edge.ends.each_ref().map(|end| whole(end)?.checked_sub(1)) else {
            return Err(fault(edge.line, "rows and columns count from 1"));
        };
        ends.push([row, column]);
    }
    Ok(Numbered { ends, labels, gives_names: false, matching: Matching::ByOrder })
}

/// The labels as distinct numbers, if they are that, counted from 0 if a 0 appears and otherwise from 1.
fn as_positions(labels: &[Label]) -> Option<Vec<usize>> {
    let numbers: Vec<usize> = labels.iter().map(|label| whole(&label.text)).collect::<Option<_>>()?;
    let distinct: HashSet<usize> = numbers.iter().copied().collect();
    let first = usize::from(!distinct.contains(&0));
    (distinct.len() == numbers.len()).then(|| numbers.iter().map(|number| number - first).collect())
}

/// Each node's agent, and whether the labels become the agents' names.
fn without_names(labels: &[Label], notes: &mut Notes) -> (Vec<usize>, bool) {
    let count = labels.len();
    let Some(positions) = as_positions(labels) else {
        let texts: Vec<&str> = labels.iter().take(60).map(|label| label.text.as_str()).collect();
        notes.add(format!("its {count} named agents are numbered as they appear: {}", excerpt(&texts.join(", "))));
        return ((0..count).collect(), true);
    };
    if positions.iter().all(|&position| position < count) {
        return (positions, false);
    }
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by_key(|&node| positions[node]);
    let mut agents = vec![0; count];
    for (agent, &node) in order.iter().enumerate() {
        agents[node] = agent;
    }
    let texts: Vec<&str> = order.iter().take(60).map(|&node| labels[node].text.as_str()).collect();
    notes.add(format!(
        "its {count} ids do not count 1, 2, 3, …, so they are taken for names, in rising order: {}",
        excerpt(&texts.join(", "))
    ));
    (agents, true)
}

/// Whether the labels are ones that a program made up, such as igraph's `n0`, `n1` or R's `V1`, `V2`.
fn are_made_up(labels: &[Label]) -> bool {
    let counts_from = |prefix: &str, first: usize| {
        labels.iter().zip(first..).all(|(label, count)| label.text == format!("{prefix}{count}"))
    };
    counts_from("n", 0) || counts_from("V", 1) || counts_from("X", 1)
}

/// Each node's agent: by name if that fits, and otherwise by position, unless some nodes are numbers that are names.
fn among_names(
    labels: &[Label],
    names: &[String],
    are_declared: bool,
    notes: &mut Notes,
) -> Result<(Vec<usize>, Matching)> {
    let index: HashMap<String, usize> = names.iter().map(|name| key(name)).zip(0..).collect();
    let positions = as_positions(labels).filter(|positions| positions.iter().all(|&position| position < names.len()));
    let Some(stranger) = labels.iter().find(|label| !index.contains_key(&key(&label.text))) else {
        let agents = by_name(labels, &index)?;
        let is_in_order = agents == without_names(labels, &mut Notes::default()).0;
        return Ok((agents, if is_in_order { Matching::ByName } else { Matching::Reordered }));
    };
    let names_are_numbers = names.iter().all(|name| whole(name).is_some());
    if let Some(positions) = positions {
        if !names_are_numbers {
            return Ok((positions, Matching::ByOrder));
        }
        if labels.len() == names.len() && labels.iter().all(|label| !index.contains_key(&key(&label.text))) {
            notes.add("none of its nodes is an agent's name, so they count the agents in the order of their rows");
            return Ok((positions, Matching::ByOrder));
        }
    }
    if are_declared && labels.len() == names.len() && are_made_up(labels) {
        notes.add("its nodes have no names of their own, and are taken to be in the agents' order");
        return Ok(((0..labels.len()).collect(), Matching::ByOrder));
    }
    let mut cause = format!("no agent is named `{}`", excerpt(&stranger.text));
    if !names_are_numbers && as_positions(labels).is_some() {
        cause.push_str(&format!(", and the nodes do not count the {} agents either", names.len()));
    }
    Err(fault(stranger.line, cause))
}

fn by_name(labels: &[Label], index: &HashMap<String, usize>) -> Result<Vec<usize>> {
    let mut taken = HashSet::new();
    let mut agents = Vec::new();
    for label in labels {
        let agent = index[&key(&label.text)];
        if !taken.insert(agent) {
            return Err(fault(label.line, format!("`{}` is a second node for one agent", excerpt(&label.text))));
        }
        agents.push(agent);
    }
    Ok(agents)
}
