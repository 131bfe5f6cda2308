//! A dispatch with linear or piecewise-linear costs. It has a minimizer, but no class, so it is no
//! [`Scenario`]: what needs a class cannot be given one.

use std::sync::Arc;

use super::admission::StatedKeys;
use super::document::Document;
use super::fixed::only_fixed_lack_a_class;
use super::places::{Place, StatedCost, limits_of};
use super::{Scenario, ScenarioBuilder};
use crate::error::{Error, Result};
use crate::exact::system::check_length;
use crate::model::{Dispatch, LimitSpec, Unit, UnitCost};
use crate::number::rational::float;

/// Whatever has a minimizer to find.
pub(crate) enum Solvable {
    Scenario(Box<Scenario>),
    Linear {
        dispatch: Dispatch,
        names: Option<Vec<String>>,
        /// The scenario of the agents that are not fixed, if a key needs one.
        traders: Option<Box<Scenario>>,
    },
}

impl Solvable {
    /// Reads a document in which no key refers to another file.
    pub fn from_document(document: &Document) -> Result<Self> {
        StatedKeys::read(document)?.heeded().solvable()
    }
}

impl ScenarioBuilder {
    pub(crate) fn solvable(&self) -> Result<Solvable> {
        self.stated()?.heeded().solvable()
    }
}

impl StatedKeys {
    fn solvable(self) -> Result<Solvable> {
        match &self.places {
            Some(places) if places.iter().any(|place| matches!(place.cost, StatedCost::Straight { .. })) => {
                linear(&self, places)
            }
            _ => Ok(Solvable::Scenario(Box::new(self.whole()?))),
        }
    }

    /// A given key that means something only where every cost is strongly convex.
    fn key_that_needs_a_class(&self) -> Option<&'static str> {
        (self.class_keys.first().copied())
            .or(self.variation.is_some().then_some("variation"))
            .or(self.start.is_some().then_some("start"))
            .or(self.replacement.is_some().then_some("replacement"))
    }
}

fn linear(stated: &StatedKeys, places: &[Place]) -> Result<Solvable> {
    let traders = match stated.key_that_needs_a_class() {
        Some(_) if only_fixed_lack_a_class(places) => Some(Box::new(stated.build_without_fixed(places)?)),
        Some(key) => {
            return Err(Error::at(
                key,
                "needs every cost to be strongly convex, but some are linear or piecewise linear",
            ));
        }
        None => None,
    };
    let stated_agents = places.iter().map(|place| place.count).sum();
    let (weights, _) = stated.given.weighted_graph(Some(stated_agents))?;
    stated.given.pace()?;
    check_length("costs", stated_agents, weights.count(), "number of agents")?;
    let names = stated.given.names.clone();
    if let Some(names) = &names {
        check_length("names", names.len(), weights.count(), "number of agents")?;
    }
    if let Some(dimension) = stated.given.dimension.filter(|dimension| *dimension > 1) {
        return Err(Error::at(
            "dimension",
            format!("is {dimension}, but `coefficients` and `points` are for scalar agents"),
        ));
    }
    let budget = &stated.given.budget.values;
    check_length("budget", budget.len(), 1, "dimension")?;
    LimitSpec::check_budget(&limits_of(places), &weights, &budget[0])?;

    let mut units = Vec::new();
    for place in places {
        check_length("costs.minimizer", place.cost.dimension(), 1, "dimension")?;
        let cost = match &place.cost {
            StatedCost::Curved(cost) => UnitCost::of(cost)?,
            StatedCost::Straight { polyline, .. } => UnitCost::Straight(Arc::new(polyline.build())),
        };
        for _ in 0..place.count {
            let weight = float(weights.of(units.len()));
            units.push(Unit { weight, cost: cost.clone(), limits: place.limits.build() });
        }
    }
    Ok(Solvable::Linear { dispatch: Dispatch { units, budget: float(&budget[0]) }, names, traders })
}
