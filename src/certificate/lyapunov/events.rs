//! The state after an event that moves the minimizer: a replacement, or a move of the budget.

use super::curve::Sample;
use super::programs::Role;
use super::state::{MemberState, OpenSystem, State};
use crate::certificate::Vector;
use crate::model::lyapunov::Part;
use crate::number::Rational;
use crate::scenario::Scenario;

impl OpenSystem {
    /// Each such event, with its probability, if it is at one of these members of one agent.
    pub fn other_events(&mut self, system: &Scenario, state: &State, members: &[usize]) -> Vec<(Rational, State)> {
        let (mut events, count) = (Vec::new(), Rational::from(members.len()));
        let chance = system.replacement_probability() / &count;
        if !self.is_closed && !chance.is_zero() {
            events.extend(members.iter().map(|&leaving| (chance.clone(), self.after_replacement(state, leaving))));
        }
        if let Some(moves) = system.moving_budget() {
            let new_offset = self.draft.budget_offset(system);
            let successors = self.after_budget_move(state, new_offset, members);
            events.extend(successors.into_iter().map(|after| (&moves.probability / &count, after)));
        }
        events
    }

    /// The state once a member of one agent has been given any new cost of its class.
    fn after_replacement(&mut self, state: &State, leaving: usize) -> State {
        let replaced = self.members[leaving].agent;
        let new_center = match self.has(leaving, Part::Center) {
            true => self.draft.unknown(Role::Part(Part::Center, replaced)),
            false => Vector::default(),
        };
        let new_bend = self.draft.unknown(Role::Part(Part::Bend, replaced));
        let mut changes: Vec<[Vector; 2]> = Vec::new();
        for (member, own) in state.members.iter().enumerate() {
            let role = Role::ShiftBend { agent: self.members[member].agent, replaced: Some(replaced) };
            changes.push(match member == leaving {
                true => [&new_center - &own.center, &new_bend - &own.bend],
                false => [Vector::default(), self.unknown(member, role)],
            });
        }
        let multiplier_change = self.multiplier(&Vector::default(), &changes);

        let mut members = Vec::new();
        for (member, (own, [center_change, bend_change])) in state.members.iter().zip(&changes).enumerate() {
            if member == leaving {
                // The newcomer inherits the estimate and the memory, and nothing else.
                let [u, v] = self.response(member, &multiplier_change, bend_change);
                let error = own.part(Part::Error) - center_change - u - v;
                let slope = self.draft.unknown(Role::Part(Part::Slope, replaced));
                let multiplier = self.multiplier_at(state) + &multiplier_change;
                members.push(self.admit(member, &multiplier, [error, slope, new_center.clone(), new_bend.clone()]));
            } else {
                members.push(self.staying(member, own, [&multiplier_change, bend_change], Some(replaced)));
            }
        }
        State { members, ..state.clone() }
    }

    /// The states once the budget has gone to a new offset, and each of these members of one agent
    /// has taken up the change. The new x* is the same in all of them.
    fn after_budget_move(&mut self, state: &State, budget_offset: Vector, takers: &[usize]) -> Vec<State> {
        let change = &budget_offset - &state.budget_offset;
        let mut changes: Vec<[Vector; 2]> = Vec::new();
        for member in 0..self.members.len() {
            let role = Role::ShiftBend { agent: self.members[member].agent, replaced: None };
            changes.push([Vector::default(), self.unknown(member, role)]);
        }
        let multiplier_change = self.multiplier(&change, &changes);

        let mut shifted = State { budget_offset, ..state.clone() };
        for (member, [_, bend_change]) in changes.iter().enumerate() {
            shifted.members[member] =
                self.staying(member, &state.members[member], [&multiplier_change, bend_change], None);
        }
        let mut successors = Vec::new();
        for &taker in takers {
            let (mut after, share) = (shifted.clone(), &change * &(Rational::ONE / &self.members[taker].weight));
            after.members[taker].estimate = self.moved(taker, &shifted.members[taker], &share, None);
            successors.push(after);
        }
        successors
    }

    /// A member that keeps its cost, on which the new x* is one more point.
    fn staying(
        &mut self,
        member: usize,
        own: &MemberState,
        [multiplier_change, bend_change]: [&Vector; 2],
        replaced: Option<usize>,
    ) -> MemberState {
        let [u, v] = self.response(member, multiplier_change, bend_change);
        let gap = self.draft.number(Role::ShiftGap { agent: self.members[member].agent, replaced });
        let others = [&own.estimate, &own.own_minimizer];
        let optimum = Sample::default().extend(&Sample { u, v, gap }, &others, &mut self.draft.program);
        MemberState {
            bend: &own.bend + bend_change,
            estimate: own.estimate.against(&optimum),
            own_minimizer: own.own_minimizer.against(&optimum),
            ..own.clone()
        }
    }
}
