//! The rate's program, solved by two eigenvalue problems when the worst costs are the softest.
//!
//! That is the usual case at safe steps. With every gradient at g = αe the worst error is an
//! eigenvector, and the optimality conditions there give the multipliers. If the bound that they
//! prove meets the value that it attains, no interior-point method is needed.

use nalgebra::{DMatrix, DVector};

use super::instance::{FloatSystem, RateInstance};

/// The softest costs with their worst error, the bound on the factor less 1 that follows, and its
/// multipliers; `None` if these prove no bound.
pub(in crate::measure::worst) fn attempt(floats: &FloatSystem) -> Option<(RateInstance, f64, Vec<f64>)> {
    let FloatSystem { network, spread, step } = floats;
    let (n, basis, leverage) = (network.agents(), network.basis(), network.leverage_matrix() * *step);
    // In the form eᵀAe + vᵀBe − vᵀCv, with each term divided by the step.
    let pushed = &leverage * &basis;
    let soft = basis.transpose() * (&pushed - 2.0 * &basis);
    let eigen = soft.clone().symmetric_eigen();
    let (top, best) = eigen.eigenvalues.argmax();
    let ties: Vec<usize> = (0..n - 1).filter(|&k| eigen.eigenvalues[k] >= best - 1e-9 * best.abs()).collect();
    let worst = eigen.eigenvectors.select_columns(&ties);
    let (e, pushed_e) = (&basis * &worst, &pushed * &worst);

    // Be = 0 fixes each multiplier, by least squares where several errors tie or an agent is at rest.
    let rest = 1e-16 * e.norm_squared();
    let multipliers = DVector::from_fn(n, |i, _| {
        2.0 * spread * (1.0 - pushed_e.row(i).dot(&e.row(i)) / (e.row(i).norm_squared() + rest))
    });
    let mut form = soft;
    if *spread > 0.0 {
        let coupling = (pushed - &basis) * *spread + DMatrix::from_diagonal(&multipliers) * &basis / 2.0;
        let curvature = (DMatrix::from_diagonal(&multipliers) - leverage * spread.powi(2)).cholesky()?;
        form += coupling.transpose() * curvature.solve(&coupling);
    }
    let values = Some(form).filter(|form| form.norm().is_finite())?.symmetric_eigenvalues();
    let bound = step * (values.max() + 1e-8 * values.max().abs() + 1e-15 * values.amax());
    let instance = RateInstance::new(floats, (basis * eigen.eigenvectors.column(top)).data.into(), vec![0.0; n]);
    Some((instance, bound, (multipliers * *step).data.into()))
}
