//! Edges' values and nodes' numbers, as Python and Fortran print them.

use std::borrow::Cow;

use crate::error::Result;
use crate::number::rational::{self, Rational};
use crate::scenario::input::table::fault;

/// How the names of Python's types of number start. Any other call, such as `sqrt(4)`, is not its argument.
const TYPES: [&str; 14] = [
    "float", "int", "uint", "long", "double", "single", "half", "decimal", "fraction", "rational", "mp", "real",
    "array", "tensor",
];

/// A number without its type, as in `np.int64(2)`, `Decimal('0.5')` or `Fraction(1, 3)`, and with an `e` for the `D` of
/// `1.5D+02`. Any other text stays as it is.
pub(super) fn plain_number(text: &str) -> Cow<'_, str> {
    if let Some((callee, arguments)) = text.trim().strip_suffix(')').and_then(|call| call.split_once('(')) {
        let name = callee.rsplit('.').next().unwrap_or(callee).to_lowercase();
        if name == "fraction" {
            return arguments.replace(',', "/").into();
        }
        // Python prints a pair as `(1, 2)`, which a decimal comma must not turn into a number.
        if (name.is_empty() || TYPES.iter().any(|start| name.starts_with(start))) && !arguments.contains(',') {
            return arguments.trim_matches(['\'', '"']).into();
        }
    }
    match text.split_once(['d', 'D']) {
        // `3d2` is more likely a name.
        Some((mantissa, exponent)) if mantissa.contains('.') || exponent.starts_with(['+', '-']) => {
            Some(format!("{mantissa}e{exponent}"))
                .filter(|plain| rational::parse(plain).is_ok())
                .map_or(text.into(), Cow::Owned)
        }
        _ => text.into(),
    }
}

pub(super) fn number(line: usize, text: &str) -> Result<Rational> {
    rational::parse(&plain_number(text)).map_err(|error| fault(line, error))
}

/// A label's value if it is a whole number, also as pandas writes one (`3.0`).
pub(super) fn whole(label: &str) -> Option<usize> {
    if let Ok(number) = label.parse() {
        return Some(number);
    }
    if label.starts_with(char::is_alphabetic) {
        return None;
    }
    let number = rational::parse(label).ok().filter(Rational::is_int)?;
    usize::try_from(number.numerator()).ok()
}
