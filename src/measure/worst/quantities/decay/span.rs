//! A subspace in exact arithmetic, by its basis in reduced echelon form.

use crate::number::Rational;

#[derive(Default)]
pub(super) struct Span {
    /// Each vector has a 1 at its pivot, where all the others have 0.
    pub basis: Vec<(usize, Vec<Rational>)>,
}

pub(super) fn unit(k: usize, length: usize) -> Vec<Rational> {
    (0..length).map(|i| Rational::from(u8::from(i == k))).collect()
}

pub(super) fn add_multiple(sum: &mut [Rational], factor: &Rational, vector: &[Rational]) {
    if !factor.is_zero() {
        sum.iter_mut().zip(vector).filter(|(_, term)| !term.is_zero()).for_each(|(sum, term)| *sum += factor * term);
    }
}

impl Span {
    /// The vector that is 0 at every pivot, and differs from this one by a member of the span.
    pub fn reduced(&self, mut vector: Vec<Rational>) -> Vec<Rational> {
        for (pivot, member) in &self.basis {
            let factor = -&vector[*pivot];
            add_multiple(&mut vector, &factor, member);
        }
        vector
    }

    /// Whether the span grew. The new pivot is the first that can be.
    pub fn insert(&mut self, vector: Vec<Rational>) -> bool {
        let rest = self.reduced(vector);
        let Some(pivot) = rest.iter().position(|entry| !entry.is_zero()) else { return false };
        let new: Vec<Rational> = rest.iter().map(|entry| entry / &rest[pivot]).collect();
        for (_, member) in &mut self.basis {
            let factor = -&member[pivot];
            add_multiple(member, &factor, &new);
        }
        self.basis.push((pivot, new));
        true
    }
}
