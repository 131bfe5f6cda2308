//! The constrained minimizer, with its optimality residual.

mod closed_form;
mod newton;
#[cfg(test)]
mod tests;

use crate::error::{Error, Result};
use crate::model::Problem;
use crate::number::{difference, larger, norm};
use crate::tolerance;

/// A residual at which more iterations only stir the rounding errors.
const CONVERGED: f64 = 1e-14;

/// The minimizer x* of a [`Problem`], and the λ* with ∇f(x*) = a ⊗ λ*.
#[derive(Clone, Debug)]
pub struct Solution {
    point: Vec<f64>,
    multiplier: Vec<f64>,
    residual: f64,
}

impl Solution {
    fn new(problem: &Problem, point: Vec<f64>, multiplier: Vec<f64>) -> Self {
        let ratio = |defect: f64, scale: f64| if defect == 0.0 { 0.0 } else { defect / scale };
        let ranges = problem.costs().iter().map(|cost| cost.curvature_range());
        let (alpha, beta) = ranges.fold((f64::INFINITY, 0.0), |(low, high), (a, b)| (a.min(low), b.max(high)));
        let (gradient, size) = (problem.gradient(&point), norm(&point) + norm(&problem.free_minimizer()));
        let stationarity = norm(&difference(&gradient, &problem.spread(&multiplier)));
        let overspent = norm(&difference(&problem.weighted_sum(&point), problem.budget()));
        let residual = larger(
            ratio(stationarity, norm(&gradient) + (alpha * beta).sqrt() * size),
            ratio(overspent, norm(problem.budget()) + norm(problem.weights()) * size),
        );
        Self { point, multiplier, residual }
    }

    /// x*: agent 0's coordinates, then agent 1's, and so on.
    pub fn minimizer(&self) -> &[f64] {
        &self.point
    }

    /// λ*.
    pub fn multiplier(&self) -> &[f64] {
        &self.multiplier
    }

    /// The larger of ‖∇f(x) − a ⊗ λ‖ / (‖∇f(x)‖ + √(αβ)·s) and ‖Σ a_i x_i − b‖ / (‖b‖ + ‖a‖·s),
    /// where s = ‖x‖ + ‖x̄‖ keeps the scales positive when λ* or b is 0. At most 1e-10.
    pub fn residual(&self) -> f64 {
        self.residual
    }
}

impl Problem {
    /// The minimizer and multiplier for an inner loop: a closed form's residual is not computed.
    pub(crate) fn locate(&self) -> Result<(Vec<f64>, Vec<f64>)> {
        closed_form::solve(self).map_or_else(|| self.solve().map(|solution| (solution.point, solution.multiplier)), Ok)
    }

    /// Finds the minimizer: in closed form for quadratic and piecewise quadratic costs, and
    /// otherwise by Newton's method. A residual above 1e-10 is an error.
    pub fn solve(&self) -> Result<Solution> {
        let start = closed_form::solve(self)
            .map_or_else(|| newton::cold_start(self), |(point, multiplier)| Solution::new(self, point, multiplier));
        let solution = if start.residual <= CONVERGED { start } else { newton::refine(self, start)? };
        if solution.residual <= tolerance::RESIDUAL {
            return Ok(solution);
        }
        let cause = format!("the minimizer's residual is {:e}, above {:e}", solution.residual, tolerance::RESIDUAL);
        Err(Error::inconclusive(cause))
    }
}
