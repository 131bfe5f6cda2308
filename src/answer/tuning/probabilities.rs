//! The edge probabilities that are worth trying.

use crate::error::Result;
use crate::exact::Quantity;
use crate::measure::worst::best_connected;
use crate::model::Graph;
use crate::number::rational::{self, Rational, Round, float};
use crate::scenario::{Norm, Scenario};

/// The program has a constraint for each edge.
const EDGES: usize = 2_000;

/// No edge is left less than this share of the mean probability, since each must have some.
const LEAST_SHARE: f64 = 1e-4;

const DIGITS: isize = 4;

/// Why the probabilities stay as they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kept {
    AsAsked,
    DefineTheNorm,
    Unused,
    TooMany,
}

impl Kept {
    pub fn of(scenario: &Scenario, quantity: Quantity) -> Result<Option<Self>> {
        let system = scenario.question(quantity, None)?.system().clone();
        Ok(if system.norm == Norm::Network {
            Some(Self::DefineTheNorm)
        } else if !system.uses_probabilities() {
            Some(Self::Unused)
        } else {
            (system.edges() > EDGES).then_some(Self::TooMany)
        })
    }

    pub fn reason(self) -> String {
        match self {
            Self::AsAsked => "as asked".to_owned(),
            Self::DefineTheNorm => {
                "since the L_p† norm changes with them; `norm = \"euclidean\"` lets them be tuned".to_owned()
            }
            Self::Unused => "since this rule does not use them".to_owned(),
            Self::TooMany => format!("since there are more than {EDGES} edges"),
        }
    }
}

/// The scenario with other probabilities: those that maximize λ₂; where the agents' classes differ,
/// those that do so at their own curvatures; and each of these halfway to the scenario's own.
pub(super) fn candidates(scenario: &Scenario) -> Result<Vec<Scenario>> {
    let edges: Vec<(usize, usize, Rational)> = scenario.graph.edges()?.collect();
    let (ones, own) = (vec![Rational::ONE; edges.len()], edges.iter().map(|edge| float(&edge.2)).collect::<Vec<f64>>());
    let mut optima = Vec::from_iter(best_connected(scenario, &vec![Rational::ONE; scenario.agents()], &ones)?);
    if scenario.has_own_classes() {
        let classes = scenario.agent_classes();
        let betas = classes.expand(|class| class.beta().clone());
        let relative = edges.iter().map(|(i, j, _)| Rational::ONE / scenario.beta_group(&[*i, *j], &betas)).collect();
        let steps = if scenario.has_relative_step() { relative } else { ones };
        optima.extend(best_connected(scenario, &classes.expand(|class| class.alpha().clone()), &steps)?);
    }

    let mut candidates = Vec::new();
    for optimum in optima {
        if optimum.iter().zip(&own).any(|(new, old)| (new / old - 1.0).abs() > 1e-3) {
            let halfway: Vec<f64> = optimum.iter().zip(&own).map(|(new, old)| f64::midpoint(*new, *old)).collect();
            candidates.extend([with_probabilities(scenario, &optimum)?, with_probabilities(scenario, &halfway)?]);
        }
    }
    Ok(candidates)
}

/// Short decimals, of which the largest makes the sum exactly 1.
fn with_probabilities(scenario: &Scenario, probabilities: &[f64]) -> Result<Scenario> {
    let least = LEAST_SHARE / probabilities.len() as f64;
    let total: f64 = probabilities.iter().map(|p| p.max(least)).sum();
    let short = probabilities.iter().map(|p| rational::decimal(p.max(least) / total, DIGITS, Round::Nearest));
    let mut short: Vec<Rational> = short.collect::<Result<_>>()?;
    let missing = Rational::ONE - rational::sum(short.iter().cloned());
    if let Some(largest) = short.iter_mut().max() {
        *largest += missing;
    }
    let graph = Graph::new(scenario.agents(), scenario.graph.topology().clone(), Some(short))?;
    Ok(Scenario { graph, ..scenario.clone() })
}
