//! The resource allocation problem.

use std::sync::Arc;

use super::{Cost, Limits};
use crate::error::{Error, Result};

/// Minimize Σ f_i(x_i) subject to Σ a_i x_i = b, and to the limits of the scenario that it came from.
///
/// A point x is one flat slice: agent 0's coordinates, then agent 1's, and so on.
#[derive(Clone, Debug)]
pub struct Problem {
    weights: Vec<f64>,
    budget: Vec<f64>,
    costs: Vec<Arc<dyn Cost>>,
    /// One an agent, and only for scalar agents.
    limits: Option<Arc<[Limits]>>,
}

impl Problem {
    /// The problem with one positive weight and one cost an agent, in the budget's dimension.
    pub fn new(weights: Vec<f64>, budget: Vec<f64>, costs: Vec<Arc<dyn Cost>>) -> Result<Self> {
        if weights.is_empty() || !weights.iter().all(|a| a.is_finite() && *a > 0.0) {
            return Err(Error::at("weights", "must be one or more positive, finite numbers"));
        }
        if budget.is_empty() || !budget.iter().all(|b| b.is_finite()) {
            return Err(Error::at("budget", "must be one or more finite numbers"));
        }
        if costs.len() != weights.len() {
            return Err(Error::at("costs", format!("there are {} for {} weights", costs.len(), weights.len())));
        }
        let problem = Self { weights, budget, costs, limits: None };
        problem.costs.iter().enumerate().try_for_each(|(agent, cost)| problem.check_cost(agent, cost.as_ref()))?;
        Ok(problem)
    }

    /// The same scalar problem, with each agent within its limits.
    pub(crate) fn within(self, limits: Option<Arc<[Limits]>>) -> Self {
        Self { limits, ..self }
    }

    pub(crate) fn limits(&self) -> Option<&Arc<[Limits]>> {
        self.limits.as_ref()
    }

    fn check_cost(&self, agent: usize, cost: &dyn Cost) -> Result<()> {
        let fault = |cause: String| Err(Error::at(format!("costs[{}]", agent + 1), cause));
        let (low, high) = cost.curvature_range();
        if cost.minimizer().len() != self.dimension() {
            return fault(format!("has dimension {}, but the budget has {}", cost.minimizer().len(), self.dimension()));
        }
        if low > 0.0 && low <= high && high.is_finite() {
            Ok(())
        } else {
            fault(format!("has curvature range [{low}, {high}]"))
        }
    }

    /// The weights a.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The budget b.
    pub fn budget(&self) -> &[f64] {
        &self.budget
    }

    /// The agents' costs.
    pub fn costs(&self) -> &[Arc<dyn Cost>] {
        &self.costs
    }

    /// The length of one agent's variable.
    pub fn dimension(&self) -> usize {
        self.budget.len()
    }

    pub(crate) fn replace(&mut self, agent: usize, cost: Arc<dyn Cost>) -> Result<()> {
        self.check_cost(agent, cost.as_ref())?;
        self.costs[agent] = cost;
        Ok(())
    }

    /// The new budget must have the old one's length.
    pub(crate) fn set_budget(&mut self, budget: Vec<f64>) {
        self.budget = budget;
    }

    pub(crate) fn value(&self, x: &[f64]) -> f64 {
        self.costs.iter().zip(x.chunks(self.dimension())).map(|(cost, x)| cost.value(x)).sum()
    }

    pub(crate) fn gradient(&self, x: &[f64]) -> Vec<f64> {
        let (d, mut out) = (self.dimension(), vec![0.0; x.len()]);
        for ((cost, x), slope) in self.costs.iter().zip(x.chunks(d)).zip(out.chunks_mut(d)) {
            cost.gradient(x, slope);
        }
        out
    }

    /// Σ a_i x_i.
    pub(crate) fn weighted_sum(&self, x: &[f64]) -> Vec<f64> {
        let d = self.dimension();
        (0..d).map(|axis| self.weights.iter().zip(x[axis..].iter().step_by(d)).map(|(a, x)| a * x).sum()).collect()
    }

    /// a ⊗ v.
    pub(crate) fn spread(&self, v: &[f64]) -> Vec<f64> {
        self.weights.iter().flat_map(|a| v.iter().map(move |v| a * v)).collect()
    }

    /// The feasible point nearest to `x`.
    pub(crate) fn project(&self, x: &[f64]) -> Vec<f64> {
        let mass = crate::number::dot(&self.weights, &self.weights);
        let missing: Vec<f64> =
            self.budget.iter().zip(self.weighted_sum(x)).map(|(b, used)| (b - used) / mass).collect();
        x.iter().zip(self.spread(&missing)).map(|(x, correction)| x + correction).collect()
    }

    /// The agents' own minimizers, as one point.
    pub(crate) fn free_minimizer(&self) -> Vec<f64> {
        let mut point = Vec::with_capacity(self.costs.len() * self.dimension());
        for cost in &self.costs {
            cost.minimizer().iter().for_each(|&x| point.push(x));
        }
        point
    }
}
