//! Solving an exact program in floating point, and rounding the solution to a proof.

use nalgebra::DMatrix;

use crate::certificate::program::{Program, Term};
use crate::error::{Error, Result};
use crate::number::rational::{self, Rational, Round, float};
use crate::sdp::{self, Constraint, DoubleDouble, Problem, Real, Settings};

/// Well inside the 1e-6 at which a bracket is closed, so that witnesses have room too.
pub(super) const ACCURACY: f64 = 1e-8;

/// A proven bound on a program, with the primal solution that came with it.
#[derive(Clone, Debug)]
pub(super) struct Dual {
    pub bound: Rational,
    pub multipliers: Vec<Rational>,
    /// The Gram matrix of the unknowns, each divided by its scale.
    pub gram: DMatrix<f64>,
    is_tight: bool,
}

fn convert<T: Real>(x: &Rational) -> T {
    let high = float(x);
    let low = if T::DIGITS > <f64 as Real>::DIGITS {
        rational::exact(high).map_or(0.0, |high| float(&(x - high)))
    } else {
        0.0
    };
    T::from(high) + T::from(low)
}

pub(super) fn to_rational<T: Real>(x: T) -> Result<Rational> {
    let [high, low] = x.parts();
    Ok(rational::round(&(rational::exact(high)? + rational::exact(low)?), T::DIGITS, Round::Nearest))
}

/// The program in unknowns of order 1, given the expected length of each.
pub(super) fn numerical<T: Real>(program: &Program, scales: &[f64]) -> Problem<T> {
    let entry =
        |i: usize, k: usize| program.named[k].0.get(i).map_or(T::zero(), |x| convert::<T>(x) * scales[i].into());
    let terms = |terms: &[Term]| terms.iter().map(|(c, p, q)| (convert(c), *p, *q)).collect::<Vec<sdp::Term<T>>>();
    let constraint = |(row, limit): &(Vec<Term>, Rational)| Constraint {
        terms: terms(row),
        limit: convert(limit),
        is_equality: false,
    };
    let vectors = DMatrix::from_fn(program.order(), program.named.len(), entry);
    Problem::new(
        vectors,
        &terms(&program.objective),
        convert(&program.constant),
        program.constraints.iter().map(constraint).collect(),
    )
}

/// The solver's multipliers to try as a proof, the best first.
pub(super) fn candidates<T>(solution: &sdp::Solution<T>) -> impl Iterator<Item = &Vec<T>> {
    [0, 1, 2, 4, 8].into_iter().filter_map(|age| solution.multipliers.iter().rev().nth(age))
}

fn attempt<T: Real>(program: &Program, scales: &[f64], settings: Settings) -> Option<Dual> {
    let solution = sdp::solve(&numerical::<T>(program, scales), settings);
    candidates(&solution).find_map(|y| {
        let multipliers: Vec<Rational> = y.iter().map(|&y| to_rational(y)).collect::<Result<_>>().ok()?;
        let bound = program.proven_bound(&multipliers).ok()?;
        let is_tight =
            solution.status == sdp::Status::Solved && (float(&bound) / solution.value - 1.0).abs() <= 10.0 * ACCURACY;
        Some(Dual { bound, multipliers, gram: solution.gram.clone(), is_tight })
    })
}

/// Proves a bound in plain floats if they reach the accuracy, and otherwise in double-doubles.
/// An unknown can be up to κ times its scale.
pub(super) fn prove(program: &Program, scales: &[f64], kappa: f64) -> Result<Dual> {
    let mut best = attempt::<f64>(program, scales, Settings::within(ACCURACY));
    for start in [1e2 * kappa * kappa, 1e2 * kappa, 1e8 * kappa * kappa] {
        if best.as_ref().is_some_and(|dual| dual.is_tight) {
            break;
        }
        let careful =
            attempt::<DoubleDouble>(program, scales, Settings { start, ..Settings::within(ACCURACY / 100.0) });
        best = careful.into_iter().chain(best).min_by_key(|dual| (!dual.is_tight, dual.bound.clone()));
    }
    best.ok_or_else(unproven)
}

/// Whatever bound plain floats prove, tight or not.
pub(super) fn prove_quickly(program: &Program, scales: &[f64]) -> Result<Rational> {
    attempt::<f64>(program, scales, Settings::within(100.0 * ACCURACY)).map(|dual| dual.bound).ok_or_else(unproven)
}

pub(super) fn unproven() -> Error {
    Error::inconclusive("the semidefinite program gave no multipliers that prove a bound")
}
