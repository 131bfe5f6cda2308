//! The state of the open system, in unknowns.

use super::curve::Sample;
use super::moments::budget_features;
use super::programs::{Draft, Role, compliance};
use crate::certificate::meetings::Memory;
use crate::certificate::{Form, Vector};
use crate::model::AgentClass;
use crate::model::lyapunov::{Feature, Gap, Part};
use crate::number::rational::{Rational, ratio};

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

/// What is known of one member. Its samples are against x*.
#[derive(Clone, Debug, Default)]
pub(super) struct MemberState {
    pub center: Vector,
    pub bend: Vector,
    /// The point at which the rule takes the gradient. For most rules that is the estimate itself.
    pub estimate: Sample,
    pub own_minimizer: Sample,
    /// That point after the next update, where V may look so far.
    pub next: Sample,
}

#[derive(Clone, Debug)]
pub(super) struct State {
    pub members: Vec<MemberState>,
    pub memory: Memory,
    /// The budget, less the scenario's.
    pub budget_offset: Vector,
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
            Gap::OfNext => self.next.gap.clone(),
            Gap::Smooth => self.estimate.gap.clone() + self.estimate.v.square() * &ratio(1, 2),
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

    /// The features that concern no agent.
    pub fn budget_features(&self, state: &State) -> Vec<Feature> {
        budget_features(&self.unspent, &state.budget_offset)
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
    pub fn multiplier(&self, unspent: &Vector, centers_and_bends: &[[Vector; 2]]) -> Vector {
        let (mut left, mut give) = (unspent.clone(), Rational::ZERO);
        for (member, [center, bend]) in self.members.iter().zip(centers_and_bends) {
            let ([sigma, delta], total_weight) = (compliance(&member.class), &member.count * &member.weight);
            left = left - self.mean(&(center + bend * &delta)) * &total_weight;
            give += total_weight * &member.weight * sigma;
        }
        left * &(Rational::ONE / give)
    }

    pub fn multiplier_at(&self, state: &State) -> Vector {
        let parts: Vec<[Vector; 2]> = state.members.iter().map(|own| [own.center.clone(), own.bend.clone()]).collect();
        self.multiplier(&(&self.unspent + &state.budget_offset), &parts)
    }

    /// The u and v of a move along a member's cost that changes λ* and the bend by this much.
    pub fn response(&self, member: usize, multiplier: &Vector, bend: &Vector) -> [Vector; 2] {
        let Member { weight, class, .. } = &self.members[member];
        let half_gradient = multiplier * &(weight / Rational::from(2));
        let half_bend = bend * &(Rational::ONE / Rational::from(2));
        [
            (&half_gradient + &half_bend) * &(Rational::ONE / class.alpha()),
            (half_gradient - half_bend) * &(Rational::ONE / class.beta()),
        ]
    }

    /// Requires that a cost of a member's class has these parts, given in the order of [`Part::ALL`].
    pub fn admit(
        &mut self,
        member: usize,
        multiplier: &Vector,
        [error, slope, center, bend]: [Vector; 4],
    ) -> MemberState {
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
        MemberState { center, bend, estimate, own_minimizer, next: Sample::default() }
    }

    /// Any admissible state, given each member's four parts.
    pub fn state(&mut self, parts: Vec<[Vector; 4]>, memory: Memory, budget_offset: Vector) -> State {
        let placed: Vec<[Vector; 2]> = parts.iter().map(|[.., center, bend]| [center.clone(), bend.clone()]).collect();
        let multiplier = self.multiplier(&(&self.unspent + &budget_offset), &placed);
        let members = parts.into_iter().enumerate().map(|(member, parts)| self.admit(member, &multiplier, parts));
        State { members: members.collect(), memory, budget_offset }
    }

    /// ∇f(x) − ∇f(x*), member by member.
    pub fn gradients(&self, state: &State) -> Vec<Vector> {
        let gradient = |(Member { class, .. }, own): (&Member, &MemberState)| {
            &own.estimate.u * class.alpha() + &own.estimate.v * class.beta()
        };
        self.members.iter().zip(&state.members).map(gradient).collect()
    }

    /// A member's point once it has moved along its cost. `known` is one more point on that cost.
    pub fn moved(&mut self, member: usize, own: &MemberState, by: &Vector, known: Option<&Sample>) -> Sample {
        let (agent, optimum) = (self.members[member].agent, Sample::default());
        let v = self.unknown(member, Role::StepSlope(agent));
        let step = Sample { u: by - &v, v, gap: self.draft.number(Role::StepGap(agent)) };
        let own_minimizer = (!self.is_closed).then_some(&own.own_minimizer);
        let others: Vec<&Sample> = [&optimum].into_iter().chain(own_minimizer).chain(known).collect();
        own.estimate.extend(&step, &others, &mut self.draft.program)
    }
}
