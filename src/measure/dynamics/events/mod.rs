//! The kinds of event. Each has one file, which says what it does to a run and how long that takes.
//!
//! Updates are by far the most frequent, and run in a loop of their own. Every other kind is an
//! [`Interruption`] of that loop, at an agent that is drawn uniformly.

mod budget_move;
mod replacement;
mod schedule;
mod update;

pub(super) use schedule::{Eventful, Schedule};

use super::interruptions::{Interruption, Interruptions};
use super::populations::{General, Scalar};
use super::{Random, Replacement, World};
use crate::error::Result;
use crate::model::Edge;

impl Eventful for General<'_> {
    fn update(&mut self, edge: &Edge) {
        self.trade(edge);
    }

    fn interrupt(&mut self, agent: usize, random: &mut Random) -> Result<()> {
        match self.world.interruptions.draw(random) {
            Interruption::Replacement => self.replace(agent, random)?,
            Interruption::BudgetMove(budget) => budget.happen(self, agent, random)?,
        }
        self.located = None;
        Ok(())
    }
}

impl<const EQUAL: bool> Eventful for Scalar<'_, EQUAL> {
    #[inline]
    fn update(&mut self, edge: &Edge) {
        self.trade(edge);
    }

    #[inline]
    fn interrupt(&mut self, agent: usize, random: &mut Random) -> Result<()> {
        self.replace(agent, random);
        Ok(())
    }
}

impl World {
    /// About the operations that an event takes on average, under a built-in law or else a user's.
    pub fn event_work(&self, law: Option<Replacement>) -> f64 {
        let Interruptions { probability, kinds } = &self.interruptions;
        let work = |kind: &Interruption| match kind {
            Interruption::Replacement => replacement::work(self, law),
            Interruption::BudgetMove(_) => budget_move::work(self, law),
        };
        update::work(self) + probability * kinds.iter().map(|(share, kind)| share * work(kind)).sum::<f64>()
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
