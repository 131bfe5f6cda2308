//! From a document to a scenario: defaults, and every check of admissibility.

use serde_json::Value;

use super::Scenario;
use super::document::{
    Document, check_keys, count, list, number, one_or_more, optional, required, scale, string, table, vector,
    write_number,
};
use crate::error::{Error, Result, excerpt, suggestion};
use crate::limits;
use crate::model::{Class, CostSpec, Graph, Profile, Runs, SmoothFamily, Topology, Weights};
use crate::number::ExactMatrix;
use crate::number::rational::{self, Rational, Round, text};

/// The keys of a scenario.
pub(crate) const KEYS: [&str; 17] = [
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
];

pub(super) const FAMILIES: [(&str, SmoothFamily); 2] =
    [("log-cosh", SmoothFamily::LogCosh), ("pseudo-huber", SmoothFamily::PseudoHuber)];

impl Scenario {
    /// Reads a document in which no key refers to another file.
    pub(crate) fn from_document(document: &Document) -> Result<Self> {
        check_keys(document, &KEYS)?;
        let costs = optional(document, "costs", |value| list(value, counted_cost))?;
        let replacement = optional(document, "replacement", replacement)?;
        let topology = topology(document)?;
        let weights = weights(document, costs.as_deref(), &topology)?;
        let stated: Vec<&CostSpec> =
            costs.iter().flatten().map(|(cost, _)| cost).chain(replacement.iter().map(|(_, cost)| cost)).collect();
        let class = class(document, &stated)?;
        for (k, (cost, _)) in costs.iter().flatten().enumerate() {
            cost.check_within(&class).map_err(|error| error.under(format!("costs[{}]", k + 1)))?;
        }
        let scenario = Self {
            graph: Graph::new(
                weights.count(),
                topology,
                optional(document, "probabilities", |value| one_or_more(value, scale))?,
            )?,
            dimension: optional(document, "dimension", count)?,
            budget: optional(document, "budget", vector)?.unwrap_or_else(|| vec![Rational::ONE]),
            step: optional(document, "step", scale)?,
            update_probability: optional(document, "update_probability", scale)?
                .unwrap_or_else(|| rational::ratio(19, 20)),
            names: optional(document, "names", |value| list(value, |name| string(name).map(str::to_owned)))?,
            start: optional(document, "start", |value| list(value, vector))?,
            costs: costs.map(Runs::from_iter),
            class,
            weights,
            replacement,
        };
        scenario.check_ranges()?;
        scenario.check_shapes(document.get("budget").is_some_and(Value::is_array))?;
        Ok(scenario)
    }

    fn check_ranges(&self) -> Result<()> {
        if let Some(step) = self.step.as_ref().filter(|step| **step <= Rational::ZERO) {
            return Err(Error::at("step", format!("must be positive, but is {}", text(step))));
        }
        let p_u = &self.update_probability;
        if *p_u <= Rational::ZERO || *p_u > Rational::ONE {
            return Err(Error::at(
                "update_probability",
                format!("must be above 0 and at most 1, but is {}", text(p_u)),
            ));
        }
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
        let expect = |key: &str, found: usize, expected: usize, noun: &str| {
            if found == expected && found > 0 {
                return Ok(());
            }
            Err(Error::at(key, format!("has {found} entries, but the {noun} is {}", expected.max(1))))
        };
        limits::DIMENSION.check(d).map_err(|error| error.under("dimension"))?;
        if budget_is_vector {
            expect("budget", self.budget.len(), d, "dimension")?;
        }
        if let Some(names) = &self.names {
            expect("names", names.len(), n, "number of agents")?;
        }
        if let Some(costs) = &self.costs {
            expect("costs", costs.len(), n, "number of agents")?;
            costs
                .runs()
                .iter()
                .try_for_each(|(cost, _)| expect("costs.minimizer", cost.minimizer().len(), d, "dimension"))?;
        }
        if let Some((_, cost)) = &self.replacement {
            expect("replacement.minimizer", cost.minimizer().len(), d, "dimension")?;
        }
        if let Some(start) = &self.start {
            expect("start", start.len(), n, "number of agents")?;
            start.iter().try_for_each(|point| expect("start", point.len(), d, "dimension"))?;
            if let Some(missing) = self.unspent_budget(start).iter().find(|missing| !missing.is_zero()) {
                return Err(Error::at("start", format!("must spend the budget exactly, but leaves {}", text(missing))));
            }
        }
        Ok(())
    }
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

fn weights(document: &Document, costs: Option<&[(CostSpec, usize)]>, topology: &Topology) -> Result<Weights> {
    let stated = optional(document, "agents", count)?;
    if let Some(values) = optional(document, "weights", |value| one_or_more(value, scale))? {
        if let Some(n) = stated.filter(|&n| n != values.len()) {
            return Err(Error::at("weights", format!("there are {} for {n} agents", values.len())));
        }
        return Weights::new(values.into_iter().map(|weight| (weight, 1)).collect());
    }
    let of_costs = costs.map(|costs| costs.iter().map(|(_, count)| count).sum());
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
    let class = Class::new(alpha, beta, read("radius")?.unwrap_or_else(|| tightest_radius(costs)))?;
    // What was derived must be within the limits too, or the scenario would not read back.
    for (key, value) in [("alpha", class.alpha()), ("kappa", &class.kappa()), ("radius", class.radius())] {
        scale(&write_number(value)).map_err(|error| error.under(key))?;
    }
    Ok(class)
}

/// The paper needs c > 0, so costs that are all centered on the origin keep the default of 1.
fn tightest_radius(costs: &[&CostSpec]) -> Rational {
    let squares = costs.iter().map(|cost| rational::dot(cost.minimizer(), cost.minimizer()));
    let Some(square) = squares.max().filter(|square| !square.is_zero()) else {
        return Rational::ONE;
    };
    let root = rational::sqrt(&square, Round::Up);
    if root.sqr() == square { root } else { rational::round(&root, 12, Round::Up) }
}

fn counted_cost(value: &Value) -> Result<(CostSpec, usize)> {
    let entry = table(value)?;
    let repeats = optional(entry, "count", count)?.unwrap_or(1);
    limits::AGENTS.check(repeats).map_err(|error| error.under("count"))?;
    Ok((cost(entry, "count")?, repeats))
}

fn replacement(value: &Value) -> Result<(usize, CostSpec)> {
    let entry = table(value)?;
    Ok((required(entry, "agent", count)? - 1, cost(entry, "agent")?))
}

fn cost(entry: &Document, extra_key: &str) -> Result<CostSpec> {
    check_keys(entry, &["minimizer", "curvature", "hessian", "breaks", "family", "width", "rays", extra_key])?;
    let refuse = |keys: &[&str], reason: &str| match keys.iter().find(|key| entry.contains_key(**key)) {
        Some(key) => Err(Error::at(key, reason)),
        None => Ok(()),
    };
    let curvatures = || required(entry, "curvature", |value| one_or_more(value, scale));
    let profile = if let Some(matrix) = optional(entry, "hessian", square_matrix)? {
        refuse(&["curvature", "breaks", "family", "width", "rays"], "does not go with `hessian`")?;
        Profile::Hessian(matrix)
    } else if let Some(rays) = optional(entry, "rays", |value| list(value, vector))? {
        refuse(&["breaks", "family", "width"], "does not go with `rays`")?;
        let [low, high] = pair(curvatures()?, "curvature", "must be [low, high] with `rays`")?;
        Profile::Wedge { low, high, rays: pair(rays, "rays", "must be two vectors")? }
    } else if let Some(family) = optional(entry, "family", family)? {
        refuse(&["breaks"], "does not go with `family`")?;
        let [near, far] = pair(curvatures()?, "curvature", "must be [near, far] for a `family`")?;
        Profile::Smooth { family, near, far, width: optional(entry, "width", scale)?.unwrap_or(Rational::ONE) }
    } else {
        refuse(&["width"], "needs a `family`")?;
        let curvatures = curvatures()?;
        let at_minimizer = if curvatures.len() == 2 { vec![Rational::ZERO] } else { Vec::new() };
        Profile::Piecewise { curvatures, breaks: optional(entry, "breaks", vector)?.unwrap_or(at_minimizer) }
    };
    CostSpec::new(required(entry, "minimizer", vector)?, profile)
}

fn pair<T>(entries: Vec<T>, key: &str, cause: &str) -> Result<[T; 2]> {
    entries.try_into().map_err(|_| Error::at(key, cause))
}

fn family(value: &Value) -> Result<SmoothFamily> {
    let name = string(value)?;
    let known = FAMILIES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim()));
    let unknown = || {
        Error::input(format!(
            "unknown family `{}`{}",
            excerpt(name),
            suggestion(name, FAMILIES.map(|(known, _)| known))
        ))
    };
    known.map(|(_, family)| *family).ok_or_else(unknown)
}

fn square_matrix(value: &Value) -> Result<ExactMatrix> {
    let rows = one_or_more(value, |row| one_or_more(row, number))?;
    limits::DIMENSION.check(rows.len())?;
    if rows.iter().any(|row| row.len() != rows.len()) {
        return Err(Error::input("must be a square matrix, as a list of rows"));
    }
    Ok(ExactMatrix::from_fn(rows.len(), |i, j| rows[i][j].clone()))
}
