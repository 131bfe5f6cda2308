//! The Schur complement of Newton's equations, which is where a large program spends its time.

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::Real;
use super::dense::{PARALLEL_ORDER, each_block, subtract_multiple};
use super::problem::{Block, Problem};

/// So many terms with one vector in common are summed first, and then count as one.
const SHARING_TERMS: usize = 8;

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
    let mut add = |coefficient: T, [x_p, z_p]: [&[T]; 2], q: usize| {
        let (x_q, z_q, quarter) = (column(x, q), column(z, q), coefficient * T::from(0.25));
        for (response, &[u, v]) in responses.iter_mut().zip(&block.products) {
            *response += quarter * (x_p[u] * z_q[v] + x_p[v] * z_q[u] + x_q[u] * z_p[v] + x_q[v] * z_p[u]);
        }
    };
    let vectors = |term: &(T, usize)| block.products[term.1];
    for terms in row.terms.chunk_by(|first, second| vectors(first)[1] == vectors(second)[1]) {
        if terms.len() < SHARING_TERMS {
            for term in terms {
                let [p, q] = vectors(term);
                add(term.0, [column(x, p), column(z, p)], q);
            }
            continue;
        }
        let combined = |matrix: &DMatrix<T>| {
            let mut sum = vec![T::zero(); matrix.nrows()];
            terms.iter().for_each(|term| subtract_multiple(&mut sum, -term.0, column(matrix, vectors(term)[0])));
            sum
        };
        add(T::one(), [&combined(x), &combined(z)], vectors(&terms[0])[1]);
    }
    for later in &block.rows[position..] {
        schur_column[later.constraint] += later.value(&responses);
    }
}
