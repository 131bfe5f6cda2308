//! The program that keeps every agent and every event. V is any quadratic form in the state's
//! vectors, plus any multiples of its gaps.

use super::events::{Member, OpenSystem};
use super::moments::products;
use super::programs::{Draft, Programs, Role, is_closed};
use super::squared_error;
use super::stationarity::Transitions;
use crate::certificate::{Question, Vector};
use crate::error::Result;
use crate::model::lyapunov::{Feature, Gap, Moment, Part};
use crate::number::Rational;

pub(super) fn programs(question: &Question) -> Result<Programs> {
    let (system, n) = (question.system(), question.system().agents());
    let mut members = Vec::new();
    for (agent, class) in system.agent_classes().iter().enumerate() {
        let weight = system.weights.of(agent).clone();
        members.push(Member { agent, count: Rational::ONE, weight, class: class.clone(), spread: None });
    }
    let mut draft = Draft::default();
    let unspent = draft.unspent(system);
    let errors = draft.errors(system);
    let mut open = OpenSystem { draft, members, unspent, is_closed: is_closed(system) };

    // The state. The heaviest agent's error follows from the others', so V does without it.
    let mut features: Vec<Feature> = open.fixed_features();
    features.extend((0..n).filter(|&i| i != system.weights.heaviest()).map(|i| Feature::Agent(Part::Error, i)));
    let mut parts = Vec::new();
    for (agent, error) in errors.iter().enumerate() {
        let [slope, center, bend] = [Part::Slope, Part::Center, Part::Bend].map(|part| {
            if !open.has(agent, part) {
                return Vector::default();
            }
            features.push(Feature::Agent(part, agent));
            open.unknown(agent, Role::Part(part, agent))
        });
        parts.push([error.clone(), slope, center, bend]);
    }
    let state = open.state(parts);
    let states = open.draft.program.clone();

    // The events.
    let (mut probabilities, mut successors) = (Vec::new(), Vec::new());
    for (i, j, probability) in system.graph.edges()? {
        probabilities.push(&system.update_probability * probability);
        successors.push(open.after_update(&state, [i, j], system.required_step()?));
    }
    for agent in 0..if open.is_closed { 0 } else { n } {
        probabilities.push((Rational::ONE - &system.update_probability) / Rational::from(n));
        successors.push(open.after_replacement(&state, agent));
    }

    let mut moments: Vec<Moment> = products(&features).collect();
    moments.extend((0..n).map(|agent| Moment::Gap(Gap::OfEstimate, agent)));
    if !open.is_closed {
        moments.extend((0..n).map(|agent| Moment::Gap(Gap::OfOwnMinimizer, agent)));
    }
    let transitions = Transitions { open, states, state, probabilities, successors };
    Ok(transitions.into_programs(moments, squared_error(question, &errors)?))
}
