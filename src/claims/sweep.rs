//! The systems that a user's claim ranges over, and the search among them for its worst ratio.

use std::cell::RefCell;
use std::fmt;

use argmin::core::{CostFunction, Executor};
use argmin::solver::neldermead::NelderMead;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;
use serde_json::Value;

use super::outcome::{Findings, describe};
use super::{Bound, Probe, WorstCases, definedness};
use crate::error::{Error, Result, excerpt};
use crate::limits;
use crate::number::rational::{self, Rational, Round, float, text};
use crate::scenario::Scenario;
use crate::scenario::document::{Document, overlay, write_number};

/// The samples from which a search for the worst ratio starts.
const SEARCHES: usize = 4;

/// Points whose witnesses are held in memory at once.
const BATCH: usize = 512;

/// What one key of a scenario, or a few that go together, ranges over.
#[derive(Clone, Debug)]
pub(crate) enum Axis {
    /// Each value as the user wrote it, and the keys that it stands for.
    Listed {
        key: String,
        values: Vec<(Value, Document)>,
    },
    Range {
        key: String,
        ends: [Rational; 2],
    },
}

impl Axis {
    pub fn range(key: &str, ends: [Rational; 2]) -> Result<Self> {
        if !["agents", "dimension", "alpha", "beta", "kappa", "radius", "budget", "step", "update_probability"]
            .contains(&key)
        {
            return Err(Error::input("is not a single number, so it takes a list and not a range"));
        }
        if ends[0] > ends[1] {
            return Err(Error::input(format!("the range from {} to {} is empty", text(&ends[0]), text(&ends[1]))));
        }
        Ok(Self::Range { key: key.to_owned(), ends })
    }

    pub fn key(&self) -> &str {
        match self {
            Self::Listed { key, .. } | Self::Range { key, .. } => key,
        }
    }
}

pub(super) fn is_whole(key: &str) -> bool {
    ["agents", "dimension"].contains(&key)
}

/// The value a fraction of the way through a range: in the logarithm if it is positive, and
/// crowded toward 0 if it starts there.
fn value_at(key: &str, [from, to]: &[Rational; 2], fraction: f64, digits: isize) -> Rational {
    let (low, high) = (float(from), float(to));
    let x = match fraction {
        ..=0.0 => return from.clone(),
        1.0.. => return to.clone(),
        _ if low > 0.0 => low * libm::pow(high / low, fraction),
        _ if low == 0.0 => high * fraction.powi(3),
        _ => low + (high - low) * fraction,
    };
    let rounded = if is_whole(key) { rational::exact(x.round()) } else { rational::decimal(x, digits, Round::Nearest) };
    rounded.unwrap_or_default().clamp(from.clone(), to.clone())
}

/// One value from each list, and a fraction of each range.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Position {
    pub combination: usize,
    pub fractions: Vec<f64>,
}

/// The significant digits of a value within a range.
const DIGITS: isize = 6;

#[derive(Clone, Debug)]
pub(crate) struct Sweep {
    base: Document,
    axes: Vec<Axis>,
}

impl Sweep {
    /// Checks the size, and that every list value and every end of a range is admissible.
    pub fn new(base: Document, axes: Vec<Axis>) -> Result<Self> {
        let sweep = Self { base, axes };
        limits::GRID_POINTS.check(sweep.combinations().saturating_mul(1 << sweep.ranges().count()))?;
        for position in sweep.corners() {
            let (shown, system) = sweep.point(&position, DIGITS);
            system.map_err(|error| {
                if shown.is_empty() { error } else { Error::input(format!("{error} (at {})", describe(&shown))) }
            })?;
        }
        Ok(sweep)
    }

    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    pub(super) fn combinations(&self) -> usize {
        let length = |axis: &Axis| if let Axis::Listed { values, .. } = axis { values.len() } else { 1 };
        self.axes.iter().map(length).fold(1, usize::saturating_mul)
    }

    pub fn ranges(&self) -> impl Iterator<Item = &str> {
        self.axes.iter().filter(|axis| matches!(axis, Axis::Range { .. })).map(Axis::key)
    }

    fn corners(&self) -> impl Iterator<Item = Position> {
        let ranges = self.ranges().count();
        let corner = move |index: usize| Position {
            combination: index >> ranges,
            fractions: (0..ranges).map(|k| (index >> k & 1) as f64).collect(),
        };
        (0..self.combinations() << ranges).map(corner)
    }

    /// The values at a position as the user would write them, and the keys that they stand for.
    pub fn values(&self, position: &Position, digits: isize) -> (Document, Document) {
        let (mut shown, mut keys) = (Document::new(), Document::new());
        let (mut rest, mut fractions) = (position.combination, position.fractions.iter());
        for axis in &self.axes {
            let value = match axis {
                Axis::Listed { values, .. } => {
                    let (value, meaning) = &values[rest % values.len()];
                    rest /= values.len();
                    keys.extend(meaning.clone());
                    value.clone()
                }
                Axis::Range { key, ends } => {
                    let value = write_number(&value_at(key, ends, fractions.next().copied().unwrap_or(0.0), digits));
                    keys.insert(key.clone(), value.clone());
                    value
                }
            };
            shown.insert(axis.key().to_owned(), value);
        }
        (shown, keys)
    }

    /// The values at a position as the user would write them, and the system there.
    pub fn point(&self, position: &Position, digits: isize) -> (Document, Result<Scenario>) {
        let (shown, keys) = self.values(position, digits);
        let mut base = self.base.clone();
        // Weights that a claim ranges over say how many agents there are.
        base.retain(|key, _| key != "agents" || !keys.contains_key("weights"));
        (shown, Scenario::from_document(&overlay(base, keys)))
    }

    fn probe(&self, bound: &Bound, position: &Position, cache: &WorstCases) -> (Document, Result<Vec<Probe>>) {
        let (shown, system) = self.point(position, DIGITS);
        (shown, system.and_then(|system| Probe::each(bound, &system, 1.0, cache)))
    }

    /// Every corner, and for ranges about `cases` points in a Latin hypercube for each list value.
    fn positions(&self, cases: usize, seed: u64) -> Vec<Position> {
        let (ranges, mut random) = (self.ranges().count(), Xoshiro256PlusPlus::seed_from_u64(seed));
        let most = limits::GRID_POINTS.most / self.combinations().max(1);
        let each = if ranges == 0 { 0 } else { cases.div_ceil(self.combinations().max(1)).max(8).min(most) };
        let mut positions: Vec<Position> = self.corners().collect();
        for combination in 0..self.combinations() {
            let mut strata = |_| {
                let mut column: Vec<f64> =
                    (0..each).map(|k| (k as f64 + random.random::<f64>()) / each as f64).collect();
                rand::seq::SliceRandom::shuffle(column.as_mut_slice(), &mut random);
                column
            };
            let columns: Vec<Vec<f64>> = (0..ranges).map(&mut strata).collect();
            positions.extend(
                (0..each)
                    .map(|k| Position { combination, fractions: columns.iter().map(|column| column[k]).collect() }),
            );
        }
        positions
    }

    pub(super) fn check(&self, bound: &Bound, cases: usize, seed: u64, cache: &WorstCases) -> Findings {
        let (mut findings, mut ranking, mut seen) = (Findings::default(), Vec::new(), std::collections::HashSet::new());
        let mut positions = self.positions(cases, seed);
        positions.retain(|position| seen.insert(Value::from(self.values(position, DIGITS).0).to_string()));
        for batch in positions.chunks(BATCH) {
            let probes: Vec<_> = batch.par_iter().map(|position| self.probe(bound, position, cache)).collect();
            for (position, (shown, probe)) in batch.iter().zip(probes) {
                ranking.extend(probe.iter().flatten().map(|probe| (probe.comparison.urgency(), position)));
                findings.add_probes(bound, &shown, probe);
            }
        }
        if findings.witness.is_some() || self.ranges().count() == 0 {
            return findings;
        }
        if let Some(point) = definedness::find_hole(self, bound) {
            findings.doubt(format!("the bound is undefined at or near {}", describe(&point)));
        }
        // The best sample of each list value comes first, since their ratios may peak in different places.
        ranking.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut leaders = std::collections::HashSet::new();
        ranking.sort_by_cached_key(|(_, position)| !leaders.insert(position.combination));
        let starts = &ranking[..ranking.len().min(SEARCHES.max(leaders.len().min(4 * SEARCHES)))];
        let summits: Vec<_> = starts
            .par_iter()
            .map(|(_, start)| self.probe(bound, &Ascent::run(self, bound, start, cache), cache))
            .collect();
        for (shown, probe) in summits {
            if seen.insert(Value::from(shown.clone()).to_string()) {
                findings.add_probes(bound, &shown, probe);
            }
        }
        findings
    }
}

/// A Nelder–Mead search over the ranges, for one value of each list.
struct Ascent<'a> {
    sweep: &'a Sweep,
    bound: &'a Bound,
    cache: &'a WorstCases,
    best: RefCell<(f64, Position)>,
}

impl Ascent<'_> {
    fn run(sweep: &Sweep, bound: &Bound, start: &Position, cache: &WorstCases) -> Position {
        let ascent = Ascent { sweep, bound, cache, best: RefCell::new((f64::NEG_INFINITY, start.clone())) };
        let count = start.fractions.len();
        let vertex = |moved: usize| {
            start
                .fractions
                .iter()
                .enumerate()
                .map(|(k, &x)| if k == moved { x + 0.05_f64.copysign(0.5 - x) } else { x })
                .collect()
        };
        let simplex: Vec<Vec<f64>> = (0..=count).map(vertex).collect();
        if let Ok(solver) = NelderMead::new(simplex).with_sd_tolerance(1e-12) {
            // The best point is kept as it is found, so a search that breaks off loses nothing.
            let _ = Executor::new(&ascent, solver).configure(|state| state.max_iters(30 * count as u64)).run();
        }
        ascent.best.into_inner().1
    }
}

impl CostFunction for &Ascent<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, fractions: &Vec<f64>) -> std::result::Result<f64, argmin::core::Error> {
        let position = Position { combination: self.best.borrow().1.combination, fractions: fractions.clone() };
        let urgency = match self.sweep.probe(self.bound, &position, self.cache).1 {
            Ok(probes) => probes.iter().map(|probe| probe.comparison.urgency()).fold(-1.0, f64::max),
            // A point that cannot be evaluated is one to report.
            Err(_) => 1.5,
        };
        if urgency > self.best.borrow().0 {
            self.best.replace((urgency, position));
        }
        let outside: f64 = fractions.iter().map(|x| (x - x.clamp(0.0, 1.0)).abs()).sum();
        Ok(outside - urgency)
    }
}

impl fmt::Display for Sweep {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let describe = |axis: &Axis| match axis {
            Axis::Range { key, ends } => format!("{key} from {} to {}", text(&ends[0]), text(&ends[1])),
            Axis::Listed { key, values } => {
                let listed: Vec<String> = values.iter().map(|(value, _)| value.to_string().replace('"', "")).collect();
                format!("{key} = {}", excerpt(&listed.join(" | ")))
            }
        };
        let axes: Vec<String> = self.axes.iter().map(describe).collect();
        formatter.write_str(&if axes.is_empty() { "the scenario".to_owned() } else { axes.join(", ") })
    }
}
