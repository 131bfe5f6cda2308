//! The state of the open system, and the state after each event that can follow it.

use super::curve::Sample;
use super::programs::{Draft, Role, compliance};
use crate::certificate::{Form, Vector};
use crate::model::AgentClass;
use crate::model::lyapunov::{Feature, Gap, Part};
use crate::number::Rational;

/// One agent, or several that are averaged: then each inner product is a mean over them.
#[derive(Clone, Debug)]
pub(super) struct Member {
    pub agent: usize,
    pub count: Rational,
    pub weight: Rational,
    pub class: AgentClass,
    /// For several agents, the block that holds their spread about their mean.
    pub spread: Option<usize>,
}

/// What is known of one member. Its two samples are against x*.
#[derive(Clone, Debug, Default)]
pub(super) struct MemberState {
    pub center: Vector,
    pub bend: Vector,
    estimate: Sample,
    own_minimizer: Sample,
}

impl MemberState {
    pub fn part(&self, part: Part) -> Vector {
        match part {
            Part::Error => &self.estimate.u + &self.estimate.v,
            Part::Slope => self.estimate.v.clone(),
            Part::Center => self.center.clone(),
            Part::Bend => self.bend.clone(),
        }
    }

    pub fn gap(&self, gap: Gap) -> Form {
        match gap {
            Gap::OfEstimate => self.estimate.gap.clone(),
            Gap::OfOwnMinimizer => self.own_minimizer.gap.clone(),
        }
    }
}

pub(super) struct OpenSystem {
    pub draft: Draft,
    pub members: Vec<Member>,
    /// b − Σ a_i ν_i.
    pub unspent: Vector,
    /// Without replacements x* never moves, and the state leaves out where it is.
    pub is_closed: bool,
}

impl OpenSystem {
    /// An unknown that may differ between a member's agents.
    pub fn unknown(&mut self, member: usize, role: Role) -> Vector {
        let mean = self.draft.unknown(role);
        match self.members[member].spread {
            Some(block) => mean + self.draft.unknown_in(block, role),
            None => mean,
        }
    }

    /// The mean of a member's vector over its agents.
    pub fn mean(&self, vector: &Vector) -> Vector {
        self.draft.program.part_in(0, vector)
    }

    /// The features that do not depend on the state.
    pub fn fixed_features(&self) -> Vec<Feature> {
        if self.unspent.is_zero() { Vec::new() } else { vec![Feature::Unspent] }
    }

    /// The parts that a member's state has.
    pub fn has(&self, member: usize, part: Part) -> bool {
        match part {
            Part::Error | Part::Slope => true,
            Part::Center => !self.is_closed && !self.members[member].class.radius().is_zero(),
            Part::Bend => !self.is_closed,
        }
    }

    /// The λ* at which these centers and bends spend `unspent`. It is linear, so it serves changes too.
    fn multiplier(&self, unspent: &Vector, centers_and_bends: &[[Vector; 2]]) -> Vector {
        let (mut left, mut give) = (unspent.clone(), Rational::ZERO);
        for (member, [center, bend]) in self.members.iter().zip(centers_and_bends) {
            let ([sigma, delta], total_weight) = (compliance(&member.class), &member.count * &member.weight);
            left = left - self.mean(&(center + bend * &delta)) * &total_weight;
            give += total_weight * &member.weight * sigma;
        }
        left * &(Rational::ONE / give)
    }

    fn multiplier_at(&self, state: &[MemberState]) -> Vector {
        let parts: Vec<[Vector; 2]> = state.iter().map(|own| [own.center.clone(), own.bend.clone()]).collect();
        self.multiplier(&self.unspent, &parts)
    }

    /// The u and v of a move along a member's cost that changes λ* and the bend by this much.
    fn response(&self, member: usize, multiplier: &Vector, bend: &Vector) -> [Vector; 2] {
        let Member { weight, class, .. } = &self.members[member];
        let half_gradient = multiplier * &(weight / Rational::from(2));
        let half_bend = bend * &(Rational::ONE / Rational::from(2));
        [
            (&half_gradient + &half_bend) * &(Rational::ONE / class.alpha()),
            (half_gradient - half_bend) * &(Rational::ONE / class.beta()),
        ]
    }

    /// Requires that a cost of a member's class has these parts, given in the order of [`Part::ALL`].
    fn admit(&mut self, member: usize, multiplier: &Vector, [error, slope, center, bend]: [Vector; 4]) -> MemberState {
        let (agent, optimum) = (self.members[member].agent, Sample::default());
        let gap = self.draft.number(Role::Gap(Gap::OfEstimate, agent));
        let step = Sample { u: error - &slope, v: slope, gap };
        let estimate = optimum.extend(&step, &[], &mut self.draft.program);
        if self.is_closed {
            return MemberState { estimate, ..MemberState::default() };
        }
        if self.has(member, Part::Center) {
            self.draft.program.at_most(center.square(), self.members[member].class.radius().sqr());
        }
        // From x* to the agent's own minimizer, the gradient falls from aλ* to 0.
        let [u, v] = self.response(member, multiplier, &bend).map(|part| part * &Rational::NEG_ONE);
        let gap = self.draft.number(Role::Gap(Gap::OfOwnMinimizer, agent));
        let own_minimizer = optimum.extend(&Sample { u, v, gap }, &[&estimate], &mut self.draft.program);
        MemberState { center, bend, estimate, own_minimizer }
    }

    /// Any admissible state, given each member's four parts.
    pub fn state(&mut self, parts: Vec<[Vector; 4]>) -> Vec<MemberState> {
        let placed: Vec<[Vector; 2]> = parts.iter().map(|[.., center, bend]| [center.clone(), bend.clone()]).collect();
        let multiplier = self.multiplier(&self.unspent, &placed);
        parts.into_iter().enumerate().map(|(member, parts)| self.admit(member, &multiplier, parts)).collect()
    }

    /// ∇f(x) − ∇f(x*) for one member.
    fn gradient(&self, member: usize, state: &[MemberState]) -> Vector {
        let (class, Sample { u, v, .. }) = (&self.members[member].class, &state[member].estimate);
        u * class.alpha() + v * class.beta()
    }

    /// The state once two members have taken a step: x⁺ = x − h Q_ij ∇f(x).
    pub fn after_update(&mut self, state: &[MemberState], [i, j]: [usize; 2], h: &Rational) -> Vec<MemberState> {
        let (a_i, a_j) = (self.members[i].weight.clone(), self.members[j].weight.clone());
        let imbalance = self.gradient(i, state) * &a_j - self.gradient(j, state) * &a_i;
        let step = imbalance * &(h / (a_i.sqr() + a_j.sqr()));

        let mut after = state.to_vec();
        for (member, moved) in [(i, &step * &-a_j), (j, &step * &a_i)] {
            let (agent, own, optimum) = (self.members[member].agent, &state[member], Sample::default());
            let v = self.unknown(member, Role::StepSlope(agent));
            let step = Sample { u: moved - &v, v, gap: self.draft.number(Role::StepGap(agent)) };
            let others: &[&Sample] = if self.is_closed { &[&optimum] } else { &[&optimum, &own.own_minimizer] };
            after[member].estimate = own.estimate.extend(&step, others, &mut self.draft.program);
        }
        after
    }

    /// The state once a member of one agent has been given any new cost of its class.
    pub fn after_replacement(&mut self, state: &[MemberState], leaving: usize) -> Vec<MemberState> {
        let replaced = self.members[leaving].agent;
        let new_center = match self.has(leaving, Part::Center) {
            true => self.draft.unknown(Role::Part(Part::Center, replaced)),
            false => Vector::default(),
        };
        let new_bend = self.draft.unknown(Role::Part(Part::Bend, replaced));
        let mut changes: Vec<[Vector; 2]> = Vec::new();
        for (member, own) in state.iter().enumerate() {
            let role = Role::ShiftBend { agent: self.members[member].agent, replaced };
            changes.push(match member == leaving {
                true => [&new_center - &own.center, &new_bend - &own.bend],
                false => [Vector::default(), self.unknown(member, role)],
            });
        }
        let multiplier_change = self.multiplier(&Vector::default(), &changes);

        let mut after = Vec::new();
        for (member, (own, [center_change, bend_change])) in state.iter().zip(&changes).enumerate() {
            let [u, v] = self.response(member, &multiplier_change, bend_change);
            if member == leaving {
                // The newcomer inherits the estimate, and nothing else.
                let error = own.part(Part::Error) - center_change - u - v;
                let slope = self.draft.unknown(Role::Part(Part::Slope, replaced));
                let multiplier = self.multiplier_at(state) + &multiplier_change;
                after.push(self.admit(member, &multiplier, [error, slope, new_center.clone(), new_bend.clone()]));
            } else {
                // The new x* is one more point on the same cost.
                let gap = self.draft.number(Role::ShiftGap { agent: self.members[member].agent, replaced });
                let others = [&own.estimate, &own.own_minimizer];
                let optimum = Sample::default().extend(&Sample { u, v, gap }, &others, &mut self.draft.program);
                after.push(MemberState {
                    center: own.center.clone(),
                    bend: &own.bend + bend_change,
                    estimate: own.estimate.against(&optimum),
                    own_minimizer: own.own_minimizer.against(&optimum),
                });
            }
        }
        after
    }
}
