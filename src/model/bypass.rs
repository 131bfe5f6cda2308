//! A graph less some of its nodes, whose neighbours are joined in their place.

use std::collections::{BTreeMap, HashSet};

use super::{Graph, Topology};
use crate::error::Result;
use crate::limits;
use crate::number::rational::{self, Rational, Round, float};

type NodePair = (usize, usize);

impl Graph {
    /// The graph on some of the agents, in their order. If the edges were equally likely, they still are.
    pub fn among(&self, kept: &[usize]) -> Result<Self> {
        let is_uniform = self.unequal_probabilities().is_none();
        if is_uniform && matches!(self.topology(), Topology::Complete | Topology::Ring | Topology::Path) {
            return Self::new(kept.len(), self.topology().clone(), None);
        }
        let (edges, probabilities): (Vec<NodePair>, Vec<Rational>) = self.edges()?.map(|(i, j, p)| ((i, j), p)).unzip();
        let nodes = edges.iter().map(|&(i, j)| i.max(j) + 1).max().unwrap_or(0);
        let (edges, probabilities) = bypassed(nodes, &edges, &probabilities, kept)?;
        Self::new(kept.len(), Topology::Listed(edges.into()), (!is_uniform).then_some(probabilities))
    }
}

/// The edges between the agents, and their probabilities. `seats` has each agent's own node.
///
/// Each other node is removed as from a circuit: two of its neighbours gain the product of their edges'
/// values over the sum of all. So the edges are those that the graph would get without probabilities.
pub(crate) fn bypassed(
    nodes: usize,
    edges: &[NodePair],
    probabilities: &[Rational],
    seats: &[usize],
) -> Result<(Vec<NodePair>, Vec<Rational>)> {
    let mut links: Vec<BTreeMap<usize, f64>> = vec![BTreeMap::new(); nodes];
    for (&(i, j), probability) in edges.iter().zip(probabilities) {
        links[i].insert(j, float(probability));
        links[j].insert(i, float(probability));
    }
    let seated: HashSet<usize> = seats.iter().copied().collect();
    for empty in (0..nodes).filter(|node| !seated.contains(node)) {
        let around = std::mem::take(&mut links[empty]);
        limits::EDGES.check(around.len() * around.len().saturating_sub(1) / 2)?;
        let total: f64 = around.values().sum();
        for (&i, first) in &around {
            links[i].remove(&empty);
            for (&j, second) in around.iter().filter(|(j, _)| **j != i) {
                *links[i].entry(j).or_default() += first * second / total;
            }
        }
    }

    let agent_at: BTreeMap<usize, usize> = seats.iter().copied().zip(0..).collect();
    let (mut joined, mut values) = (Vec::new(), Vec::new());
    for (agent, &seat) in seats.iter().enumerate() {
        for (other, &value) in links[seat].iter().filter(|(other, _)| agent_at[other] > agent) {
            joined.push((agent, agent_at[other]));
            values.push(rational::decimal(value, 12, Round::Nearest)?);
        }
    }
    let total = rational::sum(values.iter().cloned());
    Ok((joined, values.into_iter().map(|value| value / &total).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::rational::ratio;

    #[test]
    fn edges_in_series_and_in_parallel_combine_as_conductances() {
        // From node 0 to node 3 directly, and through two empty nodes, which is worth 1/(5 + 10 + 5).
        let edges = [(0, 1), (1, 2), (2, 3), (0, 3), (3, 4)];
        let probabilities = [2, 1, 2, 1, 4].map(|tenths| ratio(tenths, 10));
        let found = bypassed(5, &edges, &probabilities, &[4, 0, 3]).unwrap();
        assert_eq!(found, (vec![(0, 2), (1, 2)], vec![ratio(8, 11), ratio(3, 11)]));
    }
}
