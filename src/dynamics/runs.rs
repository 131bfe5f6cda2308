//! Independent runs in parallel, and the errors that they record.

use rayon::prelude::*;

use super::events::{Rule, Schedule};
use super::laws::Law;
use super::populations::{General, Population, Scalar};
use super::{Random, World};
use crate::error::{Error, Result};
use crate::number::dot;
use crate::tolerance;

/// Points on the curve after the start. Memory depends on this, and not on the number of events.
const CHECKPOINTS: u64 = 200;

/// An error this many times anything that the class explains means that the run diverges.
const DIVERGED: f64 = 1e20;

#[derive(Clone, Copy)]
pub(crate) struct Plan<'a> {
    pub world: &'a World,
    pub rule: Rule<'a>,
    pub law: Law<'a>,
    pub runs: usize,
    pub events: u64,
    /// The first events of a run, at most half, which its steady state leaves out.
    pub settling: u64,
    pub seed: u64,
    /// Told of events as they are done.
    pub progress: &'a (dyn Fn(u64) + Sync),
}

/// The squared errors of one run.
#[derive(Clone, Debug)]
pub(crate) struct Trace {
    /// At each of [`Plan::checkpoints`]; cut short if the run diverged.
    pub errors: Vec<f64>,
    /// Sums and counts of the errors measured in each half of the time after [`Plan::settling`].
    halves: [(f64, f64); 2],
    pub drift: f64,
    /// A squared error below this may be rounding alone.
    pub rounding: f64,
    pub has_diverged: bool,
}

impl Trace {
    /// The mean once the run has had its time to settle.
    pub fn steady(&self) -> f64 {
        (self.halves[0].0 + self.halves[1].0) / (self.halves[0].1 + self.halves[1].1)
    }

    /// How much the mean changed from the first half of that time to the second.
    pub fn trend(&self) -> f64 {
        self.halves[1].0 / self.halves[1].1 - self.halves[0].0 / self.halves[0].1
    }
}

impl Plan<'_> {
    /// The numbers of events at which the error is recorded, from 0.
    pub fn checkpoints(&self) -> Vec<u64> {
        let count = CHECKPOINTS.min(self.events);
        (0..=count).map(|k| self.events * k / count).collect()
    }

    /// The total of the runs' steady errors under a law, on a seed that the real runs do not use.
    pub(super) fn pilot(&self, law: Law) -> Result<f64> {
        let traces = Plan { law, seed: !self.seed, progress: &|_| (), ..*self }.run()?;
        Ok(traces.iter().map(Trace::steady).sum())
    }

    pub fn run(&self) -> Result<Vec<Trace>> {
        let events = Schedule::new(self.world);
        let one = |run: usize| {
            let mut random = Random::new(self.seed, run);
            let problem = self.world.first_problem(&mut random)?;
            if let Some(population) = Scalar::<true>::new(self.world, self.rule, self.law, &problem) {
                self.follow(&events, population, random)
            } else if let Some(population) = Scalar::<false>::new(self.world, self.rule, self.law, &problem) {
                self.follow(&events, population, random)
            } else {
                let population = General::new(self.world, self.rule, self.law, problem, &mut random);
                self.follow(&events, population, random)
            }
        };
        (0..self.runs).into_par_iter().map(one).collect::<Vec<Result<Trace>>>().into_iter().collect()
    }

    fn follow(&self, events: &Schedule, mut population: impl Population, mut random: Random) -> Result<Trace> {
        let world = self.world;
        // Measuring this rarely keeps its share of the time small, so an event stays O(d).
        let mut stride = 64 * world.measure_work() as u64;
        if let Law::Guided(_) = self.law {
            // Its replacements cost far more than a measurement.
            stride = stride.min((0.25 / world.interruptions.probability).ceil() as u64);
        }
        let first = population.measure()?.0;
        let [alpha, beta, c] = world.class;
        let natural =
            (world.weights.len() as f64 * c * c + dot(&world.center, &world.center)) * beta / alpha / world.lambda_2;
        let rounding = tolerance::RESIDUAL.powi(2) * (first + natural);
        let mut trace =
            Trace { errors: vec![first], halves: [(0.0, 0.0); 2], drift: 0.0, rounding, has_diverged: false };
        for ends in self.checkpoints().windows(2) {
            let (mut now, mut error) = (ends[0], first);
            while now < ends[1] {
                let length = stride.min(ends[1] - now);
                events.advance(&mut population, &mut random, length as usize)?;
                now += length;
                let drift;
                (error, drift) = population.measure()?;
                if error.is_nan() || error > DIVERGED * (first + natural) {
                    return Ok(Trace { has_diverged: true, ..trace });
                }
                if drift > tolerance::BUDGET_DRIFT {
                    return Err(Error::inconclusive(format!("the budget drifted by {drift:e} of its scale")));
                }
                trace.drift = trace.drift.max(drift);
                if now > self.settling {
                    let (sum, count) = &mut trace.halves[usize::from(now - self.settling > self.events - now)];
                    (*sum, *count) = (*sum + error, *count + 1.0);
                }
            }
            trace.errors.push(error);
            (self.progress)(ends[1] - ends[0]);
        }
        Ok(trace)
    }
}
