//! What a worst case is the worst case of.

use crate::error::{Error, Result, excerpt, suggestion};
use crate::limits;
use crate::model::Topology;
use crate::scenario::Scenario;

/// A quantity whose worst case over the class of costs can be computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quantity {
    /// The squared Euclidean distance by which one replacement moves the minimizer.
    Shift,
    /// The same in the L_p† norm.
    NetworkShift,
    /// The factor by which one update multiplies the expected squared error in the L_p† norm.
    Rate,
    /// ‖x*‖.
    Minimizer,
    /// ‖λ*‖.
    Multiplier,
    /// ‖x_i*‖.
    Agent,
}

impl Quantity {
    pub(crate) const ALL: [Self; 6] =
        [Self::Shift, Self::NetworkShift, Self::Rate, Self::Minimizer, Self::Multiplier, Self::Agent];

    /// The name used on the command line and in files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Shift => "shift",
            Self::NetworkShift => "network-shift",
            Self::Rate => "rate",
            Self::Minimizer => "minimizer",
            Self::Multiplier => "multiplier",
            Self::Agent => "agent",
        }
    }

    pub(crate) fn named(name: &str) -> Result<Self> {
        let unknown = || {
            Error::input(format!("unknown quantity `{}`{}", excerpt(name), suggestion(name, Self::ALL.map(Self::name))))
        };
        Self::ALL.into_iter().find(|quantity| quantity.name().eq_ignore_ascii_case(name.trim())).ok_or_else(unknown)
    }

    pub(crate) fn concerns_one_agent(self) -> bool {
        matches!(self, Self::Shift | Self::NetworkShift | Self::Agent)
    }

    /// Whether it is a norm, so that programs and witnesses give its square.
    pub(crate) fn is_norm(self) -> bool {
        matches!(self, Self::Minimizer | Self::Multiplier | Self::Agent)
    }
}

/// A quantity on a system, for one agent or for the worst.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Question {
    quantity: Quantity,
    agent: Option<usize>,
    system: Scenario,
}

impl Question {
    pub fn new(scenario: &Scenario, quantity: Quantity, agent: Option<usize>) -> Result<Self> {
        let n = scenario.agents();
        if let Some(agent) = agent {
            if !quantity.concerns_one_agent() {
                return Err(Error::at("agent", format!("does not apply to the {}", quantity.name())));
            }
            if agent >= n {
                return Err(Error::at("agent", format!("is {}, but there are {n} agents", agent + 1)));
            }
        }
        let question = Self { quantity, agent, system: scenario.system() };
        let (key, fits) = match quantity {
            Quantity::Rate => ("agents", limits::RATE_AGENTS.check(n)),
            Quantity::NetworkShift if !scenario.is_homogeneous_complete() => {
                ("agents", limits::NETWORK_SHIFT_AGENTS.check(n))
            }
            _ => ("weights", limits::DISTINCT_WEIGHTS.check(question.cases().len())),
        };
        fits.map_err(|error| error.under(key))?;
        Ok(question)
    }

    pub fn quantity(&self) -> Quantity {
        self.quantity
    }

    pub fn agent(&self) -> Option<usize> {
        self.agent
    }

    pub fn system(&self) -> &Scenario {
        &self.system
    }

    pub fn is_scalar(&self) -> bool {
        self.system.dimension == Some(1)
    }

    /// The agents that a proof singles out, one program each. Every other agent is like one of them.
    pub fn cases(&self) -> Vec<usize> {
        let (system, weights) = (&self.system, &self.system.weights);
        let is_circular = system.graph.is_complete() || *system.graph.topology() == Topology::Ring;
        match (self.agent, self.quantity) {
            (Some(agent), _) => vec![agent],
            (None, Quantity::Shift | Quantity::Agent) => weights.representatives(),
            (None, Quantity::NetworkShift) if !(system.is_homogeneous() && is_circular) => {
                (0..weights.count()).collect()
            }
            (None, _) => vec![weights.heaviest()],
        }
    }
}
