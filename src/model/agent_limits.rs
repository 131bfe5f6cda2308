//! The least and the most that a scalar agent may take.

use super::{LimitSpec, Runs, Weights};
use crate::error::{Error, Result};
use crate::number::rational::{Rational, float, text};

impl LimitSpec {
    pub fn is_unlimited(&self) -> bool {
        self.min().is_none() && self.max().is_none()
    }

    /// The one value that the limits allow, if min = max.
    pub fn only_value(&self) -> Option<&Rational> {
        self.min().filter(|_| self.min() == self.max())
    }

    pub fn contains(&self, x: &Rational) -> bool {
        self.min().is_none_or(|min| min <= x) && self.max().is_none_or(|max| x <= max)
    }

    /// The same limits in floating point.
    pub fn build(&self) -> Limits {
        Limits { min: self.min().map_or(f64::NEG_INFINITY, float), max: self.max().map_or(f64::INFINITY, float) }
    }

    /// Refuses a budget that agents within these limits cannot spend.
    pub fn check_budget(limits: &Runs<Self>, weights: &Weights, budget: &Rational) -> Result<()> {
        let (mut least, mut most) = (Some(Rational::ZERO), Some(Rational::ZERO));
        for (own, weight, count) in limits.zip(weights.values()) {
            let share = weight * Rational::from(count);
            least = least.zip(own.min()).map(|(sum, min)| sum + &share * min);
            most = most.zip(own.max()).map(|(sum, max)| sum + &share * max);
        }
        let total = Self::new(least, most)?;
        if total.contains(budget) {
            return Ok(());
        }
        Err(Error::at("budget", format!("is {}, but the agents' limits allow only {total}", text(budget))))
    }
}

impl std::fmt::Display for LimitSpec {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let min = self.min().map_or_else(|| "-inf".to_owned(), text);
        let max = self.max().map_or_else(|| "inf".to_owned(), text);
        write!(formatter, "{min} to {max}")
    }
}

/// Limits in floating point, with `min` ≤ `max`. Either may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Limits {
    pub min: f64,
    pub max: f64,
}

impl Limits {
    /// The nearest value within the limits.
    pub fn clamp(self, x: f64) -> f64 {
        x.clamp(self.min, self.max)
    }

    pub fn is_reached_by(self, x: f64) -> bool {
        x == self.min || x == self.max
    }

    /// How far x can move in the direction of `heading`'s sign.
    pub fn room(self, x: f64, heading: f64) -> f64 {
        if heading > 0.0 { self.max - x } else { x - self.min }
    }
}
