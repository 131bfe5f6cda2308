//! Formulas that users type, evaluated in interval arithmetic.

mod parser;
#[cfg(test)]
mod tests;
mod tokens;

use crate::error::Result;
use crate::number::Interval;

/// What a formula yields. A truth is 0, 1, or the interval between them if it is not known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Number,
    Truth,
}

/// One step of a formula in postfix order, which evaluates without recursion.
#[derive(Clone, Copy, Debug)]
enum Step {
    Constant(Interval),
    /// An index into the names that the formula was parsed with.
    Name(usize),
    Unary(fn(Interval) -> Interval),
    Binary(fn(Interval, Interval) -> Interval),
    Root,
    Power,
    /// Whether the second operand is above the first, or equal to it if `or_equal`.
    Below {
        or_equal: bool,
        swapped: bool,
    },
    Equal,
}

/// What the width of an interval stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Width {
    /// Rounding: values that overlap are equal, and a root of nearly 0 is defined.
    Rounding,
    /// A range of points: overlap decides nothing, and a root must be defined on all of it.
    Range,
}

#[derive(Clone, Debug)]
pub(crate) struct Formula {
    text: String,
    steps: Vec<Step>,
}

impl Formula {
    /// An error gives the column, and for an unknown name the nearest of `names`.
    pub fn parse(text: &str, kind: Kind, names: &[&str]) -> Result<Self> {
        Ok(Self { text: text.trim().to_owned(), steps: parser::parse(text, kind, names)? })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn uses(&self, name: usize) -> bool {
        self.steps.iter().any(|step| matches!(step, Step::Name(used) if *used == name))
    }

    pub fn evaluate(&self, width: Width, value_of: impl Fn(usize) -> Result<Interval>) -> Result<Interval> {
        let mut stack: Vec<Interval> = Vec::new();
        let decided = |surely: bool, surely_not: bool, on_a_tie: bool| match width {
            _ if surely || surely_not => f64::from(surely).into(),
            Width::Rounding => f64::from(on_a_tie).into(),
            Width::Range => Interval::new(0.0, 1.0),
        };
        let whole_base = |x: Interval| if width == Width::Range && x.low() < 0.0 { Interval::UNDEFINED } else { x };
        for step in &self.steps {
            let mut pop = || stack.pop().unwrap_or(Interval::UNDEFINED);
            let value = match *step {
                Step::Constant(value) => value,
                Step::Name(index) => value_of(index)?,
                Step::Unary(apply) => apply(pop()),
                Step::Root => whole_base(pop()).sqrt(),
                _ => match (*step, pop(), pop()) {
                    (Step::Binary(apply), right, left) => apply(left, right),
                    (_, right, left) if !(left.is_defined() && right.is_defined()) => Interval::UNDEFINED,
                    (Step::Power, exponent, base) if exponent.mid().fract() == 0.0 => base.pow(exponent),
                    (Step::Power, exponent, base) => whole_base(base).pow(exponent),
                    (Step::Below { or_equal, swapped }, right, left) => {
                        let (low, high) = if swapped { (right, left) } else { (left, right) };
                        let touch = |a: Interval, b: Interval| a.low() >= b.high();
                        decided(
                            high.exceeds(low) || (or_equal && touch(high, low)),
                            low.exceeds(high) || (!or_equal && touch(low, high)),
                            or_equal,
                        )
                    }
                    (_, right, left) => decided(false, left.exceeds(right) || right.exceeds(left), true),
                },
            };
            stack.push(value);
        }
        Ok(stack.pop().unwrap_or(Interval::UNDEFINED))
    }
}
