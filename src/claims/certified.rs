//! A bound against the true worst case of a system.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use serde_json::json;

use super::outcome::{Evidence, Findings, Gap, describe};
use super::{Bound, Check, Comparison, Parameters, Steps, sampling};
use crate::bounds::{Arithmetic, PreparedSystem};
use crate::certificate::{Quantity, Question};
use crate::error::Result;
use crate::number::{Interval, Rational, significant};
use crate::scenario::Scenario;
use crate::scenario::document::{Document, write_number};
use crate::tolerance;
use crate::worst::{Effort, WorstCase};

/// Worst cases kept for the claims that ask the same question.
const REMEMBERED: usize = 2000;

#[derive(Default)]
pub(crate) struct WorstCases(Mutex<HashMap<String, Result<Arc<WorstCase>>>>);

impl WorstCases {
    pub fn get(&self, question: &Question) -> Result<Arc<WorstCase>> {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let key = format!("{question:?}");
        if let Some(result) = known().get(&key) {
            return result.clone();
        }
        let result = WorstCase::compute(question, Effort::Certified).map(Arc::new);
        if known().len() < REMEMBERED {
            known().insert(key, result.clone());
        }
        result
    }
}

/// A bound beside a bracket.
#[derive(Clone, Debug)]
pub(crate) struct Probe {
    /// The bracket's lower end against the bound.
    pub comparison: Comparison,
    pub worst: Arc<WorstCase>,
    /// Whether the upper end is below the bound, or within the bracket's accuracy of it.
    is_proven: bool,
}

impl Probe {
    /// One probe, or one for each kind of agent if the bound tells them apart; none outside the
    /// domain. The step is at this fraction of the claim's range, unless the system states one.
    pub fn each(bound: &Bound, system: &Scenario, fraction: f64, cache: &WorstCases) -> Result<Vec<Self>> {
        let prepared = PreparedSystem::new(system, Arithmetic::Enclosed);
        let step =
            match bound.is_rate().then(|| bound.steps.choose(&prepared, system.step.as_ref(), fraction)).transpose()? {
                Some(None) => return Ok(Vec::new()),
                chosen => chosen.flatten(),
            };
        let (written, enclosure) = step.map(|step| (step.written, step.enclosure)).unzip();
        let stepped = Scenario { step: written.clone().or(system.step.clone()), ..system.system() };
        let limit_for = |agent: usize| {
            Ok((
                Some(agent),
                bound.value(&Parameters {
                    prepared: &prepared,
                    step: enclosure,
                    weight: system.weights.of(agent).into(),
                })?,
            ))
        };
        let agents = if bound.is_per_agent {
            Question::new(&stepped, bound.quantity, None)?.cases()
        } else {
            vec![system.weights.heaviest()]
        };
        let mut limits: Vec<(Option<usize>, Option<Interval>)> =
            agents.into_iter().map(limit_for).collect::<Result<_>>()?;
        if limits.iter().all(|(_, limit)| *limit == limits[0].1) {
            limits = vec![(None, limits[0].1)];
        }
        let probe = |(agent, limit): (Option<usize>, Interval)| {
            Ok(Self::compare(cache.get(&Question::new(&stepped, bound.quantity, agent)?)?, limit, written.clone()))
        };
        limits.into_iter().filter_map(|(agent, limit)| Some((agent, limit?))).map(probe).collect()
    }

    /// The probe nearest to failing, at the claim's largest step.
    pub fn closest(bound: &Bound, system: &Scenario, cache: &WorstCases) -> Result<Option<Self>> {
        Ok(Self::each(bound, system, 1.0, cache)?
            .into_iter()
            .max_by(|a, b| a.comparison.urgency().total_cmp(&b.comparison.urgency())))
    }

    fn compare(worst: Arc<WorstCase>, limit: Interval, step: Option<Rational>) -> Self {
        let is_rate = worst.question.quantity() == Quantity::Rate;
        let [lower, upper] =
            [&worst.lower, &worst.upper].map(|end| Interval::from(&(end - Rational::from(u8::from(is_rate)))));
        // A bound inside a closed bracket is tight, even where both are 0.
        let blur = if worst.is_closed() { 2.0 * (upper - lower).high() / tolerance::SAMPLE } else { 0.0 };
        let plain = Comparison::new(lower, limit);
        let comparison = Comparison { scale: plain.scale.max(blur), is_rate, step, ..plain };
        Self { is_proven: upper.high() <= (limit + worst.resolution()).low(), comparison, worst }
    }

    /// The bound over the worst case; for a rate, the true progress over the promised.
    pub fn gap(&self) -> f64 {
        1.0 / self.comparison.approach()
    }
}

impl Findings {
    /// Adds what the probes at a point found.
    pub fn add_probes(&mut self, bound: &Bound, at: &Document, probes: Result<Vec<Probe>>) {
        match probes {
            Ok(probes) => probes.iter().for_each(|probe| self.add_probe(bound, at.clone(), probe)),
            Err(error) => self.doubt(format!("{error} at {}", describe(at))),
        }
    }

    /// A violation is confirmed only if it would become the witness.
    fn add_probe(&mut self, bound: &Bound, mut at: Document, probe: &Probe) {
        let Probe { comparison, worst, is_proven } = probe;
        at.extend(worst.question.agent().map(|agent| ("agent".to_owned(), json!(agent + 1))));
        if let (Some(step), Steps::At(_) | Steps::Between(..)) = (&comparison.step, &bound.steps) {
            at.insert("step".to_owned(), write_number(step));
        }
        self.record(comparison.approach(), Evidence::Certified);
        let is_smaller = self.witness.as_ref().is_none_or(|known| worst.witness().agents() < known.scenario.agents());
        if comparison.is_surely_violated()
            && is_smaller
            && let Ok(witness) = sampling::confirm(&Check::Bound(bound.clone()), worst.witness(), comparison)
        {
            self.refute(witness);
        }
        if !is_proven {
            let [value, lower, upper] =
                [comparison.shown()[1], worst.lower(), worst.upper()].map(|x| significant(x, 8));
            self.doubt(format!("the bound {value} is not above the bracket [{lower}, {upper}] at {}", describe(&at)));
        }
        if bound.promises_contraction && comparison.promises_nothing() {
            self.vacuous =
                Some(format!("its factor is {} at {}", significant(comparison.shown()[1], 5), describe(&at)));
        }
        self.gaps.push(Gap { ratio: probe.gap(), at });
    }
}

/// The systems on which the paper's bounds on a quantity are certified.
pub(super) fn grid(quantity: Quantity) -> Vec<Document> {
    let mut systems = Vec::new();
    if quantity == Quantity::Rate {
        for (graph, agents) in [
            ("path", 2),
            ("complete", 3),
            ("complete", 5),
            ("star", 5),
            ("ring", 5),
            ("grid", 9),
            ("ring", 12),
            ("path", 3),
        ] {
            systems.extend([5, 100, 1].map(|kappa| json!({"graph": graph, "agents": agents, "kappa": kappa})));
        }
        systems.push(json!({"weights": [10, 1, 1, 1, 1], "kappa": 2}));
        systems.push(json!({"graph": "path", "agents": 3, "probabilities": [0.9, 0.1], "kappa": 50}));
    } else {
        for kappa in [json!(1), json!(1.2), json!(5), json!(50), json!(5000)] {
            systems.extend([2, 3, 5, 10, 1000].map(|agents| json!({"agents": agents, "kappa": kappa})));
            systems.push(json!({"weights": [10, 1, 1, 1, 1], "kappa": kappa}));
            systems.extend([0, 100].map(|budget| json!({"weights": [1, 2, 3], "kappa": kappa, "budget": budget})));
        }
    }
    systems.into_iter().filter_map(|system| system.as_object().cloned()).collect()
}
