//! The exact rationals, with the ways between them and floats.

use dashu_base::BitTest;

use crate::error::{Error, Result};
pub(crate) use crate::exact::arithmetic::rational::*;

/// A computed step or curvature this near a small fraction is taken to be that fraction.
const FRACTION: f64 = 1e-13;

/// The nearest float.
pub(crate) fn float(x: &Rational) -> f64 {
    x.to_f64().value()
}

/// The nearest float whose shortest decimal, which is how it is printed, lies on that side of `x`.
pub(crate) fn float_towards(x: &Rational, direction: Round) -> f64 {
    let nearest = float(x);
    match (parse(&format!("{nearest:e}")), direction) {
        (Ok(printed), Round::Down) if printed > *x => nearest.next_down(),
        (Ok(printed), Round::Up) if printed < *x => nearest.next_up(),
        _ => nearest,
    }
}

pub(crate) fn floats(x: &[Rational]) -> Vec<f64> {
    x.iter().map(float).collect()
}

/// The exact value of a float. A NaN or an infinity means that some computation failed.
pub(crate) fn exact(x: f64) -> Result<Rational> {
    Rational::try_from(x).map_err(|_| Error::inconclusive(format!("a computation gave {x}")))
}

/// A float as a decimal of so many significant digits.
pub(crate) fn decimal(x: f64, digits: isize, direction: Round) -> Result<Rational> {
    Ok(round(&exact(x)?, digits, direction))
}

/// The small fraction that a computed float stands for, or else 12 digits of it.
pub(crate) fn recognize(x: f64, direction: Round) -> Result<Rational> {
    let simplest = Rational::simplest_in(exact(x * (1.0 - FRACTION))?, exact(x * (1.0 + FRACTION))?);
    if simplest.denominator().bit_len() <= 14 && simplest.numerator().bit_len() <= 24 {
        return Ok(simplest);
    }
    decimal(x, 12, direction)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_float_is_a_small_fraction_or_has_twelve_digits() {
        assert_eq!(recognize(1.0 / 3.0 + 1e-16, Round::Down).unwrap(), ratio(1, 3));
        assert_eq!(text(&recognize(2f64.sqrt(), Round::Down).unwrap()), "1.41421356237");
    }

    quickcheck::quickcheck! {
        fn a_float_prints_on_the_asked_side_and_a_short_decimal_as_itself(p: i32, q: u32) -> bool {
            let printed = |x: &Rational, way| parse(&float_towards(x, way).to_string()).unwrap();
            let (x, short) = (ratio(p.into(), u64::from(q) + 1), ratio(p.into(), 1000));
            printed(&x, Round::Down) <= x && x <= printed(&x, Round::Up) && printed(&short, Round::Up) == short
        }
    }
}
