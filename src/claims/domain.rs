//! Finds the parts of a claim's domain that the samples missed, such as `5 < kappa < 5.01` in a wide range.
//!
//! The condition is evaluated on whole boxes, and one that it cuts through is halved. The center of
//! a box is kept if it is in the domain, and no known point of the domain is near. That puts points
//! in each piece of the domain, and ever closer to its edges.

use std::collections::VecDeque;

use super::region::{FINE_DIGITS, Probe, Region};
use super::sweep::{DIGITS, Position};
use super::{Bound, Sweep};
use crate::claims::formula::Truth;

/// Boxes examined in all, and at least for each combination of the lists.
const BOXES: usize = 2000;
const FEWEST_BOXES: usize = 100;

/// The most points that are added for each combination of the lists.
const POINTS: usize = 48;

/// Points closer than this, as a fraction of each range, count as one.
const SPACING: f64 = 1e-6;

/// Further points of the domain, for one combination of the lists, beside those that are `known`.
pub(super) fn missed_points(sweep: &Sweep, bound: &Bound, combination: usize, known: &[Position]) -> Vec<Position> {
    let Some(condition) = &bound.condition else { return Vec::new() };
    let mut found: Vec<Position> = Vec::new();
    let mut pending = VecDeque::from([Region::whole(sweep, combination)]);
    let boxes = (BOXES / sweep.combinations()).max(FEWEST_BOXES);
    for examined in 0..boxes {
        // Large boxes come first. If that shows nothing, the domain may be a thin strip: dive into it.
        let should_dive = examined > boxes / 4 && known.is_empty() && found.is_empty();
        let next = if should_dive { pending.pop_back() } else { pending.pop_front() };
        let Some(region) = next.filter(|_| found.len() < POINTS) else { break };
        let Ok(corners) = region.corners(bound) else { continue };
        let truths: Vec<Truth> = corners.agents(bound).iter().map(|&agent| corners.applies(bound, agent)).collect();
        if truths.iter().all(|truth| *truth == Truth::False) {
            continue;
        }
        if !known.iter().chain(&found).any(|position| region.is_near(position, SPACING)) {
            found.extend(center_inside_domain(sweep, bound, &region));
        }
        if truths.contains(&Truth::Undecided) {
            let mut sides = region.changing_sides();
            sides.retain(|&side| corners.varies_along(condition, side));
            if let Some(side) = region.widest(sides) {
                pending.extend(region.halves(side));
            }
        }
    }
    found
}

/// The box's center, with few digits if that keeps it in the domain. Those also hit `kappa == 5`.
fn center_inside_domain(sweep: &Sweep, bound: &Bound, region: &Region) -> Option<Position> {
    let mut centers = [DIGITS, FINE_DIGITS].into_iter().map(|digits| region.center(digits));
    centers.find(|center| Probe::new(sweep, bound, center).is_ok_and(|point| point.is_inside_domain(bound)))
}
