//! The minimizer of quadratic and of piecewise quadratic costs.

use std::any::Any;

use nalgebra::{DMatrix, DVector};

use crate::model::{PiecewiseQuadratic, Problem, Quadratic};
use crate::number::{difference, dot};

/// The minimizer and the multiplier.
pub(super) fn solve(problem: &Problem) -> Option<(Vec<f64>, Vec<f64>)> {
    let mut point = problem.free_minimizer();
    let unspent = difference(problem.budget(), &problem.weighted_sum(&point));
    let multiplier = two_sided(problem, &unspent, &mut point)
        .or_else(|| quadratic(problem, &unspent, &mut point))
        .or_else(|| super::ridges::solve(problem, &unspent, &mut point))?;
    Some((point, multiplier))
}

/// Along each axis, every agent moves to the side on which the budget is unspent.
fn two_sided(problem: &Problem, unspent: &[f64], point: &mut [f64]) -> Option<Vec<f64>> {
    let d = problem.dimension();
    let (mut gives, mut multiplier) = (vec![0.0; problem.costs().len()], Vec::with_capacity(d));
    for (axis, &unspent) in unspent.iter().enumerate() {
        for ((give, a), cost) in gives.iter_mut().zip(problem.weights()).zip(problem.costs()) {
            *give = a / PiecewiseQuadratic::sides(cost.as_ref())?[usize::from(unspent > 0.0)];
        }
        let price = unspent / dot(problem.weights(), &gives);
        point.chunks_exact_mut(d).zip(&gives).for_each(|(x, give)| x[axis] += give * price);
        multiplier.push(price);
    }
    Some(multiplier)
}

/// x_i = x̄_i + a_i H_i⁻¹ λ, where (Σ a_i² H_i⁻¹) λ is the unspent budget.
fn quadratic(problem: &Problem, unspent: &[f64], point: &mut [f64]) -> Option<Vec<f64>> {
    let d = problem.dimension();
    let inverses: Vec<&DMatrix<f64>> = problem
        .costs()
        .iter()
        .map(|cost| (cost.as_ref() as &dyn Any).downcast_ref().map(Quadratic::inverse))
        .collect::<Option<_>>()?;
    let mut total = DMatrix::<f64>::zeros(d, d);
    for (a, inverse) in problem.weights().iter().zip(&inverses) {
        total.zip_apply(*inverse, |sum, entry| *sum += a * a * entry);
    }
    let multiplier = total.cholesky()?.solve(&DVector::from_column_slice(unspent));
    for ((x, a), inverse) in point.chunks_mut(d).zip(problem.weights()).zip(inverses) {
        x.iter_mut().zip(inverse.column_iter()).for_each(|(x, column)| *x += a * column.dot(&multiplier));
    }
    Some(multiplier.data.into())
}
