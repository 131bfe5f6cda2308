//! Exact checking. Nothing here uses floating point or a solver.

pub(crate) mod allocation;
mod format;
mod network;
pub(crate) mod program;
mod question;
pub(crate) mod rate;
mod scalar;
mod solution;
mod subject;
#[cfg(test)]
mod tests;
mod witness;

pub(crate) use network::{Enclosure, ExactNetwork};
pub use question::Quantity;
pub(crate) use question::Question;
pub(crate) use solution::{ExactSolution, gradient};
pub(crate) use subject::{Proof, Subject};
pub(crate) use witness::StepTerms;

use crate::error::{Error, Result};
use crate::number::rational::{Rational, Round, round, text};
use crate::scenario::Scenario;
use crate::scenario::document::Document;

/// A bracket on a worst case, with a witness for its lower end and a proof of its upper end.
/// Reading one checks its form only; [`Certificate::verify`] checks that it is true.
#[derive(Clone, Debug, PartialEq)]
pub struct Certificate {
    pub(crate) question: Question,
    pub(crate) lower: Rational,
    pub(crate) upper: Rational,
    pub(crate) proof: Proof,
    /// The keys that turn the question's scenario into the witness.
    witness: Document,
}

/// The keys that a witness may set. The rate is the same for every budget, so its witness picks one.
fn witness_keys(quantity: Quantity) -> &'static [&'static str] {
    if quantity == Quantity::Rate { &["costs", "start", "budget"] } else { &["costs", "replacement", "budget"] }
}

impl Certificate {
    pub(crate) fn new(
        question: Question,
        [lower, upper]: Enclosure<Rational>,
        proof: Proof,
        witness: &Scenario,
    ) -> Self {
        let mut witness = witness.to_document();
        witness.retain(|key, _| witness_keys(question.quantity()).contains(&key.as_str()));
        Self { question, lower, upper, proof, witness }
    }

    /// Checks both ends of the bracket in rational arithmetic, from the certificate's own scenario.
    /// The error says which end fails, and why.
    pub fn verify(&self) -> Result<()> {
        let subject = Subject::new(self.question.clone());
        // t·|t| is increasing, so comparing it with a squared norm compares t with the norm.
        let comparable = |t: &Rational| {
            if self.question.quantity().is_norm() { t * dashu::base::Abs::abs(t.clone()) } else { t.clone() }
        };
        subject.check(&self.proof, &comparable(&self.upper)).map_err(|error| error.under("upper"))?;
        let attained =
            self.witness().and_then(|witness| subject.attained(&witness)).map_err(|error| error.under("witness"))?;
        if attained < comparable(&self.lower) {
            let squared = if self.question.quantity().is_norm() { " for the square" } else { "" };
            return Err(Error::at(
                "lower",
                format!("the witness attains only {}{squared}", text(&round(&attained, 12, Round::Down))),
            ));
        }
        Ok(())
    }

    /// The witness as an admissible scenario on the question's system.
    fn witness(&self) -> Result<Scenario> {
        let system = self.question.system();
        let mut document = system.to_document();
        document.extend(self.witness.clone());
        let witness = Scenario::from_document(&document)?;
        // The class is closed under rotations, so only the length of b matters.
        if self.question.quantity() != Quantity::Rate && witness.budget_squared() != system.budget_squared() {
            return Err(Error::at("budget", "differs in length from the scenario's"));
        }
        Ok(witness)
    }
}
