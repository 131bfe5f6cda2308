//! A bound beside the program's worst case, for a report to plot.

use std::sync::Arc;

use super::ends::{Assessor, Means};
use super::{Bound, Comparison, WorstCases};
use crate::error::Result;
use crate::measure::worst::WorstCase;
use crate::scenario::Scenario;

/// A bound beside the certified bracket of the worst case, on one system.
#[derive(Clone, Debug)]
pub(crate) struct CertifiedComparison {
    /// The bracket's lower end against the bound.
    pub comparison: Comparison,
    pub worst: Arc<WorstCase>,
    approach: f64,
}

impl CertifiedComparison {
    /// The one in the domain that is nearest to failing, at the claim's largest step.
    pub fn closest(bound: &Bound, system: &Scenario, cache: &WorstCases) -> Result<Option<Self>> {
        let assessments = Assessor { bound, cache, means: Means::Programs }.assess(system, 1.0)?;
        let inside = assessments.into_iter().filter(|one| one.is_inside_domain);
        Ok(inside.max_by(|a, b| a.urgency().total_cmp(&b.urgency())).and_then(|closest| {
            Some(Self { approach: closest.approach(), worst: closest.ends.program?, comparison: closest.comparison })
        }))
    }

    /// The bound over the worst case; for a rate, the true progress over the promised.
    pub fn gap(&self) -> f64 {
        1.0 / self.approach
    }
}
