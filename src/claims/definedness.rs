//! Finds where a typed bound has no value, even if that is a single point between the samples.
//!
//! The formula is evaluated on whole boxes of parameters. A box on which it is defined is done, and
//! any other is halved, until it is a point or its center fails.

use super::region::{Corners, FINE_DIGITS, Probe, Region};
use super::{Bound, RightSide, Sweep};
use crate::claims::formula::{Formula, Truth, Width};
use crate::scenario::document::Document;

/// Boxes examined in all. Interval arithmetic overestimates, so some formulas would never be cleared.
const BOXES: usize = 2000;

/// The significant digits that a hole is named with.
const SHOWN_DIGITS: isize = 9;

/// A place in the claim's domain where its bound is undefined, if one is found.
pub(super) fn find_hole(sweep: &Sweep, bound: &Bound) -> Option<Document> {
    let RightSide::Typed(formula) = &bound.right_side else { return None };
    let combinations = 0..sweep.combinations().min(BOXES / 2);
    let mut pending: Vec<Region> = combinations.rev().map(|combination| Region::whole(sweep, combination)).collect();
    for _ in 0..BOXES {
        let region = pending.pop()?;
        let corners = region.corners(bound).ok()?;
        let Some(agent) = agent_in_doubt(&corners, bound, formula) else { continue };
        let widest = region.widest(region.changing_sides());
        let is_pole = widest.is_none()
            && !region.has_jump()
            && corners.applies(bound, agent) == Truth::True
            && !corners.values(formula, agent, Width::Rounding).is_defined();
        let center = Probe::new(sweep, bound, &region.center(FINE_DIGITS)).ok()?;
        if is_pole || is_undefined_at(&center, bound, agent) {
            return Some(sweep.shown(&region.center(SHOWN_DIGITS)));
        }
        if let Some(side) = widest {
            pending.extend(region.halves(side));
        }
    }
    None
}

/// An agent for which the claim may apply in the box, and the formula may be undefined.
fn agent_in_doubt(corners: &Corners, bound: &Bound, formula: &Formula) -> Option<usize> {
    corners.agents(bound).into_iter().find(|&agent| {
        corners.applies(bound, agent) != Truth::False && !corners.values(formula, agent, Width::Range).is_defined()
    })
}

fn is_undefined_at(point: &Probe, bound: &Bound, agent: usize) -> bool {
    // A step that is undefined here may be so outside the domain only.
    let Ok(parameters) = point.parameters() else { return false };
    let parameters = parameters.for_agent(agent);
    let applies = bound.applies(&parameters);
    applies.is_err() || (matches!(applies, Ok(Truth::True)) && bound.value(&parameters).is_err())
}
