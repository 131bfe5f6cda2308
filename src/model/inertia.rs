//! The largest eigenvalue of a matrix on a thin graph, by bisection on the signs of its pivots.
//!
//! On a long ring the top eigenvalues cluster, and Lanczos's method needs about n steps. A
//! factorization there costs as much as one of them.

use std::collections::HashMap;

use super::Edge;

/// A node as it is eliminated, with the neighbours that are left by then.
pub(super) type EliminatedNode = (usize, Vec<usize>);

/// The entries that elimination reads and writes, as places in one list. The diagonal comes first.
pub(super) struct Pattern {
    order: usize,
    off_diagonal: HashMap<[usize; 2], usize>,
    /// Each pivot's place, and the updates that it makes: a target, less the product of two entries over it.
    pivots: Vec<(usize, Vec<[usize; 3]>)>,
}

impl Pattern {
    /// The steps must eliminate every node.
    pub fn new(steps: &[EliminatedNode]) -> Self {
        let mut pattern = Self { order: steps.len(), off_diagonal: HashMap::new(), pivots: Vec::new() };
        for (node, neighbours) in steps {
            let mut updates = Vec::new();
            for (k, &i) in neighbours.iter().enumerate() {
                for &j in &neighbours[..=k] {
                    updates.push([pattern.place(i, j), pattern.place(*node, i), pattern.place(*node, j)]);
                }
            }
            pattern.pivots.push((*node, updates));
        }
        pattern
    }

    fn place(&mut self, i: usize, j: usize) -> usize {
        let next = self.order + self.off_diagonal.len();
        if i == j { i } else { *self.off_diagonal.entry([i.min(j), i.max(j)]).or_insert(next) }
    }

    /// That of Σ c_ij Q_ij, over the edges of the graph that was eliminated.
    pub fn largest_eigenvalue(&self, edges: &[Edge], coefficients: impl Iterator<Item = f64>) -> f64 {
        let mut negated = vec![0.0; self.order + self.off_diagonal.len()];
        for (&Edge { i, j, direction: [u, v], .. }, coefficient) in edges.iter().zip(coefficients) {
            negated[i] -= coefficient * u * u;
            negated[j] -= coefficient * v * v;
            negated[self.off_diagonal[&[i.min(j), i.max(j)]]] -= coefficient * u * v;
        }
        // Each Q_ij is at most twice its own diagonal.
        let largest_entry = negated[..self.order].iter().map(|entry| -entry).fold(0.0, f64::max);
        let (mut low, mut high) = (largest_entry, 2.0 * largest_entry);
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle = f64::midpoint(low, high);
            if self.is_definite(negated.clone(), middle) { high = middle } else { low = middle }
        }
        high
    }

    /// Whether the matrix plus this multiple of the identity has only positive pivots.
    fn is_definite(&self, mut entries: Vec<f64>, shift: f64) -> bool {
        for (node, updates) in &self.pivots {
            let pivot = entries[*node] + shift;
            if pivot <= 0.0 {
                return false;
            }
            for &[target, left, right] in updates {
                entries[target] -= entries[left] * entries[right] / pivot;
            }
        }
        true
    }
}
