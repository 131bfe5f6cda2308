//! A claim on ranges, as the search sees it.

use super::ceiling::needs_corners;
use super::family::{Family, Range};
use super::ledger::Ledger;
use super::names::Systems;
use super::scaling::{Scaling, outer_faces};
use super::search::{Cell, Problem};
use crate::certificate::Quantity;
use crate::claims::{Bound, RightSide, Steps, Sweep};
use crate::error::{Error, Result};
use crate::formula::BoxFormula;
use crate::number::{Enclosing, Interval, Varying};
use crate::tolerance;

/// The boxes that are examined side by side: many cheap ones, or a few that may each need programs.
const CHEAP_BATCH: usize = 128;
const COSTLY_BATCH: usize = 4;

pub(super) struct Inequality<'a> {
    bound: &'a Bound,
    formula: BoxFormula,
    condition: Option<BoxFormula>,
    step: Option<BoxFormula>,
    pub ranges: Vec<Range>,
    /// The scalings that preserve the claim, each with the sides of its keys.
    pub symmetries: Vec<(Scaling, [usize; 2])>,
    families: Vec<Family>,
    /// Each is a family, and one of its kinds of agent.
    cases: Vec<(usize, usize)>,
    pub(super) ledger: Ledger<'a>,
}

impl<'a> Inequality<'a> {
    /// Fails, with the reason, for a claim that boxes cannot prove.
    pub fn new(sweep: &'a Sweep, bound: &'a Bound, work: usize) -> Result<Self> {
        let RightSide::Typed(formula) = &bound.right_side else {
            return Err(Error::inconclusive("a closure has values at points only; use `Conjecture::formula`"));
        };
        let step = match &bound.steps {
            Steps::Given => None,
            Steps::Typed(step) => Some(BoxFormula::new(step)),
            _ => return Err(Error::inconclusive("its step is not a formula")),
        };
        let (ranges, mut families, mut cases) = (Range::all_of(sweep), Vec::new(), Vec::new());
        for combination in 0..sweep.combinations() {
            let family = Family::new(sweep, &ranges, combination)?;
            let kinds = if bound.quantity.concerns_one_agent() { family.kinds.len() } else { 1 };
            cases.extend((0..kinds).map(|kind| (combination, kind)));
            families.push(family);
            if cases.len() > work {
                return Err(Error::inconclusive(format!("it needs more than the {work} boxes that are allowed")));
            }
        }
        let has_stated_step = families.iter().any(|family| family.last.step.is_some());
        let mut symmetries = Vec::new();
        for scaling in Scaling::ALL.into_iter().filter(|scaling| scaling.preserves(bound, has_stated_step)) {
            symmetries.extend(scaling.sides(&ranges).map(|sides| (scaling, sides)));
        }
        Ok(Self {
            symmetries,
            formula: BoxFormula::new(formula),
            condition: bound.condition.as_ref().map(BoxFormula::new),
            ledger: Ledger::new(sweep, bound.quantity, work),
            bound,
            step,
            ranges,
            families,
            cases,
        })
    }

    /// Boxes that cover the whole domain, up to its symmetries.
    pub fn domain(&self) -> Vec<Cell> {
        let sides: Vec<_> = self.ranges.iter().map(Range::side).collect();
        let mut cells: Vec<Cell> = (0..self.cases.len()).map(|case| Cell { case, sides: sides.clone() }).collect();
        for &(_, scaled) in &self.symmetries {
            cells = cells.iter().flat_map(|cell| outer_faces(cell, scaled)).collect();
        }
        cells
    }

    pub fn batch(&self) -> usize {
        let is_costly = self.families.iter().any(|family| {
            let has_many_graphs = family.agents_side.is_some() && !family.is_uniform_complete;
            has_many_graphs || needs_corners(self.bound.quantity, family.is_uniform_complete)
        });
        if is_costly { COSTLY_BATCH } else { CHEAP_BATCH }
    }

    pub fn family(&self, cell: &Cell) -> &Family {
        &self.families[self.cases[cell.case].0]
    }

    /// The agent that a box concerns, if the system has several kinds.
    pub fn agent(&self, cell: &Cell) -> Option<usize> {
        let kinds = &self.family(cell).kinds;
        (self.bound.quantity.concerns_one_agent() && kinds.len() > 1).then(|| kinds[self.cases[cell.case].1].0)
    }

    pub fn systems<'b>(&'b self, cell: &'b Cell) -> Systems<'b> {
        Systems::new(self.family(cell), self.cases[cell.case].1, cell, &self.ledger, self.step.as_ref())
    }
}

impl Problem for Inequality<'_> {
    fn factor(&self, cell: &Cell) -> f64 {
        let (systems, quantity) = (self.systems(cell), self.bound.quantity);
        // Where the condition may hold, the bound must.
        if self.condition.as_ref().is_some_and(|condition| condition.is_false(|index| systems.symbol(index))) {
            return 0.0;
        }
        let formula = self.formula.evaluate(|index| systems.symbol(index));
        if !formula.range().is_defined() {
            return f64::INFINITY;
        }
        let factor = least_factor(systems.closed_form(quantity), formula);
        if factor > 1.0
            && needs_corners(quantity, systems.family.is_uniform_complete)
            && let Some(ceiling) = systems.between_corners(quantity, self.bound.is_per_agent)
        {
            return factor.min(least_factor(ceiling, formula));
        }
        factor
    }

    /// For a rate, a share of the promised progress.
    fn resolution(&self, point: &Cell) -> f64 {
        if self.bound.quantity != Quantity::Rate {
            return tolerance::BRACKET;
        }
        let systems = self.systems(point);
        let progress = (1.0 - self.formula.evaluate(|index| systems.symbol(index))).range().abs().high();
        let share = tolerance::RATE_BRACKET * progress;
        if share < tolerance::BRACKET { share.max(tolerance::FINEST_FACTOR) } else { tolerance::BRACKET }
    }

    fn other_work(&self) -> usize {
        self.ledger.work()
    }
}

/// An F ≥ 0 with quantity ≤ F·formula, from a ceiling on a quantity that is never negative.
pub(in crate::claims) fn least_factor(ceiling: Varying, formula: Varying) -> f64 {
    let ratio = if formula.range().exceeds(0.0) { (ceiling / formula).range() } else { Interval::UNDEFINED };
    if ratio.high() <= 1.0 {
        return ratio.high().max(0.0);
    }
    // The difference may decide where the ratio does not, as where both reach 0.
    if ceiling.is_at_most(formula) {
        return 1.0;
    }
    if ratio.is_defined() { ratio.high() } else { f64::INFINITY }
}
