//! The bracket on the worst steady state: a proof above, and a simulated adversary below.

mod adversary;
#[cfg(test)]
mod rule_tests;
mod stability;
#[cfg(test)]
mod tests;

pub(crate) use adversary::AdversaryRuns;
pub(crate) use stability::Stability;

use crate::bounds::{Arithmetic, PreparedSystem};
use crate::certificate::lyapunov::Formulation;
use crate::certificate::{Certificate, Proof, Quantity, Question};
use crate::dynamics::Replacement;
use crate::error::{Error, Result};
use crate::number::rational::{self, Rational, Round};
use crate::progress::{UNWATCHED, Watch};
use crate::scenario::Scenario;
use crate::simulation::Tracking;
use crate::tolerance;
use crate::worst::{Effort, WorstCase};

/// How large the long-run average of the expected squared error can be, when replaced agents are
/// drawn uniformly and an adversary picks each joining cost from the class of its place.
///
/// ```
/// let system = rcdcheck::Scenario::from_toml("agents = 2\nkappa = 1\ndimension = 1")?;
/// let steady = system.worst_steady_state()?;
/// assert!(steady.lower() > 0.9 * steady.upper().expect("the step is safe"));
/// assert_eq!(steady.method(), Some("lyapunov-full"));
/// assert!(steady.adversary().is_some_and(|(_, runs)| runs.has_settled()));
/// steady.certificate().expect("two agents are few enough").verify()?;
/// # Ok::<(), rcdcheck::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SteadyState {
    pub(crate) question: Question,
    pub(crate) stability: Stability,
    /// What the Lyapunov function proves, or why there is none.
    pub(crate) proven: Result<WorstCase>,
    /// `gamma_uniform` in the question's norm, if one update contracts.
    pub(crate) closed_form: Option<f64>,
    /// `None` if the system diverges or is closed, or is too large to simulate until it settles.
    pub(crate) runs: Option<AdversaryRuns>,
}

impl Scenario {
    /// Brackets the worst steady state at the scenario's step, in its `norm`. Finding no bound is
    /// no error here, as it is for [`Scenario::worst_case`].
    pub fn worst_steady_state(&self) -> Result<SteadyState> {
        SteadyState::compute(&self.question(Quantity::SteadyState, None)?, UNWATCHED)
    }
}

impl SteadyState {
    pub(crate) fn compute(question: &Question, watch: Watch) -> Result<Self> {
        let (system, stability) = (question.system(), Stability::of(question.system())?);
        if stability == Stability::Diverges {
            let proven = Err(Error::inconclusive("the error diverges at this step"));
            return Ok(Self { question: question.clone(), stability, proven, closed_form: None, runs: None });
        }
        let (proven, closed_form) =
            rayon::join(|| WorstCase::compute_watched(question, Effort::Certified, watch), || closed_form(system));
        // A system may be too large for the closed form's eigenvalues, and still have its proof.
        let closed_form = closed_form.or_else(|error| if proven.is_ok() { Ok(None) } else { Err(error) })?;
        let guide = proven.as_ref().ok().and_then(|worst| worst.lyapunov.as_ref());
        let runs = AdversaryRuns::simulate(system, guide, 0, watch)?;
        let steady = Self { question: question.clone(), stability, proven, closed_form, runs };
        match steady.upper() {
            Some(upper) if steady.is_contradicted(upper) => Err(Error::inconclusive(format!(
                "the simulated adversary passes the bound {upper}, so one of them is wrong"
            ))),
            _ => Ok(steady),
        }
    }

    fn is_contradicted(&self, upper: f64) -> bool {
        self.runs.as_ref().is_some_and(|runs| runs.has_diverged() || runs.lower(tolerance::FALSE_ALARM) > upper)
    }

    /// A value that no law of replacements exceeds, or `None` if no proof was found.
    pub fn upper(&self) -> Option<f64> {
        self.proven.iter().map(WorstCase::upper).chain(self.closed_form).reduce(f64::min)
    }

    /// The low end of a one-sided 99.9% interval for a simulated adversary. It is statistical, and
    /// is 0 where nothing was simulated.
    pub fn lower(&self) -> f64 {
        let simulated = self.runs.as_ref().map_or(0.0, |runs| runs.lower(tolerance::LOWER_END));
        // Where the adversary is optimal, chance alone puts it above the bound once in a thousand times.
        simulated.min(self.upper().unwrap_or(f64::INFINITY))
    }

    /// `Some(false)` if there is an upper end, `Some(true)` if some costs make the error grow
    /// without bound, by proof or in a simulation, and `None` if neither was shown.
    pub fn diverges(&self) -> Option<bool> {
        if self.upper().is_some() {
            return Some(false);
        }
        (self.stability == Stability::Diverges || self.runs.as_ref().is_some_and(AdversaryRuns::has_diverged))
            .then_some(true)
    }

    /// The Lyapunov function's proof, if one was found. It proves [`Self::upper`] unless a closed
    /// form is lower.
    pub fn certificate(&self) -> Option<Certificate> {
        self.proven.as_ref().ok()?.certificate()
    }

    /// Where [`Self::upper`] comes from, as the JSON names it: a Lyapunov program, or `closed-form`.
    pub fn method(&self) -> Option<&'static str> {
        self.formulation().map(Formulation::name).or(self.closed_form.map(|_| "closed-form"))
    }

    /// The law and the runs behind [`Self::lower`], if any were simulated.
    pub fn adversary(&self) -> Option<(Replacement, &Tracking)> {
        self.runs.as_ref().map(|runs| (runs.law, &runs.tracking))
    }

    /// The scenario on which [`Replacement::Guided`] replays the adversary.
    pub fn witness(&self) -> &Scenario {
        self.runs.as_ref().map_or(self.question.system(), |runs| &runs.scenario)
    }

    /// The program that [`Self::upper`] comes from; `None` if it is the closed form, or there is none.
    pub(crate) fn formulation(&self) -> Option<&Formulation> {
        let worst = self.proven.as_ref().ok().filter(|worst| Some(worst.upper()) == self.upper())?;
        match &worst.proof {
            Some(Proof::Lyapunov(proof)) => Some(&proof.formulation),
            Some(Proof::Semidefinite(_) | Proof::Scalar | Proof::Descent) | None => None,
        }
    }

    /// The same bracket in the form that the other quantities have. Fails without an upper end.
    pub(crate) fn into_worst_case(self) -> Result<WorstCase> {
        let (lower, witness) = (rational::decimal(self.lower(), 12, Round::Down)?, self.witness().clone());
        let mut worst = match (self.formulation().is_some(), self.closed_form, self.proven) {
            (false, Some(upper), _) => WorstCase::uncertified(&self.question, rational::decimal(upper, 12, Round::Up)?),
            (.., proven) => proven?,
        };
        (worst.lower, worst.witness) = (Rational::min(lower, worst.upper.clone()), witness);
        Ok(worst)
    }
}

fn closed_form(system: &Scenario) -> Result<Option<f64>> {
    let prepared = PreparedSystem::new(system, Arithmetic::Float);
    prepared.uniform()?.map(|open| Ok(prepared.in_chosen_norm(open.best_gamma())?.high())).transpose()
}
