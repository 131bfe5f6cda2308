//! By what factor can one update multiply the expected squared error? Tests Propositions 4 and 5.

use nalgebra::DMatrix;

use super::costs::{Shape, rate_witness};
use super::duality::{candidates, to_rational, unproven};
use super::rate_program::RatePrograms;
use super::{Bracket, Effort, scalar_rate, soft_rate};
use crate::certificate::{Proof, Subject};
use crate::error::{Error, Result};
use crate::model::Network;
use crate::number::rational::{self, Rational, Round, float};
use crate::number::{dot, norm};
use crate::scenario::Scenario;
use crate::sdp::{self, DoubleDouble, Problem, Real, Settings, Status};
use crate::tolerance;

/// The accuracy asked of the solver and of a witness, against the progress.
const ACCURACY: f64 = 1e-7;

/// Double-doubles take minutes on more agents than this.
const CAREFUL_AGENTS: usize = 100;

/// A system in floating point, in units where α = 1.
pub(super) struct Scaled {
    pub network: Network,
    /// κ − 1.
    pub spread: f64,
    /// hα.
    pub step: f64,
}

impl Scaled {
    pub fn new(system: &Scenario) -> Result<Self> {
        let step = float(&(system.required_step()? * system.class.alpha()));
        Ok(Self { network: system.network()?, spread: float(&(system.class.kappa() - Rational::ONE)), step })
    }

    /// The error that is lost in the rounding of the terms, when they nearly cancel.
    fn noise_floor(&self) -> f64 {
        (2.0 * ACCURACY * 1e-3 * self.step * self.network.spectrum().lambda_2).min(tolerance::RATE_FLOOR / 10.0)
    }
}

/// An error e, and for each agent the spike z of its Hessian I + (κ − 1)z zᵀ.
#[derive(Clone, Debug)]
pub(super) struct Instance {
    pub e: Vec<f64>,
    pub spikes: Vec<f64>,
    /// The factor less 1.
    pub excess: f64,
}

impl Instance {
    pub fn new(scaled: &Scaled, e: Vec<f64>, spikes: Vec<f64>) -> Self {
        let d = e.len() / scaled.network.agents();
        let mut g = e.clone();
        for (g, z) in g.chunks_mut(d).zip(spikes.chunks(d)) {
            let along = scaled.spread * dot(z, g);
            g.iter_mut().zip(z).for_each(|(g, z)| *g += along * z);
        }
        let excess = scaled.network.excess(scaled.step, &e, &g);
        Self { e, spikes, excess: if excess.is_nan() { f64::NEG_INFINITY } else { excess } }
    }

    /// From the first columns of a factor of the Gram matrix: z = v/√⟨v, e⟩, cut to length 1.
    fn from_factor(scaled: &Scaled, problem: &Problem<f64>, factor: &DMatrix<f64>, d: usize) -> Self {
        let n = scaled.network.agents();
        let values = factor.columns(0, d).tr_mul(&problem.vectors);
        let (e, v) = (&values.as_slice()[..n * d], &values.as_slice()[n * d..2 * n * d]);
        let spike = |(v, e): (&[f64], &[f64])| {
            let length = dot(v, e).sqrt().max(norm(v));
            v.iter().map(|x| if dot(v, e) > 0.0 { x / length } else { 0.0 }).collect::<Vec<f64>>()
        };
        Self::new(scaled, e.to_vec(), v.chunks(d).zip(e.chunks(d)).flat_map(spike).collect())
    }

    pub fn better(self, other: Self) -> Self {
        if other.excess > self.excess { other } else { self }
    }

    fn witness(&self, system: &Scenario) -> Result<Scenario> {
        let d = self.e.len() / system.agents();
        rate_witness(system, &self.e, |frame, agent| {
            frame.cost(&Shape { center: Vec::new(), spikes: vec![self.spikes[agent * d..][..d].to_vec()] })
        })
    }
}

/// One run of the solver.
struct Attempt {
    status: Status,
    problem: Problem<f64>,
    gram: DMatrix<f64>,
    /// The primal value of the factor less 1.
    excess: f64,
    /// The least bound on the factor that was proved, or just computed if no proof is wanted.
    upper: Option<Upper>,
}

impl Attempt {
    fn new<T: Real>(
        subject: &Subject,
        scaled: &Scaled,
        programs: &RatePrograms,
        expected: f64,
        effort: Effort,
    ) -> Self {
        let (problem, size) = programs.factor::<T>(scaled.step, expected);
        let solution =
            sdp::solve(&problem, Settings { absolute: scaled.noise_floor() * size, ..Settings::within(ACCURACY) });
        let upper = candidates(&solution).filter_map(|y| rounded(y)).find(|(bound, proof)| match effort {
            Effort::Certified => subject.check(proof, bound).is_ok(),
            Effort::Numerical => solution.status == Status::Solved,
        });
        let problem = programs.factor(scaled.step, expected).0;
        Self { status: solution.status, problem, gram: solution.gram, excess: solution.value / size, upper }
    }

    fn upper_excess(&self) -> f64 {
        self.upper.as_ref().map_or(f64::INFINITY, |(bound, _)| float(&(bound - Rational::ONE)))
    }

    /// The instance in the fewest dimensions that reaches the solution's value, or the best one.
    fn instance(&self, scaled: &Scaled, most: usize) -> Instance {
        let goal = self.excess - (5.0 * ACCURACY * self.excess.abs()).max(scaled.noise_floor());
        let truncated = |factor: &DMatrix<f64>, most: usize| {
            let at = |d: usize| Instance::from_factor(scaled, &self.problem, factor, d);
            (2..=most.min(factor.ncols()))
                .fold(at(1), |best, d| if best.excess >= goal { best } else { best.better(at(d)) })
        };
        let factor = sdp::principal_factor(&self.gram);
        let low = truncated(&factor, most.min(4));
        if low.excess >= goal || most == 1 {
            low
        } else {
            low.better(truncated(&sdp::reduce_rank(&self.problem, factor), most))
        }
    }
}

fn is_tight(upper: f64, lower: f64) -> bool {
    upper.is_finite() && upper - lower <= (100.0 * ACCURACY * upper.abs()).max(tolerance::RATE_FLOOR / 2.0)
}

/// A bound on the factor, with its proof.
type Upper = (Rational, Proof);

/// The solver's multipliers, of which the last is the bound on the factor less 1, as rationals.
fn rounded<T: Real>(y: &[T]) -> Option<Upper> {
    let mut multipliers: Vec<Rational> = y.iter().map(|&y| to_rational(y)).collect::<Result<_>>().ok()?;
    let excess = rational::round(&multipliers.pop()?, 12, Round::Up);
    Some((Rational::ONE + excess, Proof::Semidefinite(vec![multipliers])))
}

fn by_eigenvalues(subject: &Subject, scaled: &Scaled, effort: Effort) -> Option<(Instance, Upper)> {
    let is_sharp =
        |(instance, bound, _): &(Instance, f64, Vec<f64>)| (bound - instance.excess).abs() <= ACCURACY * bound.abs();
    let (instance, bound, multipliers) = soft_rate::attempt(scaled).filter(is_sharp)?;
    let (bound, proof) = rounded(&[multipliers, vec![bound]].concat())?;
    (effort == Effort::Numerical || subject.check(&proof, &bound).is_ok()).then_some((instance, (bound, proof)))
}

/// Each retry is scaled by the answer before it, and the last runs in double-doubles.
pub(super) fn by_interior_points(subject: &Subject, scaled: &Scaled, effort: Effort) -> Result<(Instance, Upper)> {
    let (system, programs) = (subject.question.system(), RatePrograms::new(&scaled.network, scaled.spread));
    let most = system.dimension.unwrap_or(crate::limits::DIMENSION.most);
    let mut attempt = Attempt::new::<f64>(subject, scaled, &programs, programs.expected_excess(scaled.step), effort);
    let (mut instance, mut upper) = (attempt.instance(scaled, most), attempt.upper.clone());
    let retries = [Attempt::new::<f64>, Attempt::new::<DoubleDouble>];
    for retry in retries.into_iter().take(1 + usize::from(system.agents() <= CAREFUL_AGENTS)) {
        let is_confined = attempt.status == Status::Solved && system.dimension.is_some();
        if is_tight(attempt.upper_excess(), if is_confined { attempt.excess } else { instance.excess }) {
            break;
        }
        attempt = retry(subject, scaled, &programs, instance.excess, effort);
        instance = instance.better(attempt.instance(scaled, most));
        upper = upper.into_iter().chain(attempt.upper.clone()).min_by(|a, b| a.0.cmp(&b.0));
    }
    Ok((instance, upper.ok_or_else(unproven)?))
}

pub(super) fn bracket(subject: &Subject, effort: Effort) -> Result<Bracket> {
    let system = subject.question.system();
    let scaled = Scaled::new(system)?;
    let (mut instance, mut upper) =
        by_eigenvalues(subject, &scaled, effort).map_or_else(|| by_interior_points(subject, &scaled, effort), Ok)?;
    if subject.question.is_scalar() && !is_tight(float(&(&upper.0 - Rational::ONE)), instance.excess) {
        let (found, ceiling) = scalar_rate::search(&scaled, instance);
        instance = found;
        let bound = ceiling
            .map(|excess| rational::decimal(excess, 12, Round::Up))
            .transpose()?
            .map(|excess| Rational::ONE + excess);
        if let Some(bound) = bound.filter(|bound| {
            *bound < upper.0 && (effort == Effort::Numerical || subject.check(&Proof::Scalar, bound).is_ok())
        }) {
            upper = (bound, Proof::Scalar);
        }
    }
    let witness = instance.witness(system)?;
    let (lower, proof) = match effort {
        Effort::Certified => (subject.attained(&witness)?, Some(upper.1)),
        Effort::Numerical => (Rational::ONE + rational::exact(instance.excess)?, None),
    };
    Ok(Bracket { lower, upper: upper.0, proof, witness, agent: 0 })
}

/// The step below which one update contracts for every cost of the class, in any dimension.
pub(crate) fn contracting_step(system: &Scenario) -> Result<f64> {
    let (network, spread) = (system.network()?, float(&(system.class.kappa() - Rational::ONE)));
    let solution = sdp::solve(&RatePrograms::new(&network, spread).step_limit(), Settings::within(ACCURACY));
    match solution.status {
        Status::Solved => Ok(2.0 / (solution.value * float(system.class.alpha()))),
        Status::Stalled => Err(Error::inconclusive("the program for the largest contracting step stalled")),
    }
}

/// The program whose value is the factor.
pub(super) fn exported(system: &Scenario) -> Result<Problem<f64>> {
    let scaled = Scaled::new(system)?;
    let programs = RatePrograms::new(&scaled.network, scaled.spread);
    let (problem, size) = programs.factor::<f64>(scaled.step, programs.expected_excess(scaled.step));
    Ok(Problem { objective: problem.objective / size, constant: 1.0, ..problem })
}
