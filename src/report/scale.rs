//! An axis's range and ticks, as a plotters coordinate.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use super::content::Axis;
use crate::number::{round_significant, significant};

/// Positions are in plot units: on a logarithmic axis, the decimal logarithm of the value.
#[derive(Clone, Debug)]
pub(super) struct AxisScale {
    pub range: Range<f64>,
    ticks: Vec<(f64, String)>,
}

/// A value in plot units; not finite if it has no place on the axis.
pub(super) fn position(axis: &Axis, value: f64) -> f64 {
    if axis.is_logarithmic { libm::log10(value) } else { value }
}

fn power_label(exponent: i32) -> String {
    let raise = |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻');
    "10".chars().chain(exponent.to_string().chars().map(raise)).collect()
}

/// Multiples of 1, 2 or 5 times a power of ten, about five of them.
fn round_values(low: f64, high: f64) -> Vec<f64> {
    let decade = libm::exp10(libm::log10((high - low) / 6.0).floor());
    let step = [1.0, 2.0, 5.0]
        .map(|m| m * decade)
        .into_iter()
        .find(|step| (high - low) / step <= 6.5)
        .unwrap_or(10.0 * decade);
    (0..8).map(|k| round_significant(((low / step).ceil() + f64::from(k)) * step, 12)).filter(|x| *x <= high).collect()
}

impl AxisScale {
    /// A scale that holds these positions, with a little room.
    pub fn new(axis: &Axis, positions: impl Iterator<Item = f64>) -> Self {
        let ends = positions.map(|x| (x, x)).reduce(|(low, high), (x, _)| (low.min(x), high.max(x)));
        let (low, high) = ends.unwrap_or((0.0, 1.0));
        let high = axis.ceiling.map_or(high, |ceiling| high.min(position(axis, ceiling)).max(low));
        let least = if axis.is_logarithmic { 0.02 } else { 1e-5 * high.abs().max(1e-300) };
        let room = ((high - low) * if axis.categories.is_empty() { 0.04 } else { 0.09 }).max(if high > low {
            least
        } else {
            least.max(0.1 * high.abs())
        });
        let range = low - room..high + room;
        let plain = |value: f64| (position(axis, value), significant(value, 8).replace('-', "−"));
        let decades = range.start.floor() as i32..=range.end.ceil() as i32;
        let mut ticks: Vec<(f64, String)> = match range.end - range.start {
            _ if !axis.categories.is_empty() => {
                axis.categories.iter().zip(0..).map(|(name, k)| (f64::from(k), name.clone())).collect()
            }
            _ if !axis.is_logarithmic => round_values(range.start, range.end).into_iter().map(plain).collect(),
            ..0.9 => round_values(libm::exp10(range.start), libm::exp10(range.end)).into_iter().map(plain).collect(),
            ..2.6 => decades.flat_map(|k| [1.0, 2.0, 5.0].map(|m| plain(m * libm::exp10(k.into())))).collect(),
            span => {
                let is_short = range.start > -4.0 && range.end < 5.0;
                let label = |k: i32| if is_short { plain(libm::exp10(k.into())).1 } else { power_label(k) };
                decades.filter(|k| k % (span / 8.0).ceil() as i32 == 0).map(|k| (k.into(), label(k))).collect()
            }
        };
        ticks.retain(|(place, _)| range.contains(place));
        Self { range, ticks }
    }

    /// The characters in the longest label.
    pub fn label_width(&self) -> usize {
        self.ticks.iter().map(|(_, label)| label.chars().count()).max().unwrap_or(1)
    }
}

impl Ranged for AxisScale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, place: &f64, (first, last): (i32, i32)) -> i32 {
        first
            + (f64::from(last - first) * (place - self.range.start) / (self.range.end - self.range.start)).round()
                as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.ticks.iter().map(|(place, _)| *place).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for AxisScale {
    fn format_ext(&self, place: &f64) -> String {
        self.ticks.iter().find(|(tick, _)| tick == place).map(|(_, label)| label.clone()).unwrap_or_default()
    }
}
