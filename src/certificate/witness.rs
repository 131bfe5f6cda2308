//! The value that explicit costs attain, in rationals.

use super::network::{Enclosure, ExactNetwork};
use super::question::Quantity;
use super::solution::{ExactSolution, difference, gradient};
use super::subject::Subject;
use crate::error::{Error, Result};
use crate::number::rational::{self, Rational, ratio};
use crate::scenario::Scenario;

/// The terms of E‖e⁺‖†² = ‖e‖†² − 2h⟨e, g⟩ + h² gᵀWg, at a scenario's start.
#[derive(Clone, Debug)]
pub(crate) struct StepTerms {
    pub error: Enclosure<Rational>,
    pub alignment: Rational,
    pub noise: Enclosure<Rational>,
}

impl StepTerms {
    pub fn new(scenario: &Scenario, network: &ExactNetwork, solution: &ExactSolution) -> Result<Self> {
        let start = scenario.required_start()?;
        let e = solution.error(start);
        let agents = scenario.required_costs()?.iter().zip(start).zip(solution.points.iter());
        let g = agents
            .map(|((cost, x), optimum)| Ok(difference(&gradient(cost, x)?, &gradient(cost, optimum)?)))
            .collect::<Result<Vec<_>>>()?;
        let alignment = rational::sum(e.iter().zip(&g).map(|(e, g)| rational::dot(e, g)));
        Ok(Self { error: network.norm_squared(&e), alignment, noise: network.noise(&g) })
    }

    /// E‖e⁺‖†² / ‖e‖†², or a little less.
    pub fn factor_at_least(&self, h: &Rational) -> Result<Rational> {
        if self.error[0] <= Rational::ZERO {
            return Err(Error::at("start", "is the minimizer, where no factor is defined"));
        }
        let change = h * (h * &self.noise[0] - ratio(2, 1) * &self.alignment);
        Ok(Rational::ONE + (&change / &self.error[0]).min(change / &self.error[1]))
    }
}

impl super::Question {
    /// A value that the witness reaches or passes; the square, for a norm.
    pub fn attained(&self, witness: &Scenario) -> Result<Rational> {
        Subject::new(self.clone()).attained(witness)
    }
}

impl Subject {
    /// A value that the witness reaches or passes; the square, for a norm.
    pub fn attained(&self, witness: &Scenario) -> Result<Rational> {
        let solution = ExactSolution::new(witness)?;
        let square = |x: &[Rational]| rational::dot(x, x);
        let runs = solution.points.runs().iter();
        Ok(match self.question.quantity() {
            Quantity::Multiplier => square(&solution.multiplier),
            Quantity::Minimizer => rational::sum(runs.map(|(x, count)| square(x) * Rational::from(*count))),
            Quantity::Agent => match self.question.agent() {
                Some(agent) => solution.points.iter().nth(agent).map(|x| square(x)),
                None => runs.map(|(x, _)| square(x)).max(),
            }
            .unwrap_or_default(),
            Quantity::Rate => {
                StepTerms::new(witness, self.network()?, &solution)?.factor_at_least(witness.required_step()?)?
            }
            Quantity::Shift | Quantity::NetworkShift => self.attained_shift(witness, &solution)?,
        })
    }

    fn attained_shift(&self, witness: &Scenario, before: &ExactSolution) -> Result<Rational> {
        let replaced = witness.required_replacement()?.0;
        if self.question.agent().is_some_and(|agent| agent != replaced) {
            return Err(Error::at("replacement.agent", "is not the agent in question"));
        }
        let after = ExactSolution::new(&witness.after_replacement()?)?;
        match self.euclidean_scale() {
            Some(scale) => Ok(scale * before.distance_squared(&after)),
            None => Ok(self.network()?.norm_squared(&after.error(before.points.iter()))[0].clone()),
        }
    }
}
