use proptest::prelude::*;
use serde_json::{Value, json};

use super::quantities::rate;
use super::*;
use crate::exact::Quantity::*;
use crate::exact::{Program, Vector};
use crate::number::rational::ratio;
use crate::testing::{assert_close, config, path, scenario};

fn worst(keys: Value, quantity: Quantity, agent: Option<usize>) -> WorstCase {
    WorstCase::compute(&Question::new(&scenario(keys), quantity, agent).unwrap(), Effort::Certified).unwrap()
}

fn searched(worst: &WorstCase) -> f64 {
    let value = float(&worst.question.attained(&search::search(&worst.question, worst.agent, 0).unwrap()).unwrap());
    if worst.question.quantity().is_norm() { value.sqrt() } else { value }
}

/// The bracket is closed, and its certificate verifies after a round trip.
fn check(keys: Value, quantity: Quantity) -> std::result::Result<(), TestCaseError> {
    let worst = WorstCase::compute(&Question::new(&scenario(keys), quantity, None)?, Effort::Certified)?;
    prop_assert!(worst.is_closed(), "[{}, {}]", worst.lower(), worst.upper());
    Certificate::from_json(&worst.certificate().unwrap().to_json())?.verify()?;
    Ok(())
}

#[test]
fn pepit_and_cvxpy_agree_and_searches_come_within_one_percent() {
    let reference: Value =
        serde_json::from_str(&std::fs::read_to_string(path("fixtures/reference.json")).unwrap()).unwrap();
    for row in reference["values"].as_array().unwrap() {
        let quantity = Quantity::named(row["quantity"].as_str().unwrap()).unwrap();
        let found = worst(row["scenario"].clone(), quantity, row["agent"].as_u64().map(|agent| agent as usize - 1));
        let offset = f64::from(quantity == Rate);
        assert!(found.is_closed(), "{row}");
        assert_close(found.upper() - offset, row["value"].as_f64().unwrap() - offset, 2e-6);
        if found.question.system().agents() <= 10 && quantity != NetworkShift {
            let reached = searched(&found);
            assert!(reached <= found.upper(), "{row}");
            assert_close(reached - offset, found.upper() - offset, 0.01);
        }
    }
}

#[test]
fn the_shift_matches_its_table_in_any_dimension_and_in_one() {
    for (agents, kappa, any, scalar) in [
        (2, 2.0, 5.69169, 4.8395),
        (2, 50.0, 220.546, 16.851),
        (3, 5.0, 21.2671, 12.498),
        (5, 1.2, 4.00437, 3.9715),
        (5, 5.0, 24.5790, 16.551),
        (5, 50.0, 340.839, 57.733),
        (5, 5000.0, 35979.3, 71.832),
        (10, 5.0, 28.6497, 22.567),
    ] {
        let free = worst(json!({"agents": agents, "kappa": kappa}), Shift, None);
        let confined = worst(json!({"agents": agents, "kappa": kappa, "dimension": 1}), Shift, None);
        assert_close(free.upper(), any, 3e-6);
        assert_close(searched(&free), any, 0.01);
        assert_close(confined.lower(), scalar, 5e-5);
        assert!(confined.upper() < free.upper() && confined.is_closed() == (agents == 2));
    }
    assert_close(worst(json!({"agents": 1000, "kappa": 5}), Shift, None).upper(), 35.897, 2e-5);
    assert_eq!(
        worst(json!({"weights": [10, 1, 1, 1, 1], "kappa": 2}), Shift, None).agent,
        1,
        "the worst agent is a light one"
    );
}

/// The program before any reduction: each agent's minimizer and two points, under the interpolation
/// inequalities of Taylor, Hendrickx and Glineur, with function values summed away around cycles.
fn full_shift_program(weights: &[i64], kappa: i64, replaced: usize) -> Program {
    let mut program = Program::default();
    let a = |i: usize| ratio(weights[i], 1);
    let [budget, before, after] = std::array::from_fn(|_| program.unknown());
    let multipliers = [before, after];
    let mut points: Vec<[Vector; 2]> = (1..weights.len()).map(|_| [program.unknown(), program.unknown()]).collect();
    let first = [0, 1].map(|q| {
        points.iter().zip(1..).fold(budget.clone(), |left, (x, i)| left - &x[q] * &a(i)) * &(Rational::ONE / a(0))
    });
    points.insert(0, first);
    program.at_most(budget.square(), Rational::ONE);
    for (i, x) in points.iter().enumerate() {
        for stages in if i == replaced { vec![vec![0], vec![1]] } else { vec![vec![0, 1]] } {
            let mut samples = vec![(program.unknown(), Vector::default())];
            program.at_most(samples[0].0.square(), Rational::ONE);
            samples.extend(stages.iter().map(|&q| (x[q].clone(), &multipliers[q] * &a(i))));
            let cycles: &[&[usize]] =
                if i == replaced { &[&[0, 1]] } else { &[&[0, 1], &[0, 2], &[1, 2], &[0, 1, 2], &[0, 2, 1]] };
            for cycle in cycles {
                let terms = cycle.iter().zip(cycle.iter().cycle().skip(1)).map(|(&from, &to)| {
                    let (dx, dg) = (&samples[to].0 - &samples[from].0, &samples[to].1 - &samples[from].1);
                    let curvature = dg.square() + dx.square() * &ratio(kappa, 1) - dg.dot(&dx) * &ratio(2, 1);
                    samples[from].1.dot(&dx) + curvature * &ratio(1, 2 * (kappa as u64 - 1))
                });
                program.at_most(terms.sum(), Rational::ZERO);
            }
        }
        program.objective = program.objective + (&x[0] - &x[1]).square();
    }
    program
}

fn magnitude(exponents: std::ops::Range<f64>) -> impl Strategy<Value = String> {
    prop_oneof![4 => exponents.clone(), 1 => Just(exponents.start), 1 => Just(exponents.end)]
        .prop_map(|exponent| format!("{:.2e}", 10f64.powf(exponent)))
}

/// The range over which brackets are promised to close.
fn systems(agents: impl Strategy<Value = usize>, most_weights: usize) -> impl Strategy<Value = Value> {
    let kappa = prop_oneof![4 => magnitude(0.0..6.0), 1 => magnitude(0.0..1.0), 1 => Just("1.000000001".to_owned())];
    let budget = prop_oneof![2 => magnitude(-3.0..3.0), 1 => Just("0".to_owned())];
    let weights = proptest::collection::vec(magnitude(0.0..4.0), 2..=most_weights);
    let population =
        prop_oneof![agents.prop_map(|n| ("agents", json!(n))), weights.prop_map(|weights| ("weights", json!(weights)))];
    let graph = proptest::sample::select(&["complete", "ring", "path", "star", "grid"][..]);
    (population, graph, kappa, magnitude(-6.0..6.0), magnitude(-6.0..6.0), budget)
        .prop_map(|((key, value), graph, kappa, alpha, radius, budget)| json!({key: value, "graph": graph, "kappa": kappa, "alpha": alpha, "radius": radius, "budget": budget}))
}

fn up_to_a_million() -> impl Strategy<Value = usize> {
    magnitude(0.302..6.0).prop_map(|n| n.parse::<f64>().unwrap() as usize)
}

/// The system with a step from far below 2/β to well beyond it.
fn stepped(mut keys: Value, multiple: &str) -> Value {
    keys["step"] =
        json!(format!("{:.2e}", multiple.parse::<f64>().unwrap() / scenario(keys.clone()).class.floats()[1]));
    keys
}

proptest! {
    #![proptest_config(config(250))]

    #[test]
    fn the_shift_and_the_lemmas_close_over_the_whole_range(keys in systems(up_to_a_million(), 8)) {
        [Shift, Minimizer, Multiplier, Agent].into_iter().try_for_each(|quantity| check(keys.clone(), quantity))?;
    }

    #[test]
    fn the_rate_closes_over_the_whole_range(keys in systems(2_usize..12, 12), multiple in prop_oneof![magnitude(-3.0..2.0), magnitude(-0.3..0.6)]) {
        check(stepped(keys, &multiple), Rate)?;
    }

    /// Linear programs give the lower end, and closed forms or vertices the upper.
    #[test]
    fn scalar_values_that_are_said_to_be_exact_close(mut keys in systems(2_usize..7, 6), multiple in magnitude(-0.3..0.6)) {
        keys["dimension"] = json!(1);
        [Multiplier, Agent].into_iter().try_for_each(|quantity| check(keys.clone(), quantity))?;
        check(stepped(keys.clone(), &multiple), Rate)?;
        if scenario(keys.clone()).agents() == 2 {
            check(keys, Shift)?;
        }
    }
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn the_reduced_program_equals_the_full_one(weights in proptest::collection::vec(1_i64..9, 2..6), kappa in 2_i64..30) {
        let program = full_shift_program(&weights, kappa, 1);
        let full = duality::prove(&duality::ScaledProgram::new(program), kappa as f64)?;
        assert_close(worst(json!({"weights": weights, "kappa": kappa}), Shift, Some(1)).upper(), float(&full.bound), 1e-6);
    }

    #[test]
    fn the_network_shift_closes(keys in systems(2_usize..11, 6)) {
        check(keys, NetworkShift)?;
    }

    #[test]
    #[ignore = "exact inverses of order 100; CI runs it"]
    fn the_rate_closes_up_to_a_hundred_agents(keys in systems(prop_oneof![4 => 13_usize..60, 1 => Just(100)], 60), multiple in magnitude(-2.0..1.0)) {
        check(stepped(keys, &multiple), Rate)?;
    }

    #[test]
    fn a_budget_in_any_direction_has_a_witness(budget in proptest::collection::vec(-9..9, 2..5), first in 1..20) {
        let keys = json!({"weights": [first, 2, 3], "graph": "path", "kappa": 7, "dimension": budget.len(), "budget": budget});
        [Shift, Minimizer, Multiplier, Agent].into_iter().try_for_each(|quantity| check(keys.clone(), quantity))?;
    }

    #[test]
    fn eigenvalues_and_interior_points_agree_at_safe_steps(weights in proptest::collection::vec(1..4, 3..9), kappa in 1..50) {
        let system = scenario(json!({"weights": weights, "graph": "ring", "kappa": kappa, "step": 0.2 / f64::from(kappa)}));
        let (question, floats) = (Question::new(&system, Rate, None)?, rate::FloatSystem::new(&system)?);
        let excess = rate::interior::solve(&question, &floats, Effort::Certified)?.1.excess();
        let (instance, bound, _) = rate::softest::attempt(&floats).unwrap();
        prop_assert!(instance.excess <= excess && excess <= bound + 1e-6 * bound.abs());
        assert_close(bound, excess, 1e-3);
    }

    #[test]
    fn the_contracting_step_is_where_the_factor_crosses_one(weights in proptest::collection::vec(1..9, 2..8), kappa in 1..50) {
        let keys = |step: f64| json!({"weights": weights, "graph": "ring", "kappa": kappa, "alpha": 3, "step": step});
        let step = contracting_step(&scenario(keys(1.0)))?;
        prop_assert!(worst(keys(0.9999 * step), Rate, None).upper() < 1.0 && worst(keys(1.0001 * step), Rate, None).lower() > 1.0);
    }
}

#[test]
fn steps_at_which_the_factor_is_exactly_one_or_every_slope_ties_are_certified() {
    for keys in [
        json!({"agents": 3, "kappa": 1, "step": 2}),
        json!({"agents": 2, "kappa": 100, "step": "2/101"}),
        json!({"agents": 2, "kappa": 4, "step": 0.5}),
        json!({"agents": 2, "kappa": 1, "step": 1}),
    ] {
        check(keys, Rate).unwrap();
    }
}

#[test]
fn many_scalar_agents_get_an_honest_bracket() {
    for quantity in [Shift, Minimizer, Rate] {
        let found =
            worst(json!({"agents": 14, "graph": "ring", "kappa": 20, "step": 0.1, "dimension": 1}), quantity, None);
        found.certificate().unwrap().verify().unwrap();
        assert!(found.witness().dimension() == 1 && found.lower() > 0.3 * found.upper());
    }
}

#[test]
fn the_mean_shift_of_two_unit_agents_is_known() {
    // x* moves by (1, −1)t/2 when a minimizer moves by t ≤ 2, and from (1, −1) both can move it the same way.
    let [drift, square] = average_shift::bounds(&scenario(json!({"agents": 2, "kappa": 1}))).unwrap();
    [drift, square].iter().for_each(|bound| assert_close(float(bound), 2.0, 1e-5));
    // With three, the shifts 2·Pδ_r can all be as long as √(8/3), and their mean at most √(4/3); ‖·‖†² is twice that.
    let [drift, square] = average_shift::bounds(&scenario(json!({"agents": 3, "kappa": 1}))).unwrap();
    assert_close(float(&drift), 2.0 * 4.0 / 3.0, 1e-5);
    assert_close(float(&square), 2.0 * 8.0 / 3.0, 1e-5);
}

/// Two agents contract at exactly the steps below 2/β.
#[test]
fn the_contracting_step_is_never_above_the_true_one() {
    for beta in [1, 3, 5, 7, 1000] {
        let (found, truth) =
            (contracting_step(&scenario(json!({"agents": 2, "beta": beta}))).unwrap(), 2.0 / f64::from(beta));
        assert!(found <= truth && found >= truth * (1.0 - 1e-6), "{found} against {truth}");
    }
}
