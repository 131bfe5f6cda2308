//! A factorization of L_p that stays accurate however uneven the weights are.
//!
//! With D = diag(a), D L_p D is the Laplacian of a circuit whose edges have conductance
//! p_ij a_i² a_j² / (a_i² + a_j²). Eliminating a node from a circuit only adds conductances, so
//! nothing cancels, and the node left over is the known kernel: no rank has to be guessed.

use std::collections::BTreeSet;

use super::inertia::{EliminatedNode, Pattern};
use super::spectrum::DENSE_ORDER;
use crate::error::Result;
use crate::limits;

/// A graph is thin if factoring a matrix on it takes at most this many operations a node.
const THIN_WORK: usize = 50;

/// Neighbours in increasing order, each with a conductance.
type Conductances = Vec<(usize, f64)>;

#[derive(Debug)]
struct Pivot {
    node: usize,
    /// The square root of the node's total conductance.
    root: f64,
    /// The share of the node's current that each remaining neighbour takes.
    shares: Conductances,
}

/// L_p = F Fᵀ, where F has n − 1 columns and is as sparse as the graph allows.
#[derive(Debug)]
pub(super) struct Elimination {
    weights: Vec<f64>,
    pivots: Vec<Pivot>,
    /// Each node's place among the pivots. The last node's is past them.
    positions: Vec<usize>,
    /// For each pivot, the place of the first that it passes current to.
    parents: Vec<usize>,
}

impl Elimination {
    /// Eliminates the nodes of a connected circuit, the least connected first.
    pub fn new(weights: &[f64], conductances: impl Iterator<Item = (usize, usize, f64)>) -> Result<Self> {
        let mut rows: Vec<Conductances> = vec![Vec::new(); weights.len()];
        for (i, j, conductance) in conductances {
            rows[i].push((j, conductance));
            rows[j].push((i, conductance));
        }
        rows.iter_mut().for_each(|row| row.sort_by_key(|&(node, _)| node));
        // On a long path or ring, taking the nodes in turn would make every solve pass through them
        // all. So in a large graph those that the fewest steps lead up to go first.
        let (is_large, mut heights) = (weights.len() > DENSE_ORDER, vec![0; weights.len()]);
        let rank = |degree: usize, height: usize| if is_large { (degree.max(2), height) } else { (degree, 0) };
        let mut queue: BTreeSet<((usize, usize), usize)> = rows.iter().map(|row| rank(row.len(), 0)).zip(0..).collect();
        let (mut pivots, mut merged, mut fill) = (Vec::new(), Vec::new(), 0);
        while let Some((_, node)) = queue.pop_first().filter(|&(_, node)| !rows[node].is_empty()) {
            let degree = rows[node].len();
            // Every node left has this degree or more, which foretells the fill still to come.
            limits::FILL.check(fill + degree * degree / 2).map_err(|error| error.under("graph"))?;
            fill += degree;
            let row = std::mem::take(&mut rows[node]);
            let total: f64 = row.iter().map(|(_, conductance)| conductance).sum();
            let shares: Conductances = row.iter().map(|&(other, conductance)| (other, conductance / total)).collect();
            for &(neighbour, conductance) in &row {
                queue.remove(&(rank(rows[neighbour].len(), heights[neighbour]), neighbour));
                heights[neighbour] = heights[neighbour].max(heights[node] + 1);
                merge(&rows[neighbour], &shares, conductance, [node, neighbour], &mut merged);
                std::mem::swap(&mut rows[neighbour], &mut merged);
                queue.insert((rank(rows[neighbour].len(), heights[neighbour]), neighbour));
            }
            pivots.push(Pivot { node, root: total.sqrt(), shares });
        }
        let mut positions = vec![pivots.len(); weights.len()];
        for (position, pivot) in pivots.iter().enumerate() {
            positions[pivot.node] = position;
        }
        let parents = pivots
            .iter()
            .map(|pivot| pivot.shares.iter().map(|&(other, _)| positions[other]).min().unwrap_or(pivots.len()))
            .collect();
        Ok(Self { weights: weights.to_vec(), pivots, positions, parents })
    }

    /// The pattern of a factorization in the same order, if the graph is large and that is cheap.
    pub fn thin_pattern(&self) -> Option<Pattern> {
        let (n, work): (usize, usize) =
            (self.weights.len(), self.pivots.iter().map(|pivot| pivot.shares.len().pow(2)).sum());
        if n <= DENSE_ORDER || work > THIN_WORK * n {
            return None;
        }
        let step = |pivot: &Pivot| (pivot.node, pivot.shares.iter().map(|&(other, _)| other).collect());
        let last = self.positions.iter().position(|&position| position == self.pivots.len())?;
        Some(Pattern::new(&self.pivots.iter().map(step).chain([(last, Vec::new())]).collect::<Vec<EliminatedNode>>()))
    }

    /// ‖e‖†² for a feasible direction on two agents. Its current passes only through their ancestors.
    /// `current` has a 0 for each agent, and is left so but at the last node, which is never read.
    pub fn pair_norm_squared(&self, e: [(usize, f64); 2], current: &mut [f64]) -> f64 {
        let (mut fronts, mut sum) = (e.map(|(node, _)| self.positions[node]), 0.0);
        for (node, entry) in e {
            current[node] = entry * self.weights[node];
        }
        while let Some(pivot) = self.pivots.get(fronts[0].min(fronts[1])) {
            let (position, injected) = (self.positions[pivot.node], std::mem::take(&mut current[pivot.node]));
            for &(other, share) in &pivot.shares {
                current[other] += share * injected;
            }
            sum += (injected / pivot.root).powi(2);
            fronts = fronts.map(|front| if front == position { self.parents[front] } else { front });
        }
        sum
    }

    /// The number of stored entries, which is the work of one solve.
    pub fn size(&self) -> usize {
        self.pivots.iter().map(|pivot| pivot.shares.len() + 1).sum()
    }

    /// The z with F z = e, for a feasible direction e with one number an agent; ‖z‖ = ‖e‖†.
    pub fn whiten(&self, e: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut current: Vec<f64> = e.zip(&self.weights).map(|(e, a)| e * a).collect();
        let pass_on = |pivot: &Pivot| {
            let injected = current[pivot.node];
            if injected != 0.0 {
                pivot.shares.iter().for_each(|&(other, share)| current[other] += share * injected);
            }
            injected / pivot.root
        };
        self.pivots.iter().map(pass_on).collect()
    }

    /// F z.
    pub fn direction(&self, z: &[f64]) -> Vec<f64> {
        let mut current = vec![0.0; self.weights.len()];
        for (pivot, z) in self.pivots.iter().zip(z) {
            current[pivot.node] += pivot.root * z;
            pivot.shares.iter().for_each(|&(other, share)| current[other] -= share * pivot.root * z);
        }
        current.iter().zip(&self.weights).map(|(current, a)| current / a).collect()
    }

    /// A y with L_p y = e, for a feasible direction e. It is unique up to multiples of a.
    pub fn solve(&self, e: &[f64]) -> Vec<f64> {
        let mut potential = vec![0.0; e.len()];
        for (pivot, z) in self.pivots.iter().zip(self.whiten(e.iter().copied())).rev() {
            let inherited: f64 = pivot.shares.iter().map(|&(other, share)| share * potential[other]).sum();
            potential[pivot.node] = z / pivot.root + inherited;
        }
        potential.iter().zip(&self.weights).map(|(potential, a)| potential * a).collect()
    }
}

/// Writes `row + scale·shares` to `out`, without the two `skipped` nodes.
fn merge(row: &Conductances, shares: &Conductances, scale: f64, skipped: [usize; 2], out: &mut Conductances) {
    out.clear();
    let mut old = row.iter().copied().filter(|&(node, _)| node != skipped[0]).peekable();
    for &(node, share) in shares.iter().filter(|&&(node, _)| node != skipped[1]) {
        out.extend(std::iter::from_fn(|| old.next_if(|&(other, _)| other < node)));
        let existing = old.next_if(|&(other, _)| other == node).map_or(0.0, |(_, conductance)| conductance);
        out.push((node, existing + scale * share));
    }
    out.extend(old);
}
