//! The program for a complete graph of like agents, whose size does not depend on n.
//!
//! Draw two distinct agents I and J uniformly, and let each inner product be its mean over that
//! draw. An update is then at (I, J), and any other event at I. The other agents are averaged.

use super::euclidean_multiple;
use super::moments::{pairs, products};
use super::programs::{Draft, Programs, Role, is_closed};
use super::state::{Member, OpenSystem};
use super::stationarity::Transitions;
use crate::certificate::{Form, Program, Question, Vector};
use crate::error::{Error, Result};
use crate::model::lyapunov::{Feature, Gap, Moment, Part};
use crate::number::Rational;
use crate::scenario::Scenario;

/// The members are I, J and the rest.
const REST: usize = 2;

/// The centers of the balls may differ. With fewer than four agents the rest has no spread.
pub(crate) fn applies(system: &Scenario) -> bool {
    let (classes, first) = (system.agent_classes(), system.class_of(0));
    let are_alike = classes.runs().iter().all(|(class, _)| {
        (class.alpha(), class.beta(), class.radius()) == (first.alpha(), first.beta(), first.radius())
    });
    system.agents() >= 4 && system.rule.is_none() && system.is_homogeneous_complete() && are_alike
}

/// One part of the state: I has mean + common + apart, and J has mean + common − apart.
#[derive(Clone, Default)]
struct Components {
    mean: Vector,
    common: Vector,
    apart: Vector,
    /// The spread of the rest about their own mean.
    spread: Vector,
}

impl Components {
    fn new(draft: &mut Draft, part: Part, spread_block: usize) -> Self {
        let role = Role::Part(part, 0);
        // The budget keeps the mean error at 0.
        let mean = if part == Part::Error { Vector::default() } else { draft.unknown(role) };
        Self {
            mean,
            common: draft.unknown(role),
            apart: draft.unknown(role),
            spread: draft.unknown_in(spread_block, role),
        }
    }

    fn of_member(&self, member: usize, rest: &Rational) -> Vector {
        match member {
            0 => &self.mean + &self.common + &self.apart,
            1 => &self.mean + &self.common - &self.apart,
            _ => &self.mean - &self.common * &(Rational::from(2) / rest) + &self.spread,
        }
    }
}

/// What follows from I and J being drawn uniformly, whatever the state is.
fn require_exchangeable(program: &mut Program, parts: &[&Components], budget: [&Vector; 2], n: &Rational) {
    // The deviations from the mean average to 0, and swapping I and J negates `apart` alone.
    for part in parts {
        let fixed = budget.into_iter().chain(parts.iter().map(|other| &other.mean)).filter(|vector| !vector.is_zero());
        for vector in fixed {
            program.equal(part.common.dot(vector), Rational::ZERO);
            program.equal(part.apart.dot(vector), Rational::ZERO);
        }
        for other in parts {
            program.equal(part.common.dot(&other.apart), Rational::ZERO);
        }
    }
    let rest = n - Rational::from(2);
    for (p, q) in pairs(parts) {
        let (common, apart) = (p.common.dot(&q.common), p.apart.dot(&q.apart));
        // The deviations of two distinct agents have −1/(n − 1) times the product of one agent's.
        program.equal(common.clone() * n - apart.clone() * &rest, Rational::ZERO);
        // One of the rest has the same second moments as I.
        let of_rest = common.clone() * &(Rational::from(4) / rest.sqr()) + p.spread.dot(&q.spread);
        program.equal((of_rest - common - apart).simplified(), Rational::ZERO);
    }
}

pub(super) fn programs(question: &Question) -> Result<Programs> {
    let system = question.system();
    let multiple = euclidean_multiple(system).filter(|_| applies(system));
    let multiple = multiple
        .ok_or_else(|| Error::input("this proof needs four or more like agents on the complete graph, and `rcd`"))?;
    let (n, rest) = (Rational::from(system.agents()), Rational::from(system.agents() - 2));

    let mut draft = Draft::default();
    let (unspent, budget_offset) = (draft.unspent(system), draft.budget_offset(system));
    let spread_block = draft.program.new_block();
    let (weight, class) = (system.weights.of(0).clone(), system.class_of(0));
    let one = Member { agent: 0, count: Rational::ONE, weight, class, spread: None };
    let members = vec![
        one.clone(),
        Member { agent: 1, ..one.clone() },
        Member { agent: REST, count: rest.clone(), spread: Some(spread_block), ..one },
    ];
    let mut open = OpenSystem { draft, members, unspent, is_closed: is_closed(system) };

    // The state.
    let present: Vec<Part> = Part::ALL.into_iter().filter(|&part| open.has(0, part)).collect();
    let components = Part::ALL.map(|part| match present.contains(&part) {
        true => Components::new(&mut open.draft, part, spread_block),
        false => Components::default(),
    });
    let nonzero: Vec<&Components> = components.iter().filter(|part| !part.common.is_zero()).collect();
    require_exchangeable(&mut open.draft.program, &nonzero, [&open.unspent, &budget_offset], &n);
    let parts = (0..=REST).map(|member| components.each_ref().map(|part| part.of_member(member, &rest)));
    let state = open.state(parts.collect(), Vec::new(), budget_offset);
    let gaps: &[Gap] = if open.is_closed { &[Gap::OfEstimate] } else { &[Gap::OfEstimate, Gap::OfOwnMinimizer] };
    for &gap in gaps {
        for other in &state.members[1..] {
            open.draft.program.equal(state.members[0].gap(gap) - other.gap(gap), Rational::ZERO);
        }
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
    moments.extend(gaps.iter().map(|&gap| Moment::MeanGap(gap)));

    let squared_error: Form = state.members[0].part(Part::Error).square() * &(n * multiple);
    Ok(Transitions::new(open, states, state, events).into_programs(moments, squared_error))
}
