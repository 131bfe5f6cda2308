//! The state after each update that the rule can make.

use std::collections::HashMap;

use super::curve::Sample;
use super::programs::Role;
use super::state::{OpenSystem, State};
use crate::certificate::meetings::{Meetings, Memory};
use crate::certificate::{Form, Vector};
use crate::number::rational::{Rational, ratio};

/// How far one update moves each agent's point, and the memory after it.
struct Effect {
    moves: Vec<Vector>,
    memory: Memory,
}

impl OpenSystem {
    fn effects(&self, state: &State, meetings: &Meetings) -> Vec<Effect> {
        let (gradients, before) = (self.gradients(state), meetings.lookahead(&state.memory));
        let effect = |(steps, memory): (Vec<Vector>, Memory)| {
            let after = meetings.lookahead(&memory);
            Effect { moves: (0..steps.len()).map(|i| &steps[i] + &after[i] - &before[i]).collect(), memory }
        };
        meetings.all.iter().map(|meeting| effect(meetings.apply(meeting, &gradients, &state.memory))).collect()
    }

    /// One state for each meeting. Those that move an agent alike share its new point. `earlier` is
    /// a state that these costs have passed through.
    pub fn after_updates(&mut self, state: &State, meetings: &Meetings, earlier: Option<&State>) -> Vec<State> {
        let (mut points, mut successors): (HashMap<(usize, Vector), Sample>, Vec<State>) = Default::default();
        for (meeting, Effect { moves, memory }) in meetings.all.iter().zip(self.effects(state, meetings)) {
            let mut after = State { memory, ..state.clone() };
            for agent in meeting.agents.iter().copied().chain(0..moves.len()).filter(|&i| !moves[i].is_zero()) {
                let (own, known) = (&state.members[agent], earlier.map(|earlier| &earlier.members[agent].estimate));
                let point = points.entry((agent, moves[agent].clone()));
                after.members[agent].estimate =
                    point.or_insert_with(|| self.moved(agent, own, &moves[agent], known)).clone();
            }
            successors.push(after);
        }
        successors
    }

    /// The same with no new points, for a V that has no slopes and no gap but the smooth one.
    ///
    /// A move by Δ adds to that gap ⟨v, Δ⟩ and a remainder between 0 and ‖Δ‖²/2. V sees only the mean
    /// of an agent's remainders, so one number stands for them all. The slopes are left as they were.
    pub fn after_plain_updates(&mut self, state: &State, meetings: &Meetings) -> Vec<State> {
        let (effects, mut remainders) = (self.effects(state, meetings), Vec::new());
        for agent in 0..state.members.len() {
            let remainder = self.draft.number(Role::StepGap(agent));
            let squares = meetings
                .all
                .iter()
                .zip(&effects)
                .map(|(meeting, effect)| effect.moves[agent].square() * &(&meeting.probability * ratio(1, 2)));
            self.draft.program.below(remainder.clone(), squares.sum::<Form>().simplified());
            remainders.push(remainder);
        }
        let after = |Effect { moves, memory }: Effect| {
            let mut after = State { memory, ..state.clone() };
            for ((own, by), remainder) in after.members.iter_mut().zip(moves).zip(&remainders) {
                let Sample { u, v, gap } = own.estimate.clone();
                own.estimate = Sample { gap: gap + v.dot(&by) + remainder.clone(), u: u + by, v };
            }
            after
        };
        effects.into_iter().map(after).collect()
    }

    /// The state once the first two members, of equal weight, have taken the paper's step.
    pub fn after_pair_update(&mut self, state: &State, h: &Rational) -> State {
        let (gradients, mut after) = (self.gradients(state), state.clone());
        for (member, other) in [(0, 1), (1, 0)] {
            let by = (&gradients[other] - &gradients[member]) * &(h * ratio(1, 2));
            after.members[member].estimate = self.moved(member, &state.members[member], &by, None);
        }
        after
    }
}
