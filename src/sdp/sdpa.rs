//! A program in the sparse SDPA format, which other solvers read.

use nalgebra::DMatrix;

use super::{Problem, assemble};

/// The program, with the same optimal value. The second block is diagonal: a slack for each
/// inequality, then an entry fixed at 1 that carries the objective's constant.
pub(crate) fn sdpa(problem: &Problem<f64>, comment: &str) -> String {
    let rows = &problem.constraints;
    let unit = rows.iter().filter(|row| !row.is_equality).count() + 1;
    let limits: Vec<String> = rows.iter().map(|row| row.limit).chain([1.0]).map(|limit| format!("{limit:e}")).collect();
    let mut lines =
        vec![format!("\"{comment}\n{}\n2\n{} -{unit}\n{}", limits.len(), problem.order(), limits.join(" "))];
    let mut write = |index: usize, matrix: &DMatrix<f64>, diagonal: Option<(usize, f64)>| {
        for j in 0..matrix.ncols() {
            let entries = (0..=j).filter(|&i| matrix[(i, j)] != 0.0);
            lines.extend(entries.map(|i| format!("{index} 1 {} {} {:e}", i + 1, j + 1, matrix[(i, j)])));
        }
        lines.extend(
            diagonal.filter(|(_, value)| *value != 0.0).map(|(k, value)| format!("{index} 2 {k} {k} {value:e}")),
        );
    };
    write(0, &problem.objective, Some((unit, problem.constant)));
    let mut slacks = 1..;
    for (k, row) in rows.iter().enumerate() {
        let slack = if row.is_equality { None } else { slacks.next() };
        write(k + 1, &assemble(&problem.vectors, row.terms.iter().copied()), slack.zip(Some(1.0)));
    }
    write(rows.len() + 1, &DMatrix::zeros(0, 0), Some((unit, 1.0)));
    lines.join("\n") + "\n"
}
