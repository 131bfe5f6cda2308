//! A replacement: an agent gets the cost that the law chooses, and keeps its estimate and its memory.

use std::borrow::Cow;
use std::cell::RefCell;
use std::sync::Arc;

use crate::error::Result;
use crate::measure::dynamics::linear::Follower;
use crate::measure::dynamics::populations::{General, Located, Scalar, ScalarAgent};
use crate::measure::dynamics::{Guided, Random, Replacement, World};
use crate::model::{Cost, FloatClass, Problem};

/// The state of a run at the moment when an agent is replaced.
#[derive(Debug)]
pub struct Arrival<'a> {
    pub(in crate::measure::dynamics) world: &'a World,
    pub(in crate::measure::dynamics) problem: RefCell<&'a mut Problem>,
    /// x* and λ* before the replacement, if they are known already.
    pub(in crate::measure::dynamics) located: Option<&'a Located>,
    pub(in crate::measure::dynamics) x: &'a [f64],
    pub(in crate::measure::dynamics) follower: Option<&'a Follower<'a>>,
    pub(in crate::measure::dynamics) agent: usize,
}

impl Arrival<'_> {
    /// The index of the agent that is replaced, from 0. It was drawn uniformly.
    pub fn agent(&self) -> usize {
        self.agent
    }

    /// The agent's estimate, which its successor inherits.
    pub fn estimate(&self) -> &[f64] {
        let d = self.world.dimension();
        &self.x[self.agent * d..][..d]
    }

    /// The cost of the agent that leaves.
    pub fn leaving(&self) -> Arc<dyn Cost> {
        self.problem.borrow().costs()[self.agent].clone()
    }

    /// α and β, between which the new cost's curvature must lie.
    pub fn curvature_range(&self) -> (f64, f64) {
        let class = self.world.class_of(self.agent);
        (class.alpha, class.beta)
    }

    /// c: the new cost's minimizer must lie within this distance of [`Self::center`].
    pub fn radius(&self) -> f64 {
        self.world.class_of(self.agent).radius
    }

    /// The origin, unless the scenario gives the agents classes of their own.
    pub fn center(&self) -> &[f64] {
        &self.world.class_of(self.agent).center
    }

    /// The squared error, in the scenario's norm, that there would be if this cost joined.
    pub fn error_with(&self, cost: &Arc<dyn Cost>) -> Result<f64> {
        Ok(self.world.distance_squared(self.x, &self.solve_with(cost)?.0))
    }

    /// The minimizer and the multiplier before the replacement.
    pub(in crate::measure::dynamics) fn locate(&self) -> Result<Cow<'_, Located>> {
        self.located.map_or_else(|| self.problem.borrow().locate().map(Cow::Owned), |known| Ok(Cow::Borrowed(known)))
    }

    /// The minimizer and the multiplier if this cost joined.
    pub(in crate::measure::dynamics) fn solve_with(&self, cost: &Arc<dyn Cost>) -> Result<Located> {
        let leaving = self.leaving();
        let mut problem = self.problem.borrow_mut();
        problem.replace(self.agent, cost.clone())?;
        let solution = problem.locate();
        problem.replace(self.agent, leaving).and(solution)
    }
}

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
    pub(in crate::measure::dynamics) fn replace(&mut self, agent: usize, random: &mut Random) {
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
