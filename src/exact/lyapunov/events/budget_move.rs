//! A move of the budget to any point of its ball. Then an agent is drawn uniformly, and takes up the change.

use super::Disturbance;
use crate::exact::arithmetic::rational::{self, Rational, ratio};
use crate::exact::lyapunov::modal::{ModalAgent, ModalEffect, ModalSystem, Placement};
use crate::exact::lyapunov::programs::Role;
use crate::exact::lyapunov::state::{OpenProgram, State};
use crate::exact::lyapunov::terms::Height;
use crate::exact::system::Scenario;
use crate::exact::{Form, Vector};

/// Its name in a label.
const EVENT: &str = "budget move";

pub(super) struct BudgetMoveEvent;

impl Disturbance for BudgetMoveEvent {
    /// In a ball of no size it leaves all as it is, and does not count.
    fn probability(&self, system: &Scenario) -> Rational {
        system.moving_budget().map(|moves| moves.probability.clone()).unwrap_or_default()
    }

    fn can_move_the_minimizer(&self, _: &Scenario) -> bool {
        true
    }

    fn successors(&self, open: &mut OpenProgram, system: &Scenario, state: &State, takers: &[usize]) -> Vec<State> {
        let budget_offset = open.draft.budget_offset(system, EVENT, "d+");
        let change = &budget_offset - &state.budget_offset;
        let mut bend_changes = Vec::new();
        for member in 0..open.members.len() {
            let role = Role::ShiftBend { agent: open.members[member].agent, replaced: None };
            bend_changes.push(open.unknown(member, role));
        }
        let changes: Vec<[Vector; 2]> = bend_changes.iter().map(|bend| [Vector::default(), bend.clone()]).collect();
        let multiplier_change = open.multiplier(&change, &changes);

        let mut shifted = State { budget_offset, ..state.clone() };
        for (member, (own, bend_change)) in state.members.iter().zip(&bend_changes).enumerate() {
            shifted.members[member] = open.staying(EVENT, member, own, [&multiplier_change, bend_change], None);
        }
        // The new budget, and with it the new x*, is there before the taker is drawn.
        let components = open.components("dw", &bend_changes);
        open.require_undrawn_vectors(EVENT, &[("d+", shifted.budget_offset.clone())], &[components]);
        open.require_undrawn_height(EVENT, &shifted, Height::OfEstimate, "I(x, x*+)");

        let mut successors = Vec::new();
        for &taker in takers {
            let (mut after, share) = (shifted.clone(), &change * &(Rational::ONE / &open.members[taker].weight));
            after.members[taker].estimate = open.moved(EVENT, taker, &shifted.members[taker], &share, None);
            successors.push(after);
        }
        successors
    }

    /// Its one outcome is the mean over who takes it up. The variance about that moves the errors alone.
    fn modal(&self, modal: &mut ModalSystem) -> ModalEffect {
        let (n, chance) = (modal.agents.len(), self.probability(modal.system));
        let change = modal.draft.budget_offset(modal.system, EVENT, "d+") - &modal.now.budget_offset;
        let bends = (0..n).map(|agent| modal.draft.unknown(Role::ShiftBend { agent, replaced: None })).collect();
        let placement = Placement { bends, ..Placement::zero(n) };
        let multiplier_change = modal.multiplier(&(&change - modal.spent(&placement)));
        let new_multiplier = &modal.multiplier_now + &multiplier_change;
        for (i, bend_change) in placement.bends.iter().enumerate() {
            let new_bend = &modal.now.placement.bends[i] + bend_change;
            modal.bound_bend(EVENT, i, ("dw", bend_change), ("dlambda", &multiplier_change));
            modal.bound_bend(EVENT, i, ("w+", &new_bend), ("lambda+", &new_multiplier));
        }

        let mut mean = modal.shifted(placement);
        for (error, ModalAgent { a, sigma_hat, .. }) in mean.errors.iter_mut().zip(&modal.agents) {
            *error = &*error + &change * &(Rational::ONE / (a * Rational::from(n)) - a * sigma_hat / &modal.give);
        }
        let (weights, mean_square): (Vec<Rational>, _) =
            (modal.agents.iter().map(|agent| agent.a.clone()).collect(), change.square() * &chance);
        // What the new x* adds to the total cost is at most ⟨Δλ*, Δb⟩, which the taker's new gradient takes off again.
        let mut on_cost = Form::default();
        for ((gradient, a), class) in modal.gradients.iter().zip(&weights).zip(modal.system.agent_classes().iter()) {
            on_cost = on_cost
                + gradient.dot(&change) * &(Rational::ONE / a)
                + change.square() * &(class.beta() * ratio(1, 2) / a.sqr());
        }
        mean.budget_offset = change;
        ModalEffect {
            on_cost: on_cost.simplified() * &(&chance / Rational::from(n)),
            chance,
            outcomes: vec![mean.clone()],
            sum: mean,
            on_errors: Box::new(move |mode| (Vector::default(), mean_square.clone() * &taker_variance(mode, &weights))),
        }
    }
}

/// The variance, over who takes it up, of what a unit of budget adds to a mode of the error.
fn taker_variance(mode: &[Rational], weights: &[Rational]) -> Rational {
    let shares: Vec<Rational> = mode.iter().zip(weights).map(|(entry, a)| entry / a).collect();
    let n = Rational::from(shares.len());
    rational::dot(&shares, &shares) / &n - (rational::sum(shares) / n).sqr()
}
