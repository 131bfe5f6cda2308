//! The worst shift.
//!
//! The upper end comes from the reduced program. The lower end is a planar configuration: the
//! staying agents are stiff along the budget and pushed hard against it, and the replaced agent
//! tilts its stiff axis to turn that pressure sideways, first one way and then the other.

use argmin::core::{CostFunction, Executor};
use argmin::solver::brent::BrentOpt;

use crate::error::{Error, Result};
use crate::exact::quantities::shift;
use crate::exact::{Question, ShiftProgram, SingledOut};
use crate::measure::worst::Reading;
use crate::measure::worst::by_agent::{ByAgent, Witnesses, only};
use crate::measure::worst::costs::{CostShape, WitnessBuilder, unit};
use crate::measure::worst::duality::{Dual, ScaledProgram};
use crate::number::rational::float;
use crate::scenario::Scenario;

pub(in crate::measure::worst) struct ShiftSolver;

impl ByAgent for ShiftSolver {
    fn reading(&self, _: &Question) -> Reading {
        Reading::Shift
    }

    fn program(&self, question: &Question, agent: usize) -> Result<ScaledProgram> {
        Ok(scaled(&shift::program(question.system(), agent), question.system(), agent))
    }

    fn witnesses<'a>(&self, question: &'a Question, agent: usize, _: &'a Dual) -> Witnesses<'a> {
        only(witness(question.system(), agent))
    }
}

/// A program about a replacement, with its scales.
pub(super) fn scaled(replacement: &ShiftProgram, system: &Scenario, agent: usize) -> ScaledProgram {
    let singled = SingledOut::new(system, agent);
    let [a, m, c, reach] = [&singled.a, &singled.m, &singled.c, &singled.reach()].map(float);
    let mean = (reach + a * c) / (m + a * a);
    let change = a * (c + a * mean) / (m + a * a);

    let mut scaled = ScaledProgram::new(replacement.program.clone());
    scaled.expect(&replacement.unspent, reach);
    scaled.expect(&replacement.center.mean, c);
    scaled.expect(&replacement.center.change, c);
    scaled.expect(&replacement.own.mean, mean);
    scaled.expect(&replacement.own.change, mean);
    scaled.expect(&replacement.spread, change);
    for w in &replacement.staying {
        scaled.expect(&w.mean, mean);
        scaled.expect(&w.change, change);
    }
    scaled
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
    fn tilted(self, t: f64) -> (CostShape, f64) {
        let Self { kappa, rho, pressure } = self;
        let cos = 1.0 / libm::hypot(1.0, libm::exp(t));
        let sin = cos * libm::exp(t);
        let shear = (kappa - 1.0) * sin * cos;
        let center = [-rho * shear, 1.0 + rho + rho * (kappa - 1.0) * sin * sin];
        let determinant = (1.0 + rho).powi(2) + rho * ((kappa - 1.0) * sin).powi(2) / kappa;
        let shape = CostShape { center: unit(&center), spikes: vec![vec![cos, -sin]] };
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
    let singled = SingledOut::new(system, agent);
    let planar = Planar {
        kappa: float(&singled.kappa),
        rho: float(&(singled.a.sqr() / &singled.m)),
        pressure: float(&(&singled.a * singled.reach() / (&singled.m * &singled.c))),
    };
    let grid = (-40..=20).map(|t| (f64::from(t), planar.tilted(t.into()).1));
    let coarse = grid.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |(t, _)| t);
    let run =
        Executor::new(planar, BrentOpt::new(coarse - 1.0, coarse + 1.0)).configure(|state| state.max_iters(60)).run();
    let (before, _) = planar.tilted(run.map_err(Error::inconclusive)?.state.best_param.unwrap_or(coarse));
    let builder = WitnessBuilder::new(system, 2);
    let staying = CostShape { center: vec![-1.0], spikes: vec![vec![1.0]] };
    Ok(Scenario {
        replacement: Some((agent, builder.cost(&before.mirrored())?)),
        ..builder.single_out(agent, &before, &staying)?
    })
}
