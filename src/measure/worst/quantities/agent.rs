//! The farthest share of one agent.

use crate::error::Result;
use crate::exact::{Question, SingledOut};
use crate::measure::worst::Reading;
use crate::measure::worst::by_agent::{ByAgent, Witnesses, only};
use crate::measure::worst::costs::WitnessBuilder;
use crate::measure::worst::duality::Dual;
use crate::measure::worst::polygon::{reaching, side, triangle};
use crate::scenario::Scenario;

pub(in crate::measure::worst) struct AgentSolver;

impl ByAgent for AgentSolver {
    fn reading(&self, _: &Question) -> Reading {
        Reading::Agent
    }

    fn witnesses<'a>(&self, question: &'a Question, agent: usize, _: &'a Dual) -> Witnesses<'a> {
        only(witness(question.system(), agent))
    }
}

/// ‖x_i*‖² is a concave quadratic in ℓ while the polygon is a proper triangle, and grows before.
fn witness(system: &Scenario, agent: usize) -> Result<Scenario> {
    let singled = SingledOut::new(system, agent);
    let SingledOut { a, m, kappa, c, .. } = &singled;
    let (reach, mass, own) = (singled.reach(), m + a.sqr(), a * c);
    let (pull, tilt) = (singled.sigma() * &mass, singled.delta() * (m - a.sqr()));
    let vertex = kappa * singled.delta() * (&own + &reach) / mass;
    let length = vertex.max((&reach - &own) / (&pull - &tilt)).max((own - &reach) / (&pull + tilt));
    let others = singled.delta() * m * &length + reach;
    let [g, direction] = triangle([1.0, 0.0], &others, &(pull * &length), &side(&singled, &length, a, &a.sqr()));
    let builder = WitnessBuilder::new(system, 2);
    builder.single_out(agent, &reaching(&builder, g, direction), &reaching(&builder, g, [-1.0, 0.0]))
}
