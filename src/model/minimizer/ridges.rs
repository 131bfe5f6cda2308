//! The minimizer of ridge costs, which the guided adversary asks for at every replacement.

use std::any::Any;

use nalgebra::{DMatrix, DVector};

use crate::model::{Problem, Ridge};
use crate::number::dot;

const GUESSES: usize = 8;

/// A change of λ this small means that the minimizer lies on a kink, where either piece will do.
const SETTLED: f64 = 1e-13;

/// On known pieces the costs are quadratic. So guess the pieces, solve, and repeat until the solution
/// agrees. Gives λ* and moves `point` from the agents' own minimizers to x*, or else gives `None`.
pub(super) fn solve(problem: &Problem, unspent: &[f64], point: &mut [f64]) -> Option<Vec<f64>> {
    let ridges = problem.costs().iter().map(|cost| (cost.as_ref() as &dyn Any).downcast_ref::<Ridge>());
    let members: Vec<(&Ridge, &f64)> = ridges.collect::<Option<Vec<_>>>()?.into_iter().zip(problem.weights()).collect();
    let d = problem.dimension();
    let mut pieces: Vec<(f64, f64)> = members.iter().map(|(ridge, _)| (ridge.near, 0.0)).collect();
    let mut previous = DVector::zeros(d);
    for _ in 0..GUESSES {
        // An agent's offset is aλ/across, corrected along its axis.
        let (mut give, mut left) = (DMatrix::zeros(d, d), DVector::from_column_slice(unspent));
        for (&(ridge, &a), &(curvature, intercept)) in members.iter().zip(&pieces) {
            let (across, along) = (a * a / ridge.across, a * a * (1.0 / curvature - 1.0 / ridge.across));
            let pushed = a * intercept / curvature;
            for (i, (column, entry)) in give.as_mut_slice().chunks_exact_mut(d).zip(&ridge.axis).enumerate() {
                column.iter_mut().zip(&ridge.axis).for_each(|(give, other)| *give += along * entry * other);
                column[i] += across;
                left[i] += pushed * entry;
            }
        }
        let multiplier = give.cholesky()?.solve(&left);
        let slopes: Vec<f64> = members.iter().map(|&(ridge, a)| a * dot(&ridge.axis, multiplier.as_slice())).collect();
        let found: Vec<(f64, f64)> =
            members.iter().zip(&slopes).map(|((ridge, _), &slope)| ridge.piece_with_slope(slope)).collect();
        if found == pieces || (&multiplier - &previous).norm() <= SETTLED * multiplier.norm() {
            for (k, x) in point.chunks_mut(d).enumerate() {
                let ((ridge, a), (curvature, intercept)) = (members[k], pieces[k]);
                let correction = (slopes[k] - intercept) / curvature - slopes[k] / ridge.across;
                for (x, (lambda, entry)) in x.iter_mut().zip(multiplier.as_slice().iter().zip(&ridge.axis)) {
                    *x += a / ridge.across * lambda + correction * entry;
                }
            }
            return Some(multiplier.data.into());
        }
        (pieces, previous) = (found, multiplier);
    }
    None
}
