//! Which of the coefficients `a` and `c` is the quadratic one. Books write both a·x² + b·x + c and a + b·x + c·x².

use dashu_base::Abs;

use crate::number::rational::{self, Rational};

/// "Far smaller" is by this factor. In MW it is thousands; in per-unit tables it is under 10, and means nothing.
const FAR: u8 = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SquaredEnd {
    First,
    Last,
}

/// From the powers of the output that the units of `a`, `b` and `c` imply. `None` if they leave it open.
pub(super) fn quadratic_by_units(degrees: [Option<usize>; 3]) -> Option<SquaredEnd> {
    match degrees {
        [first, _, last] if first == last => None,
        [Some(2), ..] => Some(SquaredEnd::First),
        [.., Some(2)] => Some(SquaredEnd::Last),
        // Such a table gives the unit of the whole cost, and not of each coefficient.
        [_, Some(0), _] => None,
        [.., Some(0)] => Some(SquaredEnd::First),
        [Some(0), ..] => Some(SquaredEnd::Last),
        _ => None,
    }
}

/// From each agent's `[a, b, c]`. `None` if the numbers leave it open.
pub(super) fn find_quadratic(rows: &[[Rational; 3]]) -> Option<SquaredEnd> {
    let first = is_quadratic(rows, 0, 2).then_some(SquaredEnd::First);
    first.or_else(|| is_quadratic(rows, 2, 0).then_some(SquaredEnd::Last))
}

fn is_quadratic(rows: &[[Rational; 3]], candidate: usize, other: usize) -> bool {
    let [quadratic, linear, constant] = [candidate, 1, other].map(|column| size(rows, column));
    // Zeros are smaller than anything, but are as often left-out constants as linear costs. The middle column decides.
    if quadratic.is_zero() {
        return constant.is_zero() || constant >= linear;
    }
    if constant.is_zero() {
        return quadratic * Rational::from(FAR) <= linear;
    }
    let agrees = |row: &[Rational; 3]| row[other].is_zero() || row[candidate].clone().abs() < row[other].clone().abs();
    quadratic * Rational::from(FAR) <= constant && rows.iter().all(agrees)
}

fn size(rows: &[[Rational; 3]], column: usize) -> Rational {
    rational::sum(rows.iter().map(|row| row[column].clone().abs()))
}
