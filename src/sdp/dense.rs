//! The factorizations that nalgebra offers for its own floats only.

use nalgebra::DMatrix;

use super::Real;

pub(super) fn symmetric_part<T: Real>(mut matrix: DMatrix<T>) -> DMatrix<T> {
    for j in 0..matrix.ncols() {
        for i in 0..j {
            let mean = (matrix[(i, j)] + matrix[(j, i)]) * T::from(0.5);
            (matrix[(i, j)], matrix[(j, i)]) = (mean, mean);
        }
    }
    matrix
}

fn subtract_multiple<T: Real>(target: &mut [T], factor: T, source: &[T]) {
    target.iter_mut().zip(source).for_each(|(entry, &term)| *entry -= factor * term);
}

/// The lower triangular L with L Lᵀ = M, if M is positive definite.
pub(super) struct Cholesky<T>(DMatrix<T>);

impl<T: Real> Cholesky<T> {
    pub fn new(mut matrix: DMatrix<T>) -> Option<Self> {
        let n = matrix.nrows();
        for j in 0..n {
            let (done, rest) = matrix.as_mut_slice().split_at_mut(j * n);
            let column = &mut rest[j..n];
            done.chunks(n).for_each(|earlier| subtract_multiple(column, earlier[j], &earlier[j..]));
            let pivot = Some(column[0]).filter(|pivot| *pivot > T::zero() && pivot.float().is_finite())?;
            let scale = T::one() / pivot.sqrt();
            column.iter_mut().for_each(|entry| *entry *= scale);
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
            x[j] = (x[j] - super::real::sum(column[1..].iter().zip(&x[j + 1..]).map(|(&l, &x)| l * x))) / column[0];
        }
        x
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
