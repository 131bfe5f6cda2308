//! The constraints that an event leaves each moment of the state as it is, on average.

use std::collections::HashMap;

use super::events::{MemberState, OpenSystem};
use super::programs::{Programs, Stationary};
use crate::certificate::{Form, Program, Vector};
use crate::model::lyapunov::{Feature, Gap, Moment};
use crate::number::rational::{self, Rational};

/// A feature now, and what events do to it.
#[derive(Clone, Debug)]
pub(super) struct Moving {
    pub now: Vector,
    pub mean_change: Vector,
    /// One for each event; 0 if the event leaves it alone.
    pub changes: Vec<Vector>,
}

impl Moving {
    /// E⟨p⁺, q⁺⟩ − ⟨p, q⟩, from the changes, so that no two large terms cancel.
    pub fn drift(&self, other: &Self, probabilities: &[Rational]) -> Form {
        let mut drift = self.now.dot(&other.mean_change) + self.mean_change.dot(&other.now);
        for ((own, others), probability) in self.changes.iter().zip(&other.changes).zip(probabilities) {
            drift = drift + own.dot(others) * probability;
        }
        drift
    }
}

/// A state, with every event that can follow it.
pub(super) struct Transitions {
    pub open: OpenSystem,
    /// The program as it was when it held the state alone.
    pub states: Program,
    pub state: Vec<MemberState>,
    pub probabilities: Vec<Rational>,
    pub successors: Vec<Vec<MemberState>>,
}

impl Transitions {
    /// Each member's share of the agents.
    fn shares(&self) -> Vec<Rational> {
        let total = rational::sum(self.open.members.iter().map(|member| member.count.clone()));
        self.open.members.iter().map(|member| &member.count / &total).collect()
    }

    fn feature(&self, feature: Feature, state: &[MemberState]) -> Vector {
        match feature {
            Feature::Unspent => self.open.unspent.clone(),
            Feature::Agent(part, member) => state[member].part(part),
            Feature::Mean(part) => {
                let means: Vec<Vector> = state.iter().map(|own| self.open.mean(&own.part(part))).collect();
                Vector::combination(self.shares().into_iter().zip(&means))
            }
            // Only the modal program has modes.
            Feature::Mode(..) => Vector::default(),
        }
    }

    fn moving(&self, feature: Feature) -> Moving {
        let now = self.feature(feature, &self.state);
        let changes: Vec<Vector> = self.successors.iter().map(|after| self.feature(feature, after) - &now).collect();
        Moving { mean_change: Vector::combination(self.probabilities.iter().cloned().zip(&changes)), now, changes }
    }

    /// A product at the state, and its drift.
    fn product(&self, left: Feature, right: Feature, known: &mut HashMap<Feature, Moving>) -> [Form; 2] {
        for feature in [left, right] {
            known.entry(feature).or_insert_with(|| self.moving(feature));
        }
        let (left, right) = (&known[&left], &known[&right]);
        [left.now.dot(&right.now), left.drift(right, &self.probabilities)]
    }

    fn gap(&self, gap: Gap, member: usize) -> [Form; 2] {
        let now = self.state[member].gap(gap);
        let events = self.successors.iter().zip(&self.probabilities);
        let drift: Form = events.map(|(after, probability)| (after[member].gap(gap) - now.clone()) * probability).sum();
        [now, drift]
    }

    fn averaged(&self, mut of_member: impl FnMut(usize) -> [Form; 2]) -> [Form; 2] {
        let (mut now, mut drift) = (Form::default(), Form::default());
        for (member, share) in self.shares().iter().enumerate() {
            let [own_now, own_drift] = of_member(member);
            (now, drift) = (now + own_now * share, drift + own_drift * share);
        }
        [now, drift]
    }

    /// The programs for a V that is a sum of these moments, and for this squared error.
    pub fn into_programs(mut self, moments: Vec<Moment>, squared_error: Form) -> Programs {
        let (mut known, mut terms) = (HashMap::new(), Vec::new());
        for moment in moments {
            let [at_state, drift] = match moment {
                Moment::Product(left, right) => self.product(left, right, &mut known),
                Moment::MeanProduct(left, right) => self.averaged(|member| {
                    self.product(Feature::Agent(left, member), Feature::Agent(right, member), &mut known)
                }),
                Moment::Gap(gap, member) => self.gap(gap, member),
                Moment::MeanGap(gap) => self.averaged(|member| self.gap(gap, member)),
            };
            let program = &mut self.open.draft.program;
            terms.push(Stationary { moment, at_state, constraint: program.constraints.len() });
            program.equal(drift.simplified(), Rational::ZERO);
        }
        let mut decrease = self.open.draft.program;
        decrease.objective = squared_error;
        Programs { decrease, states: self.states, roles: self.open.draft.roles, terms }
    }
}
