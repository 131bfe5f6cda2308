//! The graph on a file's agents: from a case's branches, or from a graph file whose nodes are their names or buses.

use std::collections::HashMap;
use std::path::Path;

use super::fleet::Fleet;
use super::grid::{Grid, label_key};
use crate::error::{Error, Result};
use crate::input::{Notes, graph};
use crate::json::Value;
use crate::scenario::document::{Document, count, list, required};

impl Fleet {
    /// The keys that `graph = "branches"` stands for; `None` unless this is a case with branches.
    pub fn branches(&self) -> Option<Result<Document>> {
        Some(self.grid.as_ref()?.edges(self.buses.as_ref()?).map(|edges| edge_keys(&edges)))
    }

    /// The keys that a graph file stands for. `names` are the scenario's, which may be other than the file's.
    pub fn graph(&self, path: &Path, names: Option<&[String]>, notes: &mut Notes) -> Result<Document> {
        let by_name = names.map(|labels| Nodes { labels, of_skipped: &self.skipped_names });
        let by_bus = self.buses.as_deref().map(|labels| Nodes { labels, of_skipped: &self.skipped_buses });
        if by_bus.is_none() && self.skipped_names.is_empty() {
            return graph::load(path, names, notes);
        }
        if path.exists() && !path.is_file() {
            let cause = "is read more than once, to match its nodes to the agents, so it must be a regular file";
            return Err(Error::input(cause).in_file(path));
        }
        let fits = |nodes: &&Nodes| nodes.reading(path).is_some();
        let (kind, nodes) = match (by_name.as_ref().filter(fits), by_bus.as_ref().filter(fits)) {
            (Some(names), Some(buses)) if names.labels != buses.labels => {
                ("names, though they could be their buses too; remove the names to match by bus", names)
            }
            (_, Some(buses)) => ("buses", buses),
            (Some(names), None) => ("names", names),
            (None, None) if self.can_match_by_row(path) => {
                notes.add(format!(
                    "the nodes of {} are neither the agents' names nor their buses, so they count the agents \
                     in service, in the order of their rows",
                    path.display()
                ));
                return graph::load(path, names, notes);
            }
            (None, None) => return Err(mismatch(path, by_name.as_ref(), by_bus.as_ref())),
        };
        notes.add(format!("the nodes of {} are taken as the agents' {kind}", path.display()));
        nodes.load(path, notes)
    }

    /// Whether the graph loads for agents whose names no node has.
    fn can_match_by_row(&self, path: &Path) -> bool {
        let strangers: Vec<String> = (0..self.lines.len()).map(|agent| format!("\u{1}agent {agent}")).collect();
        quiet_edges(path, &strangers).is_ok()
    }
}

/// One way to call the agents: by name, or by bus.
struct Nodes<'a> {
    /// One for each agent. Buses may repeat.
    labels: &'a [String],
    /// The same for the units out of service, which a graph may still have.
    of_skipped: &'a [String],
}

impl Nodes<'_> {
    /// The distinct labels, and each agent's place among them.
    fn distinct(&self, with_skipped: bool) -> (Vec<String>, Vec<usize>) {
        let skipped = if with_skipped { self.of_skipped } else { &[] };
        let (mut nodes, mut seats) = (Vec::new(), Vec::new());
        let mut places = HashMap::new();
        for label in self.labels.iter().chain(skipped) {
            let place = *places.entry(label_key(label)).or_insert(nodes.len());
            if place == nodes.len() {
                nodes.push(label.clone());
            }
            seats.push(place);
        }
        seats.truncate(self.labels.len());
        (nodes, seats)
    }

    /// Whether the graph needs the skipped units' labels too; `None` if these labels do not fit it either way.
    fn reading(&self, path: &Path) -> Option<bool> {
        [false, true].into_iter().find(|&with_skipped| matches_by_label(path, self.distinct(with_skipped).0))
    }

    fn load(&self, path: &Path, notes: &mut Notes) -> Result<Document> {
        let (nodes, seats) = self.distinct(self.reading(path).unwrap_or(true));
        let keys = graph::load(path, Some(&nodes), notes)?;
        if seats.iter().copied().eq(0..nodes.len()) {
            return Ok(keys);
        }
        if keys.contains_key("probabilities") {
            let cause = "its edges' probabilities cannot be kept, since some nodes have several agents or none \
                         in service; give a graph with one node for each agent";
            return Err(Error::input(cause).in_file(path));
        }
        notes.add(
            "some nodes have several agents or none in service; agents are joined if they share a node, \
             or if edges link their nodes without passing a third agent's",
        );
        let edges = Grid::new(nodes.len(), &edges_of(&keys)?, &seats).edges(self.labels);
        Ok(edge_keys(&edges.map_err(|error| error.in_file(path))?))
    }
}

/// That a graph loads is not enough, since its reader falls back on the order of the rows. The nodes were matched by
/// label only if every edge moves along when the labels are moved by one place.
fn matches_by_label(path: &Path, mut labels: Vec<String>) -> bool {
    let Ok(before) = quiet_edges(path, &labels) else {
        return false;
    };
    labels.rotate_right(1);
    let Ok(after) = quiet_edges(path, &labels) else {
        return false;
    };
    before.iter().zip(after).all(|(&(i, j), edge)| {
        let (i, j) = ((i + 1) % labels.len(), (j + 1) % labels.len());
        edge == (i, j) || edge == (j, i)
    })
}

/// A graph's edges on agents with these labels, as a trial that leaves no notes.
fn quiet_edges(path: &Path, labels: &[String]) -> Result<Vec<(usize, usize)>> {
    edges_of(&graph::load(path, Some(labels), &mut Notes::default())?)
}

/// Why a graph fits neither way, in the words of its reader.
fn mismatch(path: &Path, by_name: Option<&Nodes>, by_bus: Option<&Nodes>) -> Error {
    let mut causes = Vec::new();
    for (kind, nodes) in [("bus", by_bus), ("name", by_name)] {
        let Some(nodes) = nodes else { continue };
        if let Err(error) = quiet_edges(path, &nodes.distinct(true).0) {
            let cause = error.to_string();
            let cause = cause.strip_prefix(&format!("{}: ", path.display())).unwrap_or(&cause).to_owned();
            if causes.iter().all(|(_, earlier)| *earlier != cause) {
                causes.push((kind, cause));
            }
        }
    }
    if causes.is_empty() {
        let cause = "its nodes are neither the agents' names nor their buses, and do not count the agents in service";
        return Error::input(cause).in_file(path);
    }
    let causes: Vec<String> = causes.iter().map(|(kind, cause)| format!("{cause} (matching by {kind})")).collect();
    Error::input(causes.join("; ")).in_file(path)
}

fn edges_of(keys: &Document) -> Result<Vec<(usize, usize)>> {
    let pairs = required(keys, "edges", |edges| list(edges, |pair| list(pair, count)))?;
    Ok(pairs.iter().map(|pair| (pair[0] - 1, pair[1] - 1)).collect())
}

fn edge_keys(edges: &[(usize, usize)]) -> Document {
    let pairs: Value = edges.iter().map(|&(i, j)| Value::from(vec![i + 1, j + 1])).collect();
    Document::from_iter([("edges".to_owned(), pairs)])
}
