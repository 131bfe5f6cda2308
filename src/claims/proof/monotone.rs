//! Closes a box on which a claim about a factor is tight at the end of a range.
//!
//! No enclosure can show that a margin of 0 is not negative. But if the margin is monotone along every
//! side, it is least at one vertex, and there it can be computed in rationals.

use super::family::Range;
use super::inequality::Inequality;
use super::search::{Cell, Side};
use crate::number::rational::{Rational, exact};
use crate::number::{Interval, Sloped};

impl Inequality<'_> {
    /// Whether the formula is at least the closed form on all of the box.
    pub(super) fn holds_from_vertex(&self, cell: &Cell) -> bool {
        let vertex = self.vertex_of_least_margin(cell);
        vertex.is_some_and(|vertex| self.ledger.is_met_exactly(self.family(cell), &vertex))
    }

    /// `None` unless it lies at the end of some range, which is where tight claims need it.
    fn vertex_of_least_margin(&self, cell: &Cell) -> Option<Vec<(&str, Rational)>> {
        let (family, mut cell) = (self.family(cell), cell.clone());
        family.agents_in(&cell).filter(|&agents| family.is_uniform_complete || agents == 2)?;
        // Rounding hides the slope 0 of a parameter that only scales the claim, so one value stands for all.
        if let Some(side) = family.curvature_side().filter(|_| self.ignores_size_of_curvatures) {
            let value = self.ranges[side].side().high;
            cell = cell.with(side, Side::new(value, value, false));
        }
        let touches_end = |range: &Range, side: &Side| side.low == range.side().low || side.high == range.side().high;
        self.ranges.iter().zip(&cell.sides).find(|(range, side)| !side.is_point() && touches_end(range, side))?;

        let systems = self.systems_in::<Sloped>(&cell);
        let margin = self.formula.evaluate(|index| systems.symbol(index)) + systems.least_progress();
        let (mut vertex, mut is_at_an_end) = (Vec::new(), false);
        for (k, (range, side)) in self.ranges.iter().zip(&cell.sides).enumerate() {
            let mut value = exact(lowest_end(side, margin.slope(k))?).ok()?;
            if !side.is_point() {
                // A box may reach a rounding beyond its range, where nothing is claimed.
                value = value.clamp(range.ends[0].clone(), range.ends[1].clone());
                is_at_an_end |= range.ends.contains(&value) && margin.slope(k) != 0.0.into();
            }
            vertex.push((range.key.as_str(), value));
        }
        is_at_an_end.then_some(vertex)
    }
}

/// The end of a side at which a function with these slopes is least, if they show one.
fn lowest_end(side: &Side, slope: Interval) -> Option<f64> {
    if slope.low() >= 0.0 { Some(side.low) } else { (slope.high() <= 0.0).then_some(side.high) }
}
