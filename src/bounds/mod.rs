//! The bounds of one system: the paper's formulas, evaluated on it and sharpened by its worst cases.

mod enclosure;
mod overview;
mod prepared;
mod sharpened;

pub(crate) use overview::{Line, paper_bound};
pub(crate) use prepared::{Arithmetic, PreparedSystem};
pub(crate) use sharpened::{GapFactor, Sharpened};

use crate::certificate::{Quantity, Question};
use crate::error::Result;
use crate::scenario::Scenario;
use crate::worst::{Effort, WorstCase};

impl Scenario {
    /// The certified worst case of a quantity over all admissible costs, and over all agents. The
    /// rate is for the scenario's step, or else for Proposition 4's largest.
    pub fn worst_case(&self, quantity: Quantity) -> Result<WorstCase> {
        self.bracket(quantity, Effort::Certified)
    }

    /// The same without the exact check of a rate, which takes most of its time.
    pub fn estimate_worst_case(&self, quantity: Quantity) -> Result<WorstCase> {
        self.bracket(quantity, Effort::Numerical)
    }

    fn bracket(&self, quantity: Quantity, effort: Effort) -> Result<WorstCase> {
        if quantity == Quantity::SteadyState {
            return self.worst_steady_state()?.into_worst_case();
        }
        WorstCase::compute(&self.question(quantity, None)?, effort)
    }

    /// A question about this system, with the default step filled in if one is needed.
    pub(crate) fn question(&self, quantity: Quantity, agent: Option<usize>) -> Result<Question> {
        let question = Question::new(self, quantity, agent)?;
        if !quantity.facts().depends_on_step || self.step.is_some() {
            return Ok(question);
        }
        Question::new(&self.with_step(PreparedSystem::new(self, Arithmetic::Float).step()?), quantity, agent)
    }
}
