//! Exact checking. Nothing here uses floating point or a solver.

mod algebra;
mod explain;
#[cfg(test)]
mod explain_tests;
mod format;
mod location;
pub(crate) mod lyapunov;
mod meetings;
mod network;
#[cfg(test)]
mod network_tests;
#[cfg(test)]
mod point_tests;
mod program;
pub(crate) mod quantities;
mod quantity;
mod question;
#[cfg(test)]
mod question_tests;
mod released;
mod replacement;
mod singled_out;
mod slack;
mod solution;
#[cfg(test)]
mod solution_tests;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod witness_tests;
mod work;
#[cfg(test)]
mod work_tests;

use std::fmt;

use dashu_base::Abs;

pub(crate) use algebra::{Form, Vector};
pub(crate) use meetings::{Meetings, read_memories};
pub(crate) use network::{Enclosure, ExactNetwork};
pub(crate) use program::{Entry, Program};
pub(crate) use quantities::rate::StepTerms;
pub use quantity::Quantity;
pub(crate) use quantity::Scale;
pub(crate) use question::{Proof, Question};
pub(crate) use replacement::{Changing, Replacement};
pub(crate) use singled_out::SingledOut;
pub(crate) use solution::{ExactSolution, gradient};

use quantities::decay::Growth;

use crate::error::{Error, Result};
use crate::number::rational::{Rational, Round, text};
use crate::scenario::Scenario;
use crate::scenario::document::Document;

/// A bracket on a worst case, with a witness for its lower end and a proof of its upper end.
/// Reading one checks its form only; [`Certificate::verify`] checks that it is true.
///
/// It displays as the statement that it makes: the bracket, the agent, the dimension and the system.
#[derive(Clone, Debug, PartialEq)]
pub struct Certificate {
    pub(crate) question: Question,
    pub(crate) lower: Rational,
    pub(crate) upper: Rational,
    pub(crate) proof: Proof,
    /// The keys that turn the question's scenario into the witness.
    witness: Document,
    /// Why the witness reaches the lower end, where that takes more than evaluating it.
    pub(crate) growth: Option<Growth>,
}

impl Certificate {
    pub(crate) fn new(
        question: Question,
        [lower, upper]: Enclosure<Rational>,
        proof: Proof,
        witness: &Scenario,
    ) -> Self {
        let mut witness = witness.to_document();
        witness.retain(|key, _| question.quantity().facts().witness_keys.contains(&key.as_str()));
        Self { question, lower, upper, proof, witness, growth: None }
    }

    /// Checks both ends of the bracket in rational arithmetic, from the certificate's own scenario.
    /// The error says which end fails, and why.
    pub fn verify(&self) -> Result<()> {
        self.check(&self.question.unprepared()).map(drop)
    }

    /// The value that the witness attains, if both ends hold. What is quicker to refute comes first.
    fn check(&self, question: &Question) -> Result<Rational> {
        question.check_form(&self.proof).map_err(|error| error.under("upper"))?;
        let witness = self.witness().map_err(|error| error.under("witness"))?;
        // Where it takes no time, it is better to go on and say which end is false.
        if self.lower > self.upper && self.work()? > work::QUICK {
            return Err(Error::at("upper", "is below `lower`, so one of them is false"));
        }

        let attained = match &self.growth {
            Some(growth) => growth.shown(question.system(), &witness).map_err(|error| error.under("growth"))?,
            None => question.attained(&witness).map_err(|error| error.under("witness"))?,
        };
        if attained < self.comparable(&self.lower) {
            let cause = format!("the witness attains only {}", question.quote(&attained, Round::Down));
            return Err(Error::at("lower", cause));
        }
        question.check(&self.proof, &self.comparable(&self.upper)).map_err(|error| error.under("upper"))?;
        Ok(attained)
    }

    /// An end of the bracket, on the scale of the programs. For a norm that is t·|t|, which
    /// increases with t, so comparing it with the squared norm compares t with the norm.
    fn comparable(&self, end: &Rational) -> Rational {
        if self.question.quantity().is_norm() { end * end.clone().abs() } else { end.clone() }
    }

    /// The witness as an admissible scenario on the question's system.
    fn witness(&self) -> Result<Scenario> {
        let system = self.question.system();
        let mut document = system.to_document();
        document.extend(self.witness.clone());
        let witness = Scenario::from_document(&document)?;
        // The class is closed under rotations, so only the length of b matters.
        if self.question.quantity().facts().depends_on_budget && witness.budget_squared() != system.budget_squared() {
            return Err(Error::at("budget", "differs in length from the scenario's"));
        }
        Ok(witness)
    }
}

impl fmt::Display for Certificate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (facts, system) = (self.question.quantity().facts(), self.question.system());
        let whose = match self.question.agent() {
            Some(agent) => format!(" of agent {} alone", agent + 1),
            None => String::new(),
        };
        let confined = system.dimension.map_or_else(String::new, |d| format!(" in dimension {d}"));
        // Where there is no witness, the lower end is a bare 0.
        let lower = if facts.witness_keys.is_empty() { String::new() } else { format!("{} ≤ ", text(&self.lower)) };
        writeln!(formatter, "{lower}worst {}{whose}{confined} ≤ {}", facts.name, text(&self.upper))?;

        let agents = if facts.concerns_one_agent && whose.is_empty() { ", for any agent" } else { &whose };
        let dimension = if confined.is_empty() { " in any dimension" } else { &confined };
        let has_norm = self.question.quantity() == Quantity::SteadyState;
        let norm = if has_norm { format!(" in {}", system.norm.phrase()) } else { String::new() };
        writeln!(
            formatter,
            "  That is the {}{norm}{agents}, over all admissible costs{dimension}, on:",
            facts.meaning
        )?;
        system.to_toml().lines().try_for_each(|line| writeln!(formatter, "    {line}"))
    }
}
