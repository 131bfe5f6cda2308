//! From a document to a scenario: defaults, and every check of admissibility.

use super::costs::{self, Place};
use super::document::{Document, check_keys, count, list, one_or_more, optional, scale, string, vector, write_number};
use super::{Norm, Scenario, classes};
use crate::error::{Error, Result, excerpt, suggestion};
use crate::json::Value;
use crate::limits;
use crate::model::{AgentClass, Class, CostSpec, Graph, Runs, Topology, Weights, length_or_more};
use crate::number::rational::{self, Rational, text};

/// The keys of a scenario.
pub(crate) const KEYS: [&str; 20] = [
    "agents",
    "dimension",
    "alpha",
    "beta",
    "kappa",
    "radius",
    "budget",
    "weights",
    "graph",
    "edges",
    "probabilities",
    "step",
    "update_probability",
    "costs",
    "start",
    "replacement",
    "names",
    "center",
    "variation",
    "norm",
];

/// Refuses any key but [`KEYS`] and `ignore_limits`, which says how to read the costs and is no part of a system.
pub(super) fn check_known_keys(document: &Document) -> Result<()> {
    check_keys(document, &[&KEYS[..], &["ignore_limits"]].concat())
}

impl Scenario {
    /// Reads a document in which no key refers to another file.
    pub(crate) fn from_document(document: &Document) -> Result<Self> {
        check_known_keys(document)?;
        Self::from_places(document, costs::places(document)?)
    }

    /// The same, once the document's `costs` have been read.
    pub(super) fn from_places(document: &Document, places: Option<Vec<Place>>) -> Result<Self> {
        let limited = places.as_deref().filter(|places| places.iter().any(|place| !place.limits.is_unlimited()));
        let limits = limited.map(costs::limits_of);
        let costs = places.map(curved_costs).transpose()?;
        let replacement = optional(document, "replacement", costs::replacement)?;
        let (weights, graph) =
            network(document, costs.as_ref().map(|costs| costs.iter().map(|(_, count)| count).sum()))?;
        let stated: Vec<&CostSpec> =
            costs.iter().flatten().map(|(cost, _)| cost).chain(replacement.iter().map(|(_, cost)| cost)).collect();
        let runs = costs.clone().map(Runs::from_iter);
        let own_classes = classes::read(document, weights.count(), runs.as_ref())?;
        let class = match &own_classes {
            Some(own) => AgentClass::enclosing(own.runs().iter().map(|(class, _)| class))?,
            None => class(document, &stated)?,
        };
        check_magnitudes(&class)?;
        let class = class.stated_by(|key| document.get(key).is_some_and(|value| !value.is_null()));
        for (k, (cost, _)) in costs.iter().flatten().enumerate().filter(|_| own_classes.is_none()) {
            cost.check_within(&class).map_err(|error| error.under(format!("costs[{}]", k + 1)))?;
        }
        // Classes that come from costs are for agents of those costs' dimension.
        let of_variation =
            stated.first().filter(|_| document.contains_key("variation")).map(|cost| cost.minimizer().len());
        let (step, update_probability) = pace(document)?;
        let scenario = Self {
            dimension: optional(document, "dimension", count)?.or(of_variation),
            norm: optional(document, "norm", norm)?.unwrap_or_default(),
            own_classes,
            budget: budget(document)?,
            names: names(document)?,
            start: optional(document, "start", |value| list(value, vector))?,
            costs: runs,
            limits,
            class,
            weights,
            graph,
            step,
            update_probability,
            replacement,
        };
        scenario.check_replacement()?;
        scenario.check_shapes(document.get("budget").is_some_and(Value::is_array))?;
        scenario.check_own_classes()?;
        Ok(scenario)
    }

    fn check_replacement(&self) -> Result<()> {
        if let Some((agent, cost)) = &self.replacement {
            if *agent >= self.agents() {
                return Err(Error::at(
                    "replacement.agent",
                    format!("is {}, but there are {} agents", agent + 1, self.agents()),
                ));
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

pub(super) fn budget(document: &Document) -> Result<Vec<Rational>> {
    Ok(optional(document, "budget", vector)?.unwrap_or_else(|| vec![Rational::ONE]))
}

pub(super) fn names(document: &Document) -> Result<Option<Vec<String>>> {
    optional(document, "names", |value| list(value, |name| string(name).map(str::to_owned)))
}

/// The step, and the probability of an update.
pub(super) fn pace(document: &Document) -> Result<(Option<Rational>, Rational)> {
    let step = optional(document, "step", scale)?;
    if let Some(step) = step.as_ref().filter(|step| **step <= Rational::ZERO) {
        return Err(Error::at("step", format!("must be positive, but is {}", text(step))));
    }
    let p_u = optional(document, "update_probability", scale)?.unwrap_or_else(|| rational::ratio(19, 20));
    if p_u <= Rational::ZERO || p_u > Rational::ONE {
        let cause = format!("must be above 0 and at most 1, but is {}", text(&p_u));
        return Err(Error::at("update_probability", cause));
    }
    Ok((step, p_u))
}

/// The weights and the graph, given the number of agents that have costs.
pub(super) fn network(document: &Document, of_costs: Option<usize>) -> Result<(Weights, Graph)> {
    let topology = topology(document)?;
    let weights = weights(document, of_costs, &topology)?;
    let probabilities = optional(document, "probabilities", |value| one_or_more(value, scale))?;
    let graph = Graph::new(weights.count(), topology, probabilities)?;
    Ok((weights, graph))
}

fn topology(document: &Document) -> Result<Topology> {
    let edge = |value: &Value| match list(value, count)?[..] {
        [i, j] => Ok((i - 1, j - 1)),
        _ => Err(Error::input("an edge is a pair of agents")),
    };
    match (optional(document, "graph", string)?, optional(document, "edges", |value| list(value, edge))?) {
        (Some(_), Some(_)) => Err(Error::at("edges", "take the place of `graph`; give only one of them")),
        (None, Some(pairs)) => Ok(Topology::Listed(pairs.into())),
        (None, None) => Ok(Topology::Complete),
        (Some(name), None) => Topology::named(name).ok_or_else(|| {
            let nearest = suggestion(name, Topology::NAMED.map(|(known, _)| known));
            Error::at("graph", format!("`{}` is neither a known graph nor a file{nearest}", excerpt(name)))
        }),
    }
}

fn weights(document: &Document, of_costs: Option<usize>, topology: &Topology) -> Result<Weights> {
    let stated = optional(document, "agents", count)?;
    if let Some(values) = optional(document, "weights", |value| one_or_more(value, scale))? {
        if let Some(n) = stated.filter(|&n| n != values.len()) {
            return Err(Error::at("weights", format!("there are {} for {n} agents", values.len())));
        }
        return Weights::new(values.into_iter().map(|weight| (weight, 1)).collect());
    }
    let of_edges = match topology {
        Topology::Listed(pairs) => pairs.iter().map(|&(i, j)| i.max(j) + 1).max(),
        _ => None,
    };
    let n = stated
        .or(of_costs)
        .or(of_edges)
        .ok_or_else(|| Error::at("agents", "is missing; give it, or weights, costs or edges"))?;
    Weights::new([(Rational::ONE, n)].into_iter().collect())
}

fn class(document: &Document, costs: &[&CostSpec]) -> Result<Class> {
    let read = |key: &str| optional(document, key, scale);
    let (alpha, beta, kappa) = (read("alpha")?, read("beta")?, read("kappa")?);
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
    Class::new(alpha, beta, read("radius")?.unwrap_or_else(|| tightest_radius(costs)))
}

fn norm(value: &Value) -> Result<Norm> {
    let name = string(value)?.trim();
    let known = Norm::ALL.into_iter().find(|norm| norm.name().eq_ignore_ascii_case(name));
    known.ok_or_else(|| Error::input(format!("`{}` is neither `network` nor `euclidean`", excerpt(name))))
}

/// What was derived must be within the limits too, or the scenario would not read back.
fn check_magnitudes(class: &Class) -> Result<()> {
    for (key, value) in [("alpha", class.alpha()), ("kappa", &class.kappa()), ("radius", class.radius())] {
        scale(&write_number(value)).map_err(|error| error.under(key))?;
    }
    Ok(())
}

/// The paper needs c > 0, so costs that are all centered on the origin keep the default of 1.
fn tightest_radius(costs: &[&CostSpec]) -> Rational {
    let farthest = costs.iter().map(|cost| length_or_more(cost.minimizer())).max();
    farthest.filter(|length| !length.is_zero()).unwrap_or(Rational::ONE)
}
