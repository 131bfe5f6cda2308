//! Bounds as closures, as another crate's tests would write them.

use rcdcheck::{Conjecture, Quantity, Scenario, Verdict};

#[test]
fn a_tight_closure_holds() {
    let outcome = Conjecture::new(Quantity::Rate, |s| s.prop4())
        .over("agents", [2, 6])
        .over("kappa", ["1", "7/3"])
        .check()
        .unwrap();
    let (least, greatest) = outcome.gap_range().unwrap();
    assert!(
        outcome.verdict() == Verdict::Holds && (least - 1.0).abs() < 1e-6 && (greatest - 1.0).abs() < 1e-6,
        "{outcome}"
    );
}

#[test]
#[should_panic(expected = "[[costs]]")]
fn a_failed_assertion_prints_the_witness() {
    Conjecture::new(Quantity::Shift, |s| s.prop2() / 20.0)
        .over("weights", ["1,1", "3,1,1"])
        .between("kappa", 1.0, 9.0)
        .assert_holds();
}

#[test]
fn a_witness_is_a_problem_that_breaks_the_bound() {
    let base = Scenario::from_toml("weights = [3, 1, 1]\nkappa = 4").unwrap();
    let outcome = Conjecture::new(Quantity::Multiplier, |s| 0.9 * s.lemma2_multiplier()).on(&base).check().unwrap();
    assert!(outcome.witness().unwrap().problem().unwrap().solve().unwrap().multiplier()[0] > 0.9 * 4.0 * 6.0 / 11.0);
}

#[test]
fn nan_and_a_bad_domain_never_pass() {
    assert_eq!(
        Conjecture::new(Quantity::Shift, |_| f64::NAN)
            .over("agents", [2])
            .over("kappa", [2])
            .check()
            .unwrap()
            .verdict(),
        Verdict::Inconclusive
    );
    let error = Conjecture::new(Quantity::Shift, |s| s.psi())
        .over("agents", [2])
        .between("kappa", f64::NAN, 2.0)
        .check()
        .unwrap_err();
    assert!(error.to_string().starts_with("kappa: "));
}

#[test]
fn a_formula_is_proved_on_a_range_and_a_closure_at_listed_points() {
    let on_range = |bound: &str| {
        Conjecture::formula(Quantity::Agent, bound).unwrap().over("weights", ["3,1,1"]).between("kappa", 1.0, 50.0)
    };
    on_range("a_i * kappa * (b + c*a_sum) / a_norm^2 + c").assert_proved();
    assert!(!on_range("lemma2_agent / 100").check().unwrap().is_proved());
    assert!(Conjecture::formula(Quantity::Rate, "a_i").is_err() && Conjecture::formula(Quantity::Rate, "1 +").is_err());

    let tight = Conjecture::formula(Quantity::Shift, "exact_shift").unwrap().over("agents", [4]);
    tight.between("kappa", 1.0, 9.0).assert_proved_within(1.0001);
    Conjecture::new(Quantity::Shift, |s| s.prop2()).over("agents", [2, 5]).over("kappa", [1, 9]).assert_proved();
}

#[test]
#[should_panic(expected = "a closure has values at points only")]
fn a_closure_is_not_proved_on_a_range() {
    Conjecture::new(Quantity::Shift, |s| s.prop2()).over("agents", [2]).between("kappa", 1.0, 9.0).assert_proved();
}
