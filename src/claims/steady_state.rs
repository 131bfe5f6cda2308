//! A bound on the steady state against its bracket, whose lower end is only statistical.
//!
//! The bound holds on a system if it reaches the certified upper end. Where it does not, an adversary
//! is simulated, and refutes it or leaves it open. A gap here is against the upper end, so the true
//! one may be larger.

use std::sync::Arc;

use rayon::prelude::*;

use super::outcome::{Evidence, Findings, Gap, Witness, describe};
use super::proof::least_factor;
use super::{Bound, Parameters, WorstCases};
use crate::bounds::{Arithmetic, PreparedSystem};
use crate::certificate::{Quantity, Question};
use crate::error::{Error, Result};
use crate::formula::Truth;
use crate::number::{Interval, significant};
use crate::progress::UNWATCHED;
use crate::scenario::Scenario;
use crate::scenario::document::{Document, write_number};
use crate::steady_state::{AdversaryRuns, Stability};
use crate::tolerance;
use crate::worst::{WorstCase, is_steady_state_quick};

/// Of the systems on which a bound is not proven, so many of the likeliest are simulated.
const SIMULATED: usize = 3;

/// How much a proof may cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Patience {
    /// A large system gets the closed form, so that a check of all the claims stays quick.
    Short,
    Long,
}

/// The bound and the upper end on one system.
struct Point {
    at: Document,
    system: Scenario,
    bound: Interval,
    /// Whether the claim's condition surely holds.
    is_inside_domain: bool,
    /// Whether `system` has the very step that the claim means, which may be irrational.
    has_exact_step: bool,
    /// Infinite if there is none.
    upper: f64,
    proof: Option<Arc<WorstCase>>,
}

impl Point {
    /// `None` outside the claim's domain.
    fn new(
        bound: &Bound,
        at: &Document,
        system: &Scenario,
        patience: Patience,
        cache: &WorstCases,
    ) -> Result<Option<Self>> {
        let prepared = PreparedSystem::new(system, Arithmetic::Enclosed);
        let Some(step) = bound.steps.choose(&prepared, system.step.as_ref(), 1.0)? else { return Ok(None) };
        let parameters = Parameters::new(&prepared).at_step(Some(&step));
        let applies = bound.applies(&parameters)?;
        if applies == Truth::False {
            return Ok(None);
        }
        let value = bound.value(&parameters)?.enclosure;

        let mut at = at.clone();
        if bound.steps.are_chosen() {
            at.insert("step".to_owned(), write_number(&step.written));
        }
        let has_exact_step = step.meant.as_point() == Some(&step.written);
        let system = prepared.system.with_step(step.written);
        let mut proof = None;
        if (patience == Patience::Long || is_steady_state_quick(&system))
            && Stability::of(&system)? != Stability::Diverges
        {
            proof = cache.get(&Question::new(&system, Quantity::SteadyState, None)?).ok();
        }
        let mut upper = proof.as_ref().map_or(f64::INFINITY, |worst| Interval::from(&worst.upper).high());
        if upper > value.low() {
            let stepped = PreparedSystem::new(&system, Arithmetic::Enclosed);
            if let Some(open) = stepped.uniform()? {
                upper = upper.min(stepped.in_chosen_norm(open.best_gamma())?.high());
            }
        }
        Ok(Some(Self {
            at,
            system,
            bound: value,
            is_inside_domain: applies == Truth::True,
            has_exact_step,
            upper,
            proof,
        }))
    }

    /// A bound within a bracket's accuracy of the upper end counts as meeting it.
    fn is_proven(&self) -> bool {
        self.upper * (1.0 - tolerance::BRACKET) <= self.bound.low()
    }

    /// An F with steady state ≤ F·bound, which grants no accuracy.
    fn factor(&self) -> f64 {
        if !self.has_exact_step || !self.upper.is_finite() {
            return f64::INFINITY;
        }
        least_factor(Interval::from(self.upper).into(), self.bound.into())
    }

    fn gap(&self) -> f64 {
        if self.upper == self.bound.mid() { 1.0 } else { self.bound.mid() / self.upper }
    }

    /// A counterexample, or else why the claim stays open here.
    fn refutation(&self, seed: u64) -> Result<Witness> {
        let witness = |scenario: &Scenario, measured: f64, statistics: Option<String>| Witness {
            scenario: scenario.clone(),
            measured,
            bound: self.bound.mid(),
            statistics,
            progress: None,
        };
        if self.is_inside_domain && Stability::of(&self.system)? == Stability::Diverges {
            return Ok(witness(&self.system, f64::INFINITY, None));
        }
        let guide = self.proof.as_ref().and_then(|worst| worst.lyapunov.as_ref());
        let runs = AdversaryRuns::simulate(&self.system, guide, seed, UNWATCHED)?;
        let lower = runs.as_ref().map_or(0.0, |runs| runs.lower(tolerance::FALSE_ALARM / SIMULATED as f64));
        if lower > self.upper {
            return Err(Error::inconclusive(format!(
                "a simulation passes the certified bound at {}",
                describe(&self.at)
            )));
        }
        if self.is_inside_domain && lower > self.bound.high() {
            // A squared error is not negative, whatever was simulated.
            let Some(runs) = runs else { return Ok(witness(&self.system, 0.0, None)) };
            let statistics = format!(
                "statistical: the low end of Student's interval for `simulate --replacement {} --seed {seed}`; false-alarm rate about {:e}",
                runs.law.name(),
                tolerance::FALSE_ALARM
            );
            return Ok(witness(&runs.scenario, lower, Some(statistics)));
        }
        let [bound, lower, upper] = [self.bound.mid(), lower, self.upper].map(|x| significant(x, 6));
        let place = describe(&self.at);
        Err(Error::inconclusive(format!(
            "the bound {bound} lies between the simulated {lower} and the certified {upper} at {place}"
        )))
    }
}

/// Compares a bound with the steady state on each system, which comes with the keys that name it.
pub(super) fn check(
    bound: &Bound,
    systems: &[(Document, Scenario)],
    patience: Patience,
    seed: u64,
    cache: &WorstCases,
) -> Findings {
    let points: Vec<Result<Option<Point>>> =
        systems.par_iter().map(|(at, system)| Point::new(bound, at, system, patience, cache)).collect();
    let (mut findings, mut suspects) = (Findings::default(), Vec::new());
    for ((at, _), point) in systems.iter().zip(points) {
        match point {
            Err(error) => findings.doubt(format!("{error} at {}", describe(at))),
            Ok(None) => {}
            Ok(Some(point)) => {
                findings.cover_point(point.factor());
                if point.is_inside_domain {
                    findings.record(1.0 / point.gap(), Evidence::Certified);
                    findings.gaps.push(Gap { ratio: point.gap(), at: point.at.clone() });
                }
                if !point.is_proven() {
                    suspects.push(point);
                }
            }
        }
    }
    suspects.sort_by(|a, b| a.gap().total_cmp(&b.gap()));
    for suspect in suspects.iter().take(SIMULATED) {
        match suspect.refutation(seed) {
            Ok(witness) => return Findings { witness: Some(witness), ..findings },
            Err(cause) => findings.doubt(cause),
        }
    }
    findings
}
