//! Multi-start searches over real cost functions. They know nothing of the programs, and what
//! they find is a lower bound.

use std::cell::RefCell;
use std::f64::consts::TAU;
use std::sync::Arc;

use argmin::core::{CostFunction, Executor, Gradient};
use argmin::solver::linesearch::BacktrackingLineSearch;
use argmin::solver::linesearch::condition::ArmijoCondition;
use argmin::solver::quasinewton::LBFGS;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::costs::{Shape, WitnessBuilder, rate_witness, rounded};
use super::{Observable, Reading, solver};
use crate::certificate::Question;
use crate::error::{Error, Result};
use crate::model::{Cost, CostSpec, Network, PiecewiseQuadratic, Problem, Profile, Quadratic};
use crate::number::rational::float;
use crate::number::{difference, dot};
use crate::scenario::Scenario;

/// Beyond this many agents a search takes longer than it is worth.
pub(crate) const AGENTS: usize = 12;

/// The free numbers of one cost: two curvatures, a tilt, and a point. The point is the minimizer in
/// polar form, or for the rate the agent's error. Any values give an admissible cost.
type Genes = [f64; 5];

const STARTS: usize = 8;
const ITERATIONS: u64 = 60;

/// κ grows by at most this factor between stages, and this many of the starts are followed through them.
const KAPPA_STRIDE: f64 = 6.0;
const FOLLOWED: usize = 3;

/// The quantity as a function of everyone's genes, those of a joining agent last.
struct Landscape<'a> {
    question: &'a Question,
    observable: Observable,
    agent: usize,
    network: Option<Network>,
    weights: Vec<f64>,
    /// ‖b‖ along the first axis of a line or a plane.
    budget: Vec<f64>,
    step: f64,
    /// α, β and c.
    class: [f64; 3],
}

impl Landscape<'_> {
    fn is_rate(&self) -> bool {
        self.observable == Observable::Contraction
    }

    /// How far each curvature lies from α to β. The genes are spread evenly in the logarithm.
    fn stiffness(&self, genes: &Genes) -> [f64; 2] {
        let log_kappa = libm::log(self.class[1] / self.class[0]).max(1e-12);
        [genes[0], genes[1]].map(|gene| libm::expm1(log_kappa * libm::sin(gene).powi(2)) / libm::expm1(log_kappa))
    }

    fn shape(&self, genes: &Genes) -> Shape {
        let ([first, second], (sin, cos)) = (self.stiffness(genes).map(f64::sqrt), libm::sincos(genes[2]));
        let (radius, (up, along)) = (if self.is_rate() { 0.0 } else { libm::sin(genes[3]) }, libm::sincos(genes[4]));
        Shape {
            center: vec![radius * along, radius * up],
            spikes: vec![vec![first * cos, first * sin], vec![-second * sin, second * cos]],
        }
    }

    fn cost(&self, genes: &Genes) -> Result<Arc<dyn Cost>> {
        let ([alpha, beta, c], Shape { center, spikes }) = (self.class, self.shape(genes));
        if self.question.is_scalar() {
            let [left, right] = self.stiffness(genes).map(|fraction| alpha + (beta - alpha) * fraction);
            return Ok(Arc::new(PiecewiseQuadratic::new(vec![c * center[0]], left, right)?));
        }
        let entry = |k: usize| {
            alpha * f64::from(k / 2 == k % 2) + (beta - alpha) * spikes.iter().map(|z| z[k / 2] * z[k % 2]).sum::<f64>()
        };
        Ok(Arc::new(Quadratic::new(vec![c * center[0], c * center[1]], (0..4).map(entry).collect())?))
    }

    fn exact_cost(&self, builder: &WitnessBuilder, genes: &Genes) -> Result<CostSpec> {
        let (class, shape) = (&self.question.system().class, self.shape(genes));
        if !self.question.is_scalar() {
            return builder.cost(&shape);
        }
        let [left, right] = self
            .stiffness(genes)
            .map(|fraction| rounded(fraction.min(1.0)).map(|fraction| class.curvature_at(&fraction)));
        CostSpec::new(vec![rounded(shape.center[0])? * class.radius()], Profile::two_sided(left?, right?))
    }

    fn error(&self, network: &Network, genes: &[Genes]) -> Vec<f64> {
        network.project(
            &genes[..self.weights.len()]
                .iter()
                .flat_map(|genes| &genes[3..3 + self.budget.len()])
                .copied()
                .collect::<Vec<f64>>(),
        )
    }

    /// The quantity, squared if it is a norm, and less 1 if it is the rate.
    fn value(&self, genes: &[Genes]) -> Result<f64> {
        let mut costs: Vec<Arc<dyn Cost>> = Vec::new();
        for (k, own) in genes.iter().enumerate() {
            costs.push(if k > 0 && genes[k - 1] == *own { costs[k - 1].clone() } else { self.cost(own)? });
        }
        let joining = costs.split_off(self.weights.len());
        let mut problem = Problem::new(self.weights.clone(), self.budget.clone(), costs)?;
        let reading = match (self.observable, &self.network) {
            (Observable::Minimizers(reading), _) => reading,
            (Observable::Contraction, Some(network)) => {
                let e = self.error(network, genes);
                return Ok(network.excess(self.step, &e, &problem.gradient(&e)));
            }
            (Observable::Contraction, None) => return Err(Error::inconclusive("a rate needs the network")),
        };
        let ((before, multiplier), d) = (problem.locate()?, self.budget.len());
        let measured = match reading {
            Reading::Minimizer => before,
            Reading::Multiplier => multiplier,
            Reading::Agent => before[self.agent * d..][..d].to_vec(),
            Reading::Shift | Reading::NetworkShift => {
                problem.replace(self.agent, joining[0].clone())?;
                difference(&problem.locate()?.0, &before)
            }
        };
        Ok(self.network.as_ref().map_or_else(|| dot(&measured, &measured), |network| network.norm_squared(&measured)))
    }

    /// What is minimized: a decreasing function of the value whose slopes are of order 1.
    fn depth(&self, genes: &[Genes]) -> f64 {
        let value = self.value(genes).unwrap_or(f64::NAN);
        match &self.network {
            Some(network) if self.is_rate() => {
                -libm::asinh(value / (self.step * self.class[0] * network.spectrum().lambda_2))
            }
            _ => -libm::log(value),
        }
    }

    fn witness(&self, genes: &[Genes]) -> Result<Scenario> {
        let system = self.question.system();
        if let (true, Some(network)) = (self.is_rate(), &self.network) {
            return rate_witness(system, &self.error(network, genes), |builder, agent| {
                self.exact_cost(builder, &genes[agent])
            });
        }
        let builder = WitnessBuilder::new(system, 2);
        let mut costs = genes.iter().map(|own| Ok((self.exact_cost(&builder, own)?, 1))).collect::<Result<Vec<_>>>()?;
        let joining =
            costs.pop().filter(|_| matches!(self.observable, Observable::Minimizers(reading) if reading.is_shift()));
        Ok(Scenario {
            replacement: joining.map(|(cost, _)| (self.agent, cost)),
            ..builder.witness(costs.into_iter().collect())
        })
    }
}

/// One descent, in which the agents with the same role share their genes.
struct Descent<'a> {
    landscape: &'a Landscape<'a>,
    roles: &'a [usize],
    /// Kept here because argmin drops its state when a line search fails.
    best: RefCell<(f64, Vec<f64>)>,
}

impl Descent<'_> {
    fn run(landscape: &Landscape, roles: &[usize], start: Vec<f64>) -> (f64, Vec<f64>) {
        let descent = Descent { landscape, roles, best: RefCell::new((f64::INFINITY, start.clone())) };
        if let Ok(condition) = ArmijoCondition::new(1e-4) {
            let solver = LBFGS::new(BacktrackingLineSearch::new(condition), 8);
            let _ = Executor::new(&descent, solver).configure(|state| state.param(start).max_iters(ITERATIONS)).run();
        }
        descent.best.into_inner()
    }
}

impl CostFunction for &Descent<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, shared: &Vec<f64>) -> std::result::Result<f64, argmin::core::Error> {
        let depth = self.landscape.depth(&expand(self.roles, shared));
        if depth < self.best.borrow().0 {
            self.best.replace((depth, shared.clone()));
        }
        if depth.is_finite() { Ok(depth) } else { Err(argmin::core::Error::msg("the value is not finite")) }
    }
}

impl Gradient for &Descent<'_> {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, shared: &Vec<f64>) -> std::result::Result<Vec<f64>, argmin::core::Error> {
        const STEP: f64 = 1e-7;
        let here = self.cost(shared)?;
        let slope = |k: usize| {
            let mut moved = shared.clone();
            moved[k] += STEP;
            Ok((self.cost(&moved)? - here) / STEP)
        };
        (0..shared.len()).map(slope).collect()
    }
}

/// The worst costs found for one agent's case, as a scenario.
pub(crate) fn search(question: &Question, agent: usize, seed: u64) -> Result<Scenario> {
    let system = question.system();
    let Some(observable) = solver(question.quantity()).observable(question) else {
        return Err(Error::input(format!("there is no search for the {}", question.quantity().name())));
    };
    let is_rate = observable == Observable::Contraction;
    let needs_network = is_rate || observable == Observable::Minimizers(Reading::NetworkShift);
    let mut landscape = Landscape {
        question,
        observable,
        agent,
        network: needs_network.then(|| system.network()).transpose()?,
        weights: system.weights.floats(),
        budget: if question.is_scalar() {
            vec![float(&system.budget[0])]
        } else {
            vec![float(&system.budget_squared()).sqrt(), 0.0]
        },
        step: if is_rate { float(system.required_step()?) } else { 0.0 },
        class: system.class.floats(),
    };
    // Start with all the other agents alike where that is plausible, and set them free at the end.
    let free: Vec<usize> = (0..=system.agents()).collect();
    let tied: Vec<usize> =
        free.iter().map(|&k| if k == agent { 0 } else { 1 + usize::from(k == system.agents()) }).collect();
    let roles = if is_rate || observable == Observable::Minimizers(Reading::Minimizer) { &free } else { &tied };
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let length = 5 * (roles[system.agents()] + 1);
    let mut leaders: Vec<Vec<f64>> =
        (0..STARTS).map(|_| (0..length).map(|_| TAU * random.random::<f64>()).collect()).collect();
    // The summit narrows as κ grows, so climb it at a mild κ first and follow it up.
    let [alpha, beta, _] = landscape.class;
    let stages = (libm::log(beta / alpha) / libm::log(KAPPA_STRIDE)).ceil().max(1.0);
    for stage in (0..if is_rate { 1 } else { stages as i32 }).rev() {
        landscape.class[1] = beta / libm::pow(beta / alpha, f64::from(stage) / stages);
        let mut descents: Vec<(f64, Vec<f64>)> =
            leaders.into_iter().map(|start| Descent::run(&landscape, roles, start)).collect();
        descents.sort_by(|a, b| a.0.total_cmp(&b.0));
        leaders = descents.into_iter().take(FOLLOWED).map(|(_, shared)| shared).collect();
    }
    let (depth, genes) = Descent::run(&landscape, &free, expand(roles, &leaders[0]).concat());
    if depth.is_finite() {
        landscape.witness(&expand(&free, &genes))
    } else {
        Err(Error::inconclusive("the search found no finite value"))
    }
}

fn expand(roles: &[usize], shared: &[f64]) -> Vec<Genes> {
    roles.iter().map(|&role| shared.as_chunks().0[role]).collect()
}
