//! The eigenvalues of a network that the bounds use.

use std::f64::consts::SQRT_2;

use nalgebra::DMatrix;

use crate::number::{dot, larger, norm};

/// The smallest positive and the largest eigenvalue of L_p, and the largest of W = Σ τ_ij Q_ij.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Eigenvalues<T = f64> {
    pub lambda_2: T,
    pub lambda_n: T,
    pub omega: T,
}

impl<T> Eigenvalues<T> {
    pub fn map<U>(self, convert: impl Fn(T) -> U) -> Eigenvalues<U> {
        let Self { lambda_2, lambda_n, omega } = self;
        Eigenvalues { lambda_2: convert(lambda_2), lambda_n: convert(lambda_n), omega: convert(omega) }
    }
}

/// Above this order, a dense eigendecomposition costs more than Lanczos's method.
pub(super) const DENSE_ORDER: usize = 200;

/// The matrix of a linear map.
pub(super) fn dense(order: usize, apply: impl Fn(&[f64]) -> Vec<f64>) -> DMatrix<f64> {
    let mut columns = Vec::with_capacity(order * order);
    for j in 0..order {
        let mut axis = vec![0.0; order];
        axis[j] = 1.0;
        columns.extend(apply(&axis));
    }
    DMatrix::from_iterator(order, order, columns)
}

/// The largest eigenvalue of a symmetric map, which must not be negative.
pub(crate) fn largest_eigenvalue(order: usize, apply: impl Fn(&[f64]) -> Vec<f64>) -> f64 {
    if order > DENSE_ORDER {
        return lanczos(order, apply);
    }
    dense(order, apply).symmetric_eigenvalues().iter().copied().fold(0.0, larger)
}

/// A row of a symmetric tridiagonal matrix.
struct TridiagonalRow {
    diagonal: f64,
    /// Its entry in the column before.
    coupling: f64,
}

/// Lost orthogonality only repeats eigenvalues, so the largest needs no reorthogonalization.
fn lanczos(order: usize, apply: impl Fn(&[f64]) -> Vec<f64>) -> f64 {
    // A fixed, irregular start: no graph's symmetry makes it orthogonal to an eigenvector.
    let mut current: Vec<f64> = (1..=order).map(|i| ((i * i) as f64 * SQRT_2).fract() - 0.5).collect();
    let mut previous = vec![0.0; order];
    let mut length = norm(&current);
    let mut tridiagonal = Vec::new();
    let mut estimate = 0.0;
    for iteration in 1..=4 * order {
        for x in &mut current {
            *x /= length;
        }
        let mut next = apply(&current);
        let diagonal = dot(&next, &current);
        let coupling = if iteration == 1 { 0.0 } else { length };
        for ((next, current), previous) in next.iter_mut().zip(&current).zip(&previous) {
            *next -= diagonal * current + coupling * previous;
        }
        tridiagonal.push(TridiagonalRow { diagonal, coupling });
        previous = std::mem::replace(&mut current, next);
        length = norm(&current);
        if length <= 1e-13 * diagonal {
            break;
        }
        if iteration >= 16 && iteration.is_power_of_two() {
            let earlier = std::mem::replace(&mut estimate, largest_of_tridiagonal(&tridiagonal));
            if estimate - earlier <= 1e-13 * estimate {
                break;
            }
        }
    }
    largest_of_tridiagonal(&tridiagonal)
}

/// Bisects between 0 and a bound that Gershgorin's discs give.
fn largest_of_tridiagonal(rows: &[TridiagonalRow]) -> f64 {
    let mut largest_entry = 0.0;
    for row in rows {
        largest_entry = larger(largest_entry, larger(row.diagonal, row.coupling));
    }
    let (mut low, mut high) = (0.0, 4.0 * largest_entry);
    for _ in 0..60 {
        let middle = f64::midpoint(low, high);
        if exceeds_every_eigenvalue(middle, rows) {
            high = middle;
        } else {
            low = middle;
        }
    }
    high
}

/// Whether x·I less the matrix has only positive pivots.
fn exceeds_every_eigenvalue(x: f64, rows: &[TridiagonalRow]) -> bool {
    let mut pivot = 1.0;
    for row in rows {
        pivot = x - row.diagonal - row.coupling * row.coupling / pivot;
        if pivot.is_nan() || pivot <= 0.0 {
            return false;
        }
    }
    true
}
