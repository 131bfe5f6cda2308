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

use super::costs::{CostShape, WitnessBuilder, rate_witness, rounded};
use super::{Observable, Reading, solver};
use crate::error::{Error, Result};
use crate::exact::Question;
use crate::model::{Cost, CostSpec, Network, PiecewiseQuadratic, Problem, Profile, Quadratic};
use crate::number::rational::float;
use crate::number::{difference, dot};
use crate::scenario::Scenario;

/// Beyond this many agents a search takes longer than it is worth.
pub(crate) const AGENTS: usize = 12;

/// Fails if there is no search for a question.
pub(crate) fn check(question: &Question) -> Result<()> {
    observable(question)?;
    if question.system().agents() > AGENTS {
        return Err(Error::input(format!("the search takes at most {AGENTS} agents")));
    }
    Ok(())
}

fn observable(question: &Question) -> Result<Observable> {
    let observable = solver(question.quantity()).observable(question);
    observable.ok_or_else(|| Error::input(format!("there is no search for the {}", question.quantity().name())))
}

/// The free numbers of one cost: two curvatures, a tilt, and a point. The point is the minimizer in
/// polar form, or for the rate the agent's error. Any values give an admissible cost.
type Genes = [f64; 5];

/// The last cost that was built for each agent, with its genes.
type KnownCosts = Vec<Option<(Genes, Arc<dyn Cost>)>>;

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
    alpha: f64,
    beta: f64,
    c: f64,
}

impl<'a> Landscape<'a> {
    fn new(question: &'a Question, agent: usize) -> Result<Self> {
        let system = question.system();
        let observable = observable(question)?;
        let is_rate = observable == Observable::Contraction;
        let needs_network = is_rate || observable == Observable::Minimizers(Reading::NetworkShift);
        let budget = if question.is_scalar() {
            vec![float(&system.budget[0])]
        } else {
            vec![float(&system.budget_squared()).sqrt(), 0.0]
        };
        let [alpha, beta, c] = system.class.floats();
        Ok(Self {
            question,
            observable,
            agent,
            network: if needs_network { Some(system.network()?) } else { None },
            weights: system.weights.floats(),
            budget,
            step: if is_rate { float(system.required_step()?) } else { 0.0 },
            alpha,
            beta,
            c,
        })
    }

    fn is_rate(&self) -> bool {
        self.observable == Observable::Contraction
    }

    fn is_shift(&self) -> bool {
        matches!(self.observable, Observable::Minimizers(reading) if reading.is_shift())
    }

    /// Each agent's role at the start: all the others are alike, where that is plausible.
    fn first_roles(&self) -> Vec<usize> {
        let n = self.weights.len();
        if self.is_rate() || self.observable == Observable::Minimizers(Reading::Minimizer) {
            return (0..=n).collect();
        }
        let mut roles = vec![1; n];
        roles[self.agent] = 0;
        roles.push(2);
        roles
    }

    /// How far each curvature lies from α to β. The genes are spread evenly in the logarithm.
    fn stiffness(&self, genes: &Genes) -> [f64; 2] {
        let log_kappa = libm::log(self.beta / self.alpha).max(1e-12);
        [genes[0], genes[1]].map(|gene| {
            let share = libm::sin(gene).powi(2);
            libm::expm1(log_kappa * share) / libm::expm1(log_kappa)
        })
    }

    fn shape(&self, genes: &Genes) -> CostShape {
        let [first, second] = self.stiffness(genes).map(f64::sqrt);
        let (sin, cos) = libm::sincos(genes[2]);
        let radius = if self.is_rate() { 0.0 } else { libm::sin(genes[3]) };
        let (up, along) = libm::sincos(genes[4]);
        CostShape {
            center: vec![radius * along, radius * up],
            spikes: vec![vec![first * cos, first * sin], vec![-second * sin, second * cos]],
        }
    }

    fn cost(&self, genes: &Genes) -> Result<Arc<dyn Cost>> {
        let Self { alpha, beta, c, .. } = *self;
        let CostShape { center, spikes } = self.shape(genes);
        if self.question.is_scalar() {
            let [left, right] = self.stiffness(genes).map(|share| alpha + (beta - alpha) * share);
            return Ok(Arc::new(PiecewiseQuadratic::new(vec![c * center[0]], left, right)?));
        }
        // αI + (β − α) Σ z zᵀ, row by row.
        let mut hessian = Vec::new();
        for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let soft = if i == j { alpha } else { 0.0 };
            let stiff: f64 = spikes.iter().map(|z| z[i] * z[j]).sum();
            hessian.push(soft + (beta - alpha) * stiff);
        }
        Ok(Arc::new(Quadratic::new(vec![c * center[0], c * center[1]], hessian)?))
    }

    fn exact_cost(&self, builder: &WitnessBuilder, genes: &Genes) -> Result<CostSpec> {
        let (class, shape) = (&self.question.system().class, self.shape(genes));
        if !self.question.is_scalar() {
            return builder.cost(&shape);
        }
        let minimizer = rounded(shape.center[0])? * class.radius();
        let [left, right] = self.stiffness(genes);
        let left = class.curvature_at(&rounded(left.min(1.0))?);
        let right = class.curvature_at(&rounded(right.min(1.0))?);
        CostSpec::new(vec![minimizer], Profile::two_sided(left, right))
    }

    /// The feasible direction nearest to the agents' points.
    fn error(&self, network: &Network, genes: &[Genes]) -> Vec<f64> {
        let mut points = Vec::new();
        for own in &genes[..self.weights.len()] {
            points.extend_from_slice(&own[3..3 + self.budget.len()]);
        }
        network.project(&points)
    }

    /// Everyone's cost. A slope moves one gene, so most are as they were in the call before.
    fn costs(&self, genes: &[Genes], known: &mut KnownCosts) -> Result<Vec<Arc<dyn Cost>>> {
        known.resize(genes.len(), None);
        let mut costs: Vec<Arc<dyn Cost>> = Vec::with_capacity(genes.len());
        for (k, own) in genes.iter().enumerate() {
            costs.push(match &known[k] {
                _ if k > 0 && genes[k - 1] == *own => costs[k - 1].clone(),
                Some((before, cost)) if before == own => cost.clone(),
                _ => known[k].insert((*own, self.cost(own)?)).1.clone(),
            });
        }
        Ok(costs)
    }

    /// The quantity, squared if it is a norm, and less 1 if it is the rate.
    fn value(&self, genes: &[Genes], known: &mut KnownCosts) -> Result<f64> {
        let mut costs = self.costs(genes, known)?;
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
        let (before, multiplier) = problem.locate()?;
        let d = self.budget.len();
        let measured = match reading {
            Reading::Minimizer => before,
            Reading::Multiplier => multiplier,
            Reading::Agent => before[self.agent * d..][..d].to_vec(),
            Reading::Shift | Reading::NetworkShift => {
                problem.replace(self.agent, joining[0].clone())?;
                difference(&problem.locate()?.0, &before)
            }
        };
        Ok(match &self.network {
            Some(network) => network.norm_squared(&measured),
            None => dot(&measured, &measured),
        })
    }

    /// What is minimized: a decreasing function of the value whose slopes are of order 1.
    fn depth(&self, genes: &[Genes], known: &mut KnownCosts) -> f64 {
        let value = self.value(genes, known).unwrap_or(f64::NAN);
        match &self.network {
            Some(network) if self.is_rate() => {
                -libm::asinh(value / (self.step * self.alpha * network.spectrum().lambda_2))
            }
            _ => -libm::log(value),
        }
    }

    fn witness(&self, genes: &[Genes]) -> Result<Scenario> {
        let system = self.question.system();
        if self.is_rate()
            && let Some(network) = &self.network
        {
            let e = self.error(network, genes);
            return rate_witness(system, &e, |builder, agent| self.exact_cost(builder, &genes[agent]));
        }
        let builder = WitnessBuilder::new(system, 2);
        let mut costs = Vec::new();
        for own in genes {
            costs.push((self.exact_cost(&builder, own)?, 1));
        }
        let replacement = match costs.pop() {
            Some((joining, _)) if self.is_shift() => Some((self.agent, joining)),
            _ => None,
        };
        Ok(Scenario { replacement, ..builder.witness(costs.into_iter().collect()) })
    }
}

/// The lowest point that a descent has visited.
struct Lowest {
    depth: f64,
    /// The genes of each role, end to end.
    shared: Vec<f64>,
}

/// One descent, in which the agents with the same role share their genes.
struct Descent<'a> {
    landscape: &'a Landscape<'a>,
    roles: &'a [usize],
    /// Kept here because argmin drops its state when a line search fails.
    best: RefCell<Lowest>,
    known: RefCell<KnownCosts>,
}

impl Descent<'_> {
    fn run(landscape: &Landscape, roles: &[usize], start: Vec<f64>) -> Lowest {
        let best = RefCell::new(Lowest { depth: f64::INFINITY, shared: start.clone() });
        let descent = Descent { landscape, roles, best, known: RefCell::default() };
        if let Ok(condition) = ArmijoCondition::new(1e-4) {
            let solver = LBFGS::new(BacktrackingLineSearch::new(condition), 8);
            let executor = Executor::new(&descent, solver);
            let _ = executor.configure(|state| state.param(start).max_iters(ITERATIONS)).run();
        }
        descent.best.into_inner()
    }
}

impl CostFunction for &Descent<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, shared: &Vec<f64>) -> std::result::Result<f64, argmin::core::Error> {
        let depth = self.landscape.depth(&expand(self.roles, shared), &mut self.known.borrow_mut());
        if depth < self.best.borrow().depth {
            self.best.replace(Lowest { depth, shared: shared.clone() });
        }
        if !depth.is_finite() {
            return Err(argmin::core::Error::msg("the value is not finite"));
        }
        Ok(depth)
    }
}

impl Gradient for &Descent<'_> {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, shared: &Vec<f64>) -> std::result::Result<Vec<f64>, argmin::core::Error> {
        const STEP: f64 = 1e-7;
        let here = self.cost(shared)?;
        let mut slopes = Vec::new();
        for k in 0..shared.len() {
            let mut moved = shared.clone();
            moved[k] += STEP;
            slopes.push((self.cost(&moved)? - here) / STEP);
        }
        Ok(slopes)
    }
}

/// The worst costs found for one agent's case, as a scenario.
pub(crate) fn search(question: &Question, agent: usize, seed: u64) -> Result<Scenario> {
    let mut landscape = Landscape::new(question, agent)?;
    let n = question.system().agents();
    let roles = landscape.first_roles();

    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let length = 5 * (roles[n] + 1);
    let mut leaders: Vec<Vec<f64>> = Vec::new();
    for _ in 0..STARTS {
        leaders.push((0..length).map(|_| TAU * random.random::<f64>()).collect());
    }

    // The summit narrows as κ grows, so climb it at a mild κ first and follow it up.
    let (alpha, beta) = (landscape.alpha, landscape.beta);
    let stages = (libm::log(beta / alpha) / libm::log(KAPPA_STRIDE)).ceil().max(1.0);
    let climbed = if landscape.is_rate() { 1 } else { stages as i32 };
    for remaining in (0..climbed).rev() {
        landscape.beta = beta / libm::pow(beta / alpha, f64::from(remaining) / stages);
        let mut ends = Vec::new();
        for start in leaders {
            ends.push(Descent::run(&landscape, &roles, start));
        }
        ends.sort_by(|a, b| a.depth.total_cmp(&b.depth));
        leaders = ends.into_iter().take(FOLLOWED).map(|end| end.shared).collect();
    }

    // Last, give every agent genes of its own.
    let free: Vec<usize> = (0..=n).collect();
    let end = Descent::run(&landscape, &free, expand(&roles, &leaders[0]).concat());
    if !end.depth.is_finite() {
        return Err(Error::inconclusive("the search found no finite value"));
    }
    landscape.witness(&expand(&free, &end.shared))
}

/// Each agent's genes, from those of its role.
fn expand(roles: &[usize], shared: &[f64]) -> Vec<Genes> {
    let (by_role, _) = shared.as_chunks();
    roles.iter().map(|&role| by_role[role]).collect()
}
