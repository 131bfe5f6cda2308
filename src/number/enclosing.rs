//! What a formula needs of its numbers, so that it is written once for a point and for a box.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::Interval;

/// The four operations, with an `Other` on the right.
pub(crate) trait Operations<Other, Result>:
    Add<Other, Output = Result> + Sub<Other, Output = Result> + Mul<Other, Output = Result> + Div<Other, Output = Result>
{
}

impl<Left, Other, Result> Operations<Other, Result> for Left where
    Left: Add<Other, Output = Result>
        + Sub<Other, Output = Result>
        + Mul<Other, Output = Result>
        + Div<Other, Output = Result>
{
}

/// A number that is known to lie in an interval. An undefined one stays so through every operation.
pub(crate) trait Enclosing:
    Copy + From<f64> + From<Interval> + Neg<Output = Self> + Operations<Self, Self> + Operations<f64, Self>
{
    /// Holds every value that the number may have.
    fn range(self) -> Interval;

    fn square(self) -> Self;

    /// The root of a number that is known not to be negative.
    fn sqrt(self) -> Self;

    fn min(self, other: Self) -> Self;

    fn max(self, other: Self) -> Self {
        -(-self).min(-other)
    }

    /// A number of which it is only known that it lies between these two.
    fn hull(self, other: Self) -> Self;

    /// Whether this is surely so.
    fn is_at_most(self, other: Self) -> bool {
        (other - self).range().low() >= 0.0
    }
}

impl Enclosing for Interval {
    fn range(self) -> Interval {
        self
    }

    fn square(self) -> Self {
        Interval::square(self)
    }

    fn sqrt(self) -> Self {
        Interval::sqrt(self)
    }

    fn min(self, other: Self) -> Self {
        Interval::min(self, other)
    }

    fn hull(self, other: Self) -> Self {
        Interval::hull(self, other)
    }
}

/// Gives a number an operator, with a float on the left or anything that converts to it on the right.
macro_rules! operator {
    ($number:ident, $name:ident, $method:ident, $operation:ident) => {
        impl<T: Into<$number>> $name<T> for $number {
            type Output = $number;
            #[inline]
            fn $method(self, other: T) -> $number {
                self.$operation(other.into())
            }
        }

        impl $name<$number> for f64 {
            type Output = $number;
            #[inline]
            fn $method(self, other: $number) -> $number {
                $number::from(self).$operation(other)
            }
        }
    };
}

pub(super) use operator;
