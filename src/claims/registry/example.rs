//! Why the Euclidean norm will not do: Example 1.

use super::wording::Wording;
use crate::claims::Verdict::Holds;
use crate::claims::{Claim, ClaimCheck};
use crate::error::Result;
use crate::exact::{ExactSolution, gradient};
use crate::model::Weights;
use crate::number::rational::{self, Rational, Round, ratio};
use crate::scenario::{CostBuilder, GraphKind, Scenario};

pub(crate) fn scenario() -> Result<Scenario> {
    let costs =
        [(2, 100), (-2, 40), (-3, 2)].map(|(minimizer, curvature)| CostBuilder::quadratic(minimizer, curvature));
    let network = Scenario::builder().graph(GraphKind::Path).probabilities([0.9, 0.1]);
    network.costs(costs).budget(-3).step(0.01).start([10, 7, -20]).build()
}

/// The expected squared error after one update: before + linear·h + quadratic·h².
pub(crate) struct Expectation {
    pub before: Rational,
    pub linear: Rational,
    pub quadratic: Rational,
}

impl Expectation {
    pub fn after(&self, h: &Rational) -> Rational {
        &self.before + h * (&self.linear + h * &self.quadratic)
    }
}

/// That in the Euclidean norm, in rationals.
pub(crate) fn euclidean_expectation(scenario: &Scenario) -> Result<Expectation> {
    let (start, a) = (scenario.required_start()?, &scenario.weights);
    let e = ExactSolution::new(scenario)?.error(start);
    let g: Vec<Vec<Rational>> =
        scenario.required_costs()?.iter().zip(start).map(|(cost, x)| gradient(cost, x)).collect::<Result<_>>()?;
    let before = rational::sum(e.iter().map(|e| rational::dot(e, e)));
    let (mut linear, mut quadratic) = (Rational::ZERO, Rational::ZERO);
    for (i, j, probability) in scenario.graph.edges()? {
        let (along_e, along_g) = (along_edge(a, &e, i, j), along_edge(a, &g, i, j));
        let share = probability / (a.of(i).sqr() + a.of(j).sqr());
        linear -= ratio(2, 1) * &share * rational::dot(&along_e, &along_g);
        quadratic += share * rational::dot(&along_g, &along_g);
    }
    Ok(Expectation { before, linear, quadratic })
}

/// a_j x_i − a_i x_j.
fn along_edge(a: &Weights, x: &[Vec<Rational>], i: usize, j: usize) -> Vec<Rational> {
    x[i].iter().zip(&x[j]).map(|(own, other)| a.of(j) * own - a.of(i) * other).collect()
}

fn grows_as_printed() -> Result<(bool, Scenario)> {
    let scenario = scenario()?;
    let expectation = euclidean_expectation(&scenario)?;
    let (after, before) = (expectation.after(scenario.required_step()?), expectation.before);
    let is_as_printed = before == ratio(434, 1) && rational::round(&after, 6, Round::Nearest) == ratio(437_204, 1000);
    Ok((after > before && is_as_printed, scenario))
}

pub(super) fn claims() -> Vec<Claim> {
    vec![
        Wording {
            id: "example",
            source: "Example 1",
            statement: "on three agents, one step takes the expected squared Euclidean distance from 434 to 437.204",
            domain: "that one problem",
            expected: Holds,
            reason: "It is exactly 437.20418. The step 0.01 is above Proposition 4's limit, but with p₁₂ = 0.99 the distance grows for every step.",
        }
        .checked_by([ClaimCheck::Exact(grows_as_printed)]),
    ]
}
