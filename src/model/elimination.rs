//! A factorization of L_p that stays accurate however uneven the weights are.
//!
//! With D = diag(a), D L_p D is the Laplacian of a circuit whose edges have conductance
//! p_ij a_i² a_j² / (a_i² + a_j²). Eliminating a node from a circuit only adds conductances, so
//! nothing cancels, and the node left over is the known kernel: no rank has to be guessed.

use std::collections::BTreeSet;

use crate::error::Result;
use crate::limits;

/// Neighbours in increasing order, each with a conductance.
type Row = Vec<(usize, f64)>;

#[derive(Debug)]
struct Pivot {
    node: usize,
    /// The square root of the node's total conductance.
    root: f64,
    /// The share of the node's current that each remaining neighbour takes.
    shares: Row,
}

/// L_p = F Fᵀ, where F has n − 1 columns and is as sparse as the graph allows.
#[derive(Debug)]
pub(super) struct Elimination {
    weights: Vec<f64>,
    pivots: Vec<Pivot>,
}

impl Elimination {
    /// Eliminates the nodes of a connected circuit, the least connected first.
    pub fn new(weights: &[f64], conductances: impl Iterator<Item = (usize, usize, f64)>) -> Result<Self> {
        let mut rows: Vec<Row> = vec![Vec::new(); weights.len()];
        for (i, j, conductance) in conductances {
            rows[i].push((j, conductance));
            rows[j].push((i, conductance));
        }
        rows.iter_mut().for_each(|row| row.sort_by_key(|&(node, _)| node));
        let mut queue: BTreeSet<(usize, usize)> = rows.iter().map(Vec::len).zip(0..).collect();
        let (mut pivots, mut merged, mut fill) = (Vec::new(), Vec::new(), 0);
        while let Some((degree @ 1.., node)) = queue.pop_first() {
            // Every node left has this degree or more, which foretells the fill still to come.
            limits::FILL.check(fill + degree * degree / 2).map_err(|error| error.under("graph"))?;
            fill += degree;
            let row = std::mem::take(&mut rows[node]);
            let total: f64 = row.iter().map(|(_, conductance)| conductance).sum();
            let shares: Row = row.iter().map(|&(other, conductance)| (other, conductance / total)).collect();
            for &(neighbour, conductance) in &row {
                queue.remove(&(rows[neighbour].len(), neighbour));
                merge(&rows[neighbour], &shares, conductance, [node, neighbour], &mut merged);
                std::mem::swap(&mut rows[neighbour], &mut merged);
                queue.insert((rows[neighbour].len(), neighbour));
            }
            pivots.push(Pivot { node, root: total.sqrt(), shares });
        }
        Ok(Self { weights: weights.to_vec(), pivots })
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
fn merge(row: &Row, shares: &Row, scale: f64, skipped: [usize; 2], out: &mut Row) {
    out.clear();
    let mut old = row.iter().copied().filter(|&(node, _)| node != skipped[0]).peekable();
    for &(node, share) in shares.iter().filter(|&&(node, _)| node != skipped[1]) {
        out.extend(std::iter::from_fn(|| old.next_if(|&(other, _)| other < node)));
        let existing = old.next_if(|&(other, _)| other == node).map_or(0.0, |(_, conductance)| conductance);
        out.push((node, existing + scale * share));
    }
    out.extend(old);
}
