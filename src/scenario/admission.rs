//! From what was stated to a scenario: the defaults, and every check of admissibility.

use super::fixed::only_fixed_lack_a_class;
use super::number::{each, given, positive};
use super::places::{Place, limits_of};
use super::{CostBuilder, Number, Numbers, Scenario, ScenarioBuilder, classes};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{AgentClass, Class, CostSpec, Graph, LimitSpec, Runs, Topology, Weights, length_or_more};
use crate::number::rational::{self, Rational, text};

impl ScenarioBuilder {
    /// The scenario, if it is admissible. An error names the key at fault.
    ///
    /// An agent that its limits fix, and whose cost is linear or piecewise linear, is left out: its share
    /// comes off the budget, its neighbours trade directly, and the others are numbered without it.
    pub fn build(&self) -> Result<Scenario> {
        match self.stated_places()? {
            Some(places) if only_fixed_lack_a_class(&places) => self.build_without_fixed(&places),
            places => self.build_on(self.heeded(places)),
        }
    }

    /// The scenario with every agent that was stated.
    pub(super) fn build_whole(&self) -> Result<Scenario> {
        self.build_on(self.places()?)
    }

    /// The same, once the costs have been checked.
    pub(super) fn build_on(&self, places: Option<Vec<Place>>) -> Result<Scenario> {
        let limited = places.as_deref().filter(|places| places.iter().any(|place| !place.limits.is_unlimited()));
        let limits = limited.map(limits_of);
        let costs = places.map(curved_costs).transpose()?;
        let replacement = given("replacement", &self.replacement, |(agent, cost)| Ok((*agent, cost.joining()?)))?;
        let (weights, graph) = self.network(costs.as_ref().map(|costs| costs.iter().map(|(_, count)| count).sum()))?;

        let mut all_costs: Vec<&CostSpec> = costs.iter().flatten().map(|(cost, _)| cost).collect();
        all_costs.extend(replacement.as_ref().map(|(_, cost)| cost));
        let runs = costs.clone().map(Runs::from_iter);
        let own_classes = classes::own(self, weights.count(), runs.as_ref())?;
        let class = match &own_classes {
            Some(own) => AgentClass::enclosing(own.runs().iter().map(|(class, _)| class))?,
            None => class(self, &all_costs)?,
        };
        check_magnitudes(&class)?;
        if own_classes.is_none() {
            let costs = costs.as_deref().unwrap_or_default();
            each(costs, |(cost, _)| cost.check_within(&class)).map_err(|error| error.under("costs"))?;
        }

        // Classes that come from costs are for agents of those costs' dimension.
        let of_variation = self.variation.as_ref().and(all_costs.first()).map(|cost| cost.minimizer().len());
        let (step, update_probability) = self.pace()?;
        let scenario = Scenario {
            dimension: given("dimension", &self.dimension, positive)?.or(of_variation),
            norm: self.norm,
            rule: self.own_rule()?,
            budget_moves: self.budget_moves(&update_probability)?,
            own_classes,
            budget: self.budget_vector()?,
            names: self.names.clone(),
            start: given("start", &self.start, |start| each(start, Numbers::vector))?,
            costs: runs,
            limits,
            class: class.stated_by(|key| self.states(key)),
            weights,
            graph,
            step,
            update_probability,
            replacement,
        };
        scenario.check_replacement()?;
        scenario.check_shapes(self.budget.as_ref().is_some_and(|budget| budget.0.is_list()))?;
        scenario.check_own_classes()?;
        scenario.check_rule()?;
        Ok(scenario)
    }

    /// The costs, with no limits if those are to be ignored.
    pub(super) fn places(&self) -> Result<Option<Vec<Place>>> {
        Ok(self.heeded(self.stated_places()?))
    }

    pub(super) fn stated_places(&self) -> Result<Option<Vec<Place>>> {
        given("costs", &self.costs, |costs| each(costs, CostBuilder::place))
    }

    fn heeded(&self, mut places: Option<Vec<Place>>) -> Option<Vec<Place>> {
        if self.ignore_limits {
            for place in places.iter_mut().flatten() {
                place.limits = LimitSpec::default();
            }
        }
        places
    }

    pub(super) fn budget_vector(&self) -> Result<Vec<Rational>> {
        Ok(given("budget", &self.budget, Numbers::vector)?.unwrap_or_else(|| vec![Rational::ONE]))
    }

    /// The step, and the probability of an update.
    pub(super) fn pace(&self) -> Result<(Option<Rational>, Rational)> {
        let step = given("step", &self.step, Number::scale)?;
        if let Some(step) = step.as_ref().filter(|step| **step <= Rational::ZERO) {
            return Err(Error::at("step", format!("must be positive, but is {}", text(step))));
        }
        let p_u = given("update_probability", &self.update_probability, Number::scale)?;
        let p_u = p_u.unwrap_or_else(|| rational::ratio(19, 20));
        if p_u <= Rational::ZERO || p_u > Rational::ONE {
            let cause = format!("must be above 0 and at most 1, but is {}", text(&p_u));
            return Err(Error::at("update_probability", cause));
        }
        Ok((step, p_u))
    }

    /// The weights and the graph, given the number of agents that have costs.
    pub(super) fn network(&self, of_costs: Option<usize>) -> Result<(Weights, Graph)> {
        let topology = match (&self.graph, &self.edges) {
            (Some(_), Some(_)) => return Err(Error::at("edges", "take the place of `graph`; give only one of them")),
            (Some(named), None) => named.clone(),
            (None, Some(pairs)) => Topology::Listed(pairs.as_slice().into()),
            (None, None) => Topology::Complete,
        };
        let weights = self.checked_weights(of_costs)?;
        let probabilities = given("probabilities", &self.probabilities, Numbers::scales)?;
        let graph = Graph::new(weights.count(), topology, probabilities)?;
        Ok((weights, graph))
    }

    fn checked_weights(&self, of_costs: Option<usize>) -> Result<Weights> {
        let last_end = self.edges.iter().flatten().map(|&(i, j)| i.max(j)).max();
        let of_edges = given("edges", &last_end, |end| counted_from_one(*end))?;
        let stated = given("agents", &self.agents, positive)?;
        if let Some(values) = given("weights", &self.weights, Numbers::scales)? {
            if let Some(n) = stated.filter(|&n| n != values.len()) {
                return Err(Error::at("weights", format!("there are {} for {n} agents", values.len())));
            }
            return Weights::new(values.into_iter().map(|weight| (weight, 1)).collect());
        }
        let n = stated.or(of_costs).or(of_edges);
        let n = n.ok_or_else(|| Error::at("agents", "is missing; give it, or weights, costs or edges"))?;
        Weights::new([(Rational::ONE, n)].into_iter().collect())
    }
}

/// An agent's number in files and messages.
pub(crate) fn counted_from_one(agent: usize) -> Result<usize> {
    agent.checked_add(1).ok_or_else(|| Error::input(format!("no agent has the index {agent}")))
}

impl Scenario {
    fn check_replacement(&self) -> Result<()> {
        if let Some((agent, cost)) = &self.replacement {
            if *agent >= self.agents() {
                let number = counted_from_one(*agent).map_err(|error| error.under("replacement.agent"))?;
                let cause = format!("is {number}, but there are {} agents", self.agents());
                return Err(Error::at("replacement.agent", cause));
            }
            cost.check_within(&self.class).map_err(|error| error.under("replacement"))?;
        }
        Ok(())
    }

    fn check_shapes(&self, budget_is_vector: bool) -> Result<()> {
        let (n, d) = (self.agents(), self.dimension());
        limits::DIMENSION.check(d).map_err(|error| error.under("dimension"))?;
        if budget_is_vector {
            check_length("budget", self.budget.len(), d, "dimension")?;
        }
        if let Some(names) = &self.names {
            check_length("names", names.len(), n, "number of agents")?;
        }
        if let Some(costs) = &self.costs {
            check_length("costs", costs.len(), n, "number of agents")?;
            costs
                .runs()
                .iter()
                .try_for_each(|(cost, _)| check_length("costs.minimizer", cost.minimizer().len(), d, "dimension"))?;
        }
        if let Some((_, cost)) = &self.replacement {
            check_length("replacement.minimizer", cost.minimizer().len(), d, "dimension")?;
        }
        if let Some(start) = &self.start {
            check_length("start", start.len(), n, "number of agents")?;
            start.iter().try_for_each(|point| check_length("start", point.len(), d, "dimension"))?;
            if let Some(missing) = self.unspent_budget(start).iter().find(|missing| !missing.is_zero()) {
                return Err(Error::at("start", format!("must spend the budget exactly, but leaves {}", text(missing))));
            }
        }
        Ok(())
    }
}

pub(super) fn check_length(key: &str, found: usize, expected: usize, noun: &str) -> Result<()> {
    if found == expected && found > 0 {
        return Ok(());
    }
    Err(Error::at(key, format!("has {found} entries, but the {noun} is {}", expected.max(1))))
}

/// Each table's cost and count. A linear cost is refused.
fn curved_costs(places: Vec<Place>) -> Result<Vec<(CostSpec, usize)>> {
    let mut costs = Vec::with_capacity(places.len());
    for (k, place) in places.into_iter().enumerate() {
        let cost = place.cost.curved().map_err(|error| error.under(format!("costs[{}]", k + 1)))?;
        costs.push((cost, place.count));
    }
    Ok(costs)
}

/// The value of a key of the class, where all agents share one.
fn single(key: &str, numbers: &Option<Numbers>) -> Result<Option<Rational>> {
    Ok(given(key, numbers, Numbers::scales)?.and_then(|mut only| only.pop()))
}

fn class(stated: &ScenarioBuilder, costs: &[&CostSpec]) -> Result<Class> {
    let (alpha, beta) = (single("alpha", &stated.alpha)?, single("beta", &stated.beta)?);
    let kappa = single("kappa", &stated.kappa)?;
    if let Some(kappa) = kappa.as_ref().filter(|kappa| **kappa < Rational::ONE) {
        return Err(Error::at(
            "kappa",
            format!("is {}, which puts beta below alpha; it must be at least 1", text(kappa)),
        ));
    }
    let must_fit = alpha.is_none() || (beta.is_none() && kappa.is_none());
    let fit = |(k, cost): (usize, &&CostSpec)| {
        cost.curvature_range().map_err(|error| error.under(format!("costs[{}]", k + 1)))
    };
    let ranges: Vec<(Rational, Rational)> =
        costs.iter().enumerate().filter(|_| must_fit).map(fit).collect::<Result<_>>()?;
    let (lowest, highest) = (ranges.iter().map(|range| &range.0).min(), ranges.iter().map(|range| &range.1).max());
    let alpha = alpha.or_else(|| lowest.cloned()).unwrap_or(Rational::ONE);
    let beta = match (beta, kappa.map(|kappa| kappa * &alpha)) {
        (Some(stated), Some(implied)) if stated != implied => {
            return Err(Error::at(
                "kappa",
                format!("implies beta = {}, but beta is {}; give one of them", text(&implied), text(&stated)),
            ));
        }
        (Some(beta), _) | (None, Some(beta)) => beta,
        (None, None) => {
            highest.ok_or_else(|| Error::at("kappa", "is missing; give it, or beta, or costs"))?.max(&alpha).clone()
        }
    };
    Class::new(alpha, beta, single("radius", &stated.radius)?.unwrap_or_else(|| tightest_radius(costs)))
}

/// What was derived must be within the limits too, or the scenario would not read back.
fn check_magnitudes(class: &Class) -> Result<()> {
    for (key, value) in [("alpha", class.alpha()), ("kappa", &class.kappa()), ("radius", class.radius())] {
        Number::written(value).scale().map_err(|error| error.under(key))?;
    }
    Ok(())
}

/// The paper needs c > 0, so costs that are all centered on the origin keep the default of 1.
fn tightest_radius(costs: &[&CostSpec]) -> Rational {
    let farthest = costs.iter().map(|cost| length_or_more(cost.minimizer())).max();
    farthest.filter(|length| !length.is_zero()).unwrap_or(Rational::ONE)
}
