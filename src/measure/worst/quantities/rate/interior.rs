//! The rate's program, solved by the interior-point method.

use nalgebra::DMatrix;

use super::instance::{ACCURACY, FactorBound, FloatSystem, RateInstance, is_tight};
use super::program::{FactorProgram, Modes};
use crate::error::Result;
use crate::exact::Question;
use crate::limits;
use crate::measure::sdp::{self, DoubleDouble, Real, SdpStatus, Settings};
use crate::measure::worst::Effort;
use crate::measure::worst::duality::{candidates, unproven};
use crate::number::{dot, norm};

/// Double-doubles take minutes on more agents than this.
const CAREFUL_AGENTS: usize = 100;

/// A witness is first looked for in this many dimensions, before the solution's rank is reduced.
const FEW_DIMENSIONS: usize = 4;

const USUAL_START: f64 = Settings::within(ACCURACY).start;

struct Task<'a> {
    question: &'a Question,
    floats: &'a FloatSystem,
    modes: Modes<'a>,
    effort: Effort,
}

/// One run of the solver.
struct Attempt {
    status: SdpStatus,
    /// The primal value of the factor less 1.
    excess: f64,
    instance: RateInstance,
    /// The least bound on the factor that was proved, or just computed if no proof is wanted.
    upper: Option<FactorBound>,
}

/// Each retry is scaled by the answer before it, and the last runs in double-doubles.
pub(in crate::measure::worst) fn solve(
    question: &Question,
    floats: &FloatSystem,
    effort: Effort,
) -> Result<(RateInstance, FactorBound)> {
    let system = question.system();
    let task = Task { question, floats, modes: Modes::new(system, &floats.network)?, effort };
    let mut attempt = task.attempt::<f64>(floats.expected_excess(), USUAL_START)?;
    let (mut instance, mut upper) = (attempt.instance.clone(), attempt.upper.clone());
    for is_careful in [false, true] {
        // In a low dimension no witness may reach the program's value.
        let is_confined = attempt.status == SdpStatus::Solved && system.dimension.is_some();
        let reached = if is_confined { attempt.excess } else { instance.excess };
        let is_done = attempt.upper.as_ref().is_some_and(|upper| is_tight(upper.excess(), reached));
        if is_done || (is_careful && system.agents() > CAREFUL_AGENTS) {
            break;
        }
        // Where the stiffest costs are the worst by a hair, v is up to √κ times its scale.
        let start = if upper.is_some() { USUAL_START } else { 10.0 * (floats.spread + 1.0) };
        attempt = match is_careful {
            false => task.attempt::<f64>(instance.excess, start)?,
            true => task.attempt::<DoubleDouble>(instance.excess, start)?,
        };
        instance = instance.better(attempt.instance.clone());
        upper = upper.into_iter().chain(attempt.upper.clone()).min_by(|a, b| a.factor.cmp(&b.factor));
    }
    Ok((instance, upper.ok_or_else(unproven)?))
}

impl Task<'_> {
    fn attempt<T: Real>(&self, expected_excess: f64, start: f64) -> Result<Attempt> {
        let program = self.modes.factor(self.floats, expected_excess)?;
        let settings =
            Settings { absolute: self.floats.noise_floor() * program.size, start, ..Settings::within(ACCURACY) };
        let solution = sdp::solve(&program.scaled.numerical::<T>(), settings);

        let is_usable = self.effort == Effort::Certified || solution.status == SdpStatus::Solved;
        let mut uppers = candidates(&solution).filter_map(|y| FactorBound::from_multipliers(y));
        let upper = uppers.find(|upper| is_usable && upper.stands(self.question, self.effort));

        let excess = solution.value / program.size;
        Ok(Attempt {
            status: solution.status,
            excess,
            instance: self.instance(&program, &solution.gram[0], excess),
            upper,
        })
    }

    /// The instance in the fewest dimensions that reaches the solution's value, or the best one.
    fn instance(&self, program: &FactorProgram, gram: &DMatrix<f64>, excess: f64) -> RateInstance {
        let most = self.question.system().dimension.unwrap_or(limits::DIMENSION.most);
        let goal = excess - (5.0 * ACCURACY * excess.abs()).max(self.floats.noise_floor());
        let factor = sdp::principal_factor(gram);
        let low = self.best_truncation(program, &factor, most.min(FEW_DIMENSIONS), goal);
        if low.excess >= goal || most == 1 {
            return low;
        }
        let reduced = sdp::reduce_rank(&program.scaled.numerical(), factor);
        low.better(self.best_truncation(program, &reduced, most, goal))
    }

    fn best_truncation(&self, program: &FactorProgram, factor: &DMatrix<f64>, most: usize, goal: f64) -> RateInstance {
        let mut best = self.truncation(program, factor, 1);
        for dimension in 2..=most.min(factor.ncols()) {
            if best.excess >= goal {
                break;
            }
            best = best.better(self.truncation(program, factor, dimension));
        }
        best
    }

    /// From the first columns of a factor of the Gram matrix: z = v/√⟨v, e⟩, cut to length 1.
    fn truncation(&self, program: &FactorProgram, factor: &DMatrix<f64>, dimension: usize) -> RateInstance {
        let unknowns = factor.columns(0, dimension).into_owned();
        let [errors, bends] =
            self.modes.errors_and_bends(&program.scaled.scales, &unknowns).map(|rows| rows.transpose());
        let mut spikes = Vec::new();
        for (e, v) in errors.as_slice().chunks(dimension).zip(bends.as_slice().chunks(dimension)) {
            let length = dot(v, e).sqrt().max(norm(v));
            spikes.extend(v.iter().map(|x| if dot(v, e) > 0.0 { x / length } else { 0.0 }));
        }
        RateInstance::new(self.floats, errors.as_slice().to_vec(), spikes)
    }
}
