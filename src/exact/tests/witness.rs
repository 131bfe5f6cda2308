//! A witness just outside the class could attain more than the worst case, so the boundary is exact.

use crate::error::Result;
use crate::model::{CostSpec, Profile};
use crate::number::Rational;
use crate::scenario::Scenario;

fn read(keys: &str) -> Result<Scenario> {
    Scenario::from_toml(&keys.replace("; ", "\n"))
}

#[track_caller]
fn assert_refused(keys: &str, start: &str) {
    let error = read(keys).expect_err(keys).to_string();
    assert!(error.starts_with(start), "{keys}: {error}");
}

const TINY: &str = "000000000000000000001";

#[test]
fn a_cost_may_touch_the_boundary_of_the_class_and_not_cross_it() {
    let class = "agents = 2; alpha = 2; beta = 6; radius = 5";
    let inner = "minimizer = [0, 0], curvature = 3";
    let places: [fn(&str, &str) -> String; 2] = [
        |inner, cost| format!("costs = [{{ {inner} }}, {{ {cost} }}]"),
        |inner, cost| format!("costs = [{{ count = 2, {inner} }}]; replacement = {{ agent = 2, {cost} }}"),
    ];
    // Each is on the boundary if `#` is left out, and outside it if `#` adds a last digit.
    for cost in [
        "minimizer = [3, -4.0#], curvature = 3",
        "minimizer = [0, 0], curvature = [2, 6.0#]",
        "minimizer = [0, 0], curvature = [2, 6.0#, 3], breaks = [-1, 1]",
        "minimizer = [0, 0], hessian = [[3, 1.0#], [1.0#, 3]]",
        "minimizer = [0, 0], hessian = [[5, 1.0#], [1.0#, 5]]",
        "minimizer = [0, 0], curvature = [2, 6.0#], rays = [[1, 0], [1, 1]]",
        "minimizer = [0, 0], curvature = [6.0#, 2], family = 'log-cosh'",
    ] {
        for place in places {
            read(&format!("{class}; {}", place(inner, &cost.replace('#', "")))).unwrap();
            let error = read(&format!("{class}; {}", place(inner, &cost.replace('#', TINY)))).unwrap_err();
            assert!(error.to_string().contains("outside the class"), "{cost}: {error}");
        }
    }
}

#[test]
fn a_cost_must_be_in_the_class_of_its_own_agent() {
    let classes = "alpha = [1, 1, 4]; beta = [2, 2, 8]; center = [7, 7, -9]; radius = [3, 3, 0]";
    let with_last =
        |last: &str| format!("{classes}; costs = [{{ count = 2, minimizer = 10, curvature = 2 }}, {{ {last} }}]");
    let good = with_last("minimizer = -9, curvature = 4");
    read(&format!("{good}; replacement = {{ agent = 1, minimizer = 4, curvature = 1 }}")).unwrap();
    assert_refused(&with_last(&format!("minimizer = -9.{TINY}, curvature = 4")), "costs[3].minimizer");
    assert_refused(&with_last("minimizer = -9, curvature = 2"), "costs[3].curvature");
    assert_refused(&format!("{good}; replacement = {{ agent = 3, minimizer = 4, curvature = 4 }}"), "replacement");
    read("kappa = [2, 3]; costs = [{ count = 2, minimizer = 0, curvature = 1 }]").unwrap();
    assert_refused("agents = 2; kappa = 2; dimension = 3; center = [[1, 2], [3, 4]]", "center");
}

#[test]
fn a_cost_that_is_not_well_formed_is_no_witness() {
    for (cost, key) in [
        ("minimizer = [0, 0], hessian = [[2]]", "hessian"),
        ("minimizer = 0, curvature = [1, 2], breaks = [0, 1]", "curvature"),
        ("minimizer = 0, curvature = [1, 2, 1], breaks = [1, 1]", "breaks"),
        ("minimizer = 0, curvature = [1, 2], family = 'log-cosh', width = 0", "width"),
        ("minimizer = [0, 0], curvature = [2, 1], rays = [[1, 0], [0, 1]]", "curvature"),
        ("minimizer = [0, 0], curvature = [1, 2], rays = [[1, 0], [0, 0]]", "rays"),
        ("minimizer = [0, 0], curvature = [1, 2], rays = [[1, 0], [1]]", "rays"),
    ] {
        assert_refused(&format!("alpha = 1; beta = 2; costs = [{{ count = 2, {cost} }}]"), &format!("costs[1].{key}"));
    }
    assert!(CostSpec::new(Vec::new(), Profile::isotropic(Rational::ONE)).is_err());
    assert!(CostSpec::new(vec![Rational::ONE], Profile::isotropic(Rational::ZERO)).is_err());
}

#[test]
fn a_witness_must_fit_the_system_and_spend_its_budget() {
    let system = "weights = [2, 3]; kappa = 2; budget = 13; costs = [{ count = 2, minimizer = 0, curvature = 1 }]";
    read(&format!("{system}; start = [2, 3]")).unwrap();
    for (keys, start) in [
        (&*format!("start = [2, 3.{TINY}]"), "start: must spend the budget"),
        ("start = [2, 3, 0]", "start: has 3 entries"),
        ("dimension = 2", "costs.minimizer: has 1 entries"),
        ("replacement = { agent = 3, minimizer = 0, curvature = 1 }", "replacement.agent: is 3"),
        ("replacement = { agent = 1, minimizer = [0, 0], curvature = 1 }", "replacement.minimizer"),
    ] {
        assert_refused(&format!("{system}; {keys}"), start);
    }
    assert_refused("agents = 2; kappa = 2; budget = []", "budget: has 0 entries");
    let limited = read(&system.replace("curvature = 1", "curvature = 1, limits = [0, 9]")).unwrap();
    assert!(super::ExactSolution::new(&limited).unwrap_err().to_string().contains("have `limits`"));
}

#[test]
fn a_system_needs_two_positive_weights_and_a_class_with_a_cost_in_it() {
    for (keys, start) in [
        ("weights = [1, 1, 0]; kappa = 2", "weights: agent 3 has weight 0"),
        ("agents = 1; kappa = 2", "agents: at least 2"),
        ("agents = 2; alpha = 2; beta = 1", "beta: 1 is below"),
        ("agents = 2; kappa = 2; radius = 0", "radius: must be positive"),
        ("kappa = 2; agents = 2; radius = [1, -1]", "radius"),
    ] {
        assert_refused(keys, start);
    }
}
