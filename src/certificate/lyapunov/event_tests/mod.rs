//! A program proves something only if every real state and its events make a feasible point of it,
//! at which each term of V drifts as it truly does. These tests simulate one event, and look.

mod unknowns;
mod world;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Formulation, Programs, Role};
use crate::certificate::{Entry, Program, Quantity, Question};
use crate::model::lyapunov::{Feature, Moment, Part};
use crate::number::rational::{Rational, dot, power_of_ten, ratio, sum};
use crate::scenario::{Norm, Scenario};
use unknowns::Situation;
use world::{Cost, World};

/// Costs and budgets are mostly at the edge of what is allowed, where the inequalities are tight.
fn situation<'a>(system: &'a Scenario, formulation: &Formulation, seed: u64) -> Situation<'a> {
    let (n, mut random) = (system.agents(), Xoshiro256PlusPlus::seed_from_u64(seed));
    let mut vector = || -> Vec<Rational> { (0..n).map(|_| ratio(random.random_range(-9999..9999), 1000)).collect() };
    let (x, velocity) = (vector(), vector());
    let mut between =
        |low: &Rational, high: &Rational| low + (high - low) * ratio([0, 0, 1, 3, 3][random.random_range(0..5)], 3);

    let is_modal = matches!(formulation, Formulation::Modal(_));
    let widening = Rational::ONE + if is_modal { power_of_ten(-9) } else { Rational::ZERO };
    let radius = system.moving_budget().map(|moves| moves.radius.clone()).unwrap_or_default();
    let [budget_offset, new_offset] =
        [ratio(1, 1 + 8 * (seed % 2)), Rational::ONE].map(|share| between(&-&radius, &radius) * share);
    let mut now = World { system, costs: Vec::new(), x, velocity, budget_offset, widening };
    let [costs, newcomers] = [(); 2].map(|()| {
        let cost = |i: usize| {
            let class = system.class_of(i);
            let minimizer = now.middle(i) + between(&-class.radius(), class.radius());
            Cost { minimizer, curvatures: [(); 2].map(|()| between(class.alpha(), class.beta())) }
        };
        (0..n).map(cost).collect()
    });
    let unspent = now.budget() - now.over_agents(|i| now.weight(i) * &now.x[i]);
    let spending = now.over_agents(|i| now.weight(i) * &now.velocity[i]);
    now.x[0] += unspent / system.weights.of(0);
    now.velocity[0] -= spending / system.weights.of(0);
    Situation { now: World { costs, ..now }, newcomers, new_offset }
}

fn events<'a>(Situation { now, newcomers, new_offset }: &Situation<'a>) -> Vec<(Rational, World<'a>)> {
    let (system, mut events) = (now.system, Vec::new());
    for (group, chance) in system.groups().unwrap() {
        events.push((chance * &system.update_probability, now.updated(&group)));
    }
    let of_budget = system.moving_budget().map(|moves| moves.probability.clone()).unwrap_or_default();
    let (of_replacement, n) =
        (Rational::ONE - &system.update_probability - &of_budget, Rational::from(newcomers.len()));
    for (i, newcomer) in newcomers.iter().enumerate() {
        events.push((&of_replacement / &n, now.replaced(i, newcomer)));
        events.push((&of_budget / &n, now.with_budget_moved(new_offset, i)));
    }
    events.retain(|(chance, _)| !chance.is_zero());
    events
}

/// The objective, and the form of each constraint, averaged over the draws.
fn evaluate(program: &Program, roles: &[Role], draws: &[Vec<Rational>]) -> (Rational, Vec<Rational>) {
    let table = program.table();
    let at_draws = |unknowns: &[usize], vector: &[(usize, Rational)]| -> Vec<Rational> {
        draws.iter().map(|values| sum(vector.iter().map(|(k, share)| share * &values[unknowns[*k]]))).collect()
    };
    let vectors: Vec<Vec<Vec<Rational>>> = (table.blocks.iter())
        .map(|block| block.vectors.iter().map(|vector| at_draws(&block.unknowns, vector)).collect())
        .collect();
    let term = |&Entry { coefficient, block, vectors: [u, v] }: &Entry| {
        // A gap is given as the square that its unknown stands for.
        let role = roles[table.blocks[block].unknowns[0]];
        if matches!(role, Role::Gap(..) | Role::StepGap(_) | Role::ShiftGap { .. }) {
            assert!(vectors[block][u].iter().all(|gap| *gap >= Rational::ZERO), "{role:?}");
            return coefficient * sum(vectors[block][u].clone());
        }
        coefficient * dot(&vectors[block][u], &vectors[block][v])
    };
    let value = |entries: &Vec<Entry>| sum(entries.iter().map(term)) / Rational::from(draws.len());
    (value(&table.objective), table.constraints.iter().map(value).collect())
}

fn squared_error(question: &Question, now: &World) -> Rational {
    let errors: Vec<Vec<Rational>> = (0..now.x.len()).map(|i| vec![&now.x[i] - now.optimum(i)]).collect();
    match (question.quantity(), now.system.norm) {
        (Quantity::Decay, _) => {
            now.over_agents(|i| errors[i][0].sqr() + now.velocity[i].sqr() * Rational::from(now.system.memories()))
        }
        (_, Norm::Euclidean) => now.over_agents(|i| errors[i][0].sqr()),
        (_, Norm::Network) => question.network().unwrap().norm_squared(&errors)[1].clone(),
    }
}

fn ask(quantity: Quantity, keys: &[&str]) -> Question {
    Question::new(&Scenario::from_toml(&keys.join("\n").replace("; ", "\n")).unwrap(), quantity, None).unwrap()
}

fn assert_real_events_are_feasible(formulation: &Formulation, quantity: Quantity, keys: &[&str], cases: u64) {
    let question = ask(quantity, keys);
    let programs = formulation.programs(&question).unwrap();
    let modes = if let Formulation::Modal(modes) = formulation { &modes[..] } else { &[] };
    let mut of_terms = programs.states.clone();
    of_terms.constraints.clear();
    programs.terms.iter().for_each(|term| of_terms.equal(term.at_state.clone(), Rational::ZERO));

    for seed in 0..cases {
        let situation = situation(question.system(), formulation, seed);
        let (events, draws) = (events(&situation), situation.unknowns(formulation, &programs.roles));
        let (objective, mut values) = evaluate(&programs.decrease, &programs.roles, &draws);
        assert_eq!(objective, squared_error(&question, &situation.now), "{keys:?}");

        for (term, at_state) in programs.terms.iter().zip(evaluate(&of_terms, &programs.roles, &draws).1) {
            let now = situation.now.moment(term.moment, modes);
            let next = sum(events.iter().map(|(chance, after)| chance * after.moment(term.moment, modes)));
            let drift = std::mem::take(&mut values[term.constraint]);
            assert_eq!([at_state, drift], [now.clone(), next - now], "{:?} on {keys:?}", term.moment);
        }
        for (k, (value, constraint)) in values.iter().zip(&programs.decrease.constraints).enumerate() {
            let holds = if constraint.is_equality { *value == constraint.limit } else { *value <= constraint.limit };
            assert!(holds, "constraint {k} fails at seed {seed} on {keys:?}");
        }
    }
}

/// Three agents that differ in everything. The second's minimizer is fixed.
const UNLIKE: &str = "weights = [2, 5, 3]; alpha = [0.5, 2, 4]; beta = [2.5, 5, 8]; radius = [3, 0, 0.5]; \
    center = [-2, 1, 3]; budget = 7; graph = 'path'; probabilities = [0.3, 0.7]; step = 0.15";
const LIKE: &str =
    "weights = [3, 3, 3, 3, 3]; alpha = 2; beta = 5; radius = 1.5; center = [1, 0, -2, 4, 0]; budget = 7; step = 0.15";
const NESTEROV: &str = "rule = 'nesterov'; momentum = 0.3";

const CLOSED: &str = "update_probability = 1";
const REPLACED: &str = "update_probability = 0.7; norm = 'euclidean'";
const BUDGET_MOVES: &str = "update_probability = 0.7; budget_probability = 0.3; budget_radius = 4";
const BOTH: &str = "update_probability = 0.7; budget_probability = 0.2; budget_radius = 40";

#[test]
fn real_events_are_feasible_in_the_full_and_the_plain_program() {
    for formulation in [Formulation::Full, Formulation::Plain] {
        for events in [CLOSED, REPLACED, BUDGET_MOVES, BOTH] {
            assert_real_events_are_feasible(&formulation, Quantity::SteadyState, &[UNLIKE, events], 2);
        }
        assert_real_events_are_feasible(&formulation, Quantity::SteadyState, &[UNLIKE, NESTEROV, BOTH], 2);
        assert_real_events_are_feasible(&formulation, Quantity::Decay, &[UNLIKE, NESTEROV], 2);
    }
}

#[test]
fn real_updates_are_feasible_in_the_two_step_program() {
    let pair = "weights = [2, 5]; alpha = [0.5, 2]; beta = [2.5, 5]; step = 0.7";
    assert_real_events_are_feasible(&Formulation::TwoStep, Quantity::Decay, &[pair, NESTEROV], 8);
}

#[test]
fn real_events_are_feasible_in_the_exchangeable_program() {
    for events in [CLOSED, REPLACED, BOTH] {
        assert_real_events_are_feasible(&Formulation::Exchangeable, Quantity::SteadyState, &[LIKE, events], 2);
    }
}

#[test]
fn real_events_are_feasible_in_the_modal_program_whatever_its_modes() {
    let modal = Formulation::Modal([[1, -4, 2], [3, 1, -7]].map(|mode| mode.map(Rational::from).to_vec()).to_vec());
    for events in [CLOSED, REPLACED, BUDGET_MOVES, BOTH] {
        assert_real_events_are_feasible(&modal, Quantity::SteadyState, &[UNLIKE, events], 8);
    }
}

#[test]
fn the_stiffest_costs_leave_no_room_in_any_inequality_of_an_update() {
    let question = ask(Quantity::Decay, &[UNLIKE, NESTEROV]);
    for formulation in [Formulation::Full, Formulation::Plain] {
        let (programs, mut stiffest) =
            (formulation.programs(&question).unwrap(), situation(question.system(), &formulation, 0));
        for (agent, cost) in stiffest.now.costs.iter_mut().enumerate() {
            cost.curvatures.fill(question.system().class_of(agent).beta().clone());
        }
        let (_, values) =
            evaluate(&programs.decrease, &programs.roles, &stiffest.unknowns(&formulation, &programs.roles));
        let mut constraints = programs.decrease.constraints.iter().zip(values);
        assert!(constraints.all(|(constraint, value)| constraint.is_equality || value == constraint.limit));
    }
}

/// A certificate lists a multiplier for each constraint, so this is part of the format.
#[test]
fn a_program_leaves_out_what_cannot_change() {
    for formulation in [Formulation::Full, Formulation::Modal(Vec::new())] {
        let programs = |keys: &[&str]| formulation.programs(&ask(Quantity::SteadyState, keys)).unwrap();
        let Programs { decrease, roles, .. } = programs(&[UNLIKE, BUDGET_MOVES]);
        assert!(!roles.iter().any(|role| matches!(role, Role::ShiftBend { replaced: Some(_), .. })));
        assert!(decrease.constraints.iter().all(|constraint| !constraint.form.terms().is_empty()));

        let has_centers = |radius: &str| {
            let terms = programs(&["agents = 2; kappa = 2; step = 0.1", radius]).terms;
            let is_center =
                |feature| matches!(feature, Feature::Agent(Part::Center, _) | Feature::Mode(Part::Center, _));
            terms.iter().any(|term| matches!(term.moment, Moment::Product(left, _) if is_center(left)))
        };
        assert_eq!(["radius = 1", "radius = [0, 0]"].map(has_centers), [true, false]);
    }
}
