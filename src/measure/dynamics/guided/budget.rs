//! What a move of the budget would make of V.

use super::Guided;
use super::guide::{index, length};
use super::space::FlatPoint;
use super::state::{entries, inverse_or_zero};
use crate::error::Result;
use crate::measure::dynamics::World;
use crate::measure::dynamics::follower::Follower;
use crate::model::Problem;
use crate::model::lyapunov::Part;
use crate::number::difference;

impl Guided {
    /// V once a run's problem, at x, has become one with another budget, on average over who takes up the change.
    pub(in crate::measure::dynamics) fn value_after(
        &self,
        world: &World,
        follower: Option<&Follower>,
        x: &[f64],
        [problem, moved]: [&Problem; 2],
    ) -> Result<f64> {
        let (space, matrix) = (&self.space, &self.guide.matrix);
        let ahead = follower.map(|follower| follower.point(x));
        let points = ahead.as_deref().unwrap_or(x);

        // The state in which nobody has taken it up yet, and half the gradient of V there.
        let state = entries(space, world, (moved, &moved.locate()?), points, follower);
        let weighed = |column: &[f64]| state.iter().zip(column).fold(FlatPoint::zeros(), |sum, (s, &p)| sum + s * p);
        let pulls: Vec<FlatPoint> = matrix.as_slice().chunks(state.len()).map(weighed).collect();
        let untaken: f64 = state.iter().zip(&pulls).map(|(s, pull)| s.dot(pull)).sum();

        // The taker's error and slope change, and nothing else.
        let (change, d) = (difference(moved.budget(), problem.budget()), world.dimension());
        let (mut point, mut before, mut after, mut gained) = (vec![0.0; d], vec![0.0; d], vec![0.0; d], 0.0);
        for (taker, ((cost, a), own)) in moved.costs().iter().zip(&world.weights).zip(points.chunks(d)).enumerate() {
            (0..d).for_each(|axis| point[axis] = own[axis] + change[axis] / a);
            cost.gradient(own, &mut before);
            cost.gradient(&point, &mut after);
            let (class, error) = (world.class_of(taker), space.flatten(&change) / *a);
            let slope = (space.flatten_difference(&after, &before) - error * class.alpha)
                * inverse_or_zero(class.beta - class.alpha);
            let moves = [(index(Part::Error, taker), error), (index(Part::Slope, taker), slope)];
            for (k, by) in moves {
                gained += by.dot(&moves.iter().fold(pulls[k] * 2.0, |sum, (l, other)| sum + other * matrix[(k, *l)]));
            }
        }
        Ok(untaken + gained / world.agents() as f64)
    }

    /// About the operations that this takes, besides finding x*.
    pub(in crate::measure::dynamics) fn value_work(world: &World) -> f64 {
        let entries = length(world) as f64;
        50.0 * entries + entries * entries
    }
}
