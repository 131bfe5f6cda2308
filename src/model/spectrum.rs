//! The eigenvalues of a network that the bounds use.

use nalgebra::DMatrix;

use crate::number::{dot, larger, norm};

/// The smallest positive and the largest eigenvalue of L_p, and the largest of W = Σ τ_ij Q_ij.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spectrum<T = f64> {
    pub lambda_2: T,
    pub lambda_n: T,
    pub omega: T,
}

impl<T> Spectrum<T> {
    pub fn map<U>(self, convert: impl Fn(T) -> U) -> Spectrum<U> {
        Spectrum { lambda_2: convert(self.lambda_2), lambda_n: convert(self.lambda_n), omega: convert(self.omega) }
    }
}

/// Above this order, a dense eigendecomposition costs more than Lanczos's method.
const DENSE_ORDER: usize = 200;

/// The matrix of a linear map.
pub(super) fn dense(order: usize, apply: impl Fn(&[f64]) -> Vec<f64>) -> DMatrix<f64> {
    let column = |j: usize| apply(&(0..order).map(|i| f64::from(i == j)).collect::<Vec<f64>>());
    DMatrix::from_iterator(order, order, (0..order).flat_map(column))
}

/// The largest eigenvalue of a positive semidefinite map.
pub(super) fn largest_eigenvalue(order: usize, apply: impl Fn(&[f64]) -> Vec<f64>) -> f64 {
    if order > DENSE_ORDER {
        return lanczos(order, apply);
    }
    dense(order, apply).symmetric_eigenvalues().iter().copied().fold(0.0, larger)
}

/// Lost orthogonality only repeats eigenvalues, so the largest needs no reorthogonalization.
fn lanczos(order: usize, apply: impl Fn(&[f64]) -> Vec<f64>) -> f64 {
    // A fixed, irregular start: no graph's symmetry makes it orthogonal to an eigenvector.
    let mut current: Vec<f64> =
        (1..=order).map(|i| ((i * i) as f64 * std::f64::consts::SQRT_2).fract() - 0.5).collect();
    let mut previous = vec![0.0; order];
    let mut length = norm(&current);
    let mut tridiagonal: Vec<(f64, f64)> = Vec::new();
    let mut estimate = 0.0;
    for iteration in 1..=4 * order {
        current.iter_mut().for_each(|x| *x /= length);
        let mut next = apply(&current);
        let diagonal = dot(&next, &current);
        let coupling = if iteration == 1 { 0.0 } else { length };
        for ((next, current), previous) in next.iter_mut().zip(&current).zip(&previous) {
            *next -= diagonal * current + coupling * previous;
        }
        tridiagonal.push((diagonal, coupling));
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

/// Bisects on the signs of the pivots. Each row is its diagonal and its coupling to the row before.
fn largest_of_tridiagonal(rows: &[(f64, f64)]) -> f64 {
    let is_above_all = |x: f64| {
        let next_pivot = |pivot: f64, &(diagonal, coupling): &(f64, f64)| {
            Some(x - diagonal - coupling * coupling / pivot).filter(|next| *next > 0.0)
        };
        rows.iter().try_fold(1.0, next_pivot).is_some()
    };
    let (mut low, mut high) = (0.0, 4.0 * rows.iter().map(|&(a, b)| larger(a, b)).fold(0.0, larger));
    for _ in 0..60 {
        let middle = f64::midpoint(low, high);
        *(if is_above_all(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}
