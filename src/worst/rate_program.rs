//! The semidefinite programs for one update, scaled for floating point.
//!
//! In units where α = 1, the class allows g_i = e_i + (κ − 1)v_i with ⟨v_i, v_i − e_i⟩ ≤ 0. The
//! unknowns are the n − 1 modes of e, and the n vectors v_i.

use nalgebra::DMatrix;

use crate::model::{Network, Spectrum};
use crate::sdp::{Constraint, Problem, Real, Term};

pub(super) struct RatePrograms<'a> {
    network: &'a Network,
    /// κ − 1.
    spread: f64,
    /// Feasible directions that are orthonormal in ‖·‖† and orthogonal in ‖·‖.
    modes: DMatrix<f64>,
}

impl<'a> RatePrograms<'a> {
    pub fn new(network: &'a Network, spread: f64) -> Self {
        let basis = network.basis();
        let modes = &basis * basis.tr_mul(&basis).symmetric_eigen().eigenvectors;
        Self { network, spread, modes }
    }

    /// A first guess at how far the factor is above 1: nothing, within the leverage rate's steps.
    pub fn expected_excess(&self, step: f64) -> f64 {
        let (Spectrum { lambda_n, omega, .. }, kappa) = (self.network.spectrum(), self.spread + 1.0);
        (step * kappa * lambda_n * (step * (kappa + 1.0) * omega - 2.0)).max(0.0)
    }

    /// Columns 0..n are e_i, the next n are v_i, and the last n − 1 are the modes' coordinates.
    /// A mode of squared length λ gets the scale 1/√(λ + `floor`), and v at most `bend`.
    fn vectors<T: Real>(&self, floor: f64, bend: f64) -> DMatrix<T> {
        let n = self.network.agents();
        let mut vectors = DMatrix::zeros(2 * n - 1, 3 * n - 1);
        for (k, mode) in self.modes.column_iter().enumerate() {
            let scale = 1.0 / (mode.norm_squared() + floor).sqrt();
            vectors[(k, 2 * n + k)] = scale;
            (0..n).for_each(|i| vectors[(k, i)] = scale * mode[i]);
        }
        (0..n).for_each(|i| vectors[(n - 1 + i, n + i)] = bend.min(vectors.column(i).norm()));
        vectors.map(T::from)
    }

    /// `scale`·⟨e, g⟩.
    fn alignment<T: Real>(&self, scale: T) -> impl Iterator<Item = Term<T>> {
        let (n, spread) = (self.network.agents(), T::from(self.spread));
        (0..n).flat_map(move |i| [(scale, i, i), (scale * spread, i, n + i)])
    }

    /// `scale`·gᵀWg.
    fn noise<T: Real>(&self, scale: T) -> Vec<Term<T>> {
        let (n, spread) = (self.network.agents(), T::from(self.spread));
        let mut terms = Vec::new();
        for (index, &entry) in self.network.leverage_matrix().iter().enumerate().filter(|(_, entry)| **entry != 0.0) {
            let (i, j, c) = (index / n, index % n, scale * entry.into());
            terms.extend([(c, i, j), (c * spread * 2.0.into(), i, n + j), (c * spread * spread, n + i, n + j)]);
        }
        terms
    }

    /// The class's n constraints, and then the one that fixes the scale.
    fn constraints<T: Real>(&self, normalization: Constraint<T>) -> Vec<Constraint<T>> {
        let n = self.network.agents();
        let class = |i: usize| Constraint {
            terms: vec![(T::one(), n + i, n + i), (-T::one(), n + i, i)],
            limit: T::zero(),
            is_equality: false,
        };
        (0..n).map(class).chain([normalization]).collect()
    }

    /// Maximizes the factor less 1 at the step hα, scaled for an answer near `expected_excess`.
    /// The value is multiplied by ‖e‖†², which is also returned. The last multiplier is the bound.
    pub fn factor<T: Real>(&self, step: f64, expected_excess: f64) -> (Problem<T>, f64) {
        let (n, spectrum) = (self.network.agents(), self.network.spectrum());
        let floor = expected_excess.max(0.0) / (2.0 * step);
        let bend = 1.0 / (1.0 + self.spread + step * self.spread.powi(2) * spectrum.omega / 2.0).sqrt();
        let size = 1.0 / (spectrum.lambda_2 + floor);
        let norm = Constraint {
            terms: (2 * n..3 * n - 1).map(|k| (T::one(), k, k)).collect(),
            limit: size.into(),
            is_equality: true,
        };
        let mut objective = self.noise(T::from(step) * step.into());
        objective.extend(self.alignment(T::from(-2.0 * step)));
        (Problem::new(self.vectors(floor, bend), &objective, T::zero(), self.constraints(norm)), size)
    }

    /// Maximizes gᵀWg/⟨e, g⟩. Every step hα below 2 over that value contracts, and no other does.
    pub fn step_limit(&self) -> Problem<f64> {
        let alignment = Constraint { terms: self.alignment(1.0).collect(), limit: 1.0, is_equality: false };
        let vectors = self.vectors::<f64>(0.0, 1.0) / (1.0 + self.spread).sqrt();
        Problem::new(vectors, &self.noise(1.0), 0.0, self.constraints(alignment))
    }
}
