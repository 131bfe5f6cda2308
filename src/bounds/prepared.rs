//! A system, with whatever has been computed about it so far.

use std::sync::Arc;

use super::{Sharpened, enclosure};
use crate::certificate::ExactNetwork;
use crate::error::Result;
use crate::lazy::Lazy;
use crate::limits;
use crate::model::{Network, Spectrum};
use crate::number::Interval;
use crate::number::rational::{self, Rational, Round};
use crate::scenario::Scenario;
use crate::theory::{Allocation, ClosedSystem, OpenSystem};
use crate::tolerance;

/// Above this, the complete graph's known spectrum is used. Below, claims about it test the general route.
const LARGEST_BUILT_COMPLETE_GRAPH: usize = 100;

/// How far computed intervals can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    /// Eigenvalues and minimizers are floats, taken as they are.
    Float,
    /// Every interval provably holds the true value.
    Enclosed,
}

/// Nothing here builds the graph until it is asked for.
#[derive(Debug)]
pub(crate) struct PreparedSystem {
    pub system: Scenario,
    pub arithmetic: Arithmetic,
    pub allocation: Allocation,
    network: Lazy<Result<Arc<Network>>>,
    exact_network: Lazy<Result<ExactNetwork>>,
    closed: Lazy<Result<ClosedSystem>>,
    sharpened: Lazy<Result<Sharpened>>,
}

impl PreparedSystem {
    pub fn new(scenario: &Scenario, arithmetic: Arithmetic) -> Self {
        Self {
            system: scenario.system(),
            arithmetic,
            allocation: Allocation::of(scenario),
            network: Lazy::default(),
            exact_network: Lazy::default(),
            closed: Lazy::default(),
            sharpened: Lazy::default(),
        }
    }

    pub fn network(&self) -> Result<&Arc<Network>> {
        self.network.try_get(|| self.system.network().map(Arc::new))
    }

    pub fn exact_network(&self) -> Result<&ExactNetwork> {
        self.exact_network.try_get(|| {
            limits::EXACT_NETWORK_AGENTS.check(self.system.agents()).map_err(|error| error.under("agents"))?;
            ExactNetwork::new(&self.system)
        })
    }

    pub fn closed(&self) -> Result<&ClosedSystem> {
        self.closed.try_get(|| Ok(ClosedSystem::of(&self.system, self.spectrum()?)))
    }

    fn spectrum(&self) -> Result<Spectrum<Interval>> {
        if self.system.is_homogeneous_complete() && self.system.agents() > LARGEST_BUILT_COMPLETE_GRAPH {
            let lambda = 1.0 / (self.allocation.n - 1.0);
            return Ok(Spectrum { lambda_2: lambda, lambda_n: lambda, omega: 1.0.into() });
        }
        match self.arithmetic {
            Arithmetic::Float => Ok(self.network()?.spectrum().map(Interval::from)),
            Arithmetic::Enclosed => enclosure::spectrum(self.exact_network()?, &self.system.weights),
        }
    }

    /// The scenario's step, or else Proposition 4's largest, as a short exact number.
    pub fn step(&self) -> Result<Rational> {
        match &self.system.step {
            Some(step) => Ok(step.clone()),
            None => rational::recognize(self.closed()?.prop4_step().mid(), Round::Down),
        }
    }

    /// Whether [`Self::step`] is at most a limit that was computed from eigenvalues.
    pub fn step_is_within(&self, limit: Interval) -> Result<bool> {
        Ok(limit.is_defined() && !Interval::from(&self.step()?).exceeds(limit * (1.0 + tolerance::STEP)))
    }

    /// Theorem 1 as printed, if it covers the step.
    pub fn printed(&self) -> Result<Option<OpenSystem>> {
        let (closed, h) = (self.closed()?, Interval::from(&self.step()?));
        Ok(self.step_is_within(closed.prop4_step())?.then(|| OpenSystem::printed(&self.system, closed, h)))
    }

    pub fn sharpened(&self) -> Result<&Sharpened> {
        self.sharpened.try_get(|| Sharpened::new(self))
    }

    /// RCD's bound for uniformly drawn agents, if an update contracts.
    pub fn uniform(&self) -> Result<Option<OpenSystem>> {
        let sharpened = self.sharpened()?;
        Ok(sharpened.progress.map(|progress| sharpened.uniform(self, progress)))
    }
}
