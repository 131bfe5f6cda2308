//! Semidefinite programs over the inner products of unknown vectors, and weak duality for them.

use std::ops::{Add, Mul, Sub};

use super::ExactNetwork;
use crate::number::{ExactMatrix, Rational};

/// A linear combination of a program's unknown vectors. Missing coefficients are 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct Vector(pub Vec<Rational>);

impl Vector {
    pub fn unknown(index: usize) -> Self {
        Self((0..=index).map(|k| Rational::from(u8::from(k == index))).collect())
    }
}

impl Add for Vector {
    type Output = Self;
    fn add(mut self, other: Self) -> Self {
        self.0.resize(self.0.len().max(other.0.len()), Rational::ZERO);
        self.0.iter_mut().zip(other.0).for_each(|(sum, term)| *sum += term);
        self
    }
}

impl Sub for Vector {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + &other * &Rational::NEG_ONE
    }
}

impl Mul<&Rational> for &Vector {
    type Output = Vector;
    fn mul(self, scale: &Rational) -> Vector {
        Vector(self.0.iter().map(|coefficient| coefficient * scale).collect())
    }
}

/// A coefficient times the inner product of two of the program's named vectors.
pub(crate) type Term = (Rational, usize, usize);

/// Maximize `constant` + `objective` over vectors of any dimension, with each constraint's terms
/// summing to at most its limit.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    /// The vectors that terms refer to.
    pub named: Vec<Vector>,
    pub objective: Vec<Term>,
    pub constant: Rational,
    pub constraints: Vec<(Vec<Term>, Rational)>,
}

impl Program {
    /// The number of unknown vectors.
    pub fn order(&self) -> usize {
        self.named.iter().map(|vector| vector.0.len()).max().unwrap_or(0)
    }

    pub fn name(&mut self, vector: &Vector) -> usize {
        self.named.push(vector.clone());
        self.named.len() - 1
    }

    /// Requires Σ‖short‖² ≤ Σ‖long‖² + radius².
    pub fn bound_lengths(&mut self, short: &[usize], long: &[usize], radius: &Rational) {
        let terms = short.iter().map(|&k| (Rational::ONE, k, k)).chain(long.iter().map(|&k| (Rational::NEG_ONE, k, k)));
        self.constraints.push((terms.collect(), radius.sqr()));
    }

    /// The terms of `scale`·‖e‖†², or a little more, for a feasible direction with one vector an agent.
    pub fn norm_terms(&mut self, e: &[Vector], network: &ExactNetwork, scale: &Rational) -> Vec<Term> {
        let names: Vec<usize> = e.iter().map(|vector| self.name(vector)).collect();
        let [_, norm] = network.norm_matrices();
        norm.rows()
            .iter()
            .zip(&names)
            .flat_map(|(row, &p)| row.iter().zip(&names).map(move |(entry, &q)| (scale * entry, p, q)))
            .collect()
    }

    /// The bound that these multipliers prove. With y ≥ 0 and Σ y_k A_k − C positive semidefinite,
    /// every feasible Gram matrix X has ⟨C, X⟩ ≤ Σ y_k ⟨A_k, X⟩ ≤ Σ y_k limit_k.
    pub fn proven_bound(&self, multipliers: &[Rational]) -> Result<Rational, String> {
        check_multipliers(multipliers, self.constraints.len())?;
        let mut bound = self.constant.clone();
        // The slack is Σ_p named_p ⊗ partners_p, which takes one outer product a named vector.
        let mut partners = vec![Vector::default(); self.named.len()];
        let mut collect = |terms: &[Term], scale: &Rational| {
            for (coefficient, p, q) in terms {
                partners[*p] = std::mem::take(&mut partners[*p]) + &self.named[*q] * &(coefficient * scale);
            }
        };
        collect(&self.objective, &Rational::NEG_ONE);
        for ((terms, limit), multiplier) in self.constraints.iter().zip(multipliers) {
            collect(terms, multiplier);
            bound += multiplier * limit;
        }
        let mut slack = ExactMatrix::zeros(self.order());
        for (left, right) in self.named.iter().zip(&partners) {
            for (i, x) in nonzero(left) {
                nonzero(right).for_each(|(j, y)| slack[(i, j)] += x * y);
            }
        }
        check_slack(&ExactMatrix::from_fn(slack.order(), |i, j| &slack[(i, j)] + &slack[(j, i)])).map(|()| bound)
    }
}

fn nonzero(vector: &Vector) -> impl Iterator<Item = (usize, &Rational)> {
    vector.0.iter().enumerate().filter(|(_, coefficient)| !coefficient.is_zero())
}

pub(super) fn check_multipliers(multipliers: &[Rational], expected: usize) -> Result<(), String> {
    if multipliers.len() != expected {
        return Err(format!("there are {} multipliers for {expected} constraints", multipliers.len()));
    }
    match multipliers.iter().position(|multiplier| *multiplier < Rational::ZERO) {
        Some(k) => Err(format!("multiplier {} is negative", k + 1)),
        None => Ok(()),
    }
}

pub(super) fn check_slack(slack: &ExactMatrix) -> Result<(), String> {
    if slack.is_provably_positive_semidefinite() {
        Ok(())
    } else {
        Err("the slack matrix is not positive semidefinite".into())
    }
}
