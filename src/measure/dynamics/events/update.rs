//! An update: some agents meet, and move by the rule.

use crate::measure::dynamics::World;
use crate::measure::dynamics::populations::{General, Scalar, ScalarAgent};
use crate::model::{Edge, Limits};

/// The general kernel, which any other interruption than a replacement needs, takes this many times as long.
const GENERAL_WORK: f64 = 4.0;

/// Within limits, an update takes about this many times as long.
const LIMITED_WORK: f64 = 4.0;

/// Moves two scalar agents by t, or until the first of them reaches a limit. Both moves are
/// shortened alike, so the budget is kept.
fn move_pair_within(limits: &[Limits], edge: &Edge, t: f64, x: &mut [f64]) {
    let ends = [(edge.i, edge.direction[0]), (edge.j, edge.direction[1])];
    let mut length = t.abs();
    for (agent, v) in ends {
        let longest = limits[agent].room(x[agent], v * t) / v.abs();
        // Not `min`, which would hide a step that is not a number.
        if longest < length {
            length = longest;
        }
    }
    for (agent, v) in ends {
        x[agent] = limits[agent].clamp(x[agent] + v * length.copysign(t));
    }
}

impl General<'_> {
    pub(super) fn trade(&mut self, edge: &Edge) {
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
}

impl<const EQUAL: bool> Scalar<'_, EQUAL> {
    #[inline]
    pub(super) fn trade(&mut self, edge: &Edge) {
        let pull = |agent: &ScalarAgent| agent.gain * agent.offset + agent.skew * agent.offset.abs();
        let (agents, Edge { i, j, .. }) = (self.agents.as_mut_slice(), *edge);
        let direction = if EQUAL { [1.0, -1.0] } else { edge.direction };
        let (first, second) = (agents[i], agents[j]);
        let t = direction[0] * pull(&first) + direction[1] * pull(&second);
        agents[i].offset = first.offset - direction[0] * t;
        agents[j].offset = second.offset - direction[1] * t;
    }
}

pub(super) fn work(world: &World) -> f64 {
    let slowdown = match &world.rule {
        Some(rule) => 2.0 * rule.work(world.agents(), world.edges.len()) as f64,
        None if world.interruptions.are_replacements() => 1.0,
        None => GENERAL_WORK,
    };
    let free = slowdown * if world.dimension() == 1 { 5.0 } else { 20.0 * world.dimension() as f64 };
    if world.limits().is_some() { LIMITED_WORK * free } else { free }
}
