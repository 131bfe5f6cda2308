//! The bounds of one system: the paper's formulas, evaluated on it and sharpened by its worst cases.

mod enclosure;
mod line;
mod overview;
mod prepared;
mod sharpened;

pub use line::Values;
pub(crate) use line::{Line, number, shown};
pub(crate) use overview::paper_bound;
pub(crate) use prepared::{Arithmetic, PreparedSystem};
pub(crate) use sharpened::{GapFactor, Sharpened};

use crate::certificate::{Quantity, Question};
use crate::error::Result;
use crate::scenario::{Scenario, counted_from_one};
use crate::steady_state::Bracket;
use crate::worst::{Effort, WorstCase};

impl Scenario {
    /// The certified worst case of a quantity over all admissible costs, and over all agents. The
    /// rate is for the scenario's step, or else for Proposition 4's largest.
    pub fn worst_case(&self, quantity: Quantity) -> Result<WorstCase> {
        self.bracket(quantity, Effort::Certified)
    }

    /// The certified worst case for one agent, counted from 0: the one that is replaced, or whose
    /// point is bounded. Fails for a quantity that concerns no single agent.
    ///
    /// ```
    /// use rcdcheck::{Quantity, Scenario};
    ///
    /// let system = Scenario::builder().weights([10, 1, 1]).kappa(2).build()?;
    /// let worst = system.worst_case_for_agent(Quantity::Shift, 1)?;
    /// assert!(worst.paper_bound()?.gap > Some(4.0));
    /// assert!(worst.to_sdpa()?.scale > 0.0);
    ///
    /// let certificate = worst.certificate().expect("a shift is always certified");
    /// assert_eq!((certificate.agent(), certificate.upper()), (Some(1), worst.upper()));
    /// # Ok::<(), rcdcheck::Error>(())
    /// ```
    pub fn worst_case_for_agent(&self, quantity: Quantity, agent: usize) -> Result<WorstCase> {
        counted_from_one(agent).map_err(|error| error.under("agent"))?;
        WorstCase::compute(&self.question(quantity, Some(agent))?, Effort::Certified)
    }

    /// [`Self::worst_case`] without the exact check of a rate, which takes most of its time.
    pub fn estimate_worst_case(&self, quantity: Quantity) -> Result<WorstCase> {
        self.bracket(quantity, Effort::Numerical)
    }

    fn bracket(&self, quantity: Quantity, effort: Effort) -> Result<WorstCase> {
        Bracket::compute(self, &self.question(quantity, None)?, effort)?.into_worst_case()
    }

    /// A question about this system, with the default step filled in if one is needed.
    pub(crate) fn question(&self, quantity: Quantity, agent: Option<usize>) -> Result<Question> {
        let question = Question::new(self, quantity, agent)?;
        let system = question.system();
        if !quantity.facts().depends_on_step || system.step.is_some() {
            return Ok(question);
        }
        Question::new(&system.with_step(PreparedSystem::new(system, Arithmetic::Float).step()?), quantity, agent)
    }
}
