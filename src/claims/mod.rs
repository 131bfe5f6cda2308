//! The claims, each declared once, and the harness that reaches a verdict on them.

mod adversary;
mod answer;
mod assessment;
mod bound;
mod case;
mod certified;
mod closed_form;
mod comparison;
mod confirmation;
mod conjecture;
mod definedness;
mod dips;
mod domain;
mod enclosed;
mod ends;
mod exploration;
pub(crate) mod file;
mod fixed_keys;
mod formula;
pub mod generate;
mod glossary;
mod grid;
mod harness;
mod outcome;
mod own_classes;
mod parameters;
mod proof;
mod refutation;
mod region;
mod registry;
mod relevance;
mod sampling;
mod statement;
mod steps;
mod sweep;
#[cfg(test)]
mod tests;
mod theory_formula;
mod trajectories;
mod witness;
mod worst_cases;

use std::sync::Arc;

pub(crate) use bound::{Bound, RightSide};
pub(crate) use certified::CertifiedComparison;
pub use conjecture::Conjecture;
pub(crate) use fixed_keys::FixedKeys;
pub(crate) use glossary::definitions;
pub use harness::Harness;
pub(crate) use harness::find;
pub(crate) use outcome::describe;
pub use outcome::{Outcome, Verdict};
pub use parameters::Parameters;
pub(crate) use parameters::{STEP_SYMBOLS, first_used, symbol_names};
pub(crate) use registry::{example, registry};
pub(crate) use sampling::{best_sample, best_searched};
pub use statement::{Claims, Statement};
pub(crate) use steps::Steps;
pub(crate) use sweep::{Position, Sweep, SweepAxis};
pub(crate) use theory_formula::TheoryFormula;
pub(crate) use worst_cases::WorstCases;

use crate::error::Result;
use case::Case;
use comparison::Comparison;

/// A test of one case; `None` if the case is outside the claim's domain.
type CaseTest = Arc<dyn Fn(&Case) -> Result<Option<Comparison>> + Send + Sync>;

/// One way to test a claim.
#[derive(Clone)]
pub(crate) enum ClaimCheck {
    /// A quantity against a formula: sampled, searched, and compared with certified worst cases.
    Bound(Bound),
    /// Any other inequality or identity, on random cases.
    Sampled(CaseTest),
    /// A finite computation in rationals: whether it came out as stated, and on what.
    Exact(fn() -> Result<(bool, crate::scenario::Scenario)>),
    /// A bound on the open system's error, against simulations.
    Trajectories(trajectories::Envelope),
}

impl ClaimCheck {
    fn sampled(test: impl Fn(&Case) -> Result<Option<Comparison>> + Send + Sync + 'static) -> Self {
        Self::Sampled(Arc::new(test))
    }

    fn on_case(&self, case: &Case) -> Result<Option<Comparison>> {
        match self {
            Self::Bound(bound) => bound.on_case(case),
            Self::Sampled(test) => test(case),
            Self::Exact(_) | Self::Trajectories(_) => Ok(None),
        }
    }
}

/// A statement, and how to test it. The expected verdict plays no part in reaching one.
#[derive(Clone, serde::Serialize)]
pub(crate) struct Claim {
    pub id: String,
    pub statement: String,
    /// Where it is made.
    pub source: String,
    pub domain: String,
    pub expected: Verdict,
    /// Why it has that verdict.
    pub reason: String,
    #[serde(skip)]
    pub checks: Vec<ClaimCheck>,
    /// The systems to test on, in place of random ones.
    #[serde(skip)]
    pub sweep: Option<Sweep>,
}

impl Claim {
    /// The claim's bound on a quantity, if it makes one.
    pub fn bound(&self) -> Option<&Bound> {
        self.checks.iter().find_map(|check| if let ClaimCheck::Bound(bound) = check { Some(bound) } else { None })
    }

    /// A user's claim: one bound, over the systems of a sweep.
    pub fn swept(id: String, source: String, expected: Verdict, bound: Bound, sweep: Sweep) -> Self {
        let formula = if let RightSide::Typed(formula) = &bound.right_side { formula.text() } else { "a closure" };
        let condition =
            bound.condition.as_ref().map_or_else(String::new, |condition| format!(", where {}", condition.text()));
        Self {
            statement: format!("{} ≤ {formula}", bound.quantity.name()),
            domain: format!("{sweep}{condition}"),
            reason: String::new(),
            checks: vec![ClaimCheck::Bound(bound)],
            sweep: Some(sweep),
            id,
            source,
            expected,
        }
    }
}
