//! Taylor models of order two: a quadratic polynomial, and a bound on how far a function is from it.
//!
//! The variables ε_j are the coordinates of a box, each scaled to run from −1 to 1. Every result
//! holds for real numbers: what floats lose to rounding is added to the error.

use super::Interval;

/// The most variables that a model can have.
pub(crate) const SIDES: usize = 7;

/// A coefficient comes from at most four rounded operations. It loses less than this share of its terms.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// A bound on an error comes from sums and products of positive floats, with under 200 roundings
/// on any path. This factor makes up for them.
const UPWARD: f64 = 1.0 + 128.0 * f64::EPSILON;

/// The number of products ε_i ε_j with i ≤ j < `sides`. Those are stored by j, and then by i.
const fn pairs(sides: usize) -> usize {
    sides * (sides + 1) / 2
}

/// The smallest normal float covers whatever underflowed.
fn rounded_up(error: f64) -> f64 {
    error * UPWARD + f64::MIN_POSITIVE
}

/// A function f near the constant term of a model.
pub(super) struct Expansion {
    /// f, f′ and f″ at the constant term.
    pub value: Interval,
    pub first: Interval,
    pub second: Interval,
    /// f‴ on the model's whole range.
    pub third: Interval,
}

/// A function that is within `error` of a quadratic polynomial, everywhere on the box.
#[derive(Clone, Copy, Debug)]
pub(super) struct Taylor {
    /// The coefficients of later variables are 0.
    sides: usize,
    constant: f64,
    linear: [f64; SIDES],
    quadratic: [f64; pairs(SIDES)],
    error: f64,
}

impl Taylor {
    /// A function of which only the range is known.
    #[inline]
    pub fn within(range: Interval) -> Self {
        Self {
            sides: 0,
            constant: range.mid(),
            linear: [0.0; SIDES],
            quadratic: [0.0; pairs(SIDES)],
            error: range.radius(),
        }
    }

    /// The coordinate of one side. This defines that side's ε.
    pub fn coordinate(side: usize, range: Interval) -> Self {
        let mut model = Self { sides: side + 1, error: 0.0, ..Self::within(range) };
        model.linear[side] = range.radius();
        model
    }

    pub fn constant(&self) -> f64 {
        self.constant
    }

    pub fn error(&self) -> f64 {
        self.error
    }

    /// Bounds the linear terms.
    fn linear_size(&self) -> f64 {
        self.linear[..self.sides].iter().map(|coefficient| coefficient.abs()).sum()
    }

    /// Bounds the quadratic terms and the error.
    fn nonlinear_size(&self) -> f64 {
        self.quadratic[..pairs(self.sides)].iter().map(|coefficient| coefficient.abs()).sum::<f64>() + self.error
    }

    fn size(&self) -> f64 {
        self.constant.abs() + self.linear_size() + self.nonlinear_size()
    }

    /// Holds the function's values, and the constant term.
    pub fn range(&self) -> Interval {
        let reach = rounded_up(self.linear_size() + self.nonlinear_size());
        Interval::new(-reach, reach) + self.constant
    }

    #[inline]
    pub fn plus(&self, other: &Self) -> Self {
        self.combined(other, |own, others| own + others)
    }

    #[inline]
    pub fn minus(&self, other: &Self) -> Self {
        self.combined(other, |own, others| own - others)
    }

    /// The sum or the difference. Taking every coefficient, zeros too, is faster than copying some.
    #[inline]
    fn combined(&self, other: &Self, operation: impl Fn(f64, f64) -> f64) -> Self {
        let mut sum = Self {
            sides: self.sides.max(other.sides),
            constant: operation(self.constant, other.constant),
            linear: std::array::from_fn(|j| operation(self.linear[j], other.linear[j])),
            quadratic: std::array::from_fn(|k| operation(self.quadratic[k], other.quadratic[k])),
            error: self.error + other.error,
        };
        // Each coefficient was rounded once, so its loss is a share of the result.
        sum.error = rounded_up(sum.error + ROUNDING * sum.size());
        sum
    }

    pub fn times(&self, factor: Interval) -> Self {
        let (middle, mut product) = (factor.mid().abs(), self.with_coefficients_times(factor.mid()));
        product.error = rounded_up(middle * self.error + (factor.radius() + ROUNDING * middle) * self.size());
        product
    }

    /// Leaves the error as it is.
    #[inline]
    fn with_coefficients_times(&self, factor: f64) -> Self {
        let mut product = *self;
        product.constant *= factor;
        for coefficient in &mut product.linear[..self.sides] {
            *coefficient *= factor;
        }
        for coefficient in &mut product.quadratic[..pairs(self.sides)] {
            *coefficient *= factor;
        }
        product
    }

    /// f of this function, by Taylor's theorem. With d for the function less its constant term,
    /// that is f + f′d + f″d²/2 + f‴(ξ)d³/6. Of d², only the square of the linear terms is kept.
    pub fn through(&self, f: &Expansion) -> Self {
        let half_second = f.second * 0.5;
        let (slope, bend) = (f.first.mid(), half_second.mid());
        let mut image = self.with_coefficients_times(slope);
        image.constant = f.value.mid();
        for j in 0..self.sides {
            for i in 0..j {
                image.quadratic[pairs(j) + i] += 2.0 * bend * self.linear[i] * self.linear[j];
            }
            image.quadratic[pairs(j) + j] += bend * self.linear[j] * self.linear[j];
        }

        let (linear, nonlinear) = (self.linear_size(), self.nonlinear_size());
        let reach = linear + nonlinear;
        let inherited = slope.abs() * self.error;
        let rest_of_square = bend.abs() * nonlinear * (linear + reach);
        let remainder = f.third.abs().high() * reach * reach * reach / 6.0;
        let doubt_in_slope = f.first.radius() + ROUNDING * slope.abs();
        let doubt_in_bend = half_second.radius() + ROUNDING * bend.abs();
        let rounding = f.value.radius() + (doubt_in_slope + doubt_in_bend * reach) * reach;
        image.error = rounded_up(inherited + rest_of_square + remainder + rounding);
        image
    }

    /// Holds the function's value at one point of the box.
    #[cfg(test)]
    pub fn at(&self, point: &[f64]) -> Interval {
        let mut value = Interval::new(-self.error, self.error) + self.constant;
        for j in 0..self.sides {
            value = value + Interval::from(self.linear[j]) * point[j];
            for i in 0..=j {
                value = value + Interval::from(self.quadratic[pairs(j) + i]) * point[i] * point[j];
            }
        }
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_products_are_stored_without_gaps() {
        let places = (0..SIDES).flat_map(|j| (0..=j).map(move |i| pairs(j) + i));
        assert!(places.eq(0..pairs(SIDES)));
    }
}
