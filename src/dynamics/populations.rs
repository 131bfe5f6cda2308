//! The state of one run: a general form, and a flat one for the paper's own setting.

use std::cell::RefCell;

use super::events::Population;
use super::laws::{Arrival, Law};
use super::linear::Follower;
use super::update::{Rule, move_pair_within};
use super::{Random, World};
use crate::error::Result;
use crate::model::{Edge, FloatClass, PiecewiseQuadratic, Problem};

/// Any costs, limits, rule and law.
pub(super) struct General<'a> {
    world: &'a World,
    rule: Rule<'a>,
    /// Takes the place of `rule` where the scenario has its own.
    follower: Option<Follower<'a>>,
    law: Law<'a>,
    problem: Problem,
    x: Vec<f64>,
    /// x* and λ*, found when they are next measured, and not at each replacement.
    located: Option<(Vec<f64>, Vec<f64>)>,
    scratch: Vec<f64>,
}

impl<'a> General<'a> {
    pub fn new(world: &'a World, rule: Rule<'a>, law: Law<'a>, problem: Problem, random: &mut Random) -> Self {
        Self {
            follower: world.rule.as_ref().map(|own| Follower::new(world, own, random.fork())),
            world,
            rule,
            law,
            problem,
            x: world.start.clone(),
            located: None,
            scratch: vec![0.0; 2 * world.dimension()],
        }
    }

    fn move_budget(&mut self, budget: Vec<f64>, taker: usize) {
        let (a, own) = (self.world.weights[taker], self.x[taker * budget.len()..].iter_mut());
        own.zip(budget.iter().zip(self.problem.budget())).for_each(|(x, (new, old))| *x += (new - old) / a);
        self.problem.set_budget(budget);
    }
}

impl Population for General<'_> {
    fn update(&mut self, edge: &Edge) {
        if let Some(follower) = &mut self.follower {
            return follower.update(&self.problem, &mut self.x);
        }
        let costs = self.problem.costs();
        match self.problem.limits() {
            None => self.rule.apply(edge, costs, &mut self.x, &mut self.scratch),
            Some(limits) => {
                let t = self.rule.propose(edge, costs, &self.x, &mut self.scratch)[0];
                move_pair_within(limits, edge, t, &mut self.x);
            }
        }
    }

    fn replace(&mut self, agent: usize, random: &mut Random) -> Result<()> {
        let located = self.located.take();
        if let Some(moving) = self.world.moving_budget.as_ref().filter(|moving| random.uniform() < moving.share) {
            let budget = moving.choose(self.world, self.law, &self.problem, &self.x, random)?;
            self.move_budget(budget, agent);
            return Ok(());
        }
        let (problem, follower) = (RefCell::new(&mut self.problem), self.follower.as_ref());
        let arrival = Arrival { world: self.world, problem, located: located.as_ref(), x: &self.x, follower, agent };
        let cost = self.law.choose(&arrival, random)?;
        self.problem.replace(agent, cost)
    }

    fn measure(&mut self) -> Result<(f64, f64)> {
        let drift = self.world.rebalance(self.problem.budget(), &mut self.x);
        let located = self.located.take().map_or_else(|| self.problem.locate(), Ok)?;
        Ok((self.world.distance_squared(&self.x, &self.located.insert(located).0), drift))
    }
}

#[derive(Clone, Copy, Debug)]
struct ScalarAgent {
    /// x_i − x̄_i.
    offset: f64,
    center: f64,
    /// The step times the gradient is `gain`·offset + `skew`·|offset|, which takes no branch.
    gain: f64,
    skew: f64,
}

impl ScalarAgent {
    #[inline]
    fn new(x: f64, center: f64, step: f64, [left, right]: [f64; 2]) -> Self {
        Self { offset: x - center, center, gain: step / 2.0 * (right + left), skew: step / 2.0 * (right - left) }
    }
}

/// RCD on scalar piecewise quadratics with random replacements and no limits. It draws the same numbers and
/// takes the same steps as [`General`], several times as fast: no event allocates or dispatches.
///
/// With `EQUAL` weights each edge's direction is (1, −1)/√2, which goes into the step once and for all.
pub(super) struct Scalar<'a, const EQUAL: bool> {
    world: &'a World,
    step: f64,
    agents: Vec<ScalarAgent>,
}

impl<'a, const EQUAL: bool> Scalar<'a, EQUAL> {
    pub fn new(world: &'a World, rule: Rule, law: Law, problem: &Problem) -> Option<Self> {
        let (Rule::Rcd(step), Law::Random, 1, None) = (rule, law, world.dimension(), problem.limits()) else {
            return None;
        };
        // The gain and the skew cancel on the soft side, which loses a digit for each one of κ.
        if world.class[1] > 1e6 * world.class[0] || world.rule.is_some() || world.moving_budget.is_some() {
            return None;
        }
        if EQUAL && world.weights.iter().any(|a| *a != world.weights[0]) {
            return None;
        }
        let step = if EQUAL { step / 2.0 } else { step };
        let agent = |(cost, x): (&std::sync::Arc<dyn crate::model::Cost>, &f64)| {
            Some(ScalarAgent::new(*x, cost.minimizer()[0], step, PiecewiseQuadratic::sides(cost.as_ref())?))
        };
        Some(Self { world, step, agents: problem.costs().iter().zip(&world.start).map(agent).collect::<Option<_>>()? })
    }
}

impl<const EQUAL: bool> Population for Scalar<'_, EQUAL> {
    #[inline]
    fn update(&mut self, edge: &Edge) {
        let pull = |agent: &ScalarAgent| agent.gain * agent.offset + agent.skew * agent.offset.abs();
        let (agents, Edge { i, j, .. }) = (self.agents.as_mut_slice(), *edge);
        let direction = if EQUAL { [1.0, -1.0] } else { edge.direction };
        let (first, second) = (agents[i], agents[j]);
        let t = direction[0] * pull(&first) + direction[1] * pull(&second);
        agents[i].offset = first.offset - direction[0] * t;
        agents[j].offset = second.offset - direction[1] * t;
    }

    #[inline]
    fn replace(&mut self, agent: usize, random: &mut Random) -> Result<()> {
        let (class, old) = (self.world.class_of(agent), self.agents[agent]);
        let FloatClass { alpha, beta, radius, .. } = *class;
        let center = random.between(-radius, radius) + class.center[0];
        let sides = [random.between(alpha, beta), random.between(alpha, beta)];
        self.agents[agent] = ScalarAgent::new(old.offset + old.center, center, self.step, sides);
        Ok(())
    }

    fn measure(&mut self) -> Result<(f64, f64)> {
        let mut x: Vec<f64> = self.agents.iter().map(|agent| agent.center + agent.offset).collect();
        let drift = self.world.rebalance(&self.world.budget, &mut x);
        self.agents.iter_mut().zip(&x).for_each(|(agent, x)| agent.offset = x - agent.center);
        let members = || self.agents.iter().zip(&self.world.weights);
        let unspent = self.world.budget[0] - members().map(|(agent, a)| a * agent.center).sum::<f64>();
        let give = |agent: &ScalarAgent, a: f64| a / (agent.gain + agent.skew * unspent.signum());
        let multiplier = unspent / members().map(|(agent, &a)| a * give(agent, a)).sum::<f64>();
        let minimizer: Vec<f64> = members().map(|(agent, &a)| agent.center + give(agent, a) * multiplier).collect();
        Ok((self.world.distance_squared(&x, &minimizer), drift))
    }
}
