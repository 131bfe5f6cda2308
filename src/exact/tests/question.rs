//! What a question holds, and which proofs answer it.

use serde_json::{Value, json};

use super::quantities::{agent, shift};
use super::*;
use crate::number::rational::{Rational, power_of_ten, ratio};
use crate::testing::scenario;

#[test]
fn a_proof_covers_every_agent_that_differs() {
    let cases = |keys: Value, quantity| Question::new(&scenario(keys), quantity, None).unwrap().cases();
    assert_eq!(cases(json!({"weights": [3, 1, 3, 2], "kappa": 2}), Quantity::Shift), [1, 3, 0]);
    assert_eq!(cases(json!({"weights": [1, 3, 2], "kappa": 2}), Quantity::Minimizer), [1]);
    assert_eq!(cases(json!({"weights": [1, 3, 2], "kappa": 2, "graph": "ring"}), Quantity::NetworkShift), [0, 1, 2]);
    assert_eq!(cases(json!({"agents": 4, "kappa": 2, "graph": "ring"}), Quantity::NetworkShift), [0]);
}

#[test]
fn scalar_bounds_match_small_worked_cases() {
    let singled = |keys: Value| SingledOut::new(&scenario(keys), 0);
    assert_eq!(shift::scalar_bound(&scenario(json!({"agents": 2, "kappa": 2})), 0), ratio(392, 81));
    assert_eq!(agent::scalar_bound(&singled(json!({"agents": 2, "kappa": 2}))), ratio(25, 9));
    // A heavy agent is held back by the budget, and does best by being stiff: (3·2 + 3·2)/(3·2 + 9).
    assert_eq!(agent::scalar_bound(&singled(json!({"weights": [3, 1, 1], "kappa": 3, "budget": 0}))), ratio(16, 25));
    let planar = Question::new(&scenario(json!({"agents": 2, "kappa": 2})), Quantity::Shift, None).unwrap();
    assert!(planar.check(&Proof::Scalar, &ratio(100, 1)).is_err());
}

#[test]
fn the_vertices_give_the_exact_factor_of_a_pair() {
    let pair = scenario(json!({"agents": 2, "kappa": 5, "step": 0.5, "dimension": 1}));
    let question = Question::new(&pair, Quantity::Rate, None).unwrap();
    question.check(&Proof::Scalar, &ratio(9, 4)).unwrap();
    question.check(&Proof::Scalar, &(ratio(9, 4) - power_of_ten(-100))).unwrap_err();
}

#[test]
fn vertices_are_enumerated_for_twelve_agents_and_no_more() {
    for (agents, cause) in [(12, "not positive semidefinite"), (13, "at most 12 agents")] {
        let system = scenario(json!({"agents": agents, "kappa": 2, "dimension": 1, "step": 9}));
        let error = Question::new(&system, Quantity::Rate, None).unwrap().check(&Proof::Scalar, &Rational::ONE);
        assert!(error.unwrap_err().to_string().contains(cause));
    }
}

#[test]
fn a_method_proves_nothing_of_a_quantity_that_it_is_not_for() {
    let system = scenario(json!({"weights": [1, 2], "kappa": 2, "dimension": 1, "step": 0.1}));
    for (quantity, proof, cause) in [
        (Quantity::Minimizer, Proof::Scalar, "no proof by the method `scalar`"),
        (Quantity::NetworkShift, Proof::Scalar, "no such proof on this system"),
        (Quantity::SteadyState, Proof::Scalar, "no proof by the method `scalar`"),
        (Quantity::Shift, Proof::Descent, "no proof by the method `descent`"),
        (Quantity::SteadyState, Proof::Descent, "no proof by the method `descent`"),
        (Quantity::SteadyState, Proof::Semidefinite(vec![Vec::new()]), "no proof by the method `semidefinite`"),
    ] {
        let error = Question::new(&system, quantity, None).unwrap().check(&proof, &power_of_ten(9)).unwrap_err();
        assert!(error.to_string().contains(cause), "{quantity:?}: {error}");
    }
}

#[test]
fn a_question_keeps_what_bears_on_it_and_nothing_else() {
    let ask = |keys: Value, agent| Question::new(&scenario(keys), Quantity::Shift, agent).unwrap();
    let plain = ask(json!({"agents": 2, "kappa": 3}), None);
    let dressed = json!({
        "agents": 2, "beta": [2, 3], "norm": "euclidean", "rule": "rcd-local", "budget_probability": 0.01, "budget_radius": 1,
    });
    assert_eq!(ask(dressed, None), plain);
    assert_ne!(ask(json!({"agents": 2, "kappa": 4}), None), plain);
    let of_second = ask(json!({"agents": 2, "kappa": 3}), Some(1));
    assert!(of_second != plain && format!("{of_second:?}").starts_with("Question(Shift, Some(1), "));
    assert!(!std::ptr::eq(plain.network().unwrap(), plain.unprepared().network().unwrap()));
}
