//! A bound beside the program's worst case, for a report to plot.

use std::sync::Arc;

use super::assessment::Assessment;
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
    /// The bound over the worst case; for a rate, the true progress over the promised.
    pub gap: f64,
}

impl CertifiedComparison {
    /// The one in the domain that is nearest to failing, at the claim's largest step.
    pub fn closest(bound: &Bound, system: &Scenario, cache: &WorstCases) -> Result<Option<Self>> {
        let assessments = Assessor { bound, cache, means: Means::Programs }.assess(system, 1.0)?;
        Ok(Assessment::most_urgent(&assessments).and_then(|closest| {
            Some(Self {
                gap: 1.0 / closest.approach(),
                worst: closest.ends.program.clone()?,
                comparison: closest.comparison.clone(),
            })
        }))
    }
}
