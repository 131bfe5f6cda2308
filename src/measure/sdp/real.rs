//! The two precisions that the solver runs in.

use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

use num_traits::{One, Zero};

use crate::number::two_sum;

/// What the solver needs of a number.
pub(crate) trait Real:
    nalgebra::Scalar
    + Copy
    + Send
    + Sync
    + PartialOrd
    + Zero
    + One
    + From<f64>
    + Neg<Output = Self>
    + Sub<Output = Self>
    + Div<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
{
    /// The decimal digits that it holds.
    const DIGITS: isize;

    /// Whether it is `f64`, for which nalgebra has a fast product of matrices.
    const IS_FLOAT: bool = Self::DIGITS == <f64 as Real>::DIGITS;

    /// Two floats whose sum is the number.
    fn parts(self) -> [f64; 2];

    fn sqrt(self) -> Self;

    fn float(self) -> f64 {
        self.parts()[0]
    }
}

pub(super) fn sum<T: Real>(terms: impl Iterator<Item = T>) -> T {
    terms.fold(T::zero(), |total, term| total + term)
}

impl Real for f64 {
    const DIGITS: isize = 17;

    fn parts(self) -> [f64; 2] {
        [self, 0.0]
    }

    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }
}

/// An unevaluated sum of two floats, good to about 31 digits. At κ = 10⁶ the answer is a difference
/// of inner products 10¹² times its size, which leaves plain floats too few.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct DoubleDouble(f64, f64);

/// a·b, and what rounding it lost. Dekker's splitting needs no fused multiply-add.
#[inline]
fn two_product(a: f64, b: f64) -> (f64, f64) {
    let split = |x: f64| {
        let scaled = x * 134_217_729.0;
        let high = scaled - (scaled - x);
        (high, x - high)
    };
    let (product, (a1, a2), (b1, b2)) = (a * b, split(a), split(b));
    (product, ((a1 * b1 - product) + a1 * b2 + a2 * b1) + a2 * b2)
}

impl DoubleDouble {
    #[inline]
    fn normalized(large: f64, small: f64) -> Self {
        let sum = large + small;
        Self(sum, small - (sum - large))
    }
}

impl Real for DoubleDouble {
    const DIGITS: isize = 32;

    fn parts(self) -> [f64; 2] {
        [self.0, self.1]
    }

    fn sqrt(self) -> Self {
        let root = Self::from(self.0.sqrt());
        if root.is_zero() { root } else { Self::normalized(root.0, (self - root * root).0 / (2.0 * root.0)) }
    }
}

impl From<f64> for DoubleDouble {
    #[inline]
    fn from(x: f64) -> Self {
        Self(x, 0.0)
    }
}

impl Add for DoubleDouble {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        let (sum, lost) = two_sum(self.0, other.0);
        Self::normalized(sum, lost + self.1 + other.1)
    }
}

impl Neg for DoubleDouble {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

impl Sub for DoubleDouble {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for DoubleDouble {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        let (product, lost) = two_product(self.0, other.0);
        Self::normalized(product, lost + self.0 * other.1 + self.1 * other.0)
    }
}

impl Div for DoubleDouble {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let first = self.0 / other.0;
        Self::normalized(first, (self - other * first.into()).0 / other.0)
    }
}

macro_rules! assignment {
    ($name:ident, $method:ident, $operation:ident) => {
        impl $name for DoubleDouble {
            #[inline]
            fn $method(&mut self, other: Self) {
                *self = self.$operation(other);
            }
        }
    };
}

assignment!(AddAssign, add_assign, add);
assignment!(SubAssign, sub_assign, sub);
assignment!(MulAssign, mul_assign, mul);

impl Zero for DoubleDouble {
    fn zero() -> Self {
        0.0.into()
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.0 == 0.0
    }
}

impl One for DoubleDouble {
    fn one() -> Self {
        1.0.into()
    }
}
