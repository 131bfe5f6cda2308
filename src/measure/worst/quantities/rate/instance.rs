//! What every method for the rate works on, and the two ends that each gives.

use crate::error::Result;
use crate::exact::{Proof, Question};
use crate::measure::sdp::Real;
use crate::measure::worst::Effort;
use crate::measure::worst::costs::{CostShape, rate_witness};
use crate::measure::worst::duality::to_rationals;
use crate::model::{Eigenvalues, Network};
use crate::number::dot;
use crate::number::rational::{self, Rational, Round, float};
use crate::scenario::Scenario;
use crate::tolerance;

/// The accuracy asked of the solver and of a witness, against the progress.
pub(super) const ACCURACY: f64 = 1e-7;

/// A system in floating point, in units where α = 1.
pub(in crate::measure::worst) struct FloatSystem {
    pub network: Network,
    /// κ − 1.
    pub spread: f64,
    /// hα.
    pub step: f64,
}

impl FloatSystem {
    pub fn new(system: &Scenario) -> Result<Self> {
        let step = float(&(system.required_step()? * system.class.alpha()));
        Ok(Self { network: system.network()?, spread: float(&(system.class.kappa() - Rational::ONE)), step })
    }

    /// The error that is lost in the rounding of the terms, when they nearly cancel.
    pub(super) fn noise_floor(&self) -> f64 {
        (2.0 * ACCURACY * 1e-3 * self.step * self.network.spectrum().lambda_2).min(tolerance::RATE_FLOOR / 10.0)
    }

    /// A first guess at how far the factor is above 1: nothing, within the leverage rate's steps.
    pub(super) fn expected_excess(&self) -> f64 {
        let (Eigenvalues { lambda_n, omega, .. }, kappa) = (self.network.spectrum(), self.spread + 1.0);
        (self.step * kappa * lambda_n * (self.step * (kappa + 1.0) * omega - 2.0)).max(0.0)
    }
}

/// An error e, and for each agent the spike z of its Hessian I + (κ − 1)z zᵀ.
#[derive(Clone, Debug)]
pub(in crate::measure::worst) struct RateInstance {
    pub e: Vec<f64>,
    pub spikes: Vec<f64>,
    /// The factor less 1.
    pub excess: f64,
}

impl RateInstance {
    pub(super) fn new(floats: &FloatSystem, e: Vec<f64>, spikes: Vec<f64>) -> Self {
        let d = e.len() / floats.network.agents();
        let mut g = e.clone();
        for (g, z) in g.chunks_mut(d).zip(spikes.chunks(d)) {
            let along = floats.spread * dot(z, g);
            g.iter_mut().zip(z).for_each(|(g, z)| *g += along * z);
        }
        let excess = floats.network.excess(floats.step, &e, &g);
        Self { e, spikes, excess: if excess.is_nan() { f64::NEG_INFINITY } else { excess } }
    }

    pub(super) fn better(self, other: Self) -> Self {
        if other.excess > self.excess { other } else { self }
    }

    pub(super) fn witness(&self, system: &Scenario) -> Result<Scenario> {
        let d = self.e.len() / system.agents();
        rate_witness(system, &self.e, |builder, agent| {
            builder.cost(&CostShape { center: Vec::new(), spikes: vec![self.spikes[agent * d..][..d].to_vec()] })
        })
    }
}

/// A bound on the factor, with what should prove it.
#[derive(Clone, Debug)]
pub(in crate::measure::worst) struct FactorBound {
    pub factor: Rational,
    pub proof: Proof,
}

impl FactorBound {
    /// The last multiplier is the bound on the factor less 1.
    pub(super) fn from_multipliers<T: Real>(y: &[T]) -> Option<Self> {
        let mut multipliers = to_rationals(y).ok()?;
        let excess = rational::round(&multipliers.pop()?, 12, Round::Up);
        Some(Self { factor: Rational::ONE + excess, proof: Proof::Semidefinite(vec![multipliers]) })
    }

    /// The factor less 1.
    pub fn excess(&self) -> f64 {
        float(&(&self.factor - Rational::ONE))
    }

    /// Whether it passes the exact check, if one is wanted.
    pub(super) fn stands(&self, question: &Question, effort: Effort) -> bool {
        effort == Effort::Numerical || question.check(&self.proof, &self.factor).is_ok()
    }
}

/// Whether two values of the factor less 1 are as close as the methods can bring them.
pub(super) fn is_tight(upper: f64, lower: f64) -> bool {
    upper.is_finite() && upper - lower <= (100.0 * ACCURACY * upper.abs()).max(tolerance::RATE_FLOOR / 2.0)
}
