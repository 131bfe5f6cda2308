//! The longest multiplier.

use crate::error::Result;
use crate::exact::Question;
use crate::measure::worst::Reading;
use crate::measure::worst::by_agent::{ByAgent, Witnesses, only};
use crate::measure::worst::costs::{CostShape, WitnessBuilder};
use crate::measure::worst::duality::Dual;
use crate::scenario::Scenario;

pub(in crate::measure::worst) struct MultiplierSolver;

impl ByAgent for MultiplierSolver {
    fn reading(&self, _: &Question) -> Reading {
        Reading::Multiplier
    }

    fn witnesses<'a>(&self, question: &'a Question, _: usize, _: &'a Dual) -> Witnesses<'a> {
        only(witness(question.system()))
    }
}

/// Every agent as stiff as it can be, and centered as far from the budget.
fn witness(system: &Scenario) -> Result<Scenario> {
    let opposed = CostShape { center: vec![-1.0], spikes: vec![vec![1.0]] };
    WitnessBuilder::new(system, 1).single_out(0, &opposed, &opposed)
}
