//! Finds where a typed bound has no value, even if that is a single point between the samples.
//!
//! The formula is evaluated on whole boxes of parameters. A box on which it is defined is done, and
//! any other is halved, until it is a point or its center fails.

use super::sweep::{Position, Sweep, is_whole};
use super::{Bound, Limit, Parameters, SYMBOLS};
use crate::bounds::{Arithmetic, PreparedSystem};
use crate::error::Result;
use crate::formula::{Formula, Width};
use crate::number::Interval;
use crate::scenario::document::Document;

/// Boxes examined in all. Interval arithmetic overestimates, so some formulas would never be cleared.
const BOXES: usize = 2000;

/// A box this narrow, as a fraction of each range, counts as a point.
const NARROWEST: f64 = 1e-11;

const DIGITS: isize = 14;

struct Region<'a> {
    sweep: &'a Sweep,
    combination: usize,
    sides: Vec<[f64; 2]>,
}

impl Region<'_> {
    fn position(&self, pick: impl Fn(usize, [f64; 2]) -> f64) -> Position {
        Position {
            combination: self.combination,
            fractions: self.sides.iter().enumerate().map(|(k, &side)| pick(k, side)).collect(),
        }
    }

    fn prepared(&self, position: &Position) -> Result<PreparedSystem> {
        Ok(PreparedSystem::new(&self.sweep.point(position, DIGITS).1?, Arithmetic::Float))
    }

    /// The widest side along which the system changes, and whether a whole number jumps in the box.
    fn extent(&self) -> (Option<usize>, bool) {
        let at = |moved: Option<usize>| {
            self.sweep.values(&self.position(|k, side| side[usize::from(Some(k) == moved)]), DIGITS).0
        };
        let changing: Vec<(usize, &str)> =
            self.sweep.ranges().enumerate().filter(|&(k, _)| at(Some(k)) != at(None)).collect();
        let width = |k: usize| self.sides[k][1] - self.sides[k][0];
        let widest = changing
            .iter()
            .map(|&(k, _)| k)
            .filter(|&k| width(k) > NARROWEST)
            .max_by(|&a, &b| width(a).total_cmp(&width(b)));
        (widest, changing.iter().any(|(_, key)| is_whole(key)))
    }
}

/// A formula on the box with these corners. The basic parameters are monotone in every range.
fn over(formula: &Formula, corners: &[PreparedSystem], width: Width) -> Interval {
    let hull = |index: usize| {
        let values = corners
            .iter()
            .map(|corner| SYMBOLS[index].1(&Parameters::new(corner)))
            .collect::<Result<Vec<Interval>>>()?;
        Ok(values.into_iter().reduce(Interval::hull).unwrap_or(Interval::UNDEFINED))
    };
    formula.evaluate(width, hull).unwrap_or(Interval::UNDEFINED)
}

pub(super) fn find_hole(sweep: &Sweep, bound: &Bound) -> Option<Document> {
    let Limit::Typed(formula) = &bound.limit else { return None };
    let whole = |combination: usize| Region { sweep, combination, sides: vec![[0.0, 1.0]; sweep.ranges().count()] };
    let mut pending: Vec<Region> = (0..sweep.combinations().min(BOXES / 2)).rev().map(whole).collect();
    for _ in 0..BOXES {
        let region = pending.pop()?;
        let corner = |bits: usize| region.prepared(&region.position(|k, side| side[bits >> k & 1]));
        let corners: Vec<PreparedSystem> = (0..1 << region.sides.len()).map(corner).collect::<Result<_>>().ok()?;
        let applies = bound.condition.as_ref().map_or(1.0.into(), |condition| over(condition, &corners, Width::Range));
        if applies.high() == 0.0 || over(formula, &corners, Width::Range).is_defined() {
            continue;
        }
        let (center, (widest, jumps)) = (region.position(|_, side| f64::midpoint(side[0], side[1])), region.extent());
        let is_pole = widest.is_none()
            && !jumps
            && applies.low() == 1.0
            && !over(formula, &corners, Width::Rounding).is_defined();
        if is_pole || bound.value(&Parameters::new(&region.prepared(&center).ok()?)).is_err() {
            return Some(sweep.values(&center, 9).0);
        }
        if let Some(widest) = widest {
            for end in [0, 1] {
                let mut sides = region.sides.clone();
                sides[widest][end] = center.fractions[widest];
                pending.push(Region { sides, ..region });
            }
        }
    }
    None
}
