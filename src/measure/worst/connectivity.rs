//! The edge probabilities under which the slowest error shrinks fastest on average.

use super::duality::ScaledProgram;
use crate::error::Result;
use crate::exact::{Form, Program, Vector};
use crate::measure::sdp::{self, Settings};
use crate::number::Rational;
use crate::number::rational::float;
use crate::scenario::Scenario;

const ACCURACY: f64 = 1e-7;

/// The p that maximizes the least eigenvalue of H·Σ p_e h_e Q_e on the moves that keep the budget, for
/// these curvatures H and steps h. With both 1, that is λ₂. `None` if the solver gives nothing.
///
/// The program maximizes gᵀH⁻¹g subject to h_e·gᵀQ_e g ≤ 1 on each edge. Its multipliers y have
/// Σ y_e h_e Q_e ⪰ H⁻¹ at the least Σ y_e, so p is y over its sum.
pub(crate) fn best_connected(
    system: &Scenario,
    curvatures: &[Rational],
    steps: &[Rational],
) -> Result<Option<Vec<f64>>> {
    let (mut program, a) = (Program::default(), &system.weights);
    let shares: Vec<Rational> = a.values().iter().zip(curvatures).map(|(a, curvature)| a / curvature).collect();
    let dependent = (0..shares.len()).max_by_key(|&i| &shares[i]).unwrap_or(0);
    let g = Vector::balanced(&shares, dependent, |_| program.unknown());
    program.objective =
        g.iter().zip(curvatures).map(|(g, curvature)| g.square() * &(Rational::ONE / curvature)).sum::<Form>();
    for ((i, j, _), step) in system.graph.edges()?.zip(steps) {
        let along = &g[i] * a.of(j) - &g[j] * a.of(i);
        program.at_most(along.square() * &(step / (a.of(i).sqr() + a.of(j).sqr())), Rational::ONE);
    }
    let length = steps.iter().map(|step| 1.0 / float(step).sqrt()).fold(0.0, f64::max);
    let scaled = ScaledProgram { scales: vec![length; program.order()], program };
    let settings = Settings { start: system.agents().pow(2) as f64, ..Settings::within(ACCURACY) };
    let mut solution = sdp::solve(&scaled.numerical::<f64>(), settings);
    let shares_of = |y: Vec<f64>| y.iter().map(|own| own / y.iter().sum::<f64>()).collect::<Vec<f64>>();
    Ok(solution.multipliers.pop().map(shares_of).filter(|p| p.iter().all(|p| p.is_finite())))
}
