//! An update: what two agents do when they meet. A rule that is data is applied by `linear`.

use std::sync::Arc;

use crate::measure::dynamics::World;
use crate::measure::dynamics::populations::{General, Scalar, ScalarAgent};
use crate::model::{Cost, Edge, Limits};

/// The general kernel, which any other interruption than a replacement needs, takes this many times as long.
const GENERAL_WORK: f64 = 4.0;

/// Within limits, an update takes about this many times as long.
const LIMITED_WORK: f64 = 4.0;

/// Two agents that are about to update. They can only move along the unit vector
/// v = (a_j, −a_i)/√(a_i² + a_j²), which keeps the budget.
#[derive(Clone, Copy, Debug)]
pub struct Pair<'a> {
    edge: &'a Edge,
    costs: [&'a dyn Cost; 2],
    points: [&'a [f64]; 2],
    slope: &'a [f64],
}

impl Pair<'_> {
    /// The two entries of v.
    pub fn direction(&self) -> [f64; 2] {
        self.edge.direction
    }

    /// The two agents' costs.
    pub fn costs(&self) -> [&dyn Cost; 2] {
        self.costs
    }

    /// The two agents' estimates.
    pub fn points(&self) -> [&[f64]; 2] {
        self.points
    }

    /// v_i ∇f_i(x_i) + v_j ∇f_j(x_j): the slope of their joint cost along v.
    pub fn slope(&self) -> &[f64] {
        self.slope
    }
}

/// A pairwise algorithm, with the contraction factor that Remark 9 turns into a bound.
pub trait UpdateRule: Sync {
    /// Writes the vector t by which the pair moves: x_i gains v_i t, and x_j gains v_j t.
    /// A move that would pass an agent's limit is shortened to end there.
    fn step(&self, pair: &Pair<'_>, t: &mut [f64]);

    /// A K with E‖e⁺‖†² ≤ K‖e‖†² for all admissible costs. This is your claim, and nothing
    /// proves it; see [`crate::Simulation::contradicts_factor`].
    fn factor(&self) -> f64;
}

/// The rule in use.
#[derive(Clone, Copy)]
pub(crate) enum Rule<'a> {
    /// Random Coordinate Descent with this step: x⁺ = x − h Q_ij ∇f(x).
    Rcd(f64),
    Custom(&'a dyn UpdateRule),
}

impl Rule<'_> {
    /// Updates the two ends of an edge in O(d), with no limits. `scratch` holds 2d numbers.
    pub fn apply(self, edge: &Edge, costs: &[Arc<dyn Cost>], x: &mut [f64], scratch: &mut [f64]) {
        let t = self.propose(edge, costs, x, scratch);
        let d = t.len();
        for (axis, t) in t.iter().enumerate() {
            x[edge.i * d + axis] += edge.direction[0] * t;
            x[edge.j * d + axis] += edge.direction[1] * t;
        }
    }

    /// The vector t by which the two ends of an edge want to move.
    #[inline]
    pub(in crate::measure::dynamics) fn propose<'s>(
        self,
        edge: &Edge,
        costs: &[Arc<dyn Cost>],
        x: &[f64],
        scratch: &'s mut [f64],
    ) -> &'s [f64] {
        let d = scratch.len() / 2;
        let (slope, t) = scratch.split_at_mut(d);
        let (costs, points) = ([&*costs[edge.i], &*costs[edge.j]], [&x[edge.i * d..][..d], &x[edge.j * d..][..d]]);
        costs[0].gradient(points[0], slope);
        costs[1].gradient(points[1], t);
        for (first, second) in slope.iter_mut().zip(&*t) {
            *first = edge.direction[0] * *first + edge.direction[1] * second;
        }
        match self {
            Self::Rcd(h) => t.iter_mut().zip(&*slope).for_each(|(t, slope)| *t = -h * slope),
            Self::Custom(rule) => {
                t.fill(0.0);
                rule.step(&Pair { edge, costs, points, slope }, t);
            }
        }
        t
    }
}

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
    pub(in crate::measure::dynamics) fn trade(&mut self, edge: &Edge) {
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
    pub(in crate::measure::dynamics) fn trade(&mut self, edge: &Edge) {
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
        Some(rule) => 2.0 * rule.work(world) as f64,
        None if world.interruptions.are_replacements() => 1.0,
        None => GENERAL_WORK,
    };
    let free = slowdown * if world.dimension() == 1 { 5.0 } else { 20.0 * world.dimension() as f64 };
    if world.limits().is_some() { LIMITED_WORK * free } else { free }
}
