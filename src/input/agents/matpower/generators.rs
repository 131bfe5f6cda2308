//! One generator's limits and cost, from its rows of `gen` and `gencost`.

use super::at_line;
use super::matrix::{Column, Row};
use crate::error::{Result, excerpt};
use crate::input::agents::fleet::Limits;
use crate::number::rational::Rational;

const PMAX: Column = Column(9, "PMAX");
const PMIN: Column = Column(10, "PMIN");
const MODEL: Column = Column(1, "MODEL");
const NCOST: Column = Column(4, "NCOST");

pub(super) fn limits(generator: &Row) -> Result<Limits> {
    let min = if Limits::infinity(generator.entry(PMIN)?) == Some(true) { None } else { Some(generator.number(PMIN)?) };
    let max =
        if Limits::infinity(generator.entry(PMAX)?) == Some(false) { None } else { Some(generator.number(PMAX)?) };
    if max == Some(Rational::ZERO) && min.as_ref().is_none_or(|min| *min < Rational::ZERO) {
        let cause = "is a dispatchable load (PMIN < 0 and PMAX = 0), which is not supported; \
                     set its status to 0, and add its load to its bus's PD";
        return Err(at_line(generator.line, cause));
    }
    Limits::new(min, max).map_err(|error| at_line(generator.line, error))
}

/// `[c2, c1, c0]`. The row lists NCOST coefficients from the highest power down, and may be padded with zeros.
pub(super) fn coefficients(cost: &Row) -> Result<[Rational; 3]> {
    let fault = |cause: String| at_line(cost.line, cause);
    match cost.whole(MODEL)? {
        2 => {}
        1 => {
            return Err(fault("piecewise-linear costs (model 1) are not supported, only polynomials (model 2)".into()));
        }
        other => return Err(fault(format!("the cost's model is {other}, but only polynomials (model 2) are read"))),
    }
    let count = cost.whole(NCOST)?;
    let given = cost.entries.len() - NCOST.0;
    if count == 0 || count > given {
        return Err(fault(format!("NCOST is {count}, but {given} coefficients follow")));
    }
    let mut coefficients = [Rational::ZERO; 3];
    for index in 0..given {
        let column = Column(NCOST.0 + 1 + index, "a coefficient");
        let value = cost.number(column)?;
        if value.is_zero() {
            continue;
        }
        match count.checked_sub(index + 1) {
            Some(power @ 0..=2) => coefficients[2 - power] = value,
            Some(3) => return Err(fault("cubic costs are not supported, only quadratic and linear ones".into())),
            Some(power) => return Err(fault(format!("costs of degree {power} are not supported, only up to 2"))),
            None => {
                let extra = excerpt(cost.entry(column)?);
                return Err(fault(format!("NCOST is {count}, but `{extra}` follows that many coefficients")));
            }
        }
    }
    Ok(coefficients)
}
