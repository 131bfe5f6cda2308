//! How far can one replacement move the minimizer? Tests Proposition 2.
//!
//! The upper end comes from the reduced program. The lower end is a planar configuration: the
//! staying agents are stiff along the budget and pushed hard against it, and the replaced agent
//! tilts its stiff axis to turn that pressure sideways, first one way and then the other.

use argmin::core::{CostFunction, Executor};
use argmin::solver::brent::BrentOpt;

use super::costs::{Frame, Shape};
use crate::certificate::allocation::Split;
use crate::error::{Error, Result};
use crate::number::rational::float;
use crate::scenario::Scenario;

/// The expected lengths of the first `order` unknowns of a shift program.
pub(super) fn scales(split: &Split, order: usize) -> Vec<f64> {
    let [a, m, c, reach] = [&split.a, &split.m, &split.c, &split.reach()].map(float);
    let mean = (reach + a * c) / (m + a * a);
    let change = a * (c + a * mean) / (m + a * a);
    let mut scales = vec![reach, c, c, mean, mean];
    // The scatter of the reduced program is the last unknown, and is a change.
    scales.extend((5..order).map(|k| if k % 2 == 1 && k + 1 < order { mean } else { change }));
    scales
}

/// The planar problem in units where α = 1.
#[derive(Clone, Copy)]
struct Planar {
    kappa: f64,
    /// a²/m.
    rho: f64,
    /// a(‖b‖ + sc)/(mc).
    pressure: f64,
}

impl Planar {
    /// The replaced agent's shape if its stiff axis is tilted by the angle whose tangent is eᵗ, and
    /// how far off the budget's axis it then sits, in units of c.
    fn tilted(self, t: f64) -> (Shape, f64) {
        let Self { kappa, rho, pressure } = self;
        let cos = 1.0 / libm::hypot(1.0, libm::exp(t));
        let sin = cos * libm::exp(t);
        let shear = (kappa - 1.0) * sin * cos;
        let center = [-rho * shear, 1.0 + rho + rho * (kappa - 1.0) * sin * sin];
        let determinant = (1.0 + rho).powi(2) + rho * ((kappa - 1.0) * sin).powi(2) / kappa;
        let shape = Shape { center: super::costs::unit(&center), spikes: vec![vec![cos, -sin]] };
        (shape, (pressure * shear + libm::hypot(center[0], center[1])) / determinant)
    }
}

impl CostFunction for Planar {
    type Param = f64;
    type Output = f64;

    fn cost(&self, t: &f64) -> std::result::Result<f64, argmin::core::Error> {
        Ok(-self.tilted(*t).1)
    }
}

/// Planar quadratics before and after the replacement of one agent.
pub(super) fn witness(system: &Scenario, agent: usize) -> Result<Scenario> {
    let split = Split::new(system, agent);
    let planar = Planar {
        kappa: float(&split.kappa),
        rho: float(&(split.a.sqr() / &split.m)),
        pressure: float(&(&split.a * split.reach() / (&split.m * &split.c))),
    };
    let grid = (-40..=20).map(|t| (f64::from(t), planar.tilted(t.into()).1));
    let coarse = grid.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |(t, _)| t);
    let run =
        Executor::new(planar, BrentOpt::new(coarse - 1.0, coarse + 1.0)).configure(|state| state.max_iters(60)).run();
    let (before, _) = planar.tilted(run.map_err(Error::inconclusive)?.state.best_param.unwrap_or(coarse));
    let frame = Frame::new(system, 2);
    let staying = Shape { center: vec![-1.0], spikes: vec![vec![1.0]] };
    Ok(Scenario {
        replacement: Some((agent, frame.cost(&before.mirrored())?)),
        ..frame.single_out(agent, &before, &staying)?
    })
}
