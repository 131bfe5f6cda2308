//! The kinds of event. Each has one file, which says what it does to a run and how long that takes.
//!
//! Updates are by far the most frequent, and run in a loop of their own. Every other kind is an
//! [`Interruption`] of that loop, at an agent that is drawn uniformly.

mod budget_move;
mod replacement;
mod schedule;
mod update;

pub use replacement::Arrival;
pub(super) use schedule::Schedule;
pub(crate) use update::Rule;
pub use update::{Pair, UpdateRule};

use super::populations::{General, Population};
use super::{Random, Replacement, World};
use crate::error::Result;
use crate::number::rational::{self, Rational, float};
use crate::scenario::Scenario;
use budget_move::BudgetMove;

/// A kind of event that is no update.
#[derive(Debug)]
pub(super) enum Interruption {
    Replacement,
    BudgetMove(BudgetMove),
}

impl Interruption {
    /// Those that a scenario has besides replacements, each with its probability.
    fn stated(world: &World, scenario: &Scenario) -> Vec<(Rational, Self)> {
        [BudgetMove::stated(world, scenario)].into_iter().flatten().collect()
    }

    pub fn happen(&self, run: &mut General, agent: usize, random: &mut Random) -> Result<()> {
        match self {
            Self::Replacement => run.replace(agent, random),
            Self::BudgetMove(event) => event.happen(run, agent, random),
        }
    }

    fn work(&self, world: &World, law: Option<Replacement>) -> f64 {
        match self {
            Self::Replacement => replacement::work(world, law),
            Self::BudgetMove(_) => budget_move::work(world, law),
        }
    }

    /// Whether it leaves every agent within its limits.
    fn keeps_limits(&self) -> bool {
        match self {
            Self::Replacement => true,
            Self::BudgetMove(_) => false,
        }
    }
}

/// The law of the events that are no updates.
#[derive(Debug)]
pub(crate) struct Interruptions {
    /// That of all of them together.
    pub probability: f64,
    /// Each kind with its share of that. Replacements are last, and take what the others leave.
    kinds: Vec<(f64, Interruption)>,
}

impl Interruptions {
    /// The paper's, which are all replacements.
    pub(super) fn replacing(scenario: &Scenario) -> Self {
        let probability = float(&(Rational::ONE - &scenario.update_probability));
        Self { probability, kinds: vec![(1.0, Interruption::Replacement)] }
    }

    pub(super) fn stated(world: &World, scenario: &Scenario) -> Self {
        let (total, mut kinds) = (Rational::ONE - &scenario.update_probability, Interruption::stated(world, scenario));
        if kinds.is_empty() {
            return Self::replacing(scenario);
        }
        kinds.push((&total - rational::sum(kinds.iter().map(|(chance, _)| chance.clone())), Interruption::Replacement));
        let kinds = kinds.into_iter().map(|(chance, kind)| (float(&(chance / &total)), kind)).collect();
        Self { probability: float(&total), kinds }
    }

    pub(super) fn are_replacements(&self) -> bool {
        self.kinds.len() == 1
    }

    pub(super) fn keep_limits(&self) -> bool {
        self.kinds.iter().all(|(_, kind)| kind.keeps_limits())
    }

    pub(super) fn draw(&self, random: &mut Random) -> &Interruption {
        let mut left = if self.are_replacements() { 0.0 } else { random.uniform() };
        let drawn = self.kinds.iter().find(|(share, _)| {
            left -= share;
            left < 0.0
        });
        drawn.map_or(&Interruption::Replacement, |(_, kind)| kind)
    }
}

impl World {
    /// About the operations that an event takes on average, under a built-in law or else a user's.
    pub fn event_work(&self, law: Option<Replacement>) -> f64 {
        let Interruptions { probability, kinds } = &self.interruptions;
        update::work(self) + probability * kinds.iter().map(|(share, kind)| share * kind.work(self, law)).sum::<f64>()
    }

    /// Whether every event is the update of one and the same group.
    pub(super) fn has_certain_events(&self) -> bool {
        let has_one_group = self.rule.as_ref().map_or(self.agents() == 2, |rule| rule.group_size() == self.agents());
        has_one_group && self.interruptions.probability == 0.0
    }

    /// The events in which each agent is replaced once on average. Where nobody is, another kind of
    /// interruption sets the pace. `None` if there are only updates.
    pub fn turnover(&self) -> Option<f64> {
        let Interruptions { probability, kinds } = &self.interruptions;
        let (share, _) = kinds.iter().rfind(|(share, _)| *share > 0.0)?;
        Some(self.agents() as f64 / (probability * share)).filter(|events| events.is_finite())
    }
}
