//! The numbers that a bound may depend on, and their names in formulas.

use crate::bounds::PreparedSystem;
use crate::error::{Error, Result};
use crate::number::Interval;
use crate::theory::{Allocation, ClosedSystem};

/// The parameters of the system that a bound is evaluated on. Those of the graph are computed when
/// they are first asked for. One that does not exist for this system is NaN.
#[derive(Clone, Copy, Debug)]
pub struct Parameters<'a> {
    pub(super) prepared: &'a PreparedSystem,
    /// The step, if the bound chose it; otherwise the scenario's is used.
    pub(super) step: Option<Interval>,
    /// The weight of the agent in question.
    pub(super) weight: Interval,
}

impl<'a> Parameters<'a> {
    pub(crate) fn new(prepared: &'a PreparedSystem) -> Self {
        Self { prepared, step: None, weight: prepared.allocation.a_max }
    }

    pub(super) fn allocation(&self) -> &'a Allocation {
        &self.prepared.allocation
    }

    pub(super) fn closed(&self) -> Result<&'a ClosedSystem> {
        self.prepared.closed()
    }

    pub(super) fn step(&self) -> Result<Interval> {
        self.step.map_or_else(|| Ok((&self.prepared.step()?).into()), Ok)
    }

    fn edge_probability(&self) -> Result<Interval> {
        let uniform = self.prepared.system.graph.uniform_probability();
        uniform.as_ref().map(Interval::from).ok_or_else(|| Error::inconclusive("`p` needs uniform probabilities"))
    }

    fn printed_gamma(&self) -> Result<Interval> {
        Ok(self.prepared.printed()?.map_or(Interval::UNDEFINED, |open| open.best_gamma()))
    }
}

/// A name in formulas, and how to find its value.
pub(crate) type Symbol = (&'static str, fn(&Parameters) -> Result<Interval>);

/// Declares each parameter once, as a name in formulas and as a method for closures.
macro_rules! symbols {
    ($($(#[$doc:meta])* $name:ident = $value:expr;)*) => {
        pub(crate) const SYMBOLS: &[Symbol] = &[$((stringify!($name), $value)),*];

        impl Parameters<'_> {
            $($(#[$doc])*
            pub fn $name(&self) -> f64 {
                let value: fn(&Parameters) -> Result<Interval> = $value;
                value(self).map_or(f64::NAN, Interval::mid)
            })*
        }
    };
}

symbols! {
    /// The number of agents.
    n = |s| Ok(s.allocation().n);
    /// The least curvature α.
    alpha = |s| Ok(s.allocation().alpha);
    /// The greatest curvature β.
    beta = |s| Ok(s.allocation().beta);
    /// The condition number β/α.
    kappa = |s| Ok(s.allocation().kappa);
    /// The length of the budget.
    b = |s| Ok(s.allocation().b);
    /// The radius of the ball that holds the agents' own minimizers.
    c = |s| Ok(s.allocation().c);
    /// The step.
    h = |s| s.step();
    /// The probability of an edge, if all have the same.
    p = |s| s.edge_probability();
    /// The smallest positive eigenvalue of L_p.
    lambda_2 = |s| Ok(s.closed()?.lambda_2);
    /// The largest eigenvalue of L_p.
    lambda_n = |s| Ok(s.closed()?.lambda_n);
    /// The largest eigenvalue of the leverage matrix W.
    omega = |s| Ok(s.closed()?.omega);
    /// The largest weight.
    a_max = |s| Ok(s.allocation().a_max);
    /// The smallest weight.
    a_min = |s| Ok(s.allocation().a_min);
    /// The Euclidean norm of the weights.
    a_norm = |s| Ok(s.allocation().a_norm);
    /// The sum of the weights.
    a_sum = |s| Ok(s.allocation().a_sum);
    /// The weight of the agent that is replaced, or whose point is bounded.
    a_i = |s| Ok(s.weight);
    /// Proposition 2's a_max²/(‖a‖² − a_max²).
    rho_a = |s| Ok(s.allocation().rho_a);
    /// Lemma 1's bound on ‖x*‖.
    lemma1 = |s| Ok(s.allocation().lemma1());
    /// Lemma 2's bound on ‖λ*‖.
    lemma2_multiplier = |s| Ok(s.allocation().lemma2_multiplier());
    /// Lemma 2's bound on ‖x_i*‖, for the heaviest agent.
    lemma2_agent = |s| Ok(s.allocation().lemma2_agent(s.allocation().a_max));
    /// Proposition 2's ψ.
    psi = |s| Ok(s.allocation().psi());
    /// Proposition 2's χ.
    chi = |s| Ok(s.allocation().chi());
    /// Proposition 2's θ.
    theta = |s| Ok(s.allocation().theta());
    /// The least of ψ, χ and θ.
    prop2 = |s| Ok(s.allocation().prop2());
    /// Proposition 4's contraction factor at the step.
    prop4 = |s| Ok(1.0 - s.closed()?.prop4(s.step()?));
    /// Proposition 4's largest step.
    prop4_step = |s| Ok(s.closed()?.prop4_step());
    /// Proposition 5's factor as printed, which is false.
    prop5 = |s| Ok(1.0 - s.closed()?.prop5(s.step()?));
    /// Proposition 5's largest step as printed.
    prop5_step = |s| Ok(s.closed()?.prop5_step());
    /// The leverage rate's factor at the step.
    leverage_rate = |s| Ok(1.0 - s.closed()?.leverage_rate(s.step()?));
    /// The leverage rate's largest step.
    leverage_step = |s| Ok(s.closed()?.leverage_step());
    /// Corollary 3's Γ as printed.
    gamma = |s| s.printed_gamma();
}

pub(crate) fn symbol_names() -> Vec<&'static str> {
    SYMBOLS.iter().map(|(name, _)| *name).collect()
}
