//! The ways to test a claim.

use std::sync::Arc;

use super::{Bound, Case, Comparison};
use crate::answer::bounds::PreparedSystem;
use crate::error::Result;
use crate::number::Interval;
use crate::scenario::Scenario;
use crate::theory::Contraction;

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
    Exact(fn() -> Result<(bool, Scenario)>),
    /// A bound on the open system's error, against simulations.
    Trajectories(Envelope),
}

impl ClaimCheck {
    pub(super) fn sampled(test: impl Fn(&Case) -> Result<Option<Comparison>> + Send + Sync + 'static) -> Self {
        Self::Sampled(Arc::new(test))
    }

    pub(super) fn trajectories(
        step: fn(&Contraction) -> Interval,
        recurrence: fn(&PreparedSystem) -> Result<Option<Recurrence>>,
    ) -> Self {
        Self::Trajectories(Envelope { step, recurrence })
    }

    pub(super) fn on_case(&self, case: &Case) -> Result<Option<Comparison>> {
        match self {
            Self::Bound(bound) => bound.on_case(case),
            Self::Sampled(test) => test(case),
            Self::Exact(_) | Self::Trajectories(_) => Ok(None),
        }
    }
}

/// The two numbers of the recurrence E Cᵏ⁺¹ − Γ ≤ A(E Cᵏ − Γ).
#[derive(Clone, Copy)]
pub(crate) struct Recurrence {
    pub gamma: Interval,
    /// 1 − A.
    pub progress: Interval,
}

/// The claim that E Cᵏ ≤ Γ + Aᵏ(C⁰ − Γ).
#[derive(Clone, Copy)]
pub(crate) struct Envelope {
    /// The step to simulate at, if the scenario states none.
    pub step: fn(&Contraction) -> Interval,
    /// `None` outside the claim's domain.
    pub recurrence: fn(&PreparedSystem) -> Result<Option<Recurrence>>,
}
