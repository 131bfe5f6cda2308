//! Theorem 1 with the best inputs that can be had, and where the printed form loses.

use serde::Serialize;

use super::PreparedSystem;
use crate::error::Result;
use crate::exact::{Quantity, Question};
use crate::lazy::Lazy;
use crate::measure::worst::{Effort, WorstCase, average_shift};
use crate::number::{Interval, Rational};
use crate::theory::{OpenSystem, exact_shift};

/// The sizes up to which an exact input takes about a second at most.
const NETWORK_SHIFT_AGENTS: usize = 16;
const RATE_AGENTS: usize = 60;
const DISTINCT_WEIGHTS: usize = 2000;

/// Ever better bounds on the shift in ‖·‖†, and the best contraction factor.
#[derive(Debug)]
pub(crate) struct Sharpened {
    /// M from Proposition 2 over √λ₂, from the exact Euclidean shift over √λ₂, and from the exact
    /// shift in ‖·‖†. If the last is out of reach, it repeats the one before it.
    shifts: [Interval; 3],
    pub shift_source: &'static str,
    /// 1 − K, if some K below 1 is proven at this step.
    pub progress: Option<Interval>,
    pub factor_source: &'static str,
    /// The norm of the mean shift, and the mean squared shift.
    averages: Lazy<(Interval, Interval)>,
}

/// One step from the printed Γ down to the measured error.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct GapFactor {
    pub cause: &'static str,
    pub factor: f64,
    /// What is left of Γ after this step.
    pub remaining: f64,
}

impl Sharpened {
    pub(super) fn new(prepared: &PreparedSystem) -> Result<Self> {
        let (system, contraction) = (prepared.system.with_step(prepared.step()?), prepared.contraction()?);
        // A worst case that fails leaves the closed form in place, and the sources say so.
        let upper = |quantity: Quantity, is_affordable: bool| {
            let question = Question::new(&system, quantity, None).ok().filter(|_| is_affordable)?;
            WorstCase::compute(&question, Effort::Certified).ok().map(|worst| worst.upper)
        };
        let converted = |squared: Interval| OpenSystem::shift_in_network_norm(squared, contraction.lambda_2);
        let mut euclidean = exact_shift(&system);
        // In one dimension a program may do better than the closed form.
        let is_scalar = system.dimension == Some(1);
        if let Some(scalar) =
            upper(Quantity::Shift, is_scalar && system.weights.representatives().len() <= DISTINCT_WEIGHTS)
        {
            euclidean = euclidean.min((&scalar).into());
        }
        let mut shifts = [prepared.allocation.prop2(), euclidean, euclidean].map(converted);
        let mut shift_source = "the worst Euclidean shift over sqrt(lambda_2)";
        if let Some(direct) =
            upper(Quantity::NetworkShift, system.agents() <= NETWORK_SHIFT_AGENTS || system.is_homogeneous_complete())
        {
            (shifts[2], shift_source) =
                (shifts[1].min(Interval::from(&direct).sqrt()), "the worst shift in the L_p† norm");
        }

        let leverage = prepared
            .step_is_within(contraction.leverage_step())?
            .then_some(contraction.leverage_progress(system.required_step()?.into()));
        let exact = upper(Quantity::Rate, system.agents() <= RATE_AGENTS)
            .map(|factor| Interval::from(&(Rational::ONE - factor)));
        let factor_source = if exact.is_some() { "the worst contraction factor" } else { "the leverage rate" };
        let progress = exact.into_iter().chain(leverage).reduce(Interval::max).filter(|progress| progress.exceeds(0.0));
        Ok(Self { shifts, shift_source, progress, factor_source, averages: Lazy::default() })
    }

    /// Remark 9 with these inputs, if an update contracts.
    pub fn open(&self, prepared: &PreparedSystem) -> Option<OpenSystem> {
        Some(OpenSystem::new(&prepared.system, self.shifts[2], self.progress?))
    }

    /// The better bound that holds if the replaced agent is drawn uniformly, for an update of this progress.
    pub fn uniform(&self, prepared: &PreparedSystem, progress: Interval) -> OpenSystem {
        let (system, m) = (&prepared.system, self.shifts[2]);
        let &(drift, mean_square) = self.averages.get(|| {
            let closed_form = (OpenSystem::drift(&prepared.allocation, self.shifts[1]).min(m), m.square());
            match (system.agents() <= average_shift::AGENTS).then(|| average_shift::bounds(system)) {
                Some(Ok([drift, square])) => {
                    (closed_form.0.min(Interval::from(&drift).sqrt()), closed_form.1.min((&square).into()))
                }
                _ => closed_form,
            }
        });
        OpenSystem::new(system, m, progress).averaged(drift, mean_square)
    }

    /// Factors whose product is the printed Γ over a measured error.
    pub fn attribute(&self, printed: OpenSystem, measured: f64) -> Vec<GapFactor> {
        let gamma = |m: Interval, progress: Interval| OpenSystem { m, jump: m, progress, ..printed }.best_gamma().mid();
        let stages = [
            ("λ₂ against √λ₂", gamma(self.shifts[0], printed.progress)),
            ("shift bound", gamma(self.shifts[1], printed.progress)),
            ("change of norm", gamma(self.shifts[2], printed.progress)),
            ("contraction factor", gamma(self.shifts[2], self.progress.unwrap_or(printed.progress))),
            ("the rest", measured),
        ];
        let mut before = printed.best_gamma().mid();
        stages
            .map(|(cause, remaining)| GapFactor {
                cause,
                factor: std::mem::replace(&mut before, remaining) / remaining,
                remaining,
            })
            .to_vec()
    }
}
