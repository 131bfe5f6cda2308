//! True worst cases, as brackets: explicit costs attain the lower end, and a proof gives the upper.

mod allocation;
pub(crate) mod average_shift;
mod costs;
mod duality;
mod lemmas;
mod network_shift;
mod rate;
mod rate_program;
mod scalar;
mod scalar_rate;
pub(crate) mod search;
mod shift;
mod soft_rate;
#[cfg(test)]
mod tests;

pub(crate) use rate::contracting_step;

use crate::certificate::{Certificate, Proof, Quantity, Question, Subject};
use crate::error::Result;
use crate::number::rational::{self, Rational, Round, float};
use crate::scenario::Scenario;
use crate::{sdp, tolerance};

/// Whether the rate's bracket is checked in exact arithmetic. The others always are: it is cheap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    Certified,
    Numerical,
}

/// The ends of a bracket, squared if the quantity is a norm.
#[derive(Clone, Debug)]
struct Bracket {
    lower: Rational,
    upper: Rational,
    proof: Option<Proof>,
    witness: Scenario,
    agent: usize,
}

/// How large a [`Quantity`] can get on a system, over every choice of costs from its class.
#[derive(Clone, Debug)]
pub struct WorstCase {
    pub(crate) question: Question,
    pub(crate) lower: Rational,
    pub(crate) upper: Rational,
    /// The agent that the witness singles out, where the quantity has one.
    pub(crate) agent: usize,
    proof: Option<Proof>,
    witness: Scenario,
}

impl WorstCase {
    pub(crate) fn compute(question: &Question, effort: Effort) -> Result<Self> {
        let subject = Subject::new(question.clone());
        let quantity = question.quantity();
        let Bracket { lower, upper, proof, witness, agent } =
            if quantity == Quantity::Rate { rate::bracket(&subject, effort)? } else { allocation::bracket(&subject)? };
        let shorten = |end: Rational, direction: Round| match quantity {
            Quantity::Rate => Rational::ONE + rational::round(&(end - Rational::ONE), 12, direction),
            _ if quantity.is_norm() => rational::round(&rational::sqrt(&end, direction), 12, direction),
            _ => rational::round(&end, 12, direction),
        };
        Ok(Self {
            question: question.clone(),
            lower: shorten(lower, Round::Down),
            upper: shorten(upper, Round::Up),
            agent,
            proof,
            witness,
        })
    }

    /// A value that [`Self::witness`] attains.
    pub fn lower(&self) -> f64 {
        float(&self.lower)
    }

    /// A value that no admissible costs exceed.
    pub fn upper(&self) -> f64 {
        float(&self.upper)
    }

    /// Whether the ends agree to 1e-6; for a rate, to 1e-4 of 1 − factor, or to 1e-10.
    pub fn is_closed(&self) -> bool {
        float(&(&self.upper - &self.lower)) <= self.resolution()
    }

    /// The width at which this bracket counts as closed.
    pub(crate) fn resolution(&self) -> f64 {
        match self.question.quantity() {
            Quantity::Rate => {
                (tolerance::RATE_BRACKET * float(&(&self.upper - Rational::ONE)).abs()).max(tolerance::RATE_FLOOR)
            }
            _ => tolerance::BRACKET * self.upper(),
        }
    }

    /// The system with explicit costs; with a replacement for a shift, and a start for the rate.
    pub fn witness(&self) -> &Scenario {
        &self.witness
    }

    /// The evidence for both ends, if they were checked in exact arithmetic.
    pub fn certificate(&self) -> Option<Certificate> {
        let ends = [self.lower.clone(), self.upper.clone()];
        Some(Certificate::new(self.question.clone(), ends, self.proof.clone()?, &self.witness))
    }

    pub(crate) fn is_certified(&self) -> bool {
        self.proof.is_some()
    }

    /// The program of the worst agent in any dimension, in the sparse SDPA format.
    pub(crate) fn to_sdpa(&self) -> Result<String> {
        let quantity = self.question.quantity();
        let problem = if quantity == Quantity::Rate {
            rate::exported(self.question.system())?
        } else {
            let (program, scales) = allocation::scaled_program(&Subject::new(self.question.clone()), self.agent)?;
            duality::numerical(&program, &scales)
        };
        let squared = if quantity.is_norm() { "square of the " } else { "" };
        Ok(sdp::sdpa(
            &problem,
            &format!("rcdcheck: the optimal value is the {squared}worst {} in any dimension", quantity.name()),
        ))
    }
}
