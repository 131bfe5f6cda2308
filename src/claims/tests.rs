use std::fmt::Write;
use std::sync::Arc;

use rayon::prelude::*;
use serde_json::json;

use super::check::Envelope;
use super::findings::Findings;
use super::sampling::CaseSource;
use super::trajectories::Simulations;
use super::verdict::Evidence;
use super::*;
use crate::answer::bounds::Arithmetic;
use crate::answer::simulation::Simulation;
use crate::error::{Error, Result};
use crate::exact::Quantity;
use crate::number::rational::{self, ratio};
use crate::number::{Interval, significant};
use crate::scenario::Scenario;
use crate::testing::{path, scenario};

fn claim(id: &str) -> Claim {
    find(&registry(), id).unwrap().clone()
}

fn fixture(name: &str) -> Scenario {
    Scenario::load(path(&format!("fixtures/{name}.toml"))).unwrap()
}

fn recurrence(gamma: f64, progress: f64) -> check::Recurrence {
    check::Recurrence { gamma: gamma.into(), progress: progress.into() }
}

fn outcome(checks: Vec<ClaimCheck>, cases: usize) -> Outcome {
    Harness::new().cases(cases).run(&[Claim { checks, ..claim("prop1") }]).remove(0)
}

#[test]
fn every_claim_has_its_expected_verdict() {
    let (mut verdicts, mut gaps) = (String::new(), String::new());
    for outcome in Harness::new().check(&[]).unwrap() {
        assert!(outcome.is_as_expected(), "{outcome}");
        writeln!(verdicts, "{:<28}{:<9}{:<11}{}", outcome.id, outcome.verdict, outcome.evidence, outcome.cases)
            .unwrap();
        for gap in outcome.certified_at.iter().filter(|_| outcome.verdict == Verdict::Holds) {
            let mut at = gap.at.clone();
            at.shift_remove("step");
            writeln!(gaps, "{:<19} {:<11}{}", outcome.id, significant(gap.ratio, 4), describe(&at)).unwrap();
        }
    }
    insta::with_settings!({prepend_module_to_snapshot => false}, {
        insta::assert_snapshot!("verdicts", verdicts);
        insta::assert_snapshot!("gaps", gaps);
    });
}

#[test]
fn random_cases_alone_refute_the_false_rates_on_twenty_seeds() {
    let claims = ["prop5", "cor2", "r-linear"].map(claim);
    let checks: Vec<&ClaimCheck> = claims.iter().map(|claim| &claim.checks[0]).collect();
    (0..20).into_par_iter().for_each(|seed| {
        let source = CaseSource::new(seed, None);
        for ((claim, check), tally) in claims.iter().zip(&checks).zip(source.sample(&checks, 200)) {
            let witness = source
                .settle(check, tally, false)
                .witness
                .unwrap_or_else(|| panic!("{} survives seed {seed}", claim.id));
            assert!(witness.scenario.agents() <= 6, "it was not shrunk: {:?}", witness.scenario);
            let replayed = Case::alone(Scenario::from_toml(&witness.scenario.to_toml()).unwrap(), Arithmetic::Enclosed);
            assert!(check.on_case(&replayed).unwrap().unwrap().is_surely_violated());
        }
    });
}

#[test]
fn the_stored_counterexamples_have_their_exact_values() {
    for (id, name, measured, bound) in [
        ("prop5", "prop5-pair", ratio(1, 4), ratio(1, 8)),
        ("prop5", "prop5-triangle", ratio(1, 2), ratio(3, 8)),
        ("cor2", "cor2-pair", ratio(1, 1), ratio(-1, 1)),
        ("remark7", "remark7-path", ratio(29, 9), ratio(1, 1)),
        ("r-linear", "r-linear-pair", ratio(0, 1), ratio(-1, 1)),
        ("r-linear", "r-linear-triangle", ratio(2, 3), ratio(1, 2)),
        ("prop2-proof-step", "prop2-proof-step", ratio(81, 1), ratio(72, 1)),
    ] {
        let case = Case::alone(fixture(&format!("counterexamples/{name}")), Arithmetic::Enclosed);
        let found = claim(id).checks[0].on_case(&case).unwrap().unwrap();
        for (interval, exact) in [(found.measured, measured), (found.bound, bound)] {
            let gap = interval + f64::from(found.is_rate) - Interval::from(&exact);
            assert!(gap.low() <= 0.0 && gap.high() >= 0.0 && gap.abs().high() < 1e-6, "{name}: {found:?}");
        }
        assert!(found.is_surely_violated(), "{name}");
        assert_eq!(Harness::new().cases(20).scenario(case.scenario).check(&[id]).unwrap()[0].verdict, Verdict::Refuted);
    }
}

#[test]
fn the_example_and_the_factors_are_exact_in_rationals() {
    let example = fixture("example");
    assert_eq!(example, example::scenario().unwrap());
    let example::Expectation { before, linear, quadratic } = example::euclidean_expectation(&example).unwrap();
    assert_eq!(
        [&before + linear / ratio(100, 1) + quadratic / ratio(10_000, 1), before].map(|x| rational::text(&x)),
        ["437.20418", "434"]
    );
    let skewed = Scenario::from_toml(&example.to_toml().replace("[0.9, 0.1]", "[0.99, 0.01]")).unwrap();
    let example::Expectation { before, linear, quadratic } = example::euclidean_expectation(&skewed).unwrap();
    assert_eq!([before, linear, quadratic], [ratio(434, 1), ratio(8329, 25), ratio(4_830_409, 50)]);
    for (name, factor) in [
        ("prop5-pair", ratio(1, 4)),
        ("prop5-triangle", ratio(1, 2)),
        ("remark7-path", ratio(29, 9)),
        ("remark6-complete", ratio(2, 1)),
    ] {
        let witness = fixture(&format!("counterexamples/{name}"));
        assert_eq!(witness.question(Quantity::Rate, None).unwrap().attained(&witness).unwrap(), factor);
    }
}

#[test]
fn a_false_claim_can_hold_on_one_system() {
    let on = |scenario: Scenario, id: &str| Harness::new().cases(40).scenario(scenario).check(&[id]).unwrap().remove(0);
    let dense = on(scenario(json!({"agents": 4, "kappa": 5})), "prop5");
    assert!(dense.verdict == Verdict::Holds && dense.is_as_expected());
    assert_eq!(on(fixture("counterexamples/remark6-complete"), "remark6").verdict, Verdict::Vacuous);
    assert_eq!(on(fixture("counterexamples/gamma-limit"), "gamma-limit").verdict, Verdict::Refuted);
    assert_eq!(on(fixture("example"), "prop5").verdict, Verdict::Inconclusive);
}

#[test]
fn each_bound_is_refuted_one_percent_below_its_worst_case() {
    let (system, cache) = (scenario(json!({"agents": 4, "kappa": 3})), Arc::new(WorstCases::default()));
    let bounds: Vec<(String, Bound)> =
        registry().iter().filter_map(|claim| Some((claim.id.clone(), claim.bound()?.clone()))).collect();
    assert!(bounds.len() >= 19);
    for (id, bound) in bounds {
        // The steady state's lower end is simulated, and is more than a percent below its upper end.
        let below = if bound.is_simulated() { Verdict::Inconclusive } else { Verdict::Refuted };
        for (margin, verdict) in [(-0.01, below), (0.01, Verdict::Holds)] {
            let (cache, quantity, is_rate) = (cache.clone(), bound.quantity, bound.is_rate());
            let moved: TheoryFormula = Arc::new(move |s| {
                let stepped = s.prepared.system.with_step(rational::recognize(s.step()?.mid(), rational::Round::Down)?);
                let worst = cache.get(&stepped.question(quantity, None)?)?.upper() - f64::from(is_rate);
                // Where a step makes no progress at all, a percent of it is nothing.
                Ok((worst + margin * worst.abs().max(1e-6)).into())
            });
            let checks = vec![ClaimCheck::Bound(Bound {
                right_side: RightSide::Theory(moved),
                promises_contraction: false,
                ..bound.clone()
            })];
            let found =
                Harness::new().cases(0).scenario(system.clone()).run(&[Claim { checks, ..claim(&id) }]).remove(0);
            assert_eq!(found.verdict, verdict, "{found}");
        }
    }
}

#[test]
fn a_search_refutes_what_sampling_misses() {
    let system = scenario(json!({"agents": 5, "kappa": 5, "dimension": 2}));
    let (check, source) = (
        ClaimCheck::Bound(Bound::new(Quantity::Shift, RightSide::Theory(Arc::new(|_| Ok(24.0.into()))))),
        CaseSource::new(0, Some(&system)),
    );
    let found =
        |should_search| source.settle(&check, source.sample(&[&check], 200).remove(0), should_search).witness.is_some();
    assert!(!found(false) && found(true));
}

#[test]
fn failures_nans_and_too_few_cases_never_hold() {
    let once = |bad: fn() -> Result<Option<Comparison>>| {
        ClaimCheck::sampled(move |case| if case.index == 7 { bad() } else { Ok(Some(Comparison::new(1.0, 2.0))) })
    };
    assert_eq!(outcome(vec![once(|| Ok(None))], 30).verdict, Verdict::Holds);
    for (check, cases, note) in [
        (once(|| Ok(None)), 20, "only 19 cases"),
        (once(|| Err(Error::inconclusive("stalled"))), 30, "case 7: stalled"),
        (once(|| Ok(Some(Comparison::new(f64::NAN, 2.0)))), 30, "not finite"),
        (ClaimCheck::sampled(|case| case.problem().map(|_| Some(Comparison::new(3.0, 2.0)))), 30, "no exact form"),
    ] {
        let found = outcome(vec![check], cases);
        assert!(found.verdict == Verdict::Inconclusive && found.note.as_ref().unwrap().contains(note), "{found}");
    }
}

#[test]
fn a_trajectory_bound_below_the_true_error_is_refuted() {
    // The steady state under random replacements is 0.53, and 6.6 under the worst.
    let systems = [(scenario(json!({"agents": 5, "kappa": 5})), 1000)];
    let test = |bound| {
        let mut findings = Findings::default();
        Simulations::new(0)
            .check(
                &Envelope { step: crate::theory::Contraction::prop4_step, recurrence: bound },
                &systems,
                &mut findings,
            )
            .unwrap();
        Outcome::new(&claim("theorem1"), findings, false)
    };
    let refuted = test(|_| Ok(Some(recurrence(4.0, 0.1))));
    assert_eq!((refuted.verdict, refuted.evidence), (Verdict::Refuted, Evidence::Sampled));
    assert!(test(|_| Ok(Some(recurrence(7.0, 0.001)))).witness.is_none());
}

#[test]
fn an_exactly_tight_transient_raises_no_alarm_and_a_faster_one_does() {
    // At p_U = 1 and κ = 1 on the complete graph, the mean error is exactly (1 − 1/9)ᵏ times the first.
    let system = scenario(json!({"agents": 10, "kappa": 1, "update_probability": 1}));
    for seed in 0..20 {
        let tracking = Simulation::new(&system).runs(400).events(20).seed(seed).run().unwrap();
        let alarm = |decay: f64| trajectories::compare(&tracking, recurrence(0.0, decay), 1e-3).1;
        assert!(!alarm(1.0 / 9.0) && alarm(1.15 / 9.0));
    }
}

#[test]
fn enclosures_hold_what_floats_find_for_every_family_of_costs() {
    let source = CaseSource::new(1, None);
    let several_steps = claim("r-linear-corrected").checks.remove(1);
    let mut beyond_rationals = 0;
    for index in 0..60 {
        let floats = source.nth(index).unwrap();
        if floats.scenario.agents() > 5 || floats.descent().unwrap().is_none() {
            continue;
        }
        beyond_rationals += usize::from(crate::exact::ExactSolution::new(&floats.scenario).is_err());
        let values = |case: &Case| {
            let descent = case.descent().unwrap().unwrap();
            let mut values = vec![descent.error, descent.alignment, descent.noise];
            values.push(case.error_after_replacement().unwrap());
            for quantity in [Quantity::Minimizer, Quantity::Agent, Quantity::Multiplier, Quantity::NetworkShift] {
                values.push(case.quantity(quantity).unwrap());
            }
            values.push(case.quantity(Quantity::Shift).unwrap() + case.own_shift().unwrap());
            values.extend(several_steps.on_case(case).unwrap().map(|comparison| comparison.measured));
            values
        };
        let proven = values(&Case::alone(floats.scenario.clone(), Arithmetic::Enclosed));
        for (k, (enclosure, value)) in proven.into_iter().zip(values(&floats)).enumerate() {
            let rounding = 1e-7 * value.mid().abs() + 1e-18;
            let is_inside = !enclosure.exceeds(value + rounding) && !value.exceeds(enclosure + rounding);
            let is_narrow = enclosure.high() - enclosure.low() <= 1e-3 * value.mid().abs() + 1e-6;
            assert!(is_inside && is_narrow, "value {k}: {enclosure:?} and {value:?} on {:?}", floats.scenario);
        }
    }
    assert!(beyond_rationals >= 10, "{beyond_rationals}");
}

#[test]
fn the_steps_that_formulas_name_are_the_theorys() {
    for keys in [
        json!({"agents": 4, "kappa": 3, "alpha": 0.7}),
        json!({"agents": 3, "kappa": 5, "graph": "path"}),
        json!({"weights": [1, 2, 3, 5], "kappa": 2, "graph": "ring"}),
    ] {
        let prepared = crate::answer::bounds::PreparedSystem::new(&scenario(keys), Arithmetic::Enclosed);
        let (named, contraction) = (Parameters::new(&prepared), prepared.contraction().unwrap());
        for (by_name, by_theory) in [
            (named.prop4_step(), contraction.prop4_step()),
            (named.leverage_step(), contraction.leverage_step()),
            (named.lambda_2(), contraction.lambda_2),
            (named.lambda_n(), contraction.lambda_n),
            (named.rho_a(), prepared.allocation.rho_a),
        ] {
            crate::testing::assert_close(by_name, by_theory.mid(), 1e-12);
        }
    }
}
