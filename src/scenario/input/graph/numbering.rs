//! From a file's labels to the agents' numbers.

use std::collections::{HashMap, HashSet};

use super::edges::Edges;
use super::listing::{Node, NodeSet};
use super::spellings::{Spellings, comparable};
use super::values::whole;
use crate::error::{Error, Result, excerpt};
use crate::scenario::input::Notes;
use crate::scenario::input::table::fault;

/// A node as the file calls it, and the line where it first appears.
struct Label {
    line: usize,
    text: String,
}

/// The file's nodes, and for each label of its edges a position among them.
struct FoundNodes {
    labels: Vec<Label>,
    ends: Vec<usize>,
}

/// How a file's nodes found their agents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::scenario::input) enum Matching {
    /// Names played no part.
    ByOrder,
    /// By name, with the result that order would have given.
    ByName,
    /// By name, with another result.
    Reordered,
}

pub(super) struct Numbered {
    /// The agent for each label of the file's edges, counting from 0.
    pub agents: Vec<usize>,
    /// What to call each agent in a message.
    pub labels: Vec<String>,
    /// Whether the labels are names that the agents should take.
    pub gives_names: bool,
    pub matching: Matching,
}

pub(super) fn number(nodes: &NodeSet, edges: &Edges, names: Option<&[String]>, notes: &mut Notes) -> Result<Numbered> {
    let FoundNodes { labels, ends } = match nodes {
        NodeSet::Mentioned => mentioned(edges, notes)?,
        NodeSet::Declared(nodes) => declared(nodes, edges, names, notes)?,
        NodeSet::Rows(count) => return by_rows(*count, edges, names, notes),
    };
    // A reader that takes NetworkX's attributes for a node has misread the file.
    if let Some(label) = labels.iter().find(|label| label.text == "{}" || label.text.starts_with("{'")) {
        return Err(fault(label.line, format!("has the attributes `{}` where a node should be", excerpt(&label.text))));
    }
    if let Some(names) = names {
        let (agents, matching) = among_names(&labels, names, matches!(nodes, NodeSet::Declared(_)), notes)?;
        let agents = renumbered(&ends, &agents);
        return Ok(Numbered { agents, labels: names.to_vec(), gives_names: false, matching });
    }
    let (agents, gives_names) = without_names(&labels, notes);
    let ends = renumbered(&ends, &agents);
    let mut in_order = vec![String::new(); labels.len()];
    for (label, agent) in labels.into_iter().zip(agents) {
        in_order[agent] = label.text;
    }
    Ok(Numbered { agents: ends, labels: in_order, gives_names, matching: Matching::ByOrder })
}

fn renumbered(ends: &[usize], agents: &[usize]) -> Vec<usize> {
    ends.iter().map(|&node| agents[node]).collect()
}

fn mentioned(edges: &Edges, notes: &mut Notes) -> Result<FoundNodes> {
    let mut spellings = Spellings::default();
    let mut found = FoundNodes { labels: Vec::new(), ends: Vec::new() };
    for (line, text) in edges.labels() {
        if text.is_empty() {
            return Err(fault(line, "an edge needs two agents"));
        }
        let position = spellings.position(&comparable(text), text);
        if position == found.labels.len() {
            found.labels.push(Label { line, text: text.to_owned() });
        }
        found.ends.push(position);
    }
    spellings.note(notes);
    if let Some(Label { line, text }) = found.labels.iter().find(|label| label.text.contains(" # ")) {
        notes.add(format!("line {line}: `{}` is taken for a name; put a comment on a line of its own", excerpt(text)));
    }
    Ok(found)
}

/// Nodes go by their labels, unless those do not tell them apart or it is the ids that are the agents' names.
fn goes_by_labels(nodes: &[Node], names: Option<&[String]>, notes: &mut Notes) -> bool {
    let labels = nodes.iter().filter_map(|node| node.label.as_deref()).filter(|label| !label.is_empty());
    let labels: HashSet<String> = labels.map(comparable).collect();
    if labels.is_empty() {
        return false;
    }
    if labels.len() < nodes.len() {
        notes.add("the nodes' labels are ignored, since some are missing or repeated; their ids are used");
        return false;
    }
    let names: HashSet<String> = names.into_iter().flatten().map(|name| comparable(name)).collect();
    if !labels.is_subset(&names) && nodes.iter().all(|node| names.contains(&comparable(&node.id))) {
        notes.add("the nodes' labels are ignored, since their ids are the agents' names");
        return false;
    }
    true
}

fn declared(nodes: &[Node], edges: &Edges, names: Option<&[String]>, notes: &mut Notes) -> Result<FoundNodes> {
    let by_labels = goes_by_labels(nodes, names, notes);
    let mut positions: HashMap<&str, usize> = HashMap::new();
    let mut found = FoundNodes { labels: Vec::new(), ends: Vec::new() };
    for (position, node) in nodes.iter().enumerate() {
        if let Some(first) = positions.insert(&node.id, position) {
            let cause = format!("repeats the node `{}` of line {}", excerpt(&node.id), nodes[first].line);
            return Err(fault(node.line, cause));
        }
        let text = node.label.as_ref().filter(|_| by_labels).unwrap_or(&node.id);
        found.labels.push(Label { line: node.line, text: text.clone() });
    }
    // An id that is a whole number goes by its value too, as `01` does for `1`, unless two nodes share that.
    let mut by_value: HashMap<usize, Option<usize>> = HashMap::new();
    for (position, value) in nodes.iter().enumerate().filter_map(|(position, node)| Some((position, whole(&node.id)?)))
    {
        by_value.entry(value).and_modify(|shared| *shared = None).or_insert(Some(position));
    }
    for (line, id) in edges.labels() {
        let position = positions.get(id).copied().or_else(|| *by_value.get(&whole(id)?)?);
        found.ends.push(position.ok_or_else(|| fault(line, format!("no node has the id `{}`", excerpt(id))))?);
    }
    Ok(found)
}

/// A matrix without labels has a row for each agent, in order.
fn by_rows(count: usize, edges: &Edges, names: Option<&[String]>, notes: &mut Notes) -> Result<Numbered> {
    let labels = match names {
        None => (1..=count).map(|row| row.to_string()).collect(),
        Some(names) if names.len() == count => {
            notes.add("its rows have no labels, and are taken to be in the agents' order");
            names.to_vec()
        }
        Some(names) => return Err(Error::input(format!("has {count} rows, but there are {} agents", names.len()))),
    };
    let agent = |(line, row)| {
        whole(row).and_then(|row| row.checked_sub(1)).ok_or_else(|| fault(line, "rows and columns count from 1"))
    };
    let agents = edges.labels().map(agent).collect::<Result<_>>()?;
    Ok(Numbered { agents, labels, gives_names: false, matching: Matching::ByOrder })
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
    let index: HashMap<String, usize> = names.iter().map(|name| comparable(name)).zip(0..).collect();
    let positions = as_positions(labels).filter(|positions| positions.iter().all(|&position| position < names.len()));
    let Some(stranger) = labels.iter().find(|label| !index.contains_key(&comparable(&label.text))) else {
        let agents = by_name(labels, &index)?;
        let is_in_order = agents == without_names(labels, &mut Notes::default()).0;
        return Ok((agents, if is_in_order { Matching::ByName } else { Matching::Reordered }));
    };
    let names_are_numbers = names.iter().all(|name| whole(name).is_some());
    if let Some(positions) = positions {
        if !names_are_numbers {
            return Ok((positions, Matching::ByOrder));
        }
        if labels.len() == names.len() && labels.iter().all(|label| !index.contains_key(&comparable(&label.text))) {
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
        let agent = index[&comparable(&label.text)];
        if !taken.insert(agent) {
            return Err(fault(label.line, format!("`{}` is a second node for one agent", excerpt(&label.text))));
        }
        agents.push(agent);
    }
    Ok(agents)
}
