//! A formula of the theory, as a function of a system's parameters.

use std::sync::Arc;

use super::Parameters;
use crate::error::Result;
use crate::number::Interval;

type Computation = dyn Fn(&Parameters) -> Result<Interval> + Send + Sync;

/// A number that depends on the system, and is computed in outward-rounded intervals.
#[derive(Clone)]
pub(crate) struct TheoryFormula(Arc<Computation>);

impl TheoryFormula {
    pub fn new(value: impl Fn(&Parameters) -> Result<Interval> + Send + Sync + 'static) -> Self {
        Self(Arc::new(value))
    }

    pub fn at(&self, parameters: &Parameters) -> Result<Interval> {
        (self.0)(parameters)
    }
}
