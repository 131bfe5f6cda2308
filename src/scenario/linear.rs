//! A dispatch with linear costs. It has a minimizer, but no class, so it is no [`Scenario`]: what
//! needs a class cannot be given one.

use super::Scenario;
use super::costs::{self, Place, StatedCost};
use super::document::{Document, count, optional};
use super::read;
use crate::error::{Error, Result};
use crate::model::{Dispatch, LimitSpec, Unit, UnitCost};
use crate::number::rational::float;

/// Keys that mean something only where every cost is strongly convex.
const NEED_A_CLASS: [&str; 6] = ["alpha", "beta", "kappa", "radius", "start", "replacement"];

/// Whatever has a minimizer to find.
pub(crate) enum Solvable {
    Scenario(Box<Scenario>),
    Linear { dispatch: Dispatch, names: Option<Vec<String>> },
}

impl Solvable {
    /// Reads a document in which no key refers to another file.
    pub fn from_document(document: &Document) -> Result<Self> {
        read::check_known_keys(document)?;
        match costs::places(document)? {
            Some(places) if places.iter().any(|place| matches!(place.cost, StatedCost::Linear(_))) => {
                linear(document, &places)
            }
            places => Ok(Self::Scenario(Box::new(Scenario::from_places(document, places)?))),
        }
    }
}

fn linear(document: &Document, places: &[Place]) -> Result<Solvable> {
    if let Some(key) = NEED_A_CLASS.iter().find(|key| document.contains_key(**key)) {
        return Err(Error::at(key, "needs every cost to be strongly convex, but some are linear (c2 = 0)"));
    }
    let stated_agents = places.iter().map(|place| place.count).sum();
    let (weights, _) = read::network(document, Some(stated_agents))?;
    read::pace(document)?;
    read::check_length("costs", stated_agents, weights.count(), "number of agents")?;
    let names = read::names(document)?;
    if let Some(names) = &names {
        read::check_length("names", names.len(), weights.count(), "number of agents")?;
    }
    if let Some(dimension) = optional(document, "dimension", count)?.filter(|dimension| *dimension > 1) {
        return Err(Error::at("dimension", format!("is {dimension}, but `coefficients` are for scalar agents")));
    }
    let budget = read::budget(document)?;
    read::check_length("budget", budget.len(), 1, "dimension")?;
    LimitSpec::check_budget(&costs::limits_of(places), &weights, &budget[0])?;

    let mut units = Vec::new();
    for place in places {
        read::check_length("costs.minimizer", place.cost.dimension(), 1, "dimension")?;
        let cost = match &place.cost {
            StatedCost::Curved(cost) => UnitCost::of(cost)?,
            StatedCost::Linear(line) => UnitCost::Polynomial(line.floats()),
        };
        for _ in 0..place.count {
            let weight = float(weights.of(units.len()));
            units.push(Unit { weight, cost: cost.clone(), limits: place.limits.build() });
        }
    }
    Ok(Solvable::Linear { dispatch: Dispatch { units, budget: float(&budget[0]) }, names })
}
