//! Exact minimizers.

use serde_json::json;

use super::*;
use crate::number::rational::{Rational, ratio};
use crate::testing::scenario;

#[test]
fn exact_minimizers_meet_the_optimality_conditions() {
    let kinked = json!([{"minimizer": 1, "curvature": [2, 5, 3], "breaks": [-1, 0.5]}, {"minimizer": -2, "curvature": [7, 1]}, {"minimizer": 3, "hessian": [[4]]}]);
    let planar = json!([
        {"minimizer": [1, 0], "hessian": [[3, 1], [1, 2]]}, {"minimizer": [0, 2], "curvature": 5},
        {"minimizer": [-1, 1], "curvature": [1, 9], "rays": [[1, 2], [3, -1]]},
    ]);
    for (costs, budgets) in
        [(kinked, json!([-90, 5, 11, 12, 14, 90])), (planar, json!([[9, 9], [9, 40], [30, -20], [-30, 5]]))]
    {
        for budget in budgets.as_array().unwrap() {
            let system = scenario(json!({"weights": [2, 3, 5], "costs": costs, "budget": budget}));
            let solution = ExactSolution::new(&system).unwrap();
            let points: Vec<Vec<Rational>> = solution.points.iter().cloned().collect();
            assert_eq!(system.make_feasible(points.clone()), points);
            for ((cost, x), a) in system.costs.as_ref().unwrap().iter().zip(&points).zip(system.weights.values().iter())
            {
                let exact = gradient(cost, x).unwrap();
                assert_eq!(exact, solution.multiplier.iter().map(|lambda| a * lambda).collect::<Vec<_>>());
                let mut slope = vec![0.0; x.len()];
                cost.build().unwrap().gradient(&crate::number::rational::floats(x), &mut slope);
                assert!(
                    slope
                        .iter()
                        .zip(&exact)
                        .all(|(slope, exact)| (slope - crate::number::rational::float(exact)).abs() < 1e-12)
                );
            }
        }
    }
}

#[test]
fn agents_whose_own_minimizers_spend_the_budget_rest_there_whatever_their_costs() {
    let costs = json!([{"minimizer": 3, "family": "log-cosh", "curvature": [1, 2]}, {"minimizer": -1, "curvature": 1}]);
    let solution = ExactSolution::new(&scenario(json!({"weights": [2, 5], "costs": costs, "budget": 1}))).unwrap();
    assert_eq!(solution.points.expand(Vec::clone), [[ratio(3, 1)], [ratio(-1, 1)]]);
    assert_eq!(solution.multiplier, [Rational::ZERO]);
}

#[test]
fn runs_of_agents_are_paired_where_neither_changes() {
    let costs = json!([{"minimizer": 1, "curvature": 1}, {"count": 4, "minimizer": 0, "curvature": 2}]);
    let system = scenario(json!({"weights": [1, 1, 1, 2, 2], "costs": costs, "budget": 13}));
    // λ* = 12/(1 + 2·1/2 + 2·4/2) = 2.
    assert_eq!(
        ExactSolution::new(&system).unwrap().points.expand(|x| x[0].clone()),
        [3, 1, 1, 2, 2].map(Rational::from)
    );
    let centered = scenario(json!({"kappa": 2, "weights": [3, 3, 1], "center": [5, 5, -2], "budget": 1}));
    assert_eq!(centered.unspent_by_centers(), [ratio(-27, 1)]);
}

#[test]
fn a_kinked_cost_is_never_solved_as_a_quadratic() {
    let costs = json!([{"minimizer": 0, "curvature": [1, 2]}, {"minimizer": 0, "hessian": [[1]]}]);
    assert!(
        scenario(json!({"costs": costs})).costs.unwrap().iter().next().unwrap().hessian(&[Rational::ONE]).is_none()
    );
}
