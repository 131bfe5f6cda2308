//! A question made ready for proofs: its programs, and what counts as a proof of a bound.

use rayon::prelude::*;

use super::allocation::{self, Split};
use super::network::ExactNetwork;
use super::program::Program;
use super::question::{Quantity, Question};
use super::rate::Contraction;
use super::scalar;
use crate::error::{Error, Result};
use crate::lazy::Lazy;
use crate::number::rational::{Rational, Round, round, text};

/// Why a bound holds.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Proof {
    /// One list of multipliers for each of [`Question::cases`].
    Semidefinite(Vec<Vec<Rational>>),
    /// In one dimension: a closed form for the shift and an agent, and every vertex for the rate.
    Scalar,
}

/// A question, with its network inverted once if it is needed.
#[derive(Debug)]
pub(crate) struct Subject {
    pub question: Question,
    network: Lazy<Result<ExactNetwork>>,
}

impl Subject {
    pub fn new(question: Question) -> Self {
        Self { question, network: Lazy::default() }
    }

    pub fn network(&self) -> Result<&ExactNetwork> {
        self.network.try_get(|| ExactNetwork::new(self.question.system()))
    }

    /// For a shift: the ratio of its squared norm to the Euclidean one, if that is constant.
    pub fn euclidean_scale(&self) -> Option<Rational> {
        let system = self.question.system();
        match self.question.quantity() {
            Quantity::NetworkShift => system.is_homogeneous_complete().then(|| Rational::from(system.agents() - 1)),
            _ => Some(Rational::ONE),
        }
    }

    /// The program of one case. The rate has none in this form; see [`Contraction`].
    pub fn program(&self, agent: usize) -> Result<Program> {
        let system = self.question.system();
        let split = Split::new(system, agent);
        Ok(match (self.question.quantity(), self.euclidean_scale()) {
            (Quantity::Multiplier, _) => allocation::multiplier(&split, system.class.alpha()),
            (Quantity::Agent, _) => allocation::agent(&split),
            (Quantity::Minimizer, _) => allocation::minimizer(&split, system.agents()),
            (_, Some(scale)) => allocation::shift(&split, &scale),
            (_, None) => allocation::network_shift(system, self.network()?, agent),
        })
    }

    /// The closed-form bound of one case, if the question is scalar and has one.
    pub fn scalar_bound(&self, agent: usize) -> Option<Rational> {
        let system = self.question.system();
        let split = Split::new(system, agent);
        let lightest_other = if system.agents() == 2 { &split.s } else { system.weights.of(system.weights.lightest()) };
        match self.question.quantity() {
            _ if !self.question.is_scalar() => None,
            Quantity::Agent => Some(scalar::agent(&split)),
            Quantity::Shift | Quantity::NetworkShift => {
                Some(self.euclidean_scale()? * scalar::shift(&split, lightest_other))
            }
            _ => None,
        }
    }

    /// Checks that a proof shows `bound` (the square, for a norm) is never passed.
    pub fn check(&self, proof: &Proof, bound: &Rational) -> Result<()> {
        let cases = self.question.cases();
        match proof {
            Proof::Semidefinite(lists) if lists.len() != cases.len() => {
                return Err(Error::input(format!(
                    "there are {} lists of multipliers for {} programs",
                    lists.len(),
                    cases.len()
                )));
            }
            Proof::Scalar if !self.question.is_scalar() => {
                return Err(Error::input("a scalar proof needs dimension = 1"));
            }
            _ => {}
        }
        if self.question.quantity() == Quantity::Rate {
            let contraction = Contraction::new(self.question.system(), self.network()?)?;
            let checked = match proof {
                Proof::Semidefinite(lists) => contraction.check_multipliers(bound, &lists[0]),
                Proof::Scalar => contraction.check_vertices(bound),
            };
            return checked.map_err(Error::input);
        }
        let proven = |(k, &agent): (usize, &usize)| match proof {
            Proof::Semidefinite(lists) => self.program(agent)?.proven_bound(&lists[k]).map_err(Error::input),
            Proof::Scalar => self.scalar_bound(agent).ok_or_else(|| Error::input("this quantity has no scalar proof")),
        };
        let results: Vec<Result<Rational>> = cases.par_iter().enumerate().map(proven).collect();
        for result in results {
            let proven = result?;
            if proven > *bound {
                let squared = if self.question.quantity().is_norm() { " for the square" } else { "" };
                return Err(Error::input(format!(
                    "the proof gives only {}{squared}",
                    text(&round(&proven, 12, Round::Up))
                )));
            }
        }
        Ok(())
    }
}
