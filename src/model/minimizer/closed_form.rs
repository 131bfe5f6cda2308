//! The minimizer of quadratic and of piecewise quadratic costs.

use std::any::Any;

use nalgebra::{DMatrix, DVector};

use crate::model::{PiecewiseQuadratic, Problem, Quadratic};
use crate::number::difference;

/// The minimizer and the multiplier.
pub(super) fn solve(problem: &Problem) -> Option<(Vec<f64>, Vec<f64>)> {
    let mut point = problem.free_minimizer();
    let unspent = difference(problem.budget(), &problem.weighted_sum(&point));
    let multiplier = two_sided(problem, &unspent, &mut point)
        .or_else(|| quadratic(problem, &unspent, &mut point))
        .or_else(|| super::ridges::solve(problem, &unspent, &mut point))?;
    Some((point, multiplier))
}

fn two_sided(problem: &Problem, unspent: &[f64], point: &mut [f64]) -> Option<Vec<f64>> {
    let (mut gives, mut spending) = (Vec::with_capacity(problem.costs().len()), [0.0; 2]);
    for (a, cost) in problem.weights().iter().zip(problem.costs()) {
        let give = PiecewiseQuadratic::sides(cost.as_ref())?.map(|curvature| a / curvature);
        spending = [0, 1].map(|side| spending[side] + a * give[side]);
        gives.push(give);
    }
    let d = problem.dimension();
    Some(
        (0..d)
            .map(|axis| PiecewiseQuadratic::share_out(unspent[axis], spending, &gives, &mut point[axis..], d))
            .collect(),
    )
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
