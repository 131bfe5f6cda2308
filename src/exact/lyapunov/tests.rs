//! These tests use no solver. The stored certificates also stand for format version 2.

use super::*;
use crate::exact::{Certificate, Proof};
use crate::number::rational::{power_of_ten, ratio};
use crate::testing::path;

/// All but the last are of open systems.
const STORED: [&str; 11] = [
    "full",
    "exchangeable",
    "modal",
    "full-budget",
    "exchangeable-budget",
    "exchangeable-budget-only",
    "exchangeable-all-events",
    "full-momentum",
    "modal-budget",
    "unread-memory",
    "closed",
];

fn stored_text(name: &str) -> String {
    std::fs::read_to_string(path(&format!("fixtures/lyapunov/{name}.json"))).unwrap()
}

fn stored(name: &str) -> Certificate {
    Certificate::from_json(&stored_text(name)).unwrap()
}

/// Why a stored certificate fails once its proof is changed.
fn failure(name: &str, change: impl Fn(&mut LyapunovProof)) -> String {
    let mut certificate = stored(name);
    let Proof::Lyapunov(proof) = &mut certificate.proof else { panic!("{name} has another proof") };
    change(proof);
    certificate.verify().expect_err(name).to_string()
}

fn lists(proof: &mut LyapunovProof) -> &mut [Vec<Rational>; 2] {
    let Multipliers::Listed(lists, _) = &mut proof.multipliers else { panic!("the proof is labelled") };
    lists
}

/// Why a stored certificate fails once its text is changed.
fn refusal(name: &str, old: &str, new: &str) -> String {
    let text = stored_text(name);
    assert!(text.contains(old), "{name} has no {old}");
    Certificate::from_json(&text.replacen(old, new, 1)).and_then(|read| read.verify()).expect_err(new).to_string()
}

#[test]
fn every_stored_function_verifies_and_is_written_back_whole() {
    for name in STORED {
        stored(name).verify().unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(stored(name).to_json(), stored_text(name), "{name}");
    }
}

#[test]
fn the_upper_end_cannot_be_lowered_and_no_lower_end_is_certified() {
    for name in STORED {
        let good = stored(name);
        let lowered = Certificate {
            upper: &good.upper * (Rational::ONE - power_of_ten(-10)) - power_of_ten(-90),
            ..good.clone()
        };
        assert!(lowered.verify().unwrap_err().to_string().starts_with("upper: the proof gives only"), "{name}");
        let raised = Certificate { lower: power_of_ten(-90), ..good };
        assert!(raised.verify().unwrap_err().to_string().starts_with("lower: "), "{name}");
    }
}

#[test]
fn the_decrease_has_nothing_to_spare() {
    for name in &STORED[..10] {
        let shrunk = failure(name, |proof| lists(proof).iter_mut().flatten().for_each(|y| *y *= ratio(999, 1000)));
        assert!(shrunk.starts_with("upper.decrease: the slack"), "{name}: {shrunk}");
    }
}

#[test]
fn the_floor_is_checked_too() {
    for name in &STORED[..3] {
        let without = failure(name, |proof| lists(proof)[1].fill(Rational::ZERO));
        assert!(without.starts_with("upper.floor: the slack"), "{name}: {without}");
        assert!(failure(name, |proof| lists(proof)[1].clear()).contains("there are 0 multipliers"), "{name}");
    }
}

#[test]
fn a_function_is_for_its_own_system_alone() {
    for name in &STORED[..3] {
        assert!(
            refusal(name, "\"update_probability\": 0.95", "\"update_probability\": 0.94").starts_with("upper"),
            "{name}"
        );
    }
    assert!(refusal("exchangeable", "\"complete\"", "\"ring\"").contains("like agents on the complete graph"));
    assert!(refusal("exchangeable", "\"agents\": 4", "\"agents\": 3").contains("four or more"));
    assert!(refusal("exchangeable", "\"radius\": 1", "\"radius\": [1, 1, 1, 2]").contains("like agents"));
    assert!(refusal("full", "\"agents\": 2", "\"agents\": 2, \"costs\": []").contains("unknown key"));
}

#[test]
fn a_malformed_function_is_named() {
    assert!(refusal("full", "\"format_version\": 2", "\"format_version\": 1").contains("not part of format version 1"));
    assert!(refusal("full", "\"witness\"", "\"modes\": [], \"witness\"").starts_with("modes: "));
    assert!(refusal("full", "\"lyapunov-full\"", "\"semidefinite\"").starts_with("upper: "));
    assert!(refusal("full", "\"steady-state\"", "\"rate\"").contains("scenario"));
    assert!(refusal("closed", "\"steady-state\"", "\"shift\"").contains("no proof by the method `lyapunov-full`"));
    let shortened = failure("modal", |proof| proof.formulation = Formulation::Modal(vec![vec![Rational::ONE]]));
    assert!(shortened.contains("at most 2 lists of 3 numbers"), "{shortened}");
}

fn system(keys: &str) -> Scenario {
    Scenario::from_toml(&keys.replace("; ", "\n")).unwrap()
}

/// A system that is taken to have only updates gets the bound 0.
#[test]
fn a_system_has_only_updates_only_if_its_minimizer_cannot_move() {
    for (keys, expected) in [
        ("kappa = 2; update_probability = 1", true),
        ("kappa = 1; radius = [0, 0]", true),
        ("kappa = 1; radius = [0, 1]", false),
        ("kappa = [1, 2]; radius = [0, 0]", false),
        ("kappa = 2; radius = [0, 0]", false),
        ("kappa = 1; radius = [0, 0]; budget_probability = 0.01; budget_radius = 1", false),
        ("kappa = 2; budget_probability = 0.05; budget_radius = 0", true),
    ] {
        assert_eq!(has_only_updates(&system(&format!("agents = 2; {keys}"))), expected, "{keys}");
    }
}

#[test]
fn a_formulation_is_refused_where_it_does_not_fit() {
    let points = |keys: &str| new_points(&system(&format!("agents = 5; kappa = 2; step = 0.1; {keys}"))).unwrap();
    assert_eq!([points(""), points("graph = 'path'"), points("rule.next.x = 'x - h * L(Q(g))'")], [20, 8, 50]);
    let blocks = system("agents = 8; kappa = 2; step = 0.1; rule = 'block'; block_size = 3");
    assert!(Formulation::Full.check(&blocks).is_err() && Formulation::Plain.check(&blocks).is_ok());
    let with_memory = system("agents = 3; kappa = 2; step = 0.1; rule = 'heavy-ball'; momentum = 0.5");
    assert!(Formulation::Modal(Vec::new()).check(&with_memory).unwrap_err().to_string().contains("with memory"));
}

#[test]
fn each_formulation_has_its_own_phrase() {
    let phrases = std::collections::HashSet::from(Formulation::ALL.map(|formulation| formulation.phrase()));
    assert_eq!(phrases.len(), Formulation::ALL.len());
}

#[test]
fn the_statement_names_the_norm_and_no_agent() {
    let statement = stored("full-budget").to_string();
    assert!(statement.contains("squared error in the Euclidean norm, over all admissible costs"), "{statement}");
}
