//! The rules that are admitted: they keep the budget, and rest at the minimizer.
//!
//! At the minimizer the memory is 0, x can be any point, and g is any multiple of the weights, which
//! Q and L send to 0. So x can appear only as itself, and what is left moves the error alone.

use dashu_base::Abs;

use super::expression::{Operator, Variable};
use super::linear::Term;
use crate::error::{Error, Result};
use crate::exact::arithmetic::rational::{self, Rational};
use crate::limits;

/// One update, in the gradients and the memory. Each of these sums keeps the budget.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Update {
    /// Where the gradients are taken, less x. It does not depend on the group.
    pub lookahead: Vec<Term>,
    /// x⁺ − x.
    pub step: Vec<Term>,
    /// The next value of each memory.
    pub memory: Vec<Vec<Term>>,
}

impl Update {
    pub(super) fn new(gradient_at: Vec<Term>, next_x: Vec<Term>, next_memory: Vec<(&str, Vec<Term>)>) -> Result<Self> {
        let spending = spending_variables(&next_memory);
        let mut memory = Vec::new();
        for (name, terms) in next_memory {
            let terms =
                without_estimate(terms, &Rational::ZERO).map_err(|error| error.under(format!("next.{name}")))?;
            memory.push(terms.into_iter().map(projected).collect());
        }
        let step = movement(next_x, &spending).map_err(|error| error.under("next.x"))?;
        let lookahead = lookahead(gradient_at, &spending).map_err(|error| error.under("gradient_at"))?;
        Ok(Self { lookahead, step, memory })
    }

    /// Whether the group alone moves, by a multiple of Q(g).
    pub fn is_local(&self) -> bool {
        self.memory.is_empty() && self.step.iter().all(|term| term.operators == [Operator::OnGroup])
    }

    /// Whether the step is a symmetric matrix times the gradients.
    pub fn is_symmetric(&self) -> bool {
        self.memory.is_empty() && self.step.iter().all(|term| term.operators.iter().eq(term.operators.iter().rev()))
    }

    /// Whether an agent's next gradient can depend on a group that it is no part of.
    pub fn reaches_outside(&self) -> bool {
        let spreads = |term: &Term| term.operators.windows(2).any(|pair| pair[0] == Operator::OnGroup);
        let mut terms = self.step.iter().chain(self.memory.iter().flatten());
        terms.any(spreads) || self.lookahead.iter().any(|term| !term.operators.is_empty())
    }
}

/// The variables whose weighted sum need not be 0: `g`, and each memory that gathers one of them.
fn spending_variables(next_memory: &[(&str, Vec<Term>)]) -> Vec<Variable> {
    let mut spending = vec![Variable::Gradient];
    for _ in next_memory {
        for (k, (_, terms)) in next_memory.iter().enumerate() {
            if terms.iter().any(|term| spends(term, &spending)) {
                spending.push(Variable::Memory(k));
            }
        }
    }
    spending
}

fn spends(term: &Term, spending: &[Variable]) -> bool {
    term.operators.is_empty() && spending.contains(&term.variable)
}

/// A memory that gathers `g` is only read through Q or L, which cannot tell it from its projection.
fn projected(term: Term) -> Term {
    if spends(&term, &[Variable::Gradient]) { Term { operators: vec![Operator::OnAll], ..term } } else { term }
}

/// What a sum adds to x.
fn movement(terms: Vec<Term>, spending: &[Variable]) -> Result<Vec<Term>> {
    if let Some(term) = terms.iter().find(|term| spends(term, spending)) {
        let what = if term.variable == Variable::Gradient { "`g`" } else { "a memory that gathers `g`" };
        return Err(Error::input(format!("breaks the budget: {what} must be inside Q(…) or L(…)")));
    }
    without_estimate(terms, &Rational::ONE)
}

fn lookahead(terms: Vec<Term>, spending: &[Variable]) -> Result<Vec<Term>> {
    if terms.iter().any(|term| term.variable == Variable::Gradient || term.operators.contains(&Operator::OnGroup)) {
        return Err(Error::input("cannot use `g` or Q(…), since it comes before the gradients and the group"));
    }
    movement(terms, spending)
}

/// The other terms that are not 0, if x has this coefficient and is inside no operator.
fn without_estimate(mut terms: Vec<Term>, expected: &Rational) -> Result<Vec<Term>> {
    terms.retain(|term| !term.coefficient.is_zero());
    let (of_x, others): (Vec<Term>, Vec<Term>) =
        terms.into_iter().partition(|term| term.variable == Variable::Estimate);
    if of_x.iter().any(|term| !term.operators.is_empty()) {
        return Err(Error::input("does not rest at the minimizer, where Q(x) and L(x) need not be 0"));
    }
    let found = rational::sum(of_x.into_iter().map(|term| term.coefficient));
    if found != *expected && expected.is_zero() {
        return Err(Error::input("does not rest at the minimizer: a memory starts at 0, so it cannot hold `x`"));
    }
    if found != *expected {
        return Err(Error::input(format!(
            "breaks the budget: `x` has the coefficient {}, not 1",
            rational::text(&found)
        )));
    }
    let largest = rational::power_of_ten(2 * limits::MAGNITUDE);
    if others.iter().any(|term| term.coefficient.clone().abs() > largest) {
        return Err(Error::input(format!("has a coefficient beyond the limit of 1e{}", 2 * limits::MAGNITUDE)));
    }
    Ok(others)
}
