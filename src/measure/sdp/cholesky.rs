//! Cholesky's factorization, which nalgebra offers for its own floats only.

use nalgebra::{DMatrix, DMatrixViewMut};
use rayon::prelude::*;

use super::Real;
use super::dense::{add_combination, add_multiple, column, dot};

/// The method takes this many columns at a time, so that most of it is products of matrices.
const PANEL: usize = 48;

/// Subtracts the factored columns `first..end`, times their transpose, from the columns after them.
fn eliminate_panel<T: Real>(matrix: &mut DMatrix<T>, first: usize, end: usize) {
    let n = matrix.nrows();
    let panel = matrix.columns(first, end - first).into_owned();
    let strips = matrix.as_mut_slice()[end * n..].par_chunks_mut(2 * PANEL * n);
    strips.enumerate().for_each(|(index, strip)| {
        let (top, width) = (end + index * 2 * PANEL, strip.len() / n);
        let mut strip = DMatrixViewMut::from_slice(strip, n, width);
        let across = panel.rows(top, width).transpose();
        if across.iter().any(|entry| !entry.is_zero()) {
            strip.rows_mut(top, n - top).gemm(-T::one(), &panel.rows(top, n - top), &across, T::one());
        }
    });
}

/// The lower triangular L with L Lᵀ = M, if M is positive definite.
pub(super) struct Cholesky<T>(DMatrix<T>);

impl<T: Real> Cholesky<T> {
    /// Reads the lower triangle only.
    pub fn new(matrix: DMatrix<T>) -> Option<Self> {
        Self::factor(matrix, false)
    }

    /// The same for a matrix that may be singular to within rounding. A row that depends on the
    /// earlier ones gets a huge pivot, which leaves its unknown at 0 in a solution.
    pub fn semidefinite(matrix: DMatrix<T>) -> Option<Self> {
        Self::factor(matrix, true)
    }

    fn factor(mut matrix: DMatrix<T>, drops_dependent_rows: bool) -> Option<Self> {
        let n = matrix.nrows();
        let noise = matrix.diagonal() * T::from(libm::exp10(2.0 - T::DIGITS as f64));
        let width = if T::IS_FLOAT && n > 2 * PANEL { PANEL } else { n.max(1) };
        for first in (0..n).step_by(width) {
            let end = n.min(first + width);
            for j in first..end {
                let (done, rest) = matrix.as_mut_slice().split_at_mut(j * n);
                let column = &mut rest[j..n];
                add_combination(column, done[first * n..].chunks(n).map(|earlier| (-earlier[j], &earlier[j..])));
                if drops_dependent_rows && column[0] <= noise[j] {
                    column[0] = T::from(1e100);
                }
                let pivot = Some(column[0]).filter(|pivot| *pivot > T::zero() && pivot.float().is_finite())?;
                let scale = T::one() / pivot.sqrt();
                column.iter_mut().for_each(|entry| *entry *= scale);
            }
            if end < n {
                eliminate_panel(&mut matrix, first, end);
            }
        }
        Some(Self(matrix))
    }

    fn column(&self, j: usize) -> &[T] {
        &column(&self.0, j)[j..]
    }

    /// Overwrites x, whose entries before `first` are 0, with L⁻¹x.
    fn forward(&self, x: &mut [T], first: usize) {
        for j in first..x.len() {
            let column = self.column(j);
            let entry = x[j] / column[0];
            x[j] = entry;
            add_multiple(&mut x[j + 1..], -entry, &column[1..]);
        }
    }

    /// M⁻¹x.
    pub fn solve(&self, mut x: Vec<T>) -> Vec<T> {
        self.forward(&mut x, 0);
        for j in (0..x.len()).rev() {
            let column = self.column(j);
            x[j] = (x[j] - dot(&column[1..], &x[j + 1..])) / column[0];
        }
        x
    }

    /// L.
    pub fn into_factor(self) -> DMatrix<T> {
        DMatrix::from_fn(self.0.nrows(), self.0.ncols(), |i, j| if i >= j { self.0[(i, j)] } else { T::zero() })
    }

    /// L⁻¹.
    pub fn inverse_factor(&self) -> DMatrix<T> {
        let n = self.0.nrows();
        let mut inverse = DMatrix::identity(n, n);
        inverse.as_mut_slice().chunks_mut(n).enumerate().for_each(|(j, column)| self.forward(column, j));
        inverse
    }
}
