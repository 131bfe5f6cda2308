//! A small dense solver for semidefinite programs. It knows nothing of agents.

mod dense;
mod rank;
mod real;
mod sdpa;
mod solver;
#[cfg(test)]
mod tests;

pub(crate) use rank::{principal_factor, reduce_rank};
pub(crate) use real::{DoubleDouble, Real};
pub(crate) use sdpa::sdpa;
pub(crate) use solver::{Settings, Solution, Status, solve};

use nalgebra::DMatrix;

/// A coefficient times v_pᵀ X v_q, for two columns of [`Problem::vectors`].
pub(crate) type Term<T> = (T, usize, usize);

#[derive(Clone, Debug)]
pub(crate) struct Constraint<T> {
    pub terms: Vec<Term<T>>,
    pub limit: T,
    /// Whether the terms must sum to the limit, and not just stay below it.
    pub is_equality: bool,
}

/// Maximize `constant` + ⟨C, X⟩ over positive semidefinite X, subject to the constraints.
///
/// A constraint is a few terms over shared vectors. An entry of the Schur complement then takes a
/// few products, where dense constraints would take a product of matrices.
#[derive(Clone, Debug)]
pub(crate) struct Problem<T> {
    pub vectors: DMatrix<T>,
    pub objective: DMatrix<T>,
    pub constant: T,
    pub constraints: Vec<Constraint<T>>,
}

impl<T: Real> Problem<T> {
    pub fn new(vectors: DMatrix<T>, objective: &[Term<T>], constant: T, constraints: Vec<Constraint<T>>) -> Self {
        Self { objective: assemble(&vectors, objective.iter().copied()), vectors, constant, constraints }
    }

    fn order(&self) -> usize {
        self.vectors.nrows()
    }

    /// Σ y_k A_k.
    fn combine(&self, y: &[T]) -> DMatrix<T> {
        let scaled =
            self.constraints.iter().zip(y).flat_map(|(row, &y)| row.terms.iter().map(move |&(c, p, q)| (c * y, p, q)));
        assemble(&self.vectors, scaled)
    }

    /// ⟨A_k, Z⟩ for each k, given Z times the vectors; Z is symmetric.
    fn measure(&self, images: &DMatrix<T>) -> Vec<T> {
        let term = |&(c, p, q): &Term<T>| c * self.vectors.column(p).dot(&images.column(q));
        self.constraints.iter().map(|row| real::sum(row.terms.iter().map(term))).collect()
    }
}

/// The symmetric matrix of a sum of terms.
fn assemble<T: Real>(vectors: &DMatrix<T>, terms: impl Iterator<Item = Term<T>>) -> DMatrix<T> {
    let mut partners = DMatrix::zeros(vectors.nrows(), vectors.ncols());
    terms.for_each(|(c, p, q)| partners.column_mut(p).axpy(c, &vectors.column(q), T::one()));
    dense::symmetric_part(partners * vectors.transpose())
}
