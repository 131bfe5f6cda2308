//! A rule without memory in floating point: an update is x⁺ = x − G·g for a matrix G.

use nalgebra::{DMatrix, DVector};

use crate::certificate::{Meetings, Program, Vector};
use crate::number::rational::float;
use crate::scenario::Scenario;

/// One row of one update's G, with that update's probability.
struct Row {
    probability: f64,
    agent: usize,
    entries: Vec<(usize, f64)>,
}

pub(super) struct Gains {
    weights: Vec<f64>,
    rows: Vec<Row>,
}

impl Gains {
    pub fn new(system: &Scenario, meetings: &Meetings) -> Self {
        let (mut program, mut rows) = (Program::default(), Vec::new());
        let gradients: Vec<Vector> = (0..system.agents()).map(|_| program.unknown()).collect();
        for meeting in &meetings.all {
            for (agent, by) in meetings.moves(meeting, &gradients) {
                let entries = by.entries().iter().map(|(j, gain)| (*j, -float(gain))).collect();
                rows.push(Row { probability: float(&meeting.probability), agent, entries });
            }
        }
        Self { weights: system.weights.floats(), rows }
    }

    /// The symmetric part of E G.
    pub fn mean(&self) -> DMatrix<f64> {
        self.descent(&vec![0.0; self.weights.len()])
    }

    /// The symmetric part of E[G − GᵀHG/2]. At the curvatures H, the cost falls by this form in g.
    pub fn descent(&self, curvatures: &[f64]) -> DMatrix<f64> {
        let mut sum = DMatrix::zeros(self.weights.len(), self.weights.len());
        for Row { probability, agent, entries } in &self.rows {
            for &(j, gain) in entries {
                sum[(*agent, j)] += probability * gain;
                for &(k, other) in entries {
                    sum[(j, k)] -= probability * curvatures[*agent] * gain * other / 2.0;
                }
            }
        }
        (&sum + sum.transpose()) / 2.0
    }

    /// The least eigenvalue of H times such a matrix on the gradients g = He that keep the budget, and its e.
    pub fn slowest(&self, matrix: &DMatrix<f64>, curvatures: &[f64]) -> (f64, Vec<f64>) {
        let roots = DVector::from_iterator(curvatures.len(), curvatures.iter().map(|curvature| curvature.sqrt()));
        let scaled = matrix.component_mul(&(&roots * roots.transpose()));
        // The direction that breaks the budget is in the kernel. It is lifted above all the others.
        let kernel = DVector::from_column_slice(&self.weights).component_div(&roots).normalize();
        let eigen = (&kernel * kernel.transpose() * (2.0 * scaled.norm()).max(1e-100) + scaled).symmetric_eigen();
        let least = eigen.eigenvalues.imin();
        (eigen.eigenvalues[least], eigen.eigenvectors.column(least).component_div(&roots).iter().copied().collect())
    }
}
