//! The program for many agents. V multiplies only features of the same mode, and the state does
//! without the gaps.
//!
//! The n replacements would bring n² unknowns. The first block keeps only their sums, which is all
//! that the mean change of a feature depends on. Each replacement has a small block of its own for
//! the second moments, and inequalities tie the two together. Any list of modes gives a valid proof.

use std::collections::HashMap;

use super::moments::{budget_features, pairs, products};
use super::programs::{Draft, Programs, Role, Stationary, compliance, is_closed};
use super::squared_error;
use super::stationarity::Moving;
use crate::certificate::meetings::Meetings;
use crate::certificate::{Form, Program, Question, Vector};
use crate::error::Result;
use crate::limits;
use crate::model::lyapunov::{Feature, Moment, Part};
use crate::number::ExactMatrix;
use crate::number::rational::{self, Rational, Round};
use crate::scenario::{Meeting, Scenario};

/// σ and δ are rounded to this many digits, or their sums would have thousands.
const DIGITS: isize = 9;

struct Agent {
    a: Rational,
    radius: Rational,
    /// Those of a slightly larger class, so δ is never 0.
    sigma: Rational,
    delta: Rational,
}

fn agents(system: &Scenario) -> Vec<Agent> {
    let mut agents = Vec::new();
    for (a, class) in system.weights.values().iter().zip(system.agent_classes().iter()) {
        let [sigma, delta] = compliance(class);
        let soft =
            rational::round(&(&sigma + &delta), DIGITS, Round::Up) * (Rational::ONE + rational::power_of_ten(-DIGITS));
        let stiff = rational::round(&(sigma - delta), DIGITS, Round::Down);
        let [sigma, delta] = [&soft + &stiff, soft - stiff].map(|sum| sum / Rational::from(2));
        agents.push(Agent { a: a.clone(), radius: class.radius().clone(), sigma, delta });
    }
    agents
}

/// Where the minimizer is, or a change of that.
#[derive(Clone)]
struct Placement {
    centers: Vec<Vector>,
    bends: Vec<Vector>,
}

impl Placement {
    fn zero(n: usize) -> Self {
        Self { centers: vec![Vector::default(); n], bends: vec![Vector::default(); n] }
    }
}

/// Each agent's error and placement, or a change of those.
struct State {
    /// Agent i's error is its entry here, plus a_i σ_i times `pull`. Kept apart, a mode takes n terms and not n².
    errors: Vec<Vector>,
    pull: Vector,
    placement: Placement,
}

impl State {
    fn feature(&self, part: Part, mode: &[Rational], agents: &[Agent]) -> Vector {
        match part {
            Part::Error => {
                let pulled =
                    rational::sum(mode.iter().zip(agents).map(|(entry, agent)| entry * &agent.a * &agent.sigma));
                Vector::combination(mode.iter().cloned().zip(&self.errors).chain([(pulled, &self.pull)]))
            }
            Part::Center => Vector::combination(mode.iter().cloned().zip(&self.placement.centers)),
            Part::Bend => {
                let weights = mode.iter().zip(agents).map(|(entry, agent)| entry * &agent.delta);
                Vector::combination(weights.zip(&self.placement.bends))
            }
            Part::Slope => Vector::default(),
        }
    }
}

struct Builder<'a> {
    system: &'a Scenario,
    agents: Vec<Agent>,
    /// Σ a_i² σ_i.
    give: Rational,
    draft: Draft,
}

impl Builder<'_> {
    /// Σ a_i (x̄_i + δ_i w_i), less the centers of the balls.
    fn spent(&self, placement: &Placement) -> Vector {
        let of_centers = self.agents.iter().map(|agent| agent.a.clone()).zip(&placement.centers);
        let of_bends = self.agents.iter().map(|agent| &agent.a * &agent.delta).zip(&placement.bends);
        Vector::combination(of_centers.chain(of_bends))
    }

    /// The λ* that spends what is left of the budget.
    fn multiplier(&self, left: &Vector) -> Vector {
        left * &(Rational::ONE / &self.give)
    }

    /// What a change of the placement does to the state: x stays, so the error loses the shift.
    fn shifted(&self, change: Placement) -> State {
        let pull = self.multiplier(&self.spent(&change));
        let mut errors = Vec::new();
        for (i, agent) in self.agents.iter().enumerate() {
            errors.push(&change.bends[i] * &-&agent.delta - &change.centers[i]);
        }
        State { errors, pull, placement: change }
    }

    /// A minimizer in an agent's ball, less its center.
    fn center(&mut self, agent: usize) -> Vector {
        if self.agents[agent].radius.is_zero() {
            return Vector::default();
        }
        let center = self.draft.unknown(Role::Part(Part::Center, agent));
        self.draft.program.at_most(center.square(), self.agents[agent].radius.sqr());
        center
    }

    /// Requires ‖w‖ ≤ a_i‖λ‖.
    fn bound_bend(&mut self, agent: usize, bend: &Vector, multiplier: &Vector) {
        self.draft.program.below(bend.square(), multiplier.square() * &self.agents[agent].a.sqr());
    }

    /// Positive numbers, roughly in proportion to what replacing each agent can do to λ*.
    fn influences(&self) -> Vec<Rational> {
        let unspent = self.system.unspent_by_centers();
        let reach = rational::sum(self.agents.iter().map(|agent| &agent.a * &agent.radius));
        let of_budget = self.system.moving_budget().map(|moves| moves.radius.clone()).unwrap_or_default();
        let pressure = (rational::sqrt(&rational::dot(&unspent, &unspent), Round::Up) + reach + of_budget) / &self.give;
        if pressure.is_zero() {
            return vec![Rational::ONE; self.agents.len()];
        }
        let influence = |agent: &Agent| &agent.a * (&agent.radius + &agent.a * &agent.delta * &pressure);
        self.agents.iter().map(|agent| rational::round(&influence(agent), 2, Round::Up)).collect()
    }

    /// Replacement j in a block of its own. `shared` is its change of x̄_j, its change of w_j, and
    /// what the others' changes of w spend, as the first block has them.
    fn replacement_block(&mut self, j: usize, shared: [&Vector; 3]) -> Placement {
        let (n, block) = (self.agents.len(), self.draft.program.new_block());
        let mut change = Placement::zero(n);
        for i in (0..n).filter(|&i| i != j) {
            change.bends[i] = self.draft.unknown_in(block, Role::ShiftBend { agent: i, replaced: Some(j) });
        }
        let spent_by_others = self.spent(&change);
        change.bends[j] = self.draft.unknown_in(block, Role::Part(Part::Bend, j));
        if !shared[0].is_zero() {
            change.centers[j] = self.draft.unknown_in(block, Role::Part(Part::Center, j));
        }
        let copies = [&change.centers[j], &change.bends[j], &spent_by_others];
        let present: Vec<usize> = (0..3).filter(|&k| !copies[k].is_zero()).collect();
        for (p, q) in pairs(&present) {
            self.draft.program.equal(copies[p].dot(copies[q]) - shared[p].dot(shared[q]), Rational::ZERO);
        }
        // A staying agent has the same cost before and after.
        let multiplier_change = self.multiplier(&self.spent(&change));
        for i in (0..n).filter(|&i| i != j) {
            self.bound_bend(i, &change.bends[i], &multiplier_change);
        }
        change
    }

    /// The sum over j of what replacing j changes, and each of those changes in its own block.
    fn replacements(&mut self, now: &Placement, multiplier: &Vector) -> (Placement, Vec<Placement>) {
        let (n, influences) = (self.agents.len(), self.influences());
        // Σ_j Δw_ij for each i, and Σ_i a_i δ_i Δw_ij for each j. Both add up to the same.
        let summed: Vec<Vector> = (0..n).map(|agent| self.draft.unknown(Role::SummedBends { agent })).collect();
        let last = (0..n).max_by_key(|&j| &influences[j]).unwrap_or(0);
        let mut spent: Vec<Vector> =
            (0..n).filter(|&j| j != last).map(|replaced| self.draft.unknown(Role::SpentBends { replaced })).collect();
        let total = self.spent(&Placement { bends: summed.clone(), ..Placement::zero(n) });
        spent.insert(last, total - Vector::combination(spent.iter().map(|part| (Rational::ONE, part))));

        let (mut sum, mut changes, mut new_multipliers) = (Placement::zero(n), Vec::new(), Vec::new());
        for (j, spent_by_others) in spent.iter().enumerate() {
            let new_bend = self.draft.unknown(Role::Part(Part::Bend, j));
            let (center_change, bend_change) = (self.center(j) - &now.centers[j], &new_bend - &now.bends[j]);
            let Agent { a, delta, .. } = &self.agents[j];
            let new_multiplier =
                multiplier - self.multiplier(&((&center_change + &bend_change * delta) * a + spent_by_others));
            self.bound_bend(j, &new_bend, &new_multiplier);
            changes.push(self.replacement_block(j, [&center_change, &bend_change, spent_by_others]));
            new_multipliers.push(new_multiplier);
            (sum.centers[j], sum.bends[j]) = (center_change, bend_change + &summed[j]);
        }

        for (i, own_sum) in summed.iter().enumerate() {
            let others = || (0..n).filter(|&j| j != i);
            // Cauchy–Schwarz, with the influences as weights.
            let total = rational::sum(others().map(|j| influences[j].clone()));
            let weighted: Form = others().map(|j| changes[j].bends[i].square() * &(&total / &influences[j])).sum();
            self.draft.program.below(own_sum.square(), weighted);

            // ‖w_i + Δw_ij‖ ≤ a_i‖λ_j⁺‖, squared and summed over j.
            let squares: Form = others().map(|j| changes[j].bends[i].square()).sum();
            let cross = now.bends[i].dot(own_sum) * &Rational::from(2);
            let allowed: Form = others().map(|j| new_multipliers[j].square()).sum();
            let new_bends = now.bends[i].square() * &Rational::from(n - 1) + cross + squares;
            self.draft.program.below(new_bends, allowed * &self.agents[i].a.sqr());
        }
        (sum, changes)
    }

    /// ∇f(x) − ∇f(x*) for any costs of the classes.
    fn gradients(&mut self, errors: &[Vector]) -> Vec<Vector> {
        let mut gradients = Vec::new();
        for (i, (e, class)) in errors.iter().zip(self.system.agent_classes().iter()).enumerate() {
            let v = self.draft.unknown(Role::Part(Part::Slope, i));
            self.draft.program.below(v.square(), v.dot(e));
            gradients.push(e * class.alpha() + v * &(class.beta() - class.alpha()));
        }
        gradients
    }

    /// A move of the budget: its change, and what that does to the state on average over who takes it up.
    fn budget_move(&mut self, now: &Placement, offset: &Vector, multiplier: &Vector) -> (Vector, State) {
        let n = self.agents.len();
        let change = self.draft.budget_offset(self.system) - offset;
        let bends = (0..n).map(|agent| self.draft.unknown(Role::ShiftBend { agent, replaced: None })).collect();
        let placement = Placement { bends, ..Placement::zero(n) };
        let multiplier_change = self.multiplier(&(&change - self.spent(&placement)));
        for (i, bend_change) in placement.bends.iter().enumerate() {
            self.bound_bend(i, bend_change, &multiplier_change);
            self.bound_bend(i, &(&now.bends[i] + bend_change), &(multiplier + &multiplier_change));
        }
        let mut mean = self.shifted(placement);
        for (error, Agent { a, sigma, .. }) in mean.errors.iter_mut().zip(&self.agents) {
            *error = &*error + &change * &(Rational::ONE / (a * Rational::from(n)) - a * sigma / &self.give);
        }
        (change, mean)
    }

    /// The variance, over who takes it up, of what a unit of budget adds to a mode of the error.
    fn taker_variance(&self, mode: &[Rational]) -> Rational {
        let shares: Vec<Rational> = mode.iter().zip(&self.agents).map(|(entry, agent)| entry / &agent.a).collect();
        let n = Rational::from(shares.len());
        rational::dot(&shares, &shares) / &n - (rational::sum(shares) / n).sqr()
    }
}

/// Each update's probability, and its moves as combinations of the agents' gradients.
struct Updates(Vec<(Rational, Vec<(usize, Vector)>)>);

impl Updates {
    fn new(system: &Scenario) -> Result<Self> {
        let (meetings, mut program) = (Meetings::new(system)?, Program::default());
        limits::MODAL_GROUPS.check(meetings.all.len())?;
        let gradients: Vec<Vector> = (0..system.agents()).map(|_| program.unknown()).collect();
        let update = |meeting: &Meeting| {
            (&meeting.probability * &system.update_probability, meetings.moves(meeting, &gradients))
        };
        Ok(Self(meetings.all.iter().map(update).collect()))
    }

    /// What they add to the mean change of a mode of the error, and to its mean square.
    fn effect(&self, mode: &[Rational], gradients: &[Vector]) -> (Vector, Form) {
        let (mut mean, mut square) = (vec![Rational::ZERO; mode.len()], ExactMatrix::zeros(mode.len()));
        for (chance, moves) in &self.0 {
            let change = Vector::combination(moves.iter().map(|(agent, by)| (mode[*agent].clone(), by)));
            for (count, (i, gain)) in change.entries().iter().enumerate() {
                let weighted = chance * gain;
                for (j, other) in &change.entries()[..=count] {
                    square[(*i, *j)] += &weighted * other;
                }
                mean[*i] += weighted;
            }
        }
        (Vector::combination(mean.into_iter().zip(gradients)), Form::quadratic(&square, gradients))
    }
}

/// Each mode's features with each other and with those that all modes share: those of the budget,
/// and the features of one more mode, the weights, which give λ*.
fn moments(modes: usize, parts: &[Part], mut shared: Vec<Feature>) -> Vec<Moment> {
    shared.extend(parts.iter().filter(|&&part| part != Part::Error).map(|&part| Feature::Mode(part, modes)));
    let mut moments: Vec<Moment> = products(&shared).collect();
    let mut squared_errors = Vec::new();
    for mode in 0..modes {
        for (left, right) in pairs(parts) {
            let moment = Moment::Product(Feature::Mode(left, mode), Feature::Mode(right, mode));
            // These have the most terms, and the solver is quicker if they come last.
            if right == Part::Error { squared_errors.push(moment) } else { moments.push(moment) }
        }
        for &part in parts {
            moments.extend(shared.iter().map(|&other| Moment::Product(other, Feature::Mode(part, mode))));
        }
    }
    [moments, squared_errors].concat()
}

pub(super) fn programs(question: &Question, modes: &[Vec<Rational>]) -> Result<Programs> {
    let (system, n) = (question.system(), question.system().agents());
    let agents = agents(system);
    let give = rational::sum(agents.iter().map(|agent| agent.a.sqr() * &agent.sigma));
    let mut builder = Builder { system, agents, give, draft: Draft::default() };

    // The state.
    let (unspent, offset) = (builder.draft.unspent(system), builder.draft.budget_offset(system));
    let mut now =
        State { errors: builder.draft.errors(system), pull: Vector::default(), placement: Placement::zero(n) };
    let (mut parts, mut multiplier) = (vec![Part::Error], Vector::default());
    if !is_closed(system) {
        for i in 0..n {
            now.placement.centers[i] = builder.center(i);
            now.placement.bends[i] = builder.draft.unknown(Role::Part(Part::Bend, i));
        }
        multiplier = builder.multiplier(&(&unspent + &offset - builder.spent(&now.placement)));
        for (i, bend) in now.placement.bends.iter().enumerate() {
            builder.bound_bend(i, bend, &multiplier);
        }
        parts.extend(now.placement.centers.iter().any(|center| !center.is_zero()).then_some(Part::Center));
        parts.push(Part::Bend);
    }
    let states = builder.draft.program.clone();

    // The events.
    let gradients = builder.gradients(&now.errors);
    let (sum, each) = match is_closed(system) || system.replacement_probability().is_zero() {
        true => (Placement::zero(n), Vec::new()),
        false => builder.replacements(&now.placement, &multiplier),
    };
    let sum = builder.shifted(sum);
    let mut each: Vec<State> = each.into_iter().map(|change| builder.shifted(change)).collect();
    let chance = system.replacement_probability() / Rational::from(n);
    let mut chances = vec![chance.clone(); each.len()];
    let (budget_change, budget_chance) = match system.moving_budget() {
        None => (Vector::default(), Rational::ZERO),
        Some(moves) => {
            let (change, mean) = builder.budget_move(&now.placement, &offset, &multiplier);
            each.push(mean);
            chances.push(moves.probability.clone());
            (change, moves.probability.clone())
        }
    };

    // What they do to each feature. A move of the budget is the last event.
    let (mut features, mut noises): (HashMap<Feature, Moving>, HashMap<Feature, Form>) = Default::default();
    features.insert(Feature::Unspent, Moving::new(unspent.clone(), Vector::default(), Vec::new()));
    let changes = [vec![Vector::default(); each.len().saturating_sub(1)], vec![budget_change.clone()]].concat();
    features.insert(Feature::BudgetOffset, Moving::new(offset.clone(), &budget_change * &budget_chance, changes));
    let (updates, weights): (Updates, Vec<Rational>) =
        (Updates::new(system)?, system.weights.values().iter().cloned().collect());
    for (k, mode) in modes.iter().chain([&weights]).enumerate() {
        for &part in &parts {
            let changes: Vec<Vector> = each.iter().map(|change| change.feature(part, mode, &builder.agents)).collect();
            let by_budget = changes.last().cloned().unwrap_or_default() * &budget_chance;
            let mut mean_change = sum.feature(part, mode, &builder.agents) * &chance + by_budget;
            if part == Part::Error {
                let (by_updates, noise) = updates.effect(mode, &gradients);
                mean_change = mean_change + by_updates;
                let of_taker = budget_change.square() * &(&budget_chance * builder.taker_variance(mode));
                noises.insert(Feature::Mode(part, k), noise + of_taker);
            }
            let moving = Moving::new(now.feature(part, mode, &builder.agents), mean_change, changes);
            features.insert(Feature::Mode(part, k), moving);
        }
    }

    let (Draft { mut program, roles }, mut terms) = (builder.draft, Vec::new());
    for moment in moments(modes.len(), &parts, budget_features(&unspent, &offset)) {
        let Moment::Product(left, right) = moment else { continue };
        let mut drift = features[&left].drift(&features[&right], &chances);
        // Updates and the taker of the budget move the error alone, and V multiplies a mode of it by no other.
        if left == right {
            drift = drift + noises.remove(&left).unwrap_or_default();
        }
        if drift.terms().is_empty() && !is_closed(system) {
            continue;
        }
        let at_state = features[&left].now.dot(&features[&right].now);
        terms.push(Stationary { moment, at_state, constraint: program.constraints.len() });
        program.equal(drift, Rational::ZERO);
    }
    program.objective = squared_error(question, &now.errors)?;
    Ok(Programs { decrease: program, states, roles, terms })
}
