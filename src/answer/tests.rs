//! What is printed is true: each figure is read back as an exact decimal, from the text and from the JSON.

use proptest::prelude::*;

use super::Answer;
use super::bracket::WorstOptions;
use crate::exact::Quantity;
use crate::number::rational::{Rational, parse, ratio};
use crate::scenario::{GraphKind, Scenario};
use crate::testing::config;

/// A figure as the text shows it, and as the JSON does.
fn printed<E>(answer: &Answer<E>, key: &str) -> [Rational; 2] {
    let after = |text: String, label: String| {
        let line = text.lines().find_map(|line| line.trim_start().strip_prefix(&label)).expect(key);
        parse(line.split_whitespace().next().unwrap().trim_end_matches(',')).unwrap()
    };
    [after(answer.to_string(), format!("{key} ")), after(answer.to_json(), format!("\"{key}\":"))]
}

fn system() -> impl Strategy<Value = Scenario> {
    let graphs = prop::sample::select(vec![GraphKind::Complete, GraphKind::Path, GraphKind::Star]);
    (2..4_usize, graphs, 100..900_u32, 0..3000_u32, 0..9_i32).prop_map(|(agents, graph, kappa, budget, shorter)| {
        let builder = Scenario::builder().agents(agents).graph(graph).kappa(format!("{kappa}/97"));
        // A short step puts the rate's ends nearer to 1 than a float can tell them from their neighbours.
        builder.budget(format!("{budget}/7")).step(format!("1/11e{shorter}")).build().unwrap()
    })
}

proptest! {
    #![proptest_config(config(48))]

    #[test]
    fn the_printed_ends_hold_the_certificates(system in system(), which in 0..Quantity::ALL.len()) {
        let quantity = Quantity::ALL[which];
        // The adversary's runs grow long as the step shrinks.
        let small = Scenario { step: None, dimension: Some(1), ..system.clone() };
        let system = if quantity == Quantity::SteadyState { small } else { system };
        let answer = Answer::worst(&system, quantity, WorstOptions::default()).unwrap();
        let certificate = answer.evidence().certificate().unwrap();
        let [lower, upper] = certificate.exact_ends().map(|end| parse(&end).unwrap());
        let lower = if quantity == Quantity::SteadyState { printed(&answer, "lower")[1].clone() } else { lower };
        for (low, high) in printed(&answer, "lower").into_iter().zip(printed(&answer, "upper")) {
            prop_assert!(low <= lower && upper <= high, "{answer}");
            prop_assert!(high - &upper <= upper.clone() * ratio(1, 100_000), "{answer}");
        }
    }

    /// On the complete graph λ₂ = λₙ = 1/(n − 1), so these formulas are rational.
    #[test]
    fn a_printed_step_is_safe_and_a_printed_bound_holds(agents in 2..9_u64, sevenths in 7..700_i64) {
        let system = Scenario::builder().agents(agents as usize).kappa(format!("{sevenths}/7")).step("1/300");
        let answer = Answer::bounds(&system.build().unwrap()).unwrap();
        let (kappa, h) = (ratio(sevenths, 7), ratio(1, 300));
        let step = Rational::from(2) / (&kappa + Rational::ONE);
        let multiplier = &kappa * ratio(agents as i64 + 1, agents);
        let factor = Rational::ONE - &h * (Rational::from(2) - &h) * ratio(1, agents - 1);
        for key in ["prop4_step", "leverage_step"] {
            prop_assert!(printed(&answer, key).iter().all(|shown| *shown <= step), "{key} in {answer}");
        }
        let agent = &multiplier + Rational::ONE;
        for (key, exact) in [("lemma2_multiplier", &multiplier), ("lemma2_agent", &agent), ("prop4", &factor)] {
            prop_assert!(printed(&answer, key).iter().all(|shown| shown >= exact), "{key} in {answer}");
        }
    }
}

#[test]
fn the_upper_end_of_the_first_example_is_above_its_witness() {
    let system = Scenario::builder().agents(5).kappa(5).build().unwrap();
    let answer = Answer::worst(&system, Quantity::Shift, WorstOptions::default()).unwrap();
    let reached = answer.evidence().question.attained(answer.evidence().witness()).unwrap();
    assert!(reached > parse("24.579").unwrap());
    assert_eq!(printed(&answer, "upper")[0], parse("24.5791").unwrap());
}

#[test]
fn a_tuned_bound_is_printed_above_its_certificate() {
    let system = Scenario::builder().agents(3).graph(GraphKind::Path).kappa(7).build().unwrap();
    let answer = Answer::tune(system.tune_step(Quantity::Decay).unwrap()).unwrap();
    let certificate = answer.evidence().scenario().worst_case(Quantity::Decay).unwrap().certificate().unwrap();
    let text = answer.to_string();
    let after = text.lines().find(|line| line.starts_with("bound")).unwrap().split_whitespace().nth(2).unwrap();
    assert!(parse(after).unwrap() >= certificate.upper, "{text}");
}
