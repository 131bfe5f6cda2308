//! A measured value beside its bound.

use crate::number::rational::{self, Rational, Round};
use crate::number::{Interval, larger};
use crate::tolerance;

/// The claim `measured` ≤ `bound`. For a rate both are the factor less 1.
#[derive(Clone, Debug)]
pub(crate) struct Comparison {
    pub measured: Interval,
    pub bound: Interval,
    /// The bound itself, where a user's formula gives it in rationals.
    pub exact_bound: Option<Rational>,
    pub is_rate: bool,
    /// The size of the terms behind the two, which tolerances are relative to.
    pub scale: f64,
    /// The step at which it was made, if one was chosen.
    pub step: Option<Rational>,
}

impl Comparison {
    pub fn new(measured: impl Into<Interval>, bound: impl Into<Interval>) -> Self {
        let (measured, bound) = (measured.into(), bound.into());
        Self {
            measured,
            bound,
            exact_bound: None,
            is_rate: false,
            scale: larger(measured.mid().abs(), bound.mid().abs()),
            step: None,
        }
    }

    /// An identity, as the claim that its defect is no more than rounding at this size.
    pub fn identity(defect: f64, size: f64) -> Self {
        Self::new(defect.abs(), tolerance::IDENTITY * size)
    }

    /// An identity, as the claim that the ratio of its sides is 1 but for rounding.
    pub fn unit_ratio(ratio: Interval) -> Self {
        Self::new((ratio - 1.0).abs(), tolerance::IDENTITY)
    }

    /// Of several, the nearest to failing.
    pub fn closest(comparisons: impl IntoIterator<Item = Self>) -> Option<Self> {
        comparisons.into_iter().max_by(|a, b| a.urgency().total_cmp(&b.urgency()))
    }

    /// A rank: the approach, up to 1, if it holds, and from 2 on if it fails or is undefined.
    pub fn urgency(&self) -> f64 {
        if self.is_defined() && !self.is_violated() { self.approach().min(1.0) } else { 2.0 + self.excess().max(0.0) }
    }

    /// How far the measured value passes the bound, against the size of the terms.
    fn excess(&self) -> f64 {
        (self.measured.mid() - self.bound.mid()) / self.scale
    }

    pub fn is_defined(&self) -> bool {
        self.measured.is_defined() && self.bound.is_defined()
    }

    /// Whether it fails by more than the rounding in a sample explains.
    pub fn is_violated(&self) -> bool {
        self.excess() > tolerance::SAMPLE
    }

    /// Whether it fails for all values in the intervals.
    pub fn is_surely_violated(&self) -> bool {
        self.measured.exceeds(self.bound)
    }

    /// Whether a rate's bound is a factor above 1.
    pub fn promises_nothing(&self) -> bool {
        self.is_rate && self.bound.exceeds(tolerance::SAMPLE * self.scale)
    }

    /// How much of the bound is used: 1 if it is tight, and more if it fails. For a rate that
    /// promises progress, this is the promised progress over the true.
    pub fn approach(&self) -> f64 {
        let (measured, bound) = (self.measured.mid(), self.bound.mid());
        if self.scale == 0.0 {
            return 0.0;
        }
        if self.excess().abs() <= tolerance::SAMPLE {
            return 1.0;
        }
        if bound > 0.0 {
            return if measured > 0.0 { measured / bound } else { 0.0 };
        }
        // At the end of some ranges the promise is 0 but for rounding, and then it is no progress.
        let is_progress_promised = self.is_rate && bound < tolerance::SAMPLE * measured;
        if measured <= 0.0 && is_progress_promised {
            return (bound / measured).abs();
        }
        if measured > bound { f64::INFINITY } else { 0.0 }
    }

    /// The bound itself if that is known, and otherwise its enclosure's end in this direction.
    pub fn bound_towards(&self, direction: Round) -> Option<Rational> {
        let end = if direction == Round::Up { self.bound.high() } else { self.bound.low() };
        self.exact_bound.clone().or_else(|| rational::exact(end).ok())
    }

    /// The bound as a reader expects it: a factor, for a rate.
    pub fn shown_bound(&self) -> f64 {
        f64::from(self.is_rate) + self.bound.mid()
    }
}
