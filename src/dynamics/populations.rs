//! The state of one run: a general form, and a flat one for the paper's own setting.

use std::cell::RefCell;

use super::events::Population;
use super::laws::{Arrival, Law};
use super::update::Rule;
use super::{Random, World};
use crate::error::Result;
use crate::model::{Edge, PiecewiseQuadratic, Problem};

/// Any costs, rule and law.
pub(super) struct General<'a> {
    world: &'a World,
    rule: Rule<'a>,
    law: Law<'a>,
    problem: Problem,
    x: Vec<f64>,
    /// Found when it is next measured, not at each replacement.
    minimizer: Option<Vec<f64>>,
    scratch: Vec<f64>,
}

impl<'a> General<'a> {
    pub fn new(world: &'a World, rule: Rule<'a>, law: Law<'a>, problem: Problem) -> Self {
        Self {
            world,
            rule,
            law,
            problem,
            x: world.start.clone(),
            minimizer: None,
            scratch: vec![0.0; 2 * world.dimension()],
        }
    }
}

impl Population for General<'_> {
    fn update(&mut self, edge: &Edge) {
        self.rule.apply(edge, self.problem.costs(), &mut self.x, &mut self.scratch);
    }

    fn replace(&mut self, agent: usize, random: &mut Random) -> Result<()> {
        let arrival = Arrival { world: self.world, problem: RefCell::new(&mut self.problem), x: &self.x, agent };
        let cost = self.law.choose(&arrival, random)?;
        self.minimizer = None;
        self.problem.replace(agent, cost)
    }

    fn measure(&mut self) -> Result<(f64, f64)> {
        let drift = self.world.rebalance(&mut self.x);
        let minimizer = self.minimizer.take().map_or_else(|| self.problem.locate().map(|(point, _)| point), Ok)?;
        Ok((self.world.distance_squared(&self.x, self.minimizer.insert(minimizer)), drift))
    }
}

#[derive(Clone, Copy, Debug)]
struct ScalarAgent {
    /// x_i − x̄_i.
    offset: f64,
    center: f64,
    /// h times the curvature, left and right.
    gains: [f64; 2],
}

/// RCD on scalar piecewise quadratics with random replacements. It draws the same numbers and
/// takes the same steps as [`General`], several times as fast: no event allocates or dispatches.
pub(super) struct Scalar<'a> {
    world: &'a World,
    step: f64,
    agents: Vec<ScalarAgent>,
}

impl<'a> Scalar<'a> {
    pub fn new(world: &'a World, rule: Rule, law: Law, problem: &Problem) -> Option<Self> {
        let (Rule::Rcd(step), Law::Random, 1) = (rule, law, world.dimension()) else { return None };
        let agent = |(cost, x): (&std::sync::Arc<dyn crate::model::Cost>, &f64)| {
            let center = cost.minimizer()[0];
            Some(ScalarAgent {
                offset: x - center,
                center,
                gains: PiecewiseQuadratic::sides(cost.as_ref())?.map(|h| step * h),
            })
        };
        Some(Self { world, step, agents: problem.costs().iter().zip(&world.start).map(agent).collect::<Option<_>>()? })
    }
}

impl Population for Scalar<'_> {
    #[inline]
    fn update(&mut self, edge: &Edge) {
        let pull = |agent: &ScalarAgent| agent.gains[usize::from(agent.offset.is_sign_positive())] * agent.offset;
        let t = edge.direction[0] * pull(&self.agents[edge.i]) + edge.direction[1] * pull(&self.agents[edge.j]);
        self.agents[edge.i].offset -= edge.direction[0] * t;
        self.agents[edge.j].offset -= edge.direction[1] * t;
    }

    #[inline]
    fn replace(&mut self, agent: usize, random: &mut Random) -> Result<()> {
        let ([alpha, beta, c], old) = (self.world.class, self.agents[agent]);
        let center = random.between(-c, c);
        let gains = [self.step * random.between(alpha, beta), self.step * random.between(alpha, beta)];
        self.agents[agent] = ScalarAgent { offset: old.offset + old.center - center, center, gains };
        Ok(())
    }

    fn measure(&mut self) -> Result<(f64, f64)> {
        let mut x: Vec<f64> = self.agents.iter().map(|agent| agent.center + agent.offset).collect();
        let drift = self.world.rebalance(&mut x);
        self.agents.iter_mut().zip(&x).for_each(|(agent, x)| agent.offset = x - agent.center);
        let members = || self.agents.iter().zip(self.world.network.weights());
        let unspent = self.world.budget[0] - members().map(|(agent, a)| a * agent.center).sum::<f64>();
        let give = |agent: &ScalarAgent, a: f64| a / agent.gains[usize::from(unspent > 0.0)];
        let multiplier = unspent / members().map(|(agent, &a)| a * give(agent, a)).sum::<f64>();
        let minimizer: Vec<f64> = members().map(|(agent, &a)| agent.center + give(agent, a) * multiplier).collect();
        Ok((self.world.distance_squared(&x, &minimizer), drift))
    }
}
