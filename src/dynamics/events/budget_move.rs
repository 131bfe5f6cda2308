//! A move of the budget: the law chooses the new one, and one agent takes up the whole change.

use super::Interruption;
use crate::dynamics::populations::General;
use crate::dynamics::{Random, Replacement, World};
use crate::error::Result;
use crate::number::rational::{Rational, float};
use crate::number::{difference, norm};
use crate::scenario::Scenario;

/// The axes along which an adversary tries the ends of the ball.
const AXES: usize = 4;

#[derive(Debug)]
pub(in crate::dynamics) struct BudgetMove {
    radius: f64,
    /// The variance, over who takes it up, of the move that a unit of budget causes.
    taker_variance: f64,
}

impl BudgetMove {
    pub(super) fn stated(world: &World, scenario: &Scenario) -> Option<(Rational, Interruption)> {
        let moves = scenario.budget_moves.as_ref()?;
        Some((moves.probability.clone(), Interruption::BudgetMove(Self::new(world, float(&moves.radius)))))
    }

    fn new(world: &World, radius: f64) -> Self {
        let (n, d) = (world.agents(), world.dimension());
        let on_first_axis = |entry: &dyn Fn(usize) -> f64| -> Vec<f64> {
            (0..n * d).map(|k| if k % d == 0 { entry(k / d) / world.weights[k / d] } else { 0.0 }).collect()
        };
        let mean = on_first_axis(&|_| 1.0 / n as f64);
        // It only guides a choice, so a few takers stand for all.
        let takers: Vec<usize> = (0..n).step_by(n.div_ceil(64)).collect();
        let spread = |&taker: &usize| world.distance_squared(&on_first_axis(&|i| f64::from(i == taker)), &mean);
        Self { radius, taker_variance: takers.iter().map(spread).sum::<f64>() / takers.len() as f64 }
    }

    pub(super) fn happen(&self, run: &mut General, taker: usize, random: &mut Random) -> Result<()> {
        let budget = self.choose(run, random)?;
        let (a, own) = (run.world.weights[taker], run.x[taker * budget.len()..].iter_mut());
        own.zip(budget.iter().zip(run.problem.budget())).for_each(|(x, (new, old))| *x += (new - old) / a);
        run.problem.set_budget(budget);
        Ok(())
    }

    /// The next budget. A random law draws it uniformly from the ball. An adversary takes, of some points
    /// on its boundary, the one that leaves the largest error on average over who takes it up.
    fn choose(&self, run: &General, random: &mut Random) -> Result<Vec<f64>> {
        let General { world, law, problem, x, .. } = run;
        let at =
            |offset: Vec<f64>| -> Vec<f64> { offset.iter().zip(&world.budget).map(|(offset, b)| b + offset).collect() };
        if !law.is_adversary() {
            return Ok(at(random.in_ball(world.dimension(), self.radius)));
        }
        let (d, mut candidate) = (world.dimension(), problem.clone());
        let mut directions: Vec<Vec<f64>> =
            (0..d.min(AXES)).map(|axis| (0..d).map(|k| f64::from(k == axis)).collect()).collect();
        directions.push(difference(problem.budget(), &world.budget));

        let mut best = (f64::NEG_INFINITY, problem.budget().to_vec());
        for direction in directions.iter().filter(|direction| norm(direction) > 0.0) {
            for length in [self.radius, -self.radius] {
                let budget = at(direction.iter().map(|entry| entry * length / norm(direction)).collect());
                candidate.set_budget(budget.clone());
                let error = self.mean_error(world, &difference(&budget, problem.budget()), x, &candidate.locate()?.0);
                if error > best.0 {
                    best = (error, budget);
                }
            }
        }
        Ok(best.1)
    }

    fn mean_error(&self, world: &World, change: &[f64], x: &[f64], minimizer: &[f64]) -> f64 {
        let (n, d) = (world.agents() as f64, world.dimension());
        let mean: Vec<f64> =
            x.iter().enumerate().map(|(k, x)| x + change[k % d] / (n * world.weights[k / d])).collect();
        world.distance_squared(&mean, minimizer) + self.taker_variance * norm(change).powi(2)
    }
}

pub(super) fn work(world: &World, law: Option<Replacement>) -> f64 {
    super::replacement::work(world, law)
}
