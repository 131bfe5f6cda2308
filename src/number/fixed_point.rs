//! Proofs about large rational matrices, in integers of fixed length.
//!
//! Elimination in rationals lengthens its numbers at every step. Here each entry is an integer
//! multiple of 2^−BITS, and whatever a step truncates is bounded exactly.

use dashu::base::{Abs, BitTest, SquareRoot, UnsignedAbs};
use dashu::integer::{IBig, UBig};

use super::{ExactMatrix, Rational};

const BITS: usize = 256;

/// x·2^shift, truncated toward zero.
fn truncated(x: &Rational, shift: isize) -> IBig {
    let (up, down) = (shift.max(0).unsigned_abs(), shift.min(0).unsigned_abs());
    (x.numerator() << up) / IBig::from(x.denominator() << down)
}

/// A sufficient test for a symmetric matrix: `true` is a proof, and `false` proves nothing.
///
/// Scale rows and columns by powers of two so that the diagonal is below 4, take a margin from the
/// diagonal, and run Cholesky's method. A factor's entries are then below 2, so the remainder of
/// each division or root is below 4 units, and the scaled matrix is LLᵀ + margin·I + E with
/// |E_ij| < 5 units. A margin of 5n units makes margin·I + E diagonally dominant.
pub(crate) fn proves_positive_semidefinite(matrix: &ExactMatrix) -> bool {
    let used: Vec<usize> = (0..matrix.order()).filter(|&i| matrix.rows()[i].iter().any(|x| !x.is_zero())).collect();
    let half_exponents: Vec<isize> = (0..matrix.order()).map(|i| half_exponent(&matrix[(i, i)])).collect();
    let margin = IBig::from(5 * used.len()) << BITS;
    let mut factor: Vec<Vec<IBig>> = Vec::new();
    for &i in &used {
        let scaled = |j: usize| truncated(&matrix[(i, j)], 2 * BITS as isize - half_exponents[i] - half_exponents[j]);
        let mut row: Vec<IBig> = Vec::new();
        for (k, earlier) in factor.iter().enumerate() {
            row.push((scaled(used[k]) - dot(&row, earlier)) / &earlier[k]);
            // The pivot below would be negative. Stop before the entries grow without bound.
            if row[k].bit_len() > BITS + 2 {
                return false;
            }
        }
        let pivot = scaled(i) - dot(&row, &row) - &margin;
        if pivot <= IBig::ZERO {
            return false;
        }
        row.push(pivot.unsigned_abs().sqrt().into());
        factor.push(row);
    }
    true
}

/// About half the binary exponent of x: dividing x by 4 to this power leaves less than 4.
fn half_exponent(x: &Rational) -> isize {
    (x.numerator().bit_len() as isize - x.denominator().bit_len() as isize).div_euclid(2)
}

/// So many units of 2^−bits.
fn from_units(units: IBig, bits: usize) -> Rational {
    Rational::from_parts(units, UBig::ONE << bits)
}

fn dot(x: &[IBig], y: &[IBig]) -> IBig {
    x.iter().zip(y).fold(IBig::ZERO, |total, (a, b)| total + a * b)
}

/// Encloses the inverse of a symmetric matrix with entries in [−1, 1]: a symmetric X and a radius
/// r with ‖M⁻¹ − X‖₂ ≤ r. Gives `None` if the matrix is too close to singular.
pub(crate) fn enclose_inverse(matrix: &ExactMatrix) -> Option<(ExactMatrix, Rational)> {
    let n = matrix.order();
    let rounded: Vec<Vec<IBig>> =
        matrix.rows().iter().map(|row| row.iter().map(|x| truncated(x, BITS as isize)).collect()).collect();
    let inverse = approximate_inverse(rounded.clone())?;

    // With R = I − MX, M⁻¹ − X = X R (I − R)⁻¹, whose norm is at most 2‖X‖‖R‖ if ‖R‖ ≤ 1/2.
    // A matrix norm is at most n times its largest entry.
    let size = from_units(inverse.iter().flatten().map(|x| x.abs()).max()? * n, BITS);
    let mut largest_defect = IBig::ZERO;
    for (i, row) in rounded.iter().enumerate() {
        for (j, column) in inverse.iter().enumerate() {
            let identity = if i == j { IBig::ONE << (2 * BITS) } else { IBig::ZERO };
            largest_defect = largest_defect.max((identity - dot(row, column)).abs());
        }
    }
    // The second term is for the truncation of M, by less than a unit in each entry.
    let residual = from_units(largest_defect * n, 2 * BITS) + from_units(n.into(), BITS) * &size;
    let twice_residual = residual * Rational::from(2);
    if twice_residual > Rational::ONE {
        return None;
    }
    Some((ExactMatrix::from_fn(n, |i, j| from_units(inverse[i][j].clone(), BITS)), twice_residual * size))
}

/// Gauss–Jordan elimination. Nothing rests on its accuracy, which the caller measures.
fn approximate_inverse(mut rows: Vec<Vec<IBig>>) -> Option<Vec<Vec<IBig>>> {
    let n = rows.len();
    for k in 0..n {
        let pivot = std::mem::replace(&mut rows[k][k], IBig::ONE << BITS);
        if pivot <= IBig::ZERO {
            return None;
        }
        let pivot_row: Vec<IBig> = rows[k].iter().map(|entry| (entry << BITS) / &pivot).collect();
        for row in &mut rows {
            let factor = std::mem::take(&mut row[k]);
            if !factor.is_zero() {
                for (entry, term) in row.iter_mut().zip(&pivot_row) {
                    *entry -= (&factor * term) >> BITS;
                }
            }
        }
        rows[k] = pivot_row;
    }
    Some((0..n).map(|i| (0..n).map(|j| rows[i.max(j)][i.min(j)].clone()).collect()).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::rational::{power_of_ten, ratio};

    fn hilbert(order: usize) -> ExactMatrix {
        ExactMatrix::from_fn(order, |i, j| ratio(1, (i + j + 1) as u64))
    }

    fn unit() -> Rational {
        Rational::from_parts(IBig::ONE, UBig::ONE << BITS)
    }

    #[test]
    fn definite_matrices_are_proved_at_any_scale() {
        let scale = |i: usize| if i == 3 { Rational::ZERO } else { power_of_ten(90 * (i as isize - 6)) };
        let matrix = hilbert(12);
        assert!(proves_positive_semidefinite(&ExactMatrix::from_fn(12, |i, j| scale(i) * scale(j) * &matrix[(i, j)])));
    }

    #[test]
    fn nothing_indefinite_is_proved_however_close() {
        for seed in 1..40_i64 {
            let vector = |i: usize| [ratio(seed + i as i64, 7), ratio(3 - seed * (i * i) as i64, 11)];
            let singular = ExactMatrix::from_fn(3, |i, j| crate::number::rational::dot(&vector(i), &vector(j)));
            assert!(!proves_positive_semidefinite(&singular.affine(&Rational::ONE, &-unit().cubic())));
        }
        assert!(!proves_positive_semidefinite(&ExactMatrix::from_fn(3, |i, j| Rational::from(if i == j {
            1
        } else {
            99
        }))));
    }

    #[test]
    fn the_margin_is_five_units_a_row() {
        // The last pivot of [[1, 1], [1, 1 + t]] is t less twice the margin of 10 units, and 2 more
        // for the truncated root.
        let with_slack = |units: i64| {
            let mut matrix = ExactMatrix::from_fn(2, |_, _| Rational::ONE);
            matrix[(1, 1)] += unit() * ratio(units, 1);
            proves_positive_semidefinite(&matrix)
        };
        assert!(!with_slack(22) && with_slack(23));
    }

    #[test]
    fn the_inverse_lies_in_its_enclosure() {
        for order in [1, 4, 9] {
            let exact = hilbert(order).inverse().unwrap();
            let (center, radius) = enclose_inverse(&hilbert(order)).unwrap();
            let error = ExactMatrix::from_fn(order, |i, j| &exact[(i, j)] - &center[(i, j)]);
            assert!(radius < power_of_ten(-40));
            assert!(
                [1, -1].iter().all(|&sign| error.affine(&Rational::from(sign), &radius).is_positive_semidefinite())
            );
        }
    }

    #[test]
    fn the_radius_follows_its_derivation() {
        // X = I/(1/4) is exact, so ‖X‖ ≤ 3·4 and only the rounding of M counts: ‖R‖ ≤ 3·12 units.
        let quarter = ExactMatrix::zeros(3).affine(&Rational::ONE, &ratio(1, 4));
        assert_eq!(enclose_inverse(&quarter).unwrap().1, unit() * ratio(2 * 12 * 36, 1));
        // 4/3 is short by a third of a unit, which leaves a defect of a quarter.
        let three_quarters = ExactMatrix::zeros(3).affine(&Rational::ONE, &ratio(3, 4));
        let size = ratio(4, 1) - unit();
        assert_eq!(
            enclose_inverse(&three_quarters).unwrap().1,
            unit() * (ratio(3, 4) + &size * ratio(3, 1)) * size * ratio(2, 1)
        );
    }

    #[test]
    fn a_nearly_singular_matrix_has_no_enclosure() {
        assert!(enclose_inverse(&ExactMatrix::zeros(2)).is_none());
        assert!(enclose_inverse(&ExactMatrix::zeros(2).affine(&Rational::ONE, &unit())).is_none());
    }
}
