//! Finds where a typed bound dips between the samples, for a quantity that may have no bound on a box.
//!
//! The formula is cheap and the quantity is not, so the quantity is guessed from the samples nearby. A
//! box is halved while the formula may be below that guess. This chooses points to test, and proves nothing.

use super::region::{FINE_DIGITS, Probe, Region};
use super::sweep::Position;
use super::{Bound, RightSide, Sweep};
use crate::claims::formula::{Formula, Truth, Width};

/// Boxes examined in all.
const BOXES: usize = 2000;

/// The most dips that are returned, and how far apart they are, as a fraction of a range.
const DIPS: usize = 4;
const SPACING: f64 = 0.01;

/// A position, with the upper end of the quantity there.
pub(super) type UpperEndAt<'a> = (&'a Position, f64);

/// The positions at which the formula is farthest below every sample nearby.
pub(super) fn find_dips(sweep: &Sweep, bound: &Bound, samples: &[UpperEndAt]) -> Vec<Position> {
    let RightSide::Typed(formula) = &bound.right_side else { return Vec::new() };
    let hunt = DipHunt { sweep, bound, formula, samples };
    let combinations = 0..sweep.combinations().min(BOXES / 2);
    let mut pending: Vec<_> = combinations.filter_map(|k| hunt.ranked(Region::whole(sweep, k))).collect();
    let (mut dips, mut diver) = (Vec::new(), None);
    for _ in 0..BOXES / 2 {
        // The likelier half is followed all the way down, since a dip may be narrow.
        pending.sort_by(|a, b| a.shortfall.total_cmp(&b.shortfall));
        let Some(RankedRegion { region, sides, .. }) = diver.take().or_else(|| pending.pop()) else { break };
        dips.extend(hunt.dip_at(region.center(FINE_DIGITS)));
        let halves = region.widest(sides).into_iter().flat_map(|side| region.halves(side));
        let mut halves: Vec<_> = halves.filter_map(|half| hunt.ranked(half)).collect();
        halves.sort_by(|a, b| a.shortfall.total_cmp(&b.shortfall));
        diver = halves.pop();
        pending.extend(halves);
    }
    dips.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut deepest: Vec<Position> = Vec::new();
    for (_, dip) in dips {
        if deepest.len() < DIPS && deepest.iter().all(|known| distance(known, &dip) > SPACING) {
            deepest.push(dip);
        }
    }
    deepest
}

struct DipHunt<'a> {
    sweep: &'a Sweep,
    bound: &'a Bound,
    formula: &'a Formula,
    samples: &'a [UpperEndAt<'a>],
}

struct RankedRegion<'a> {
    region: Region<'a>,
    /// Those along which the formula changes.
    sides: Vec<usize>,
    shortfall: f64,
}

impl<'a> DipHunt<'a> {
    /// `None` if the formula is above every sample in and near the box.
    fn ranked(&self, region: Region<'a>) -> Option<RankedRegion<'a>> {
        let corners = region.corners(self.bound).ok()?;
        let agent = corners.agents(self.bound)[0];
        if corners.applies(self.bound, agent) == Truth::False {
            return None;
        }
        let inside = self.samples.iter().filter(|(at, _)| region.is_near(at, 0.0)).map(|(_, upper)| *upper);
        let guess = inside.chain(self.nearby(&region.center(FINE_DIGITS))).reduce(f64::max)?;
        let values = self.bound.compared_part(corners.values(self.formula, agent, Width::Range));
        let shortfall = if values.is_defined() { shortfall(values.low(), guess)? } else { f64::INFINITY };
        let mut sides = region.changing_sides();
        sides.retain(|&side| corners.varies_along(self.formula, side));
        Some(RankedRegion { region, sides, shortfall })
    }

    fn dip_at(&self, position: Position) -> Option<(f64, Position)> {
        let point = Probe::new(self.sweep, self.bound, &position).ok()?;
        let value = self.bound.value(&point.parameters().ok()?).ok().filter(|_| point.is_inside_domain(self.bound))?;
        let guess = self.nearby(&position).into_iter().reduce(f64::min)?;
        Some((shortfall(value.least, guess)?, position))
    }

    /// The values of the nearest samples, two for each range.
    fn nearby(&self, position: &Position) -> Vec<f64> {
        let mut by_distance: Vec<(f64, f64)> =
            self.samples.iter().map(|(at, upper)| (distance(at, position), *upper)).collect();
        by_distance.retain(|(distance, _)| distance.is_finite());
        by_distance.sort_by(|a, b| a.0.total_cmp(&b.0));
        by_distance.into_iter().take(2 * position.fractions.len()).map(|(_, upper)| upper).collect()
    }
}

/// How far a value is below a guess, against the guess's size, if it is.
fn shortfall(value: f64, guess: f64) -> Option<f64> {
    (value < guess).then(|| (guess - value) / guess.abs())
}

/// Infinite between different values of the lists.
fn distance(first: &Position, second: &Position) -> f64 {
    if first.combination != second.combination {
        return f64::INFINITY;
    }
    first.fractions.iter().zip(&second.fractions).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}
