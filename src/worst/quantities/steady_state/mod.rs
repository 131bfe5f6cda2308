//! The least bound on the steady state that a Lyapunov function proves.

mod scales;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;

use nalgebra::{DMatrix, DVector};

use crate::certificate::quantities::steady_state::{Formulation, LyapunovProof, Programs, exchangeable, is_closed};
use crate::certificate::{Program, Proof, Question};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::lyapunov::LyapunovFunction;
use crate::number::rational::{self, Rational, Round, float, floats};
use crate::progress::Watch;
use crate::scenario::Scenario;
use crate::sdp::{self, DoubleDouble, Problem, Progress, Real, Settings, Solution};
use crate::worst::duality::{self, Dual, ScaledProgram};
use crate::worst::{Bracket, Effort, Observable, Solver};
use scales::Scales;

/// The lower end is known to a percent at best, so large programs stop early.
const ACCURACY: f64 = 1e-6;
const LARGE_ACCURACY: f64 = 2e-4;
const LARGE_CONSTRAINTS: usize = 600;

/// A proof that loses more than this against the solver's value is worth another attempt.
const TOLERABLE_LOSS: f64 = 2e-3;

/// Double-doubles take more than a few seconds beyond this many constraints.
const CAREFUL_CONSTRAINTS: usize = 320;

/// V is many times the squared error, so the solver starts well outside the scaled solution.
const START: f64 = 30.0;

/// A program that is solvable at all takes about half as many iterations.
const ITERATIONS: usize = 70;

const QUICK_AGENTS: usize = 6;

pub(in crate::worst) struct SteadyState;

impl Solver for SteadyState {
    fn observable(&self, _: &Question) -> Option<Observable> {
        None
    }

    fn exported(&self, question: &Question, _: usize) -> Result<Problem<DoubleDouble>> {
        let programs = formulation(question.system())?.programs(question)?;
        Ok(ScaledProgram { scales: scales(question.system(), &programs)?, program: programs.decrease }.numerical())
    }

    fn bracket(&self, question: &Question, _: Effort, watch: Watch) -> Result<Bracket> {
        prove(question, formulation(question.system())?, watch)
    }
}

fn prove(question: &Question, formulation: Formulation, watch: Watch) -> Result<Bracket> {
    let system = question.system();
    watch("building the program", 0.0);
    let programs = formulation.programs(question)?;
    let mut search =
        Search { programs: &programs, scales: scales(system, &programs)?, is_closed: is_closed(system), watch };
    let decrease = search.decrease().ok_or_else(no_function)?;
    watch("checking that V is bounded below", 1.0);
    let floor = search.floor(&decrease.multipliers).ok_or_else(no_function)?;

    let coefficients = floats(&programs.coefficients(&decrease.multipliers));
    let terms = coefficients.into_iter().zip(programs.terms.iter().map(|term| term.moment)).collect();
    let modes = match &formulation {
        Formulation::Modal(modes) => modes.iter().map(|mode| floats(mode)).chain([system.weights.floats()]).collect(),
        Formulation::Full | Formulation::Exchangeable => Vec::new(),
    };
    let proof = LyapunovProof { formulation, decrease: decrease.multipliers, floor: floor.multipliers };
    Ok(Bracket {
        lyapunov: Some(LyapunovFunction { terms, modes }),
        ..Bracket::new([Rational::ZERO, decrease.bound], Some(Proof::Lyapunov(proof)), system.clone(), 0)
    })
}

/// Whether a proof takes about a second at most.
pub(crate) fn is_quick(system: &Scenario) -> bool {
    system.agents() <= QUICK_AGENTS || exchangeable::applies(system)
}

fn no_function() -> Error {
    Error::inconclusive("no Lyapunov function was found")
}

/// The richest program that the system's size allows.
fn formulation(system: &Scenario) -> Result<Formulation> {
    if exchangeable::applies(system) {
        return Ok(Formulation::Exchangeable);
    }
    if limits::FULL_LYAPUNOV_AGENTS.admits(system.agents()) {
        return Ok(Formulation::Full);
    }
    limits::MODAL_LYAPUNOV_AGENTS.check(system.agents()).map_err(|error| error.under("agents"))?;
    modes(system).map(Formulation::Modal)
}

/// The combinations of the errors that decay on their own at the nominal curvatures D: the left
/// eigenvectors of L_p·D, but for its kernel.
fn modes(system: &Scenario) -> Result<Vec<Vec<Rational>>> {
    let roots = system.agent_classes().expand(|class| float(&(class.alpha() * class.beta())).sqrt().sqrt());
    let roots = DMatrix::from_diagonal(&DVector::from_vec(roots));
    let eigen = (&roots * system.network()?.laplacian() * &roots).symmetric_eigen();
    let kernel = eigen.eigenvalues.imin();
    let mut modes = Vec::new();
    for k in (0..system.agents()).filter(|&k| k != kernel) {
        let mode = &roots * eigen.eigenvectors.column(k);
        let entries =
            mode.iter().map(|entry| rational::decimal((1e7 * entry / mode.amax()).round() / 1e7, 8, Round::Nearest));
        modes.push(entries.collect::<Result<_>>()?);
    }
    Ok(modes)
}

fn scales(system: &Scenario, programs: &Programs) -> Result<Vec<f64>> {
    let scales = Scales::new(system, limits::MODAL_LYAPUNOV_AGENTS.most)?;
    Ok(programs.roles.iter().map(|&role| scales.of(role)).collect())
}

struct Search<'a> {
    programs: &'a Programs,
    scales: Vec<f64>,
    is_closed: bool,
    watch: Watch<'a>,
}

impl Search<'_> {
    /// The program as the solver gets it. In a closed system every limit is 0, and so is the solution.
    /// Loosening the inequalities gives it an interior, and changes no slack matrix.
    fn posed(&self, program: &Program) -> ScaledProgram {
        let mut program = program.clone();
        for constraint in program.constraints.iter_mut().filter(|constraint| self.is_closed && !constraint.is_equality)
        {
            constraint.limit = rational::ratio(1, 100);
        }
        ScaledProgram { scales: self.scales[..program.order()].to_vec(), program }
    }

    /// A retry is scaled by the solution before it, and the last runs in double-doubles.
    fn decrease(&mut self) -> Option<Dual> {
        let mut best = self.attempt::<f64>();
        for is_careful in [false, true] {
            let is_affordable = !is_careful || self.programs.decrease.constraints.len() <= CAREFUL_CONSTRAINTS;
            if !is_affordable || best.as_ref().is_some_and(|dual| self.is_closed || dual.loss <= TOLERABLE_LOSS) {
                break;
            }
            let next = if is_careful { self.attempt::<DoubleDouble>() } else { self.attempt::<f64>() };
            best = best.into_iter().chain(next).min_by(|a, b| a.bound.cmp(&b.bound));
        }
        best
    }

    fn attempt<T: Real>(&mut self) -> Option<Dual> {
        let program = &self.programs.decrease;
        let accuracy =
            if program.constraints.len() > LARGE_CONSTRAINTS || self.is_closed { LARGE_ACCURACY } else { ACCURACY };
        let settings = Settings { start: START, drops_dependent_rows: true, ..Settings::within(accuracy) };
        let solution = sdp::solve_watched(
            &self.posed(program).numerical::<T>(),
            settings,
            &|Progress { iteration, value, error }| {
                let digits = -libm::log10(error / value.abs());
                (self.watch)("searching for a Lyapunov function", (digits / -libm::log10(accuracy)).clamp(0.0, 1.0));
                if iteration < ITERATIONS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            },
        );
        (self.watch)("checking it in exact arithmetic", 1.0);
        let dual = duality::round(program, &solution);
        self.rescale(&solution);
        dual
    }

    /// Scales each unknown by its length in a solution, within reason.
    fn rescale<T>(&mut self, solution: &Solution<T>) {
        for (block, gram) in self.programs.decrease.table().blocks.iter().zip(&solution.gram) {
            for (position, &unknown) in block.unknowns.iter().enumerate() {
                self.scales[unknown] *= gram[(position, position)].sqrt().clamp(0.1, 1e4);
            }
        }
    }

    fn floor(&self, decrease: &[Rational]) -> Option<Dual> {
        let program = self.programs.floor(decrease);
        self.floor_in::<f64>(&program).or_else(|| {
            (program.constraints.len() <= CAREFUL_CONSTRAINTS).then(|| self.floor_in::<DoubleDouble>(&program))?
        })
    }

    /// Any bound will do, so the accuracy is only what keeps the solver's margin small.
    fn floor_in<T: Real>(&self, program: &Program) -> Option<Dual> {
        let problem = self.posed(program).numerical::<T>();
        let absolute = problem.objective_size() * libm::exp10(-T::DIGITS as f64 / 2.0);
        let settings = Settings { absolute, drops_dependent_rows: true, ..Settings::within(ACCURACY) };
        duality::round(program, &sdp::solve(&problem, settings))
    }
}
