//! From a document to a builder. Only the form of the keys is checked here.

use super::document::{
    Document, boolean, check_keys, count, list, one_or_list, optional, stated_number, stated_numbers, string,
};
use super::keys::Key;
use super::{Norm, Scenario, ScenarioBuilder};
use super::{costs, rule};
use crate::error::{Error, Result, excerpt, suggestion};
use crate::json::Value;
use crate::model::Topology;

impl Scenario {
    /// Reads a document in which no key refers to another file. Every agent in it is kept, as a certificate needs.
    pub(crate) fn from_document(document: &Document) -> Result<Self> {
        ScenarioBuilder::from_document(document)?.build_whole()
    }

    /// The same for what a user wrote, where [`ScenarioBuilder::build`] may leave fixed agents out.
    pub(crate) fn from_stated(document: &Document) -> Result<Self> {
        ScenarioBuilder::from_document(document)?.build()
    }
}

impl ScenarioBuilder {
    pub(super) fn from_document(document: &Document) -> Result<Self> {
        check_keys(document, &Key::names(|_| true))?;
        Ok(Self {
            costs: optional(document, "costs", |value| list(value, costs::entry))?,
            ignore_limits: optional(document, "ignore_limits", boolean)?.unwrap_or(false),
            replacement: optional(document, "replacement", costs::replacement)?,
            edges: optional(document, "edges", |value| list(value, edge))?,
            graph: optional(document, "graph", graph)?,
            agents: optional(document, "agents", count)?,
            weights: optional(document, "weights", stated_numbers)?,
            probabilities: optional(document, "probabilities", stated_numbers)?,
            variation: optional(document, "variation", stated_number)?,
            alpha: optional(document, "alpha", stated_numbers)?,
            beta: optional(document, "beta", stated_numbers)?,
            kappa: optional(document, "kappa", stated_numbers)?,
            radius: optional(document, "radius", stated_numbers)?,
            center: optional(document, "center", |value| one_or_list(value, stated_numbers))?,
            step: optional(document, "step", stated_number)?,
            update_probability: optional(document, "update_probability", stated_number)?,
            rule: optional(document, "rule", rule::read)?,
            momentum: optional(document, "momentum", stated_number)?,
            block_size: optional(document, "block_size", count)?,
            budget_probability: optional(document, "budget_probability", stated_number)?,
            budget_radius: optional(document, "budget_radius", stated_number)?,
            dimension: optional(document, "dimension", count)?,
            norm: optional(document, "norm", norm)?.unwrap_or_default(),
            budget: optional(document, "budget", stated_numbers)?,
            names: optional(document, "names", |value| list(value, |name| string(name).map(str::to_owned)))?,
            start: optional(document, "start", |value| list(value, stated_numbers))?,
        })
    }
}

fn edge(value: &Value) -> Result<(usize, usize)> {
    match list(value, count)?[..] {
        [i, j] => Ok((i - 1, j - 1)),
        _ => Err(Error::input("an edge is a pair of agents")),
    }
}

fn graph(value: &Value) -> Result<Topology> {
    let name = string(value)?;
    Topology::named(name).ok_or_else(|| {
        let nearest = suggestion(name, Topology::NAMED.map(|(known, _)| known));
        Error::input(format!("`{}` is neither a known graph nor a file{nearest}", excerpt(name)))
    })
}

fn norm(value: &Value) -> Result<Norm> {
    let name = string(value)?.trim();
    let known = Norm::ALL.into_iter().find(|norm| norm.name().eq_ignore_ascii_case(name));
    known.ok_or_else(|| Error::input(format!("`{}` is neither `network` nor `euclidean`", excerpt(name))))
}
