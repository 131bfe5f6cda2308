//! A simulation of the open system: choosing its length, and summing up its runs.

use crate::bounds::{Arithmetic, PreparedSystem};
use crate::dynamics::statistics::{estimator, mean_and_error};
use crate::dynamics::{Adversary, Estimate, Law, Plan, Replacement, ReplacementLaw, Rule, Trace, UpdateRule, World};
use crate::error::{Error, Result};
use crate::limits;
use crate::number::Interval;
use crate::number::rational::float;
use crate::scenario::Scenario;

/// A run lasts this many relaxation times by default, and its first half is left out.
const RELAXATIONS: f64 = 40.0;

/// The operations that a simulation of default length may take: a few seconds' worth.
const WORK: f64 = 4e9;

/// The default number of runs, and the fewest events that a run has by default.
const RUNS: usize = 200;
const SHORTEST: f64 = 200.0;

const PILOT_RUNS: usize = 24;

/// Updates and replacements on a scenario, over many independent runs.
///
/// ```
/// let scenario = rcdcheck::Scenario::from_toml("agents = 5\nkappa = 5")?;
/// let simulation = rcdcheck::Simulation::new(&scenario).runs(50);
/// let error = simulation.run()?.steady_state().expect("it converges");
/// assert!(error.high < simulation.bound()?.expect("it contracts"));
/// # Ok::<(), rcdcheck::Error>(())
/// ```
pub struct Simulation<'a> {
    scenario: &'a Scenario,
    pub(crate) prepared: PreparedSystem,
    replacement: Replacement,
    law: Option<&'a dyn ReplacementLaw>,
    rule: Option<&'a dyn UpdateRule>,
    runs: Option<usize>,
    events: Option<u64>,
    seed: u64,
}

impl<'a> Simulation<'a> {
    /// RCD at the scenario's step, with random replacements and seed 0.
    pub fn new(scenario: &'a Scenario) -> Self {
        let prepared = PreparedSystem::new(scenario, Arithmetic::Float);
        Self {
            scenario,
            prepared,
            replacement: Replacement::Random,
            law: None,
            rule: None,
            runs: None,
            events: None,
            seed: 0,
        }
    }

    /// Uses a built-in replacement law.
    pub fn replacement(self, replacement: Replacement) -> Self {
        Self { replacement, law: None, ..self }
    }

    /// Uses your own replacement law.
    pub fn law(self, law: &'a dyn ReplacementLaw) -> Self {
        Self { law: Some(law), ..self }
    }

    /// Uses your own update rule in place of RCD.
    pub fn rule(self, rule: &'a dyn UpdateRule) -> Self {
        Self { rule: Some(rule), ..self }
    }

    /// Sets the number of runs, at least 2. By default there are 200, or fewer if they are costly.
    pub fn runs(self, runs: usize) -> Self {
        Self { runs: Some(runs), ..self }
    }

    /// Sets the events in a run, at least 4. By default they follow from the contraction rate.
    pub fn events(self, events: u64) -> Self {
        Self { events: Some(events), ..self }
    }

    /// Sets the seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The best proven bound on the steady state: Remark 9 with the rule's factor, and with the worst
    /// shift averaged over the uniformly drawn agent. `None` if no factor below 1 is known.
    pub fn bound(&self) -> Result<Option<f64>> {
        let sharpened = self.prepared.sharpened()?;
        let progress = self.rule.map_or(sharpened.progress, |rule| Some(1.0 - Interval::from(rule.factor())));
        let open = |progress: Interval| sharpened.uniform(&self.prepared, progress).best_gamma().high();
        Ok(progress.filter(|progress| progress.exceeds(0.0)).map(open))
    }

    /// Runs it, in parallel. The result does not depend on the number of threads.
    pub fn run(&self) -> Result<Tracking> {
        self.run_watched(&|_, _| ())
    }

    /// The events in which the slowest error shrinks by a factor e.
    fn relaxation(&self) -> Result<f64> {
        let closed = self.prepared.closed()?;
        let rcd = closed.leverage_rate(Interval::from(&self.prepared.step()?).min(closed.leverage_step())).mid();
        let progress = self.rule.map(|rule| 1.0 - rule.factor()).filter(|progress| *progress > 0.0).unwrap_or(rcd);
        Ok(1.0 / (progress * float(&self.scenario.update_probability)))
    }

    /// The events that it takes to relax and to replace every agent several times, and the events
    /// that are affordable in all the runs together.
    fn lengths(&self, world: &World) -> Result<[f64; 2]> {
        let turnover =
            Some(self.scenario.agents() as f64 / world.replacement_probability).filter(|events| events.is_finite());
        let wanted = (RELAXATIONS * self.relaxation()?).max(RELAXATIONS / 4.0 * turnover.unwrap_or(0.0));
        let solves = match (self.law, self.replacement) {
            (None, Replacement::Random) => 0.0,
            (None, Replacement::BestOf100) => 100.0,
            _ => 20.0,
        };
        let update = if world.dimension() == 1 { 5.0 } else { 20.0 * world.dimension() as f64 };
        let per_event =
            update + world.replacement_probability * (100.0 + solves * (200.0 + 5.0 * world.measure_work() as f64));
        Ok([wanted.ceil().max(SHORTEST), WORK / per_event])
    }

    /// As [`Self::run`], reporting each batch of events done, and the total.
    pub(crate) fn run_watched(&self, watch: &(dyn Fn(u64, u64) + Sync)) -> Result<Tracking> {
        for (key, count, least, limit) in [
            ("runs", self.runs.unwrap_or(2) as u64, 2, limits::RUNS),
            ("events", self.events.unwrap_or(4), 4, limits::EVENTS),
        ] {
            limit.check(usize::try_from(count).unwrap_or(usize::MAX)).map_err(|error| error.under(key))?;
            if count < least {
                return Err(Error::at(key, format!("must be at least {least}, but is {count}")));
            }
        }
        let world =
            World::new(self.scenario, self.prepared.closed()?.lambda_2.mid(), || self.prepared.network().cloned())?;
        let [wanted, affordable] = self.lengths(&world)?;
        // Even the shortest run measures its error at every event.
        let most_runs = (affordable / SHORTEST).min(WORK / (5.0 * SHORTEST * world.measure_work() as f64));
        let runs = self.runs.unwrap_or((most_runs as usize).clamp(8, RUNS));
        let default_events = wanted.min(affordable / runs.min(RUNS) as f64).max(SHORTEST) as u64;
        let events = self.events.unwrap_or(default_events);
        let rule = self.rule.map_or(Rule::Rcd(float(&self.prepared.step()?)), Rule::Custom);
        let progress = |done: u64| watch(done, events.saturating_mul(runs as u64));
        let mut plan =
            Plan { world: &world, rule, law: Law::Random, runs, events, seed: self.seed, progress: &progress };
        let adversary;
        plan.law = match (self.law, self.replacement) {
            (Some(law), _) => Law::Custom(law),
            (None, Replacement::Random) => Law::Random,
            (None, Replacement::BestOf100) => Law::BestOf100,
            (None, Replacement::Worst) => {
                adversary = Adversary::tuned(&Plan {
                    runs: PILOT_RUNS.min(runs.div_ceil(4)),
                    events: events.min(default_events),
                    ..plan
                })?;
                Law::Custom(&adversary)
            }
        };
        Ok(Tracking { checkpoints: plan.checkpoints(), traces: plan.run()?, events, relaxation: self.relaxation()? })
    }
}

/// How well the agents tracked the minimizer: squared errors in the L_p† norm.
#[derive(Clone, Debug)]
pub struct Tracking {
    pub(crate) checkpoints: Vec<u64>,
    pub(crate) traces: Vec<Trace>,
    pub(crate) relaxation: f64,
    events: u64,
}

impl Tracking {
    /// The number of runs.
    pub fn runs(&self) -> usize {
        self.traces.len()
    }

    /// The events in each run.
    pub fn events(&self) -> u64 {
        self.events
    }

    /// Whether the error of some run grew beyond all bounds.
    pub fn has_diverged(&self) -> bool {
        self.traces.iter().any(|trace| trace.has_diverged)
    }

    /// The mean over the second half of each run, or `None` if a run diverged.
    pub fn steady_state(&self) -> Option<Estimate> {
        let means: Vec<f64> = self.traces.iter().map(Trace::steady).collect();
        (!self.has_diverged()).then(|| estimator(means.len())(&means))
    }

    /// The error against the number of events, up to the first divergence.
    pub fn curve(&self) -> Vec<(u64, Estimate)> {
        let estimate = estimator(self.traces.len());
        let at = |(k, &events): (usize, &u64)| {
            Some((
                events,
                estimate(&self.traces.iter().map(|trace| trace.errors.get(k).copied()).collect::<Option<Vec<f64>>>()?),
            ))
        };
        self.checkpoints.iter().enumerate().map_while(at).collect()
    }

    /// Whether the steady state can be believed: the runs lasted ten relaxation times, and the
    /// error has vanished or shows no trend between their last two quarters.
    pub fn has_settled(&self) -> bool {
        let Some(steady) = self.steady_state() else { return false };
        let (trend, noise) = mean_and_error(&self.traces.iter().map(Trace::trend).collect::<Vec<f64>>());
        let initial = self.traces.iter().map(|trace| trace.errors[0]).sum::<f64>() / self.traces.len() as f64;
        let is_level = trend.abs() <= (4.0 * noise).min(steady.mean / 2.0).max(0.01 * steady.mean);
        steady.mean <= 1e-8 * initial || (self.events as f64 >= 10.0 * self.relaxation && is_level)
    }

    /// The largest relative drift of the budget between two measurements, each of which undoes it.
    pub fn budget_drift(&self) -> f64 {
        self.traces.iter().map(|trace| trace.drift).fold(0.0, f64::max)
    }
}
