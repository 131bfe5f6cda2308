//! The Schur complement of Newton's equations, which is where a large program spends its time.

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::Real;
use super::dense::{PARALLEL_ORDER, each_block};
use super::problem::{Block, Problem};

/// uᵀXv and uᵀS⁻¹v for each two of a block's vectors.
type Products<T> = (DMatrix<T>, DMatrix<T>);

/// The lower triangle of M_kl = ⟨A_k, X A_l S⁻¹⟩. `images` is X times the vectors.
pub(super) fn complement<T: Real>(problem: &Problem<T>, images: &[DMatrix<T>], s_inverse: &[DMatrix<T>]) -> DMatrix<T> {
    let count = problem.limits.len();
    let products = each_block(problem, |index, block| products(block, &images[index], &s_inverse[index]));
    let mut parts: Vec<Vec<(usize, usize)>> = vec![Vec::new(); count];
    for (index, block) in problem.blocks.iter().enumerate() {
        for (position, row) in block.rows.iter().enumerate() {
            parts[row.constraint].push((index, position));
        }
    }
    let fill = |(column, parts): (&mut [T], &Vec<(usize, usize)>)| {
        for &(index, position) in parts {
            add_block(column, &problem.blocks[index], position, &products[index]);
        }
    };
    let mut schur = DMatrix::zeros(count, count);
    if count < PARALLEL_ORDER {
        schur.as_mut_slice().chunks_mut(count.max(1)).zip(&parts).for_each(fill);
    } else {
        schur.as_mut_slice().par_chunks_mut(count).zip(&parts).for_each(fill);
    }
    schur
}

fn products<T: Real>(block: &Block<T>, images: &DMatrix<T>, s_inverse: &DMatrix<T>) -> Products<T> {
    let transposed = block.vectors.transpose();
    let with_x = || &transposed * images;
    let with_s = || &transposed * (s_inverse * &block.vectors);
    if block.order() < PARALLEL_ORDER { (with_x(), with_s()) } else { rayon::join(with_x, with_s) }
}

fn column<T: Real>(matrix: &DMatrix<T>, j: usize) -> &[T] {
    &matrix.as_slice()[j * matrix.nrows()..][..matrix.nrows()]
}

/// Adds what one block gives to the column of the row at `position`.
fn add_block<T: Real>(schur_column: &mut [T], block: &Block<T>, position: usize, (x, z): &Products<T>) {
    let row = &block.rows[position];
    // For each product (u, v): uᵀ(X A S⁻¹)v, made symmetric, where A is this row's matrix.
    let mut responses = vec![T::zero(); row.products_used];
    for &(coefficient, product) in &row.terms {
        let [p, q] = block.products[product];
        let (x_p, x_q, z_p, z_q) = (column(x, p), column(x, q), column(z, p), column(z, q));
        let quarter = coefficient * T::from(0.25);
        for (response, &[u, v]) in responses.iter_mut().zip(&block.products) {
            *response += quarter * (x_p[u] * z_q[v] + x_p[v] * z_q[u] + x_q[u] * z_p[v] + x_q[v] * z_p[u]);
        }
    }
    for later in &block.rows[position..] {
        schur_column[later.constraint] += later.value(&responses);
    }
}
