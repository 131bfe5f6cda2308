//! The worst contraction factor: by two eigenvalue problems where they suffice, and otherwise by
//! the interior-point method.

mod instance;
pub(in crate::measure::worst) mod interior;
mod program;
mod scalar;
pub(in crate::measure::worst) mod softest;

pub(in crate::measure::worst) use instance::FloatSystem;

use crate::error::{Error, Result};
use crate::exact::{Proof, Question};
use crate::measure::sdp::{self, DoubleDouble, Sdp, SdpStatus, Settings};
use crate::measure::worst::{Effort, ExactBracket, Observable, Solver};
use crate::number::rational::{self, Rational, Round, float};
use crate::scenario::Scenario;
use instance::{ACCURACY, FactorBound, RateInstance, is_tight};
use program::Modes;

pub(in crate::measure::worst) struct RateSolver;

impl Solver for RateSolver {
    fn observable(&self, _: &Question) -> Option<Observable> {
        Some(Observable::Contraction)
    }

    fn exported(&self, question: &Question, _: usize) -> Result<Sdp<DoubleDouble>> {
        let floats = FloatSystem::new(question.system())?;
        let program = Modes::new(question.system(), &floats.network)?.factor(&floats, floats.expected_excess())?;
        Ok(program.scaled.numerical().with_value_mapped((1.0 / program.size).into(), 1.0.into()))
    }

    fn bracket(&self, question: &Question, effort: Effort) -> Result<ExactBracket> {
        let floats = FloatSystem::new(question.system())?;
        let (mut instance, mut upper) = match by_eigenvalues(question, &floats, effort) {
            Some(solved) => solved,
            None => interior::solve(question, &floats, effort)?,
        };
        if question.is_scalar() && !is_tight(upper.excess(), instance.excess) {
            let ceiling;
            (instance, ceiling) = scalar::search(&floats, instance);
            if let Some(excess) = ceiling {
                let factor = Rational::ONE + rational::decimal(excess, 12, Round::Up)?;
                let by_vertices = FactorBound { factor, proof: Proof::Scalar };
                if by_vertices.factor < upper.factor && by_vertices.stands(question, effort) {
                    upper = by_vertices;
                }
            }
        }
        let witness = instance.witness(question.system())?;
        let (lower, proof) = match effort {
            Effort::Certified => (question.attained(&witness)?, Some(upper.proof)),
            Effort::Numerical => (Rational::ONE + rational::exact(instance.excess)?, None),
        };
        Ok(ExactBracket::new([lower, upper.factor], proof, witness, 0))
    }
}

fn by_eigenvalues(question: &Question, floats: &FloatSystem, effort: Effort) -> Option<(RateInstance, FactorBound)> {
    let (instance, excess, mut multipliers) = softest::attempt(floats)?;
    let is_sharp = (excess - instance.excess).abs() <= ACCURACY * excess.abs();
    multipliers.push(excess);
    let upper =
        FactorBound::from_multipliers(&multipliers).filter(|upper| is_sharp && upper.stands(question, effort))?;
    Some((instance, upper))
}

/// A step below which one update contracts for every cost of the class, in any dimension. It is
/// within 1e-6 of the largest such step, and errs on the low side.
pub(crate) fn contracting_step(system: &Scenario) -> Result<f64> {
    let network = system.network()?;
    let program = Modes::new(system, &network)?.step_limit();
    let solution = sdp::solve(&program.numerical::<f64>(), Settings::within(ACCURACY));
    // The last multiplier bounds the ratio from above, whereas the primal value falls short of it.
    match (solution.status, solution.multipliers.last().and_then(|y| y.last())) {
        (SdpStatus::Solved, Some(ratio)) => Ok(2.0 * (1.0 - ACCURACY) / (ratio * float(system.class.alpha()))),
        _ => Err(Error::inconclusive("the program for the largest contracting step stalled")),
    }
}
