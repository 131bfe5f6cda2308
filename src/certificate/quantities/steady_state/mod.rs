//! How large can the error of the open system stay? Theorem 1 bounds it by Γ.
//!
//! The quantity is the long-run average of E C, where C is the squared error. The replaced agent is
//! drawn uniformly, and its new cost may depend on all of the past. A proof is a function V of the
//! state that is bounded below and has E V⁺ − V + C ≤ γ everywhere. docs/open-system.md derives it.

mod curve;
mod events;
pub(crate) mod exchangeable;
mod full;
mod modal;
mod moments;
mod programs;
mod stationarity;
#[cfg(test)]
mod tests;

pub(crate) use programs::{Programs, Role, compliance, is_closed};

use crate::certificate::quantities::network_shift::euclidean_ratio;
use crate::certificate::quantity::{Definition, Facts, Scale, Size};
use crate::certificate::{Form, Question, Vector};
use crate::error::{Error, Result};
use crate::limits;
use crate::number::Rational;
use crate::scenario::{Norm, Scenario};

pub(crate) struct SteadyState;

/// Which program a Lyapunov function comes from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Formulation {
    Full,
    Exchangeable,
    /// With these modes, each one number an agent.
    Modal(Vec<Vec<Rational>>),
}

impl Formulation {
    /// Fails if the system is too large for it, or the modes do not fit.
    pub fn check(&self, system: &Scenario) -> Result<()> {
        let n = system.agents();
        match self {
            Self::Full => limits::FULL_LYAPUNOV_AGENTS.check(n),
            Self::Exchangeable => Ok(()),
            Self::Modal(modes) if modes.len() >= n || modes.iter().any(|mode| mode.len() != n) => {
                Err(Error::at("modes", format!("must be at most {} lists of {n} numbers", n - 1)))
            }
            Self::Modal(_) => limits::MODAL_LYAPUNOV_AGENTS.check(n),
        }
    }

    pub fn programs(&self, question: &Question) -> Result<Programs> {
        self.check(question.system())?;
        match self {
            Self::Full => full::programs(question),
            Self::Exchangeable => exchangeable::programs(question),
            Self::Modal(modes) => modal::programs(question, modes),
        }
    }
}

/// Multipliers for both of a formulation's [`Programs`].
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LyapunovProof {
    pub formulation: Formulation,
    pub decrease: Vec<Rational>,
    pub floor: Vec<Rational>,
}

impl Definition for SteadyState {
    fn facts(&self) -> Facts {
        Facts {
            name: "steady-state",
            meaning: "long-run average of the expected squared error",
            scale: Scale::Plain,
            concerns_one_agent: false,
            depends_on_step: true,
            depends_on_budget: true,
            uses_own_classes: true,
            witness_keys: &[],
        }
    }

    /// Any system can be asked about; one that is too large for a program gets no certificate.
    fn size(&self, system: &Scenario) -> Result<Size> {
        let n = if exchangeable::applies(system) { 3 } else { system.agents().min(limits::MODAL_LYAPUNOV_AGENTS.most) };
        let order = if limits::FULL_LYAPUNOV_AGENTS.admits(n) { 2 * n * n + 5 * n } else { 8 * n };
        Ok(Size { order, multipliers: 0, uses_network: false })
    }

    fn proven_bound(&self, _: &Question, _: usize, _: &[Rational], _: &Rational) -> Result<Rational> {
        Err(Error::input("the steady state needs a Lyapunov function"))
    }

    fn lyapunov_bound(&self, question: &Question, proof: &LyapunovProof, _: &Rational) -> Result<Rational> {
        proof.formulation.programs(question)?.proven_bound(&proof.decrease, &proof.floor)
    }

    /// Only a simulation shows more, and that is no part of a certificate.
    fn attained(&self, _: &Question, _: &Scenario) -> Result<Rational> {
        Ok(Rational::ZERO)
    }
}

/// C over ‖e‖², if that is constant.
fn euclidean_multiple(system: &Scenario) -> Option<Rational> {
    match system.norm {
        Norm::Euclidean => Some(Rational::ONE),
        Norm::Network => euclidean_ratio(system),
    }
}

/// C, or a little more.
fn squared_error(question: &Question, errors: &[Vector]) -> Result<Form> {
    if let Some(multiple) = euclidean_multiple(question.system()) {
        return Ok(errors.iter().map(Vector::square).sum::<Form>() * &multiple);
    }
    let [_, norm_or_more] = question.network()?.norm_matrices();
    Ok(Form::quadratic(norm_or_more, errors))
}
