//! Why the Euclidean norm will not do: Example 1, and the R-linear rate before it.

use serde_json::json;

use super::Entry;
use crate::certificate::{ExactSolution, gradient};
use crate::claims::Verdict::{Holds, Refuted};
use crate::claims::{Case, Check, Claim, Comparison};
use crate::dynamics::Rule;
use crate::error::Result;
use crate::number::rational::{self, Rational, Round, ratio};
use crate::number::{Interval, difference, norm};
use crate::scenario::Scenario;
use crate::scenario::document::table;

/// Sequences of edges are enumerated up to this many, and this length.
const SEQUENCES: usize = 300;
const LONGEST: u32 = 4;

pub(crate) fn scenario() -> Result<Scenario> {
    let costs = [(2, 100), (-2, 40), (-3, 2)]
        .map(|(minimizer, curvature)| json!({"minimizer": minimizer, "curvature": curvature}));
    let keys = json!({"graph": "path", "probabilities": [0.9, 0.1], "budget": -3, "step": 0.01, "start": [10, 7, -20], "costs": costs});
    Scenario::from_document(table(&keys)?)
}

/// The coefficients of 1, h and h² in E‖x⁺ − x*‖², in rationals.
pub(crate) fn euclidean_expectation(scenario: &Scenario) -> Result<[Rational; 3]> {
    let (start, a) = (scenario.required_start()?, &scenario.weights);
    let e = ExactSolution::new(scenario)?.error(start);
    let g: Vec<Vec<Rational>> =
        scenario.required_costs()?.iter().zip(start).map(|(cost, x)| gradient(cost, x)).collect::<Result<_>>()?;
    let mut terms = [rational::sum(e.iter().map(|e| rational::dot(e, e))), Rational::ZERO, Rational::ZERO];
    for (i, j, probability) in scenario.graph.edges()? {
        let along = |x: &[Vec<Rational>]| {
            x[i].iter().zip(&x[j]).map(|(own, other)| a.of(j) * own - a.of(i) * other).collect::<Vec<Rational>>()
        };
        let share = probability / (a.of(i).sqr() + a.of(j).sqr());
        terms[1] -= ratio(2, 1) * &share * rational::dot(&along(&e), &along(&g));
        terms[2] += share * rational::dot(&along(&g), &along(&g));
    }
    Ok(terms)
}

fn grows_as_printed() -> Result<(bool, Scenario)> {
    let scenario = scenario()?;
    let ([before, linear, quadratic], h) = (euclidean_expectation(&scenario)?, scenario.required_step()?);
    let after = &before + h * (linear + h * quadratic);
    Ok((
        after > before && before == ratio(434, 1) && rational::round(&after, 6, Round::Nearest) == ratio(437_204, 1000),
        scenario,
    ))
}

/// E‖x¹ − x*‖^power over its value at the start, as an exact sum over edges, at h = 1/β.
fn one_step(case: &Case, power: f64) -> Result<Interval> {
    let ([e, g], d, h) = (case.error_and_gradient()?, case.scenario.dimension(), 1.0 / case.prepared.allocation.beta);
    let (before, a): (Interval, Vec<Interval>) =
        (e.iter().map(|x| x.square()).sum(), case.scenario.weights.values().expand(|a| a.into()));
    let after = |(i, j, probability): (usize, usize, Rational)| {
        let along = |x: &[Interval], axis: usize| a[j] * x[i * d + axis] - a[i] * x[j * d + axis];
        let change: Interval =
            (0..d).map(|axis| h * along(&g, axis) * (h * along(&g, axis) - 2.0 * along(&e, axis))).sum();
        let ratio = (1.0 + change / (a[i].square() + a[j].square()) / before).max(0.0.into());
        Interval::from(&probability) * if power == 1.0 { ratio.sqrt() } else { ratio }
    };
    Ok(case.scenario.graph.edges()?.map(after).sum())
}

/// The same after `steps` updates, over every sequence of edges, in floats.
fn several_steps(case: &Case, power: f64, steps: u32) -> Result<Interval> {
    let (problem, network, optimum, start) =
        (case.problem()?, case.prepared.network()?, case.solution()?.minimizer(), case.start()?);
    let (rule, first) = (Rule::Rcd(1.0 / case.scenario.class.floats()[1]), norm(&difference(&start, optimum)));
    let (mut outcomes, mut scratch) = (vec![(1.0, start)], vec![0.0; 2 * problem.dimension()]);
    for _ in 0..steps {
        let branches =
            outcomes.iter().flat_map(|outcome| network.edges().iter().map(move |edge| (outcome.clone(), edge)));
        outcomes = branches
            .map(|((probability, mut x), edge)| {
                rule.apply(edge, problem.costs(), &mut x, &mut scratch);
                (probability * edge.probability, x)
            })
            .collect();
    }
    Ok(outcomes
        .iter()
        .map(|(probability, x)| probability * libm::pow(norm(&difference(x, optimum)) / first, power))
        .sum::<f64>()
        .into())
}

/// Tests one step, and separately as many as can be enumerated.
fn r_linear(power: f64, rate: fn(&crate::theory::ClosedSystem, Interval) -> Interval) -> [Check; 2] {
    [false, true].map(|is_long| {
        Check::sampled(move |case| {
            let edges = case.scenario.graph.edge_count();
            let steps =
                if is_long { (2..=LONGEST).rfind(|&steps| edges.saturating_pow(steps) <= SEQUENCES) } else { Some(1) };
            let (Some(steps), Some(_)) = (steps, case.descent()?) else { return Ok(None) };
            let measured = if is_long { several_steps(case, power, steps)? } else { one_step(case, power)? };
            let comparison = Comparison::new(measured, rate(case.prepared.closed()?, f64::from(steps).into()));
            // A ratio of distances is known to within rounding of 1, even where it is 0.
            Ok(Some(Comparison { scale: comparison.scale.max(1.0), ..comparison }))
        })
    })
}

pub(super) fn claims() -> Vec<Claim> {
    const DOMAIN: &str = "every admissible problem, at h = 1/β; up to 4 steps are summed exactly";
    vec![
        Entry {
            id: "r-linear",
            source: "Section IV-A",
            statement: "E‖xᵏ − x*‖ ≤ κ(1 − αλ₂)ᵏ‖x⁰ − x*‖",
            domain: DOMAIN,
            expected: Refuted,
            reason: "The right side changes with the unit of cost, and is negative for two agents with f_i = x². \
                     On the triangle at (2, −1, −1) the ratio is 2/3 against 1/2.",
        }
        .checked_by(r_linear(1.0, crate::theory::ClosedSystem::r_linear)),
        Entry {
            id: "r-linear-corrected",
            source: "rcdcheck (docs/errata.md)",
            statement: "E‖xᵏ − x*‖² ≤ κ(1 − λ₂/κ)ᵏ‖x⁰ − x*‖²",
            domain: DOMAIN,
            expected: Holds,
            reason: "Each step shrinks the expected f − f* by that factor, and f − f* lies between α/2 and β/2 times the squared distance.",
        }
        .checked_by(r_linear(2.0, crate::theory::ClosedSystem::r_linear_corrected)),
        Entry {
            id: "example",
            source: "Example 1",
            statement: "on three agents, one step takes the expected squared Euclidean distance from 434 to 437.204",
            domain: "that one problem",
            expected: Holds,
            reason: "It is exactly 437.20418. The step 0.01 is above Proposition 4's limit, but with p₁₂ = 0.99 the distance grows for every step.",
        }
        .checked_by([Check::Exact(grows_as_printed)]),
    ]
}
