//! The edges of a file, as its reader finds them. Every format passes through here, so a graph that is
//! too large is refused at the line where it passes the limit, and the rest is never stored.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use indexmap::IndexMap;

use super::spellings::comparable;
use crate::error::{Error, Result};
use crate::number::Rational;
use crate::scenario::input::table::fault;

pub(super) struct ListedEdge {
    pub line: usize,
    /// Positions among the labels.
    pub ends: [u32; 2],
    /// Boxed, since the longest lists have none.
    pub value: Option<Box<Rational>>,
}

struct Mention {
    first_line: usize,
    /// A hash that all the spellings of a node share.
    node: u64,
}

pub(super) struct Edges {
    /// The limit on distinct edges. Repeats and self-loops do not count.
    pub most: usize,
    pub listed: Vec<ListedEdge>,
    labels: IndexMap<Box<str>, Mention>,
    /// A hash for each pair of nodes. A collision only leaves the refusal to the scenario.
    pairs: HashSet<u64>,
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

impl Edges {
    pub fn up_to(most: usize) -> Self {
        Self { most, listed: Vec::new(), labels: IndexMap::new(), pairs: HashSet::new() }
    }

    pub fn add(&mut self, line: usize, from: &str, to: &str, value: Option<Rational>) -> Result<()> {
        let [(i, first), (j, second)] = [from, to].map(|label| self.mention(line, label));
        if first != second {
            self.pairs.insert(hash([first.min(second), first.max(second)]));
        }
        if self.pairs.len() > self.most {
            return Err(self.too_many(line));
        }
        self.listed.push(ListedEdge { line, ends: [i, j], value: value.map(Box::new) });
        self.check_nodes(line, self.labels.len())
    }

    /// A label's position, and its node's hash.
    fn mention(&mut self, line: usize, label: &str) -> (u32, u64) {
        if let Some((position, _, known)) = self.labels.get_full(label) {
            return (position as u32, known.node);
        }
        let node = hash(comparable(label));
        (self.labels.insert_full(label.into(), Mention { first_line: line, node }).0 as u32, node)
    }

    pub fn too_many(&self, line: usize) -> Error {
        fault(line, format!("the limit is {} edges, and this has more", self.most))
    }

    /// A connected graph has at most one node more than it has edges.
    pub fn check_nodes(&self, line: usize, count: usize) -> Result<()> {
        if count <= self.most + 1 {
            return Ok(());
        }
        Err(fault(line, format!("the limit is {} edges, which cannot connect {count} nodes", self.most)))
    }

    /// Each label of an end, after the line where it first appears.
    pub fn labels(&self) -> impl ExactSizeIterator<Item = (usize, &str)> {
        self.labels.iter().map(|(label, mention)| (mention.first_line, &**label))
    }

    pub fn mentions(&self, label: &str) -> bool {
        self.labels.contains_key(label)
    }

    /// The number of nodes that have an edge.
    pub fn nodes(&self) -> usize {
        self.labels.values().map(|mention| mention.node).collect::<HashSet<u64>>().len()
    }
}
