//! Block-diagonal matrices, and the factorizations that nalgebra offers for its own floats only.

use nalgebra::{DMatrix, DMatrixViewMut};
use rayon::prelude::*;

use super::problem::Block;
use super::real::sum;
use super::{Problem, Real};

/// Below this order, handing work to another thread costs more than it saves.
pub(super) const PARALLEL_ORDER: usize = 100;

/// Cholesky's method takes this many columns at a time, so that most of it is products of matrices.
const PANEL: usize = 48;

impl<T: Real> Problem<T> {
    pub(super) fn is_large(&self) -> bool {
        self.order() >= PARALLEL_ORDER
    }
}

/// One value for each block and its index.
pub(super) fn each_block<T: Real, U: Send>(
    problem: &Problem<T>,
    compute: impl Fn(usize, &Block<T>) -> U + Sync,
) -> Vec<U> {
    if problem.is_large() {
        problem.blocks.par_iter().enumerate().map(|(index, block)| compute(index, block)).collect()
    } else {
        problem.blocks.iter().enumerate().map(|(index, block)| compute(index, block)).collect()
    }
}

pub(super) fn inner_product<T: Real>(left: &[DMatrix<T>], right: &[DMatrix<T>]) -> T {
    sum(left.iter().zip(right).map(|(left, right)| left.dot(right)))
}

/// The Frobenius norm.
pub(super) fn size<T: Real>(blocks: &[DMatrix<T>]) -> f64 {
    inner_product(blocks, blocks).float().sqrt()
}

pub(super) fn symmetric_part<T: Real>(mut matrix: DMatrix<T>) -> DMatrix<T> {
    for j in 0..matrix.ncols() {
        for i in 0..j {
            let mean = (matrix[(i, j)] + matrix[(j, i)]) * T::from(0.5);
            (matrix[(i, j)], matrix[(j, i)]) = (mean, mean);
        }
    }
    matrix
}

pub(super) fn subtract_multiple<T: Real>(target: &mut [T], factor: T, source: &[T]) {
    target.iter_mut().zip(source).for_each(|(entry, &term)| *entry -= factor * term);
}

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
        for first in (0..n).step_by(PANEL) {
            let end = n.min(first + PANEL);
            for j in first..end {
                let (done, rest) = matrix.as_mut_slice().split_at_mut(j * n);
                let column = &mut rest[j..n];
                for earlier in done[first * n..].chunks(n) {
                    subtract_multiple(column, earlier[j], &earlier[j..]);
                }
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
        &self.0.as_slice()[j * self.0.nrows()..][j..self.0.nrows()]
    }

    /// Overwrites x, whose entries before `first` are 0, with L⁻¹x.
    fn forward(&self, x: &mut [T], first: usize) {
        for j in first..x.len() {
            let column = self.column(j);
            let entry = x[j] / column[0];
            x[j] = entry;
            subtract_multiple(&mut x[j + 1..], entry, &column[1..]);
        }
    }

    /// M⁻¹x.
    pub fn solve(&self, mut x: Vec<T>) -> Vec<T> {
        self.forward(&mut x, 0);
        for j in (0..x.len()).rev() {
            let column = self.column(j);
            x[j] = (x[j] - sum(column[1..].iter().zip(&x[j + 1..]).map(|(&l, &x)| l * x))) / column[0];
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

/// The largest t for which M + t·Δ stays positive semidefinite, given L⁻¹ for M. Once Δ is
/// whitened, a few digits of its least eigenvalue are enough, so plain floats serve.
pub(super) fn room<T: Real>(inverse_factor: &DMatrix<T>, change: &DMatrix<T>) -> f64 {
    let whitened = (inverse_factor * change * inverse_factor.transpose()).map(T::float);
    if !whitened.norm().is_finite() {
        return 0.0;
    }
    1.0 / (-whitened.symmetric_eigenvalues().min()).max(f64::MIN_POSITIVE)
}
