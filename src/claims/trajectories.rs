//! Bounds on the open system's error, against whole simulated trajectories.

use std::collections::hash_map::{Entry, HashMap};

use super::Comparison;
use super::check::{Envelope, Recurrence};
use super::findings::Findings;
use super::verdict::Evidence;
use super::witness::Witness;
use crate::answer::bounds::{Arithmetic, PreparedSystem};
use crate::answer::simulation::{Simulation, Tracking};
use crate::error::Result;
use crate::measure::dynamics::Replacement;
use crate::measure::dynamics::statistics::exceeds_one;
use crate::number::rational::{self, Round};
use crate::number::{Interval, larger};
use crate::scenario::{GraphKind, Norm, Scenario};
use crate::theory::OpenSystem;
use crate::tolerance;

const RUNS: usize = 64;

/// The paper's settings, then the plane, a system with only updates, and one that is nearly all replacements.
/// Each comes with the events that take it well into its steady state.
pub(super) fn systems() -> Result<Vec<(Scenario, u64)>> {
    let systems = [
        (Scenario::builder().agents(5).kappa(5), 400),
        (Scenario::builder().agents(30).kappa(1.2), 600),
        (Scenario::builder().agents(5).kappa(1.2).graph(GraphKind::Ring), 400),
        (Scenario::builder().weights([10, 1, 1, 1, 1]).kappa(1.2), 400),
        (Scenario::builder().agents(3).kappa(10).graph(GraphKind::Path).dimension(2).update_probability(0.9), 400),
        (Scenario::builder().agents(4).kappa(1).update_probability(1), 40),
        (Scenario::builder().agents(2).kappa(2).update_probability(0.02), 200),
    ];
    systems.iter().map(|(system, events)| Ok((system.build()?, *events))).collect()
}

/// Simulations, kept for the claims that need the same one.
pub(super) struct Simulations {
    seed: u64,
    known: HashMap<(String, Replacement), Tracking>,
}

impl Simulations {
    pub fn new(seed: u64) -> Self {
        Self { seed, known: HashMap::new() }
    }

    fn get(&mut self, scenario: &Scenario, events: u64, law: Replacement) -> Result<&Tracking> {
        let simulation = Simulation::new(scenario).replacement(law).runs(RUNS).events(events).seed(self.seed);
        Ok(match self.known.entry((scenario.to_toml(), law)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(simulation.run()?),
        })
    }

    /// Tests an envelope on each system under each law, sharing the false-alarm rate among them.
    pub fn check(&mut self, envelope: &Envelope, systems: &[(Scenario, u64)], findings: &mut Findings) -> Result<()> {
        let false_alarm = tolerance::FALSE_ALARM / (systems.len() * Replacement::ALL.len()) as f64;
        for (system, events) in systems {
            let step = match &system.step {
                Some(step) => step.clone(),
                None => rational::recognize(
                    (envelope.step)(PreparedSystem::new(system, Arithmetic::Float).contraction()?).mid(),
                    Round::Down,
                )?,
            };
            // The envelopes are in ‖·‖†.
            let scenario = Scenario { norm: Norm::Network, ..system.with_step(step) };
            let Some(recurrence) = (envelope.recurrence)(&PreparedSystem::new(&scenario, Arithmetic::Float))? else {
                continue;
            };
            for law in Replacement::ALL {
                let tracking = self.get(&scenario, *events, law)?;
                if tracking.has_diverged() {
                    findings.doubt(format!("a run diverged under {} replacements", law.name()));
                    continue;
                }
                let (ratio, is_exceeded) = compare(tracking, recurrence, false_alarm);
                if ratio.is_nan() {
                    findings.doubt("the bound on a trajectory is not finite");
                }
                // A mean of runs scatters around a tight bound, so it is no closest approach.
                findings.record(0.0, Evidence::Sampled);
                if is_exceeded {
                    let statistics = format!(
                        "simulated error over bound, under {} replacements; false-alarm rate {:e}",
                        law.name(),
                        tolerance::FALSE_ALARM
                    );
                    let witness = Witness::new(&scenario, &Comparison::new(ratio, 1.0));
                    findings.refute(Witness { statistics: Some(statistics), ..witness });
                }
            }
        }
        Ok(())
    }
}

/// The largest mean ratio of error to bound, and whether it is significantly above 1: at some
/// checkpoint, or on average over the second half. Each run is held to its own first error.
pub(super) fn compare(tracking: &Tracking, recurrence: Recurrence, false_alarm: f64) -> (f64, bool) {
    // Each test is a list of ratios, one a run. The first checkpoint is the start, which tests nothing.
    let mut tests: Vec<Vec<f64>> =
        (1..tracking.checkpoints.len()).map(|checkpoint| ratios_at(tracking, recurrence, checkpoint)).collect();
    let late = &tests[tests.len() / 2..];
    let mut late_means = Vec::new();
    for run in 0..tracking.traces.len() {
        late_means.push(late.iter().map(|ratios| ratios[run]).sum::<f64>() / late.len() as f64);
    }
    tests.push(late_means);

    let (mut largest, mut is_exceeded) = (0.0, false);
    for ratios in &tests {
        largest = larger(largest, ratios.iter().sum::<f64>() / ratios.len() as f64);
        is_exceeded |= exceeds_one(ratios, false_alarm / tests.len() as f64);
    }
    (largest, is_exceeded)
}

/// Each run's error over its bound, at one checkpoint.
fn ratios_at(tracking: &Tracking, Recurrence { gamma, progress }: Recurrence, checkpoint: usize) -> Vec<f64> {
    // The envelope is affine in the first error, so two values of it serve every run.
    let events = Interval::from(tracking.checkpoints[checkpoint] as f64);
    let base = OpenSystem::envelope(gamma, progress, 0.0.into(), events).high();
    let slope = OpenSystem::envelope(0.0.into(), progress, 1.0.into(), events).high() + tolerance::CONVERGED_ERROR;
    let mut ratios = Vec::new();
    for trace in &tracking.traces {
        let error = trace.errors[checkpoint];
        ratios.push(if error == 0.0 { 0.0 } else { error / (base + slope * trace.errors[0]) });
    }
    ratios
}
