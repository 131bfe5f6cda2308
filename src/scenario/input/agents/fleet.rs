//! The agents that a file describes, and the scenario keys that they stand for.

use std::collections::HashSet;

use super::grid::{Grid, agents_by_bus};
use super::listing;
use crate::error::{Error, Result};
use crate::json::Value;
use crate::number::rational::{Rational, text};
use crate::scenario::document::{Document, write_list, write_number};
use crate::scenario::input::Notes;
use crate::scenario::input::table::name_key;

/// What a table or a case says. Each list that is given has one entry an agent.
#[derive(Debug, Default)]
pub(crate) struct Fleet {
    /// The line that states each agent's cost.
    pub(super) lines: Vec<usize>,
    pub(super) names: Option<Vec<String>>,
    /// The heading above a table's names.
    pub(super) name_heading: Option<String>,
    /// Whether any names come from a column such as `unit` or `bus`, which a graph need not go by.
    pub(super) has_loose_names: bool,
    pub(super) buses: Option<Vec<String>>,
    /// The lines of a table's units out of service.
    pub(super) skipped_lines: Vec<usize>,
    /// The names and the buses of the units out of service, where they have any.
    pub(super) skipped_names: Vec<String>,
    pub(super) skipped_buses: Vec<String>,
    pub(super) weights: Option<Vec<Rational>>,
    pub(super) costs: Option<Vec<Cost>>,
    /// For a file without costs: what it holds that may have been meant for them.
    pub(super) unread: Unread,
    pub demand: Option<Rational>,
    pub(super) grid: Option<Grid>,
}

/// The headings of the columns of numbers that were not used.
#[derive(Debug, Default)]
pub(super) struct Unread {
    pub header_line: usize,
    pub like_costs: Vec<String>,
    pub limits: Vec<String>,
    pub others: Vec<String>,
}

#[derive(Debug)]
pub(super) struct Cost {
    shape: Shape,
    limits: Limits,
}

#[derive(Debug)]
pub(super) enum Shape {
    /// `[c2, c1, c0]`, for c2·x² + c1·x + c0.
    Polynomial([Rational; 3]),
    /// Pairs `[x, f]`, joined by straight lines.
    Points(Vec<[Rational; 2]>),
    Centered {
        minimizer: Vec<Rational>,
        curvature: Curvature,
    },
}

#[derive(Debug)]
pub(super) enum Curvature {
    Constant(Rational),
    TwoSided([Rational; 2]),
    Hessian(Vec<Vec<Rational>>),
}

/// An end that is `None` is unlimited.
#[derive(Debug, Default)]
pub(super) struct Limits {
    min: Option<Rational>,
    max: Option<Rational>,
}

impl Limits {
    pub fn new(min: Option<Rational>, max: Option<Rational>) -> Result<Self> {
        if let (Some(min), Some(max)) = (&min, &max)
            && min > max
        {
            return Err(Error::input(format!("the lower limit {} is above the upper, {}", text(min), text(max))));
        }
        Ok(Self { min, max })
    }

    /// Whether a value is infinite, as MATLAB, R and Python print it, and if so whether it is negative.
    pub fn infinity(cell: &str) -> Option<bool> {
        let size = cell.trim_start_matches(['+', '-', '−']).to_lowercase();
        ["inf", "infinity", "∞"].contains(&size.as_str()).then(|| cell.starts_with(['-', '−']))
    }

    pub fn only_value(&self) -> Option<&Rational> {
        self.min.as_ref().filter(|_| self.min == self.max)
    }

    /// Whether the unit can take power, and give none.
    pub fn only_consume(&self) -> bool {
        self.max.as_ref().is_some_and(|max| *max <= Rational::ZERO) && self.only_value() != Some(&Rational::ZERO)
    }

    fn are_absent(&self) -> bool {
        self.min.is_none() && self.max.is_none()
    }
}

impl Cost {
    pub fn new(shape: Shape, limits: Limits) -> Result<Self> {
        if let Shape::Polynomial([c2, ..]) = &shape {
            if *c2 < Rational::ZERO {
                let cause = format!("the quadratic coefficient is {}, but a cost must be convex", text(c2));
                return Err(Error::input(cause));
            }
            if c2.is_zero() && limits.are_absent() {
                return Err(Error::input("the quadratic coefficient is 0, and a linear cost needs limits"));
            }
        }
        Ok(Self { shape, limits })
    }

    fn to_value(&self) -> Value {
        let mut entry = Document::new();
        match &self.shape {
            Shape::Polynomial(coefficients) => {
                entry.insert("coefficients".to_owned(), write_list(coefficients));
            }
            Shape::Points(points) => {
                entry.insert("points".to_owned(), points.iter().map(|point| write_list(point)).collect());
            }
            Shape::Centered { minimizer, curvature } => {
                let (key, value) = match curvature {
                    Curvature::Constant(curvature) => ("curvature", write_number(curvature)),
                    Curvature::TwoSided(sides) => ("curvature", write_list(sides)),
                    Curvature::Hessian(rows) => ("hessian", rows.iter().map(|row| write_list(row)).collect()),
                };
                entry.insert("minimizer".to_owned(), write_list(minimizer));
                entry.insert(key.to_owned(), value);
            }
        }
        if !self.limits.are_absent() {
            let min = self.limits.min.as_ref().map_or_else(|| "-inf".into(), write_number);
            let max = self.limits.max.as_ref().map_or_else(|| "inf".into(), write_number);
            entry.insert("limits".to_owned(), vec![min, max].into());
        }
        entry.into()
    }
}

impl Fleet {
    /// The keys that the file settles. The demand is not among them, since a scenario may set another budget.
    pub fn keys(&self) -> Document {
        let mut keys = Document::from_iter([("agents".to_owned(), self.lines.len().into())]);
        if let Some(names) = self.own_names() {
            keys.insert("names".to_owned(), names.into());
        }
        if let Some(weights) = &self.weights {
            keys.insert("weights".to_owned(), write_list(weights));
        }
        if let Some(costs) = &self.costs {
            keys.insert("costs".to_owned(), costs.iter().map(Cost::to_value).collect());
        }
        keys
    }

    pub(super) fn own_names(&self) -> Option<Vec<String>> {
        self.names.clone().or_else(|| self.buses.as_deref().map(names_from_buses))
    }

    pub fn has_costs(&self) -> bool {
        self.costs.is_some()
    }

    /// Whether the costs are in physical units, for which the default budget of 1 makes little sense.
    pub fn is_dispatch(&self) -> bool {
        self.costs
            .iter()
            .flatten()
            .any(|cost| !matches!(cost.shape, Shape::Centered { .. }) || !cost.limits.are_absent())
    }

    /// For a scenario that has no costs from elsewhere: they will be drawn at random, which must not go unnoticed
    /// if the file seems to state them.
    pub fn check_unread_costs(&self, notes: &mut Notes) -> Result<()> {
        let Unread { header_line, like_costs, limits, others } = &self.unread;
        let advice = "costs need the columns `c2`, `c1` and `c0`, or `a`, `b` and `c`, or `marginal_cost` and \
                      `capacity`, or `minimizer` and `curvature`";
        if like_costs.len() > 1 || (like_costs.len() == 1 && !limits.is_empty()) {
            let cause = format!("the costs under {} were not understood; {advice}", listing(like_costs));
            return Err(Error::at(format!("line {header_line}"), cause));
        }
        let unread = [like_costs.as_slice(), limits, others].concat();
        if !unread.is_empty() {
            notes.add(format!(
                "no costs were read, and the numbers under {} play no part: `simulate`, `check` and `report` \
                 draw random costs; {advice}",
                listing(&unread)
            ));
        }
        Ok(())
    }

    /// An error about one of `costs`, told by the line that states that cost.
    pub fn error_by_line(&self, error: &Error) -> Option<Error> {
        let message = error.to_string();
        let (position, cause) = message.strip_prefix("costs[").filter(|_| self.has_costs())?.split_once(']')?;
        let line = self.lines.get(position.parse::<usize>().ok()?.checked_sub(1)?)?;
        Some(Error::at(format!("line {line}"), cause.trim_start_matches(['.', ':', ' '])))
    }
}

/// An agent is called after its bus. Those that share bus 7 are `7-1`, `7-2`, and so on.
fn names_from_buses(buses: &[String]) -> Vec<String> {
    let mut names = buses.to_vec();
    for agents in agents_by_bus(buses).values().filter(|agents| agents.len() > 1) {
        for (position, &agent) in agents.iter().enumerate() {
            names[agent] = format!("{}-{}", buses[agent], position + 1);
        }
    }
    names
}

/// Whether these can serve as names: none is empty, and none is repeated.
pub(super) fn are_distinct(labels: &[String]) -> bool {
    let mut seen = HashSet::new();
    labels.iter().all(|label| !label.is_empty() && seen.insert(name_key(label)))
}
