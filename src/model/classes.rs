//! What searches and simulations ask of the exact classes and weights.

use super::{AgentClass, Class, CostSpec, Weights, length_or_more};
use crate::error::Result;
use crate::number::rational::{self, Rational, float, floats};

impl Weights {
    pub fn floats(&self) -> Vec<f64> {
        self.values().expand(rational::float)
    }
}

impl Class {
    /// The curvature that lies a fraction of the way from α to β.
    pub fn curvature_at(&self, fraction: &Rational) -> Rational {
        self.alpha() + (self.beta() - self.alpha()) * fraction
    }

    /// α, β and c as floats.
    pub fn floats(&self) -> [f64; 3] {
        [self.alpha(), self.beta(), self.radius()].map(rational::float)
    }
}

impl AgentClass {
    /// The costs whose curvatures and minimizer differ from this one's by at most a share.
    pub fn around(cost: &CostSpec, variation: &Rational) -> Result<Self> {
        let (low, high) = cost.curvature_range()?;
        let (alpha, beta) = (low * (Rational::ONE - variation), high * (Rational::ONE + variation));
        Self::new(alpha, beta, cost.minimizer().to_vec(), length_or_more(cost.minimizer()) * variation)
    }

    pub fn floats(&self, dimension: usize) -> FloatClass {
        let mut center = floats(self.center());
        center.resize(dimension, 0.0);
        FloatClass { alpha: float(self.alpha()), beta: float(self.beta()), center, radius: float(self.radius()) }
    }
}

/// An [`AgentClass`] in floating point.
#[derive(Clone, Debug)]
pub(crate) struct FloatClass {
    pub alpha: f64,
    pub beta: f64,
    pub center: Vec<f64>,
    pub radius: f64,
}

impl FloatClass {
    /// The middle of the inverse curvatures.
    pub fn sigma_hat(&self) -> f64 {
        (1.0 / self.alpha + 1.0 / self.beta) / 2.0
    }

    /// Half their range.
    pub fn delta_hat(&self) -> f64 {
        (self.beta - self.alpha) / (2.0 * self.alpha * self.beta)
    }

    /// The point at this offset from the center.
    pub fn point_at(&self, offset: &[f64]) -> Vec<f64> {
        self.center.iter().zip(offset).map(|(center, offset)| center + offset).collect()
    }
}
