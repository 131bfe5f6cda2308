//! A budget that moves: the keys `budget_probability` and `budget_radius`.

use super::number::given;
use super::{Number, Scenario, ScenarioBuilder};
use crate::error::{Error, Result};
use crate::number::rational::{Rational, text};

/// What to say beside the paper's bounds and verdicts, if the scenario's budget moves.
pub(crate) const FIXED_BUDGET: &str = "The paper's claims and formulas are about a budget that stays fixed. \
    The steady state and simulations let it move.";

/// At such an event the budget goes to any point of a ball about the scenario's. Then an agent is
/// drawn uniformly, and takes up the change.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BudgetMoves {
    /// Positive, and at most 1 − p_U.
    pub probability: Rational,
    pub radius: Rational,
}

impl ScenarioBuilder {
    pub(super) fn budget_moves(&self, update_probability: &Rational) -> Result<Option<BudgetMoves>> {
        let probability = given("budget_probability", &self.budget_probability, Number::scale)?;
        let radius = given("budget_radius", &self.budget_radius, Number::scale)?;
        for (key, value) in [("budget_probability", &probability), ("budget_radius", &radius)] {
            if let Some(value) = value.as_ref().filter(|value| **value < Rational::ZERO) {
                return Err(Error::at(key, format!("must not be negative, but is {}", text(value))));
            }
        }
        let left = Rational::ONE - update_probability;
        if radius.is_none() && probability.as_ref().is_some_and(|chance| !chance.is_zero()) {
            return Err(Error::at("budget_radius", "is missing, so the budget's events would move nothing"));
        }
        match (probability, radius.unwrap_or_default()) {
            (None, radius) if !radius.is_zero() => {
                Err(Error::at("budget_probability", "is missing, so `budget_radius` would do nothing"))
            }
            (Some(probability), _) if probability > left => Err(Error::at(
                "budget_probability",
                format!(
                    "is {}, but updates leave only {}; lower `update_probability`",
                    text(&probability),
                    text(&left)
                ),
            )),
            (probability, radius) => Ok(probability
                .filter(|chance| !chance.is_zero())
                .map(|probability| BudgetMoves { probability, radius })),
        }
    }
}

impl Scenario {
    /// The chance that an event replaces an agent.
    pub(crate) fn replacement_probability(&self) -> Rational {
        let of_budget = self.budget_moves.as_ref().map(|moves| moves.probability.clone());
        Rational::ONE - &self.update_probability - of_budget.unwrap_or_default()
    }

    /// Its moves, unless they can change nothing.
    pub(crate) fn moving_budget(&self) -> Option<&BudgetMoves> {
        self.budget_moves.as_ref().filter(|moves| !moves.radius.is_zero())
    }
}
