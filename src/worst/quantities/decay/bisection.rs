//! The least factor that a Lyapunov function shrinks by. Each factor tried is one program.

use super::Upper;
use crate::certificate::lyapunov::{Formulation, LyapunovProof, Programs};
use crate::certificate::{Proof, Question};
use crate::error::Result;
use crate::number::rational::{self, Rational, Round, float};
use crate::progress::Watch;
use crate::scenario::Scenario;
use crate::tolerance;
use crate::worst::lyapunov::{Search, richest_formulation};

/// A program with more constraints takes a second or so. It gets fewer attempts, and a coarser end.
const LARGE_CONSTRAINTS: usize = 400;
const ATTEMPTS: [usize; 2] = [22, 8];
const RESOLUTIONS: [f64; 2] = [tolerance::RATE_BRACKET / 2.0, 1e-2];

/// Factors are handled less 1, which keeps their digits.
struct Bisection<'a> {
    system: &'a Scenario,
    formulation: Formulation,
    programs: Programs,
    resolution: f64,
    /// What explicit costs attain, and the greatest factor that failed.
    attained: f64,
    failed: Option<f64>,
    best: Option<Upper>,
}

impl Bisection<'_> {
    fn width_at(&self, excess: f64) -> f64 {
        (self.resolution * excess.abs()).max(tolerance::RATE_FLOOR / 2.0)
    }

    /// The next factor to try, until the bracket is narrow enough. Quadratics are often the worst
    /// costs, so the first is just above theirs, and distances from that are halved on a log scale.
    fn next(&self) -> Option<f64> {
        let proven = self.best.as_ref().map(|upper| float(&(&upper.factor - Rational::ONE)));
        let low = self.failed.unwrap_or(self.attained);
        if proven.is_some_and(|high| high - low <= self.width_at(high)) {
            return None;
        }
        Some(match (self.failed, proven) {
            (None, _) => low + self.width_at(low),
            (Some(low), None) if low < -1e-3 * self.attained.abs() => low / 32.0,
            (Some(low), None) => 4.0 * low.abs() + 0.05,
            (Some(low), Some(high)) => {
                let near = (low - self.attained).max((high - self.attained) / 256.0);
                self.attained + (near * (high - self.attained)).sqrt()
            }
        })
    }

    fn attempt(&mut self, excess: f64) -> Result<()> {
        let factor = Rational::ONE + rational::decimal(excess, 7, Round::Up)?;
        let programs = self.programs.with_factor(&factor);
        match Search::new(self.system, &programs)?.find(self.formulation.clone()) {
            Some((proof, _)) => {
                let proof = Proof::Lyapunov(LyapunovProof { factor: Some(factor.clone()), ..proof });
                self.best = self.best.take().filter(|best| best.factor < factor).or(Some(Upper { factor, proof }));
            }
            None => self.failed = Some(excess),
        }
        Ok(())
    }
}

/// The better of a known upper end and a Lyapunov function's.
pub(super) fn improve(
    question: &Question,
    lower: &Rational,
    known: Option<Upper>,
    watch: Watch,
) -> Result<Option<Upper>> {
    let system = question.system();
    let is_certain = Formulation::TwoStep.check(system).is_ok();
    let formulation = if is_certain { Formulation::TwoStep } else { richest_formulation(system)? };
    let programs = formulation.programs(question)?;
    let size = usize::from(programs.decrease.constraints.len() > LARGE_CONSTRAINTS);
    let attained = float(&(lower - Rational::ONE));
    let mut bisection =
        Bisection { system, formulation, programs, resolution: RESOLUTIONS[size], attained, failed: None, best: known };
    for done in 0..ATTEMPTS[size] {
        let Some(excess) = bisection.next() else { break };
        watch("searching for a Lyapunov function", done as f64 / ATTEMPTS[size] as f64);
        bisection.attempt(excess)?;
    }
    Ok(bisection.best)
}
