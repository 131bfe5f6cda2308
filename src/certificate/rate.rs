//! Proofs that one update contracts by a given factor or better.
//!
//! The claim E‖e⁺‖†² ≤ K‖e‖†² reads (K − 1)‖e‖†² + 2h⟨e, g⟩ − h² gᵀWg ≥ 0. The class allows
//! exactly the gradients g_i = α(e_i + (κ − 1)v_i) with ⟨v_i, v_i − e_i⟩ ≤ 0.

use rayon::prelude::*;

use super::network::ExactNetwork;
use super::program::{check_multipliers, check_slack};
use crate::error::Result;
use crate::number::{ExactMatrix, Rational, rational::ratio};
use crate::scenario::Scenario;

/// The most agents for which all 2ⁿ choices of scalar curvatures are tried.
pub(crate) const VERTEX_AGENTS: usize = 12;

/// The parts of the inequality that do not depend on the proof.
pub(crate) struct Contraction<'a> {
    system: &'a Scenario,
    network: &'a ExactNetwork,
    /// hα.
    step: Rational,
    /// (hα)² W, or more.
    noise: ExactMatrix,
}

impl<'a> Contraction<'a> {
    pub fn new(system: &'a Scenario, network: &'a ExactNetwork) -> Result<Self> {
        let step = system.required_step()? * system.class.alpha();
        let noise = network.leverage_matrix(&network.norm_matrices()[1]).affine(&step.sqr(), &Rational::ZERO);
        Ok(Self { system, network, step, noise })
    }

    /// (K − 1)G, or less.
    fn allowance(&self, factor: &Rational) -> ExactMatrix {
        let [low, high] = self.network.norm_matrices();
        let excess = factor - Rational::ONE;
        (if excess < Rational::ZERO { high } else { low }).affine(&excess, &Rational::ZERO)
    }

    /// Entry (i, j) of 2h⟨e, g⟩ − h² gᵀWg, between two unknowns that each add `to_error` to an
    /// agent's e and `to_gradient` to its g/α.
    fn gain(&self, (i, j): (usize, usize), to_error: [&Rational; 2], to_gradient: [&Rational; 2]) -> Rational {
        let noise = &self.noise[(i, j)] * to_gradient[0] * to_gradient[1];
        if i != j {
            return -noise;
        }
        &self.step * (to_error[0] * to_gradient[1] + to_error[1] * to_gradient[0]) - noise
    }

    /// Checks that adding Σ y_i ⟨v_i, v_i − e_i⟩ leaves a positive semidefinite form in (e, v).
    pub fn check_multipliers(&self, factor: &Rational, multipliers: &[Rational]) -> std::result::Result<(), String> {
        let n = self.system.agents();
        check_multipliers(multipliers, n)?;
        let allowance = self.allowance(factor);
        let to_error = [Rational::ONE, Rational::ZERO];
        let to_gradient = [Rational::ONE, self.system.class.kappa() - Rational::ONE];
        let form = ExactMatrix::from_fn(2 * n, |row, column| {
            let (agents, [p, q]) = ((row % n, column % n), [row / n, column / n]);
            let gain = self.gain(agents, [&to_error[p], &to_error[q]], [&to_gradient[p], &to_gradient[q]]);
            match (p, q) {
                (0, 0) => gain + &allowance[agents],
                _ if agents.0 != agents.1 => gain,
                (1, 1) => gain + &multipliers[agents.0],
                _ => gain - &multipliers[agents.0] * ratio(1, 2),
            }
        });
        check_slack(&self.on_feasible_directions(form))
    }

    /// For scalar agents the error is convex in the secant slopes, so α and β are the worst.
    pub fn check_vertices(&self, factor: &Rational) -> std::result::Result<(), String> {
        let n = self.system.agents();
        if n > VERTEX_AGENTS {
            return Err(format!("vertices are enumerated for at most {VERTEX_AGENTS} agents"));
        }
        let (allowance, slopes) = (self.allowance(factor), [Rational::ONE, self.system.class.kappa()]);
        (0..1_usize << n).into_par_iter().try_for_each(|vertex| {
            let slope = |i: usize| &slopes[vertex >> i & 1];
            let entry =
                |i: usize, j: usize| self.gain((i, j), [&Rational::ONE; 2], [slope(i), slope(j)]) + &allowance[(i, j)];
            check_slack(&self.on_feasible_directions(ExactMatrix::from_fn(n, entry)))
        })
    }

    /// Substitutes e_0 = −Σ a_i e_i / a_0 in a form whose first n unknowns are e.
    fn on_feasible_directions(&self, mut form: ExactMatrix) -> ExactMatrix {
        let weights = &self.system.weights;
        let shares: Vec<(usize, Rational)> = (1..weights.count()).map(|i| (i, weights.of(i) / weights.of(0))).collect();
        for orient in [|i: usize, k: usize| (i, k), |i: usize, k: usize| (k, i)] {
            for k in 0..form.order() {
                let first = std::mem::take(&mut form[orient(0, k)]);
                shares.iter().for_each(|(i, share)| form[orient(*i, k)] -= share * &first);
            }
        }
        form
    }
}
