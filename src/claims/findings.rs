//! What the tests of a claim have found so far.

use std::fmt;

use serde::Serialize;

use super::Comparison;
use super::assessment::Assessment;
use super::nearness::Nearness;
use super::verdict::Evidence;
use super::witness::Witness;
use crate::scenario::Scenario;
use crate::scenario::document::Document;

/// The bound over the true worst case on one system; for a rate, the true progress over the promised.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct GapAt {
    pub ratio: f64,
    pub at: Document,
}

/// What has been found so far.
#[derive(Clone, Debug, Default)]
pub(super) struct Findings {
    pub cases: usize,
    pub closest: Option<f64>,
    pub evidence: Evidence,
    pub gaps: Vec<GapAt>,
    pub witness: Option<Witness>,
    /// Where the claim promises nothing.
    pub vacuous: Option<String>,
    /// Why the claim cannot be said to hold.
    pub doubt: Option<String>,
    /// A point that was left out, because it may or may not lie in the domain.
    pub tie: Option<String>,
    /// What is proved at every certified point.
    pub nearness_at_points: Nearness,
    /// The points in doubt at which a costly search may yet find a counterexample, the likeliest first.
    pub suspects: Vec<(Document, Assessment)>,
}

impl Findings {
    pub fn record(&mut self, approach: f64, evidence: Evidence) {
        self.cases += 1;
        self.closest = Some(self.closest.map_or(approach, |closest| closest.max(approach)));
        self.evidence = self.evidence.max(evidence);
    }

    /// Whether some case was tested, and nothing speaks against the claim.
    pub fn supports_claim(&self) -> bool {
        self.cases > 0 && self.witness.is_none() && self.doubt.is_none()
    }

    /// Records a finite computation in rationals, which has no closest approach.
    pub fn add_exact(&mut self, holds: bool, scenario: Scenario) {
        self.record(0.0, Evidence::Exact);
        self.closest = None;
        if !holds {
            self.refute(Witness::new(&scenario, &Comparison::new(f64::NAN, f64::NAN)));
        }
    }

    /// Joins two checks of one claim. They ran on the same cases, which are not counted twice.
    pub fn join(self, other: Self) -> Self {
        Self {
            cases: self.cases.max(other.cases),
            closest: self.closest.into_iter().chain(other.closest).reduce(f64::max),
            evidence: self.evidence.max(other.evidence),
            gaps: [self.gaps, other.gaps].concat(),
            witness: self.witness.or(other.witness),
            vacuous: self.vacuous.or(other.vacuous),
            doubt: self.doubt.or(other.doubt),
            tie: self.tie.or(other.tie),
            nearness_at_points: self.nearness_at_points.max(other.nearness_at_points),
            suspects: [self.suspects, other.suspects].concat(),
        }
    }

    pub fn doubt(&mut self, cause: impl fmt::Display) {
        self.doubt.get_or_insert_with(|| cause.to_string());
    }

    /// Keeps the witness with the fewest agents, and of those the first.
    pub fn refute(&mut self, witness: Witness) {
        if self.witness.as_ref().is_none_or(|known| witness.scenario.agents() < known.scenario.agents()) {
            self.witness = Some(witness);
        }
    }
}
