//! The tables of `costs` and `replacement`, with what no class holds: limits, and costs without curvature.

use super::document::{Document, check_keys, count, list, number, numeral, optional, refuse, required, vector};
use crate::error::{Error, Result, excerpt};
use crate::exact::system::read::{self, COST_KEYS, exactly};
use crate::json::Value;
use crate::model::{Coefficients, CostSpec, LimitSpec, Polyline, Runs};
use crate::number::Rational;

/// A cost that has been checked. Only a curved one can belong to a class.
#[derive(Clone, Debug)]
pub(super) enum StatedCost {
    Curved(Box<CostSpec>),
    /// Linear or piecewise linear, with the key that states it.
    Straight {
        key: &'static str,
        polyline: Polyline,
    },
}

impl StatedCost {
    fn read(entry: &Document, further_keys: &[&str]) -> Result<Self> {
        check_keys(entry, &[&COST_KEYS[..], &["points"], further_keys].concat())?;
        if let Some(polyline) = optional(entry, "points", polyline)? {
            refuse(entry, &COST_KEYS, "does not go with `points`")?;
            return Ok(Self::Straight { key: "points", polyline });
        }
        match read::coefficients(entry)? {
            Some(Coefficients { c2, c1, c0 }) if c2.is_zero() => {
                Ok(Self::Straight { key: "coefficients", polyline: Polyline::line(c1, c0) })
            }
            _ => Ok(Self::Curved(Box::new(read::cost(entry)?))),
        }
    }

    pub fn curved(self) -> Result<CostSpec> {
        match self {
            Self::Curved(cost) => Ok(*cost),
            Self::Straight { key, .. } => {
                let kind = if key == "points" { "piecewise linear" } else { "linear (c2 = 0)" };
                let cause = format!(
                    "the cost is {kind}, but bounds and simulations need every cost to be strongly convex; \
                     only `solve` takes it"
                );
                Err(Error::at(key, cause))
            }
        }
    }

    pub fn dimension(&self) -> usize {
        match self {
            Self::Curved(cost) => cost.minimizer().len(),
            Self::Straight { .. } => 1,
        }
    }
}

/// So many places in a row, with the cost of the agents that hold them.
#[derive(Clone, Debug)]
pub(super) struct Place {
    pub cost: StatedCost,
    pub limits: LimitSpec,
    pub count: usize,
}

impl Place {
    pub fn read(entry: &Document) -> Result<Self> {
        let (count, cost) = (read::places(entry)?, StatedCost::read(entry, &["count", "limits"])?);
        let limits = optional(entry, "limits", agent_limits)?;
        if limits.is_some() && cost.dimension() > 1 {
            let cause = format!("are for scalar agents, but this one has dimension {}", cost.dimension());
            return Err(Error::at("limits", cause));
        }
        Ok(Self { cost, limits: limits.unwrap_or_default(), count })
    }
}

pub(super) fn replacement(entry: &Document) -> Result<(usize, CostSpec)> {
    let cost = joining(entry)?;
    Ok((required(entry, "agent", count)? - 1, cost))
}

/// The cost that a replacement brings.
pub(super) fn joining(entry: &Document) -> Result<CostSpec> {
    refuse(entry, &["limits"], "stay through a replacement; give them in `costs`")?;
    refuse(entry, &["count"], "does not apply, since one agent is replaced")?;
    StatedCost::read(entry, &["agent"])?.curved()
}

pub(super) fn limits_of(places: &[Place]) -> Runs<LimitSpec> {
    places.iter().map(|place| (place.limits.clone(), place.count)).collect()
}

fn agent_limits(value: &Value) -> Result<LimitSpec> {
    let [min, max] = exactly(value.as_array().into_iter().flatten().collect(), "must be [min, max]")?;
    let min = limit(min, "-").map_err(|error| error.under("[1]"))?;
    LimitSpec::new(min, limit(max, "").map_err(|error| error.under("[2]"))?)
}

/// One end of the limits, or `None` for the infinity of this sign.
fn limit(end: &Value, sign: &str) -> Result<Option<Rational>> {
    let word = numeral(end)?.trim().to_lowercase().replace('−', "-");
    let word = word.strip_prefix('+').unwrap_or(&word);
    match word.strip_suffix("inf").or_else(|| word.strip_suffix("infinity")) {
        Some(found) if found == sign => Ok(None),
        Some(_) => Err(Error::input(format!("must be a number or {sign}inf, but is {}", excerpt(word)))),
        None => number(end).map(Some),
    }
}

fn polyline(points: &Value) -> Result<Polyline> {
    Polyline::through(&list(points, |point| exactly(vector(point)?, "must be a pair [x, f]"))?)
}
