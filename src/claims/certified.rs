//! A bound against the true worst case of a system.

use std::sync::Arc;

use super::bound::BoundValue;
use super::confirmation::confirm;
use super::outcome::{Evidence, Findings, Gap, Witness, describe};
use super::parameters::{STEP_SYMBOLS, first_used};
use super::proof::least_factor;
use super::steps::Step;
use super::{Bound, Check, Comparison, Parameters, Steps, WorstCases};
use crate::bounds::{Arithmetic, PreparedSystem};
use crate::certificate::{Quantity, Question};
use crate::error::Result;
use crate::formula::Truth;
use crate::json::json;
use crate::number::rational::float;
use crate::number::{Interval, significant};
use crate::scenario::document::{Document, write_number};
use crate::scenario::{GraphKind, Number, Scenario, ScenarioBuilder};
use crate::tolerance;
use crate::worst::WorstCase;

/// A bound beside the certified bracket of the worst case, on one system.
#[derive(Clone, Debug)]
pub(crate) struct CertifiedComparison {
    /// The bracket's lower end against the bound.
    pub comparison: Comparison,
    pub worst: Arc<WorstCase>,
    /// Whether the claim's condition surely holds here. If not, the arithmetic cannot tell.
    pub is_inside_domain: bool,
    /// The bracket's upper end; for a factor, less 1.
    upper: Interval,
    /// Whether the upper end is below the bound, or within the bracket's accuracy of it.
    is_proven: bool,
    /// An F with quantity ≤ F·bound, which grants no such accuracy.
    factor: f64,
    has_default_step: bool,
}

/// What a claim says on one system, of one agent or of whichever is worst.
#[derive(Clone, Copy)]
struct Promise {
    agent: Option<usize>,
    value: BoundValue,
    applies: Truth,
}

impl CertifiedComparison {
    /// One, or one for each kind of agent if the bound tells them apart; none outside the domain.
    /// The step is at this fraction of the claim's range, unless the system states one.
    pub fn each(bound: &Bound, system: &Scenario, fraction: f64, cache: &WorstCases) -> Result<Vec<Self>> {
        let system = if bound.quantity == Quantity::Decay { system } else { &system.as_in_the_paper() };
        let prepared = PreparedSystem::new(system, Arithmetic::Enclosed);
        let mut step = None;
        if bound.is_rate() {
            if is_excluded_at_every_step(bound, &prepared)? {
                return Ok(Vec::new());
            }
            step = bound.steps.choose(&prepared, system.step.as_ref(), fraction)?;
            if step.is_none() {
                return Ok(Vec::new());
            }
        }
        let stepped = match &step {
            Some(step) => prepared.system.with_step(step.written.clone()),
            None => prepared.system.clone(),
        };
        let mut results = Vec::new();
        for promise in promises(bound, Parameters::new(&prepared).at_step(step.as_ref()))? {
            let worst = cache.get(&Question::new(&stepped, bound.quantity, promise.agent)?)?;
            results.push(Self::new(bound, promise, worst, &prepared, step.as_ref())?);
        }
        Ok(results)
    }

    /// The one in the domain that is nearest to failing, at the claim's largest step.
    pub fn closest(bound: &Bound, system: &Scenario, cache: &WorstCases) -> Result<Option<Self>> {
        let inside = Self::each(bound, system, 1.0, cache)?.into_iter().filter(|one| one.is_inside_domain);
        Ok(inside.max_by(|a, b| a.comparison.urgency().total_cmp(&b.comparison.urgency())))
    }

    fn new(
        bound: &Bound,
        promise: Promise,
        worst: Arc<WorstCase>,
        prepared: &PreparedSystem,
        step: Option<&Step>,
    ) -> Result<Self> {
        let lower = bound.compared_part((&worst.lower).into());
        let upper = bound.compared_part((&worst.upper).into());
        let accuracy = match step {
            Some(step) => accuracy_of_factor(upper, prepared, step)?,
            None => tolerance::BRACKET * upper.high(),
        };
        let mut comparison = Comparison::new(lower, promise.value.enclosure);
        comparison.is_rate = bound.is_rate();
        comparison.step = step.map(|step| step.written.clone());
        // A bound inside a closed bracket is tight, even where both are 0.
        let bracket_width = (upper - lower).high();
        if bracket_width <= accuracy {
            comparison.scale = comparison.scale.max(2.0 * bracket_width / tolerance::SAMPLE);
        }
        // Only for the rate is it known how much a slightly different step can change.
        let is_at_another_step =
            bound.quantity == Quantity::Decay && step.is_some_and(|step| step.meant.as_point() != Some(&step.written));
        let reaches_upper_end = upper.high() <= (Interval::from(promise.value.least) + accuracy).low();
        Ok(Self {
            is_proven: reaches_upper_end && comparison.approach() <= 1.0 + tolerance::GAP,
            factor: if is_at_another_step {
                f64::INFINITY
            } else {
                strict_factor(upper, promise.value, prepared, step)
            },
            is_inside_domain: promise.applies == Truth::True,
            has_default_step: step.is_some_and(|step| step.is_default),
            comparison,
            upper,
            worst,
        })
    }

    /// The bound over the worst case; for a rate, the true progress over the promised.
    pub fn gap(&self) -> f64 {
        1.0 / self.comparison.approach()
    }

    /// The bound and the bracket, in words. A factor that is nearly 1 is shown by its distance from 1.
    fn describe_shortfall(&self) -> String {
        let values = [self.comparison.bound, self.comparison.measured, self.upper].map(Interval::mid);
        let [bound, lower, upper] = values.map(|value| match (self.comparison.is_rate, value < 0.0) {
            (false, _) => significant(value, 8),
            (true, true) => format!("1 − {}", significant(-value, 8)),
            (true, false) => format!("1 + {}", significant(value, 8)),
        });
        if self.comparison.bound.high() >= self.upper.high() {
            return format!("the bound {bound} has too few digits to be told from the bracket [{lower}, {upper}]");
        }
        format!("the bound {bound} is not above the bracket [{lower}, {upper}]")
    }
}

/// The least F that the bracket's upper end proves. With a step, both sides are factors less 1.
fn strict_factor(upper: Interval, bound: BoundValue, prepared: &PreparedSystem, step: Option<&Step>) -> f64 {
    let least = Interval::from(bound.least);
    let Some(step) = step else { return least_factor(upper.into(), least.into()) };
    let mut change = upper;
    // The bracket is for the written step h. At θh, the change is at most θ² times as much, and 2hβθ(θ − 1) more.
    if step.meant.as_point() != Some(&step.written) {
        let h = Interval::from(&step.written);
        let theta = step.enclosure / h;
        change = theta.square() * change + 2.0 * h * prepared.allocation.beta * theta * (theta - 1.0).max(0.0.into());
    }
    let factor = least_factor((1.0 + change).into(), (1.0 + least).into());
    // Adding 1 rounds a tiny progress away.
    if change.high() <= bound.least { factor.min(1.0) } else { factor }
}

/// A condition that does not involve the step is tested first, so that it can guard the step's formula.
fn is_excluded_at_every_step(bound: &Bound, prepared: &PreparedSystem) -> Result<bool> {
    let involves_step = bound.condition.iter().any(|condition| first_used(condition, &STEP_SYMBOLS).is_some());
    Ok(!involves_step && bound.applies(&Parameters::new(prepared))? == Truth::False)
}

/// The claim's promises on a system. If it makes the same one of every agent, the worst agent decides.
fn promises(bound: &Bound, parameters: Parameters) -> Result<Vec<Promise>> {
    let system = &parameters.prepared.system;
    let agents = if bound.is_per_agent {
        Question::new(system, bound.quantity, None)?.cases()
    } else {
        vec![system.weights.heaviest()]
    };
    let mut promises = Vec::new();
    for &agent in &agents {
        let parameters = parameters.for_agent(agent);
        let applies = bound.applies(&parameters)?;
        if applies != Truth::False {
            promises.push(Promise { agent: Some(agent), value: bound.value(&parameters)?, applies });
        }
    }
    let are_alike =
        promises.iter().all(|other| (other.value, other.applies) == (promises[0].value, promises[0].applies));
    if promises.len() == agents.len() && are_alike {
        return Ok(vec![Promise { agent: None, ..promises[0] }]);
    }
    Ok(promises)
}

/// How far a bound may lie below the upper end of a factor and still count as meeting it.
///
/// That is a share of the progress. Where the progress cancels to nearly 0, it is the same share of
/// hαλ₂, the size of the terms that cancel: a fixed floor would swallow a progress that is just tiny.
fn accuracy_of_factor(upper_less_one: Interval, prepared: &PreparedSystem, step: &Step) -> Result<f64> {
    let of_progress = tolerance::RATE_BRACKET * upper_less_one.abs().high();
    if of_progress >= tolerance::RATE_FLOOR {
        return Ok(of_progress);
    }
    let terms = float(&(&step.written * prepared.system.class.alpha())) * prepared.network()?.spectrum().lambda_2;
    Ok(of_progress.max(tolerance::RATE_FLOOR.min(tolerance::RATE_BRACKET * terms)))
}

impl Findings {
    /// Adds what was found at a point.
    pub fn add_certified(&mut self, bound: &Bound, at: &Document, comparisons: Result<Vec<CertifiedComparison>>) {
        match comparisons {
            Ok(comparisons) => {
                comparisons.iter().for_each(|certified| self.add_one_certified(bound, at.clone(), certified))
            }
            Err(error) => self.doubt(format!("{error} at {}", describe(at))),
        }
    }

    fn add_one_certified(&mut self, bound: &Bound, mut at: Document, certified: &CertifiedComparison) {
        let comparison = &certified.comparison;
        if let Some(agent) = certified.worst.question.agent() {
            at.insert("agent".to_owned(), json!(agent + 1));
        }
        if let Some(step) = comparison.step.as_ref().filter(|_| bound.steps.are_chosen()) {
            at.insert("step".to_owned(), write_number(step));
        }
        self.cover_point(certified.factor);
        if !certified.is_inside_domain {
            // Such a point neither counts for the claim nor refutes it.
            let tie = format!("the arithmetic cannot tell whether the condition holds at {}", describe(&at));
            if !certified.is_proven {
                self.doubt(format!("{tie}, and there {}", certified.describe_shortfall()));
            }
            self.tie.get_or_insert(tie);
            return;
        }
        self.record(comparison.approach(), Evidence::Certified);
        if comparison.is_surely_violated() {
            self.confirm_violation(bound, certified);
        }
        if !certified.is_proven {
            self.doubt(format!("{} at {}", certified.describe_shortfall(), describe(&at)));
        }
        if bound.promises_contraction && comparison.promises_nothing() {
            self.vacuous =
                Some(format!("its factor is {} at {}", significant(comparison.shown_bound(), 5), describe(&at)));
        }
        self.gaps.push(Gap { ratio: certified.gap(), at });
    }

    /// A violation is confirmed only if it would become the witness.
    fn confirm_violation(&mut self, bound: &Bound, certified: &CertifiedComparison) {
        let suspect = certified.worst.witness();
        if self.witness.as_ref().is_some_and(|known| known.scenario.agents() <= suspect.agents()) {
            return;
        }
        if bound.quantity == Quantity::Decay {
            // Its lower end is exact already, at the step that the witness states.
            if certified.comparison.is_violated() {
                self.refute(Witness::new(suspect, &certified.comparison));
            }
            return;
        }
        // The suspect states the default step as it was written, but the claim is about the true one.
        let steps = if certified.has_default_step { Steps::Default } else { bound.steps.clone() };
        let check = Check::Bound(Bound { steps, ..bound.clone() });
        if let Ok(witness) = confirm(&check, suspect, &certified.comparison) {
            self.refute(witness);
        }
    }
}

/// The systems on which the paper's bounds on a quantity are certified, each with the keys that name it.
pub(super) fn grid(quantity: Quantity) -> Result<Vec<(Document, Scenario)>> {
    let (systems, keys): (_, &[&str]) = match quantity {
        Quantity::Rate | Quantity::Decay => (networks(), &["graph", "agents", "weights", "probabilities", "kappa"]),
        Quantity::SteadyState => (open_systems(), &["agents", "weights", "kappa", "graph", "update_probability"]),
        Quantity::Shift | Quantity::NetworkShift | Quantity::Minimizer | Quantity::Multiplier | Quantity::Agent => {
            (allocations(), &["agents", "weights", "kappa", "budget"])
        }
    };
    systems.iter().map(|system| Ok((system.label(keys), system.build()?))).collect()
}

fn networks() -> Vec<ScenarioBuilder> {
    let mut systems = Vec::new();
    for (graph, agents) in [
        (GraphKind::Path, 2),
        (GraphKind::Complete, 3),
        (GraphKind::Complete, 5),
        (GraphKind::Star, 5),
        (GraphKind::Ring, 5),
        (GraphKind::Grid, 9),
        (GraphKind::Ring, 12),
        (GraphKind::Path, 3),
    ] {
        systems.extend([5, 100, 1].map(|kappa| Scenario::builder().graph(graph).agents(agents).kappa(kappa)));
    }
    systems.push(Scenario::builder().weights([10, 1, 1, 1, 1]).kappa(2));
    systems.push(Scenario::builder().graph(GraphKind::Path).agents(3).probabilities([0.9, 0.1]).kappa(50));
    systems
}

/// The paper's four settings, and complete graphs, whose programs are small.
fn open_systems() -> Vec<ScenarioBuilder> {
    let mut systems = vec![
        Scenario::builder().agents(5).kappa(5),
        Scenario::builder().agents(30).kappa(1.2),
        Scenario::builder().agents(5).kappa(1.2).graph(GraphKind::Ring),
        Scenario::builder().weights([10, 1, 1, 1, 1]).kappa(1.2),
        Scenario::builder().agents(3).kappa(10).graph(GraphKind::Path),
        Scenario::builder().agents(2).kappa(2).update_probability(0.02),
    ];
    for agents in [2, 1000] {
        systems.extend([1, 50].map(|kappa| Scenario::builder().agents(agents).kappa(kappa)));
    }
    systems
}

fn allocations() -> Vec<ScenarioBuilder> {
    let mut systems = Vec::new();
    for kappa in [Number::from(1), 1.2.into(), 5.into(), 50.into(), 5000.into()] {
        systems.extend([2, 3, 5, 10, 1000].map(|agents| Scenario::builder().agents(agents).kappa(kappa.clone())));
        systems.push(Scenario::builder().weights([10, 1, 1, 1, 1]).kappa(kappa.clone()));
        systems
            .extend([0, 100].map(|budget| Scenario::builder().weights([1, 2, 3]).kappa(kappa.clone()).budget(budget)));
    }
    systems
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_keys_that_name_a_system_state_all_of_it() {
        for quantity in Quantity::ALL {
            for (keys, system) in grid(quantity).unwrap() {
                assert_eq!(Scenario::from_document(&keys).unwrap(), system);
            }
        }
    }
}
