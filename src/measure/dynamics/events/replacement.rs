//! A replacement: an agent gets the cost that the law chooses, and keeps its estimate and its memory.

use std::cell::RefCell;

use crate::error::Result;
use crate::measure::dynamics::populations::{General, Scalar, ScalarAgent};
use crate::measure::dynamics::{Arrival, Guided, Random, Replacement, World};
use crate::model::FloatClass;

impl General<'_> {
    pub(super) fn replace(&mut self, agent: usize, random: &mut Random) -> Result<()> {
        let (problem, follower) = (RefCell::new(&mut self.problem), self.follower.as_ref());
        let arrival =
            Arrival { world: self.world, problem, located: self.located.as_ref(), x: &self.x, follower, agent };
        let cost = self.law.choose(&arrival, random)?;
        self.problem.replace(agent, cost)
    }
}

impl<const EQUAL: bool> Scalar<'_, EQUAL> {
    #[inline]
    pub(super) fn replace(&mut self, agent: usize, random: &mut Random) {
        let (class, old) = (self.world.class_of(agent), self.agents[agent]);
        let FloatClass { alpha, beta, radius, .. } = *class;
        let center = random.between(-radius, radius) + class.center[0];
        let sides = [random.between(alpha, beta), random.between(alpha, beta)];
        self.agents[agent] = ScalarAgent::new(old.offset + old.center, center, self.step, sides);
    }
}

pub(super) fn work(world: &World, law: Option<Replacement>) -> f64 {
    let choice = match law {
        Some(Replacement::Random) => 0.0,
        Some(Replacement::BestOf100) => 100.0 * world.solve_work(),
        Some(Replacement::Guided) => Guided::work(world),
        Some(Replacement::Worst) if world.limits().is_some() => 120.0 * world.solve_work(),
        Some(Replacement::Worst) | None => 20.0 * world.solve_work(),
    };
    100.0 + choice
}
