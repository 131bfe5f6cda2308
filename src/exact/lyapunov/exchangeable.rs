//! The program for a complete graph of like agents, whose size does not depend on n.
//!
//! Draw three distinct agents uniformly, and let each inner product be its mean over that draw. An
//! update is then at the first two, and any other event at the first. The third stands for all the rest.

use super::draw::{Components, Draw, REST};
use super::moments::{height_name, pairs, products};
use super::programs::{Draft, Programs, STATE};
use super::state::{Member, OpenProgram};
use super::stationarity::Transitions;
use super::{has_only_updates, squared_error};
use crate::error::Result;
use crate::exact::Question;
use crate::exact::arithmetic::Rational;
use crate::exact::lyapunov::terms::{Feature, Height, Moment, Part};
use crate::exact::meetings::moves_as_rcd;
use crate::exact::system::Scenario;

/// The centers of the balls may differ. With fewer than four agents the rest has no spread.
pub(crate) fn applies(system: &Scenario) -> bool {
    let (classes, first) = (system.agent_classes(), system.class_of(0));
    let are_alike = classes.runs().iter().all(|(class, _)| {
        (class.alpha(), class.beta(), class.radius()) == (first.alpha(), first.beta(), first.radius())
    });
    system.agents() >= 4 && system.is_homogeneous_complete() && are_alike && moves_as_rcd(system)
}

pub(super) fn programs(question: &Question) -> Result<Programs> {
    let system = question.system();
    let (n, rest) = (Rational::from(system.agents()), Rational::from(system.agents() - 2));

    let mut draft = Draft::default();
    let (unspent, budget_offset) = (draft.unspent(system), draft.budget_offset(system, STATE, "d"));
    let spread_block = draft.program.new_block();
    let (weight, class) = (system.weights.of(0).clone(), system.class_of(0));
    let one = Member { agent: 0, count: Rational::ONE, weight, class, spread: None };
    let members = vec![
        one.clone(),
        Member { agent: 1, ..one.clone() },
        Member { agent: REST, count: rest.clone(), spread: Some(spread_block), ..one },
    ];
    let (has_only_updates, draw) = (has_only_updates(system), Some(Draw::new(n.clone())));
    let mut open = OpenProgram { draft, members, unspent, has_only_updates, draw };

    // The state.
    let present: Vec<Part> = Part::ALL.into_iter().filter(|&part| open.has(0, part)).collect();
    let components = Part::ALL.map(|part| match present.contains(&part) {
        true => Components::new(&mut open.draft, part, spread_block),
        false => Components::default(),
    });
    let fixed = [("r", open.unspent.clone()), ("d", budget_offset.clone())];
    open.require_undrawn_vectors(STATE, &fixed, &components);
    let parts = (0..=REST).map(|member| components.each_ref().map(|part| part.of_member(member, &rest)));
    let state = open.state(parts.collect(), Vec::new(), budget_offset);
    let heights: &[Height] =
        if open.has_only_updates { &[Height::OfEstimate] } else { &[Height::OfEstimate, Height::OfOwnMinimizer] };
    for &height in heights {
        open.require_undrawn_height(STATE, &state, height, height_name(height));
    }
    let states = open.draft.program.clone();

    // The events.
    let updated = open.after_pair_update(&state, system.required_step()?);
    let mut events = vec![(system.update_probability.clone(), updated)];
    events.extend(open.other_events(system, &state, &[0]));

    // V does not tell the agents apart.
    let mut features: Vec<Feature> = open.budget_features(&state);
    features.extend(present.iter().filter(|&&part| part != Part::Error).map(|&part| Feature::Mean(part)));
    let mut moments: Vec<Moment> = products(&features).collect();
    moments.extend(pairs(&present).into_iter().map(|(left, right)| Moment::MeanProduct(left, right)));
    moments.extend(heights.iter().map(|&height| Moment::MeanHeight(height)));

    // On such a network either norm is a multiple of the Euclidean one, in which the agents count alike.
    let squared_error = squared_error(question, &[state.members[0].part(Part::Error)])? * &n;
    Ok(Transitions::new(open, states, state, events).into_programs(moments, squared_error))
}
