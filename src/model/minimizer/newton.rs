//! Newton's method on the optimality conditions, as an argmin solver.
//!
//! argmin's own Newton solvers are unconstrained and dense. This one eliminates the agents' blocks,
//! so an iteration takes O(n d³), and leaves the line search to argmin's root finder.

use argmin::core::{
    self as optimizer, CostFunction, Executor, IterState, KV, Solver, State, TerminationReason, TerminationStatus,
};
use argmin::solver::brent::BrentRoot;
use nalgebra::{DMatrix, DVector};

use super::{CONVERGED, Solution};
use crate::error::{Error, Result};
use crate::model::Problem;
use crate::number::{difference, dot};
use crate::tolerance;

const ITERATIONS: u64 = 1000;

type Iterate = IterState<Solution, (), (), (), (), f64>;

/// The feasible point nearest to the agents' own minimizers.
pub(super) fn cold_start(problem: &Problem) -> Solution {
    Solution::new(problem, problem.project(&problem.free_minimizer()), vec![0.0; problem.dimension()])
}

/// The iterate with the smallest residual.
pub(super) fn refine(problem: &Problem, start: Solution) -> Result<Solution> {
    let residual = start.residual;
    let run = Executor::new((), Newton(problem))
        .configure(|state| state.param(start).cost(residual).max_iters(ITERATIONS))
        .run();
    let best = run
        .map_err(|error| Error::inconclusive(format!("the minimizer was not found: {error}")))?
        .state
        .take_best_param();
    best.ok_or_else(|| Error::inconclusive("the minimizer was not found: the costs' gradients are not finite"))
}

struct Newton<'a>(&'a Problem);

impl Solver<(), Iterate> for Newton<'_> {
    fn name(&self) -> &str {
        "equality-constrained Newton"
    }

    fn next_iter(
        &mut self,
        _: &mut optimizer::Problem<()>,
        mut state: Iterate,
    ) -> std::result::Result<(Iterate, Option<KV>), optimizer::Error> {
        let current = state.take_param().ok_or_else(|| optimizer::Error::msg("no iterate"))?;
        let line = SearchLine::newton(self.0, &current)
            .ok_or_else(|| optimizer::Error::msg("a Hessian is not positive definite"))?;
        let next = Solution::new(self.0, line.point(line.best_length()?), line.multiplier);
        let residual = next.residual;
        Ok((state.param(next).cost(residual), None))
    }

    fn terminate(&mut self, state: &Iterate) -> TerminationStatus {
        let at_rounding_floor =
            state.get_best_cost() <= tolerance::RESIDUAL && state.get_iter() > state.get_last_best_iter() + 3;
        if state.get_cost() <= CONVERGED || at_rounding_floor || state.get_cost().is_nan() {
            return TerminationStatus::Terminated(TerminationReason::SolverConverged);
        }
        TerminationStatus::NotTerminated
    }
}

/// A search direction from a point, with the multiplier that goes with it.
struct SearchLine<'a> {
    problem: &'a Problem,
    origin: &'a [f64],
    direction: Vec<f64>,
    multiplier: Vec<f64>,
}

impl<'a> SearchLine<'a> {
    /// Solves H_i Δx_i − a_i Δλ = a_i λ − ∇f_i and Σ a_i Δx_i = b − Σ a_i x_i.
    fn newton(problem: &'a Problem, current: &'a Solution) -> Option<Self> {
        let d = problem.dimension();
        let pull = difference(&problem.spread(&current.multiplier), &problem.gradient(&current.point));
        let mut unspent = DVector::from_vec(difference(problem.budget(), &problem.weighted_sum(&current.point)));
        let mut total = DMatrix::<f64>::zeros(d, d);
        let mut factors = Vec::new();
        for (agent, (cost, &a)) in problem.costs().iter().zip(problem.weights()).enumerate() {
            let mut hessian = DMatrix::zeros(d, d);
            cost.hessian(&current.point[agent * d..][..d], hessian.as_mut_slice());
            let factor = hessian.cholesky()?;
            unspent -= a * factor.solve(&DVector::from_column_slice(&pull[agent * d..][..d]));
            total += a * a * factor.inverse();
            factors.push(factor);
        }
        let change = total.cholesky()?.solve(&unspent);
        let mut direction = Vec::with_capacity(pull.len());
        for ((factor, pull), &a) in factors.iter().zip(pull.chunks(d)).zip(problem.weights()) {
            direction.extend(factor.solve(&(DVector::from_column_slice(pull) + a * &change)).iter());
        }
        let multiplier = current.multiplier.iter().zip(&change).map(|(old, change)| old + change).collect();
        Some(Self { problem, origin: &current.point, direction, multiplier })
    }

    fn point(&self, length: f64) -> Vec<f64> {
        self.origin.iter().zip(&self.direction).map(|(x, step)| x + length * step).collect()
    }

    /// The Lagrangian's derivative along the line. Unlike its value, this keeps its digits near the end.
    fn slope(&self, length: f64) -> f64 {
        dot(
            &difference(&self.problem.gradient(&self.point(length)), &self.problem.spread(&self.multiplier)),
            &self.direction,
        )
    }

    fn best_length(&self) -> std::result::Result<f64, optimizer::Error> {
        let (first, last) = (self.slope(0.0), self.slope(1.0));
        let overshoots = first < 0.0 && last > -1e-6 * first;
        if !overshoots {
            return Ok(1.0);
        }
        let run = Executor::new(self, BrentRoot::new(0.0, 1.0, 1e-14)).configure(|state| state.max_iters(100)).run()?;
        Ok(run.state.param.unwrap_or(1.0))
    }
}

impl CostFunction for &SearchLine<'_> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, length: &f64) -> std::result::Result<f64, optimizer::Error> {
        Ok(self.slope(*length))
    }
}
