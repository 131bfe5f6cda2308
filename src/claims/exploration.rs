//! Checks a bound over a sweep: at its corners and at samples, and then where a search leads.

use std::cell::RefCell;
use std::collections::HashSet;

use argmin::core::{CostFunction, Executor};
use argmin::solver::neldermead::NelderMead;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::outcome::{Findings, describe};
use super::steady_state::{self, Patience};
use super::sweep::{DIGITS, Position};
use super::{Bound, CertifiedComparison, Sweep, WorstCases, definedness, domain};
use crate::certificate::Quantity;
use crate::error::Result;
use crate::json::Value;
use crate::{limits, tolerance};

/// A search starts from the best sample of each combination of the lists, within these counts.
const FEWEST_SEARCHES: usize = 4;
const MOST_SEARCHES: usize = 16;

/// The fewest samples for each combination of the lists.
const FEWEST_SAMPLES: usize = 8;

/// Points whose witnesses are held in memory at once.
const BATCH: usize = 512;

/// Everything that is found about a bound over a sweep. Its ranges get about `cases` samples.
pub(super) fn explore(sweep: &Sweep, bound: &Bound, cases: usize, seed: u64, cache: &WorstCases) -> Findings {
    if bound.quantity == Quantity::SteadyState {
        return explore_steady_state(sweep, bound, cases, seed, cache);
    }
    let mut exploration = Exploration {
        target: Target { sweep, bound, cache },
        findings: Findings::default(),
        seen: HashSet::new(),
        inside: Vec::new(),
    };
    exploration.visit(sweep.corners());
    if sweep.ranges().count() == 0 {
        return exploration.findings;
    }
    // A decay takes a dozen programs, so it gets a tenth as many samples, and no search.
    let is_costly = bound.quantity == Quantity::Decay;
    exploration.visit(latin_hypercube(sweep, if is_costly { cases / 10 } else { cases }, seed));
    if exploration.findings.witness.is_none() {
        exploration.visit(exploration.missed_points());
    }
    if exploration.findings.witness.is_none() {
        if let Some(place) = definedness::find_hole(sweep, bound) {
            exploration.findings.doubt(format!("the bound is undefined at or near {}", describe(&place)));
        }
        if !is_costly {
            exploration.visit(exploration.summits());
        }
    }
    exploration.findings
}

/// Each point takes a large program, so there are a tenth as many samples, and no search.
fn explore_steady_state(sweep: &Sweep, bound: &Bound, cases: usize, seed: u64, cache: &WorstCases) -> Findings {
    let mut positions: Vec<Position> = sweep.corners();
    if sweep.ranges().count() > 0 {
        positions.extend(latin_hypercube(sweep, cases / 10, seed));
    }
    let (mut systems, mut failures) = (Vec::new(), Findings::default());
    for position in &positions {
        match sweep.system(position) {
            Ok(system) if systems.iter().any(|(_, known)| *known == system) => {}
            Ok(system) => systems.push((sweep.shown(position), system)),
            Err(error) => failures.doubt(error),
        }
    }
    if let Some(place) = definedness::find_hole(sweep, bound).filter(|_| sweep.ranges().count() > 0) {
        failures.doubt(format!("the bound is undefined at or near {}", describe(&place)));
    }
    steady_state::check(bound, &systems, Patience::Long, seed, cache).join(failures)
}

/// For each combination of the lists, points that have one value in each stratum of each range.
fn latin_hypercube(sweep: &Sweep, cases: usize, seed: u64) -> Vec<Position> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let combinations = sweep.combinations().max(1);
    let strata = cases.div_ceil(combinations).max(FEWEST_SAMPLES).min(limits::GRID_POINTS.most / combinations);
    let mut positions = Vec::new();
    for combination in 0..sweep.combinations() {
        let mut points = vec![Position { combination, fractions: Vec::new(), digits: DIGITS }; strata];
        for _ in sweep.ranges() {
            let mut column: Vec<f64> =
                (0..strata).map(|k| (k as f64 + random.random::<f64>()) / strata as f64).collect();
            column.shuffle(&mut random);
            for (point, fraction) in points.iter_mut().zip(column) {
                point.fractions.push(fraction);
            }
        }
        positions.extend(points);
    }
    positions
}

/// A bound over a sweep.
#[derive(Clone, Copy)]
struct Target<'a> {
    sweep: &'a Sweep,
    bound: &'a Bound,
    cache: &'a WorstCases,
}

impl Target<'_> {
    fn compare_at(&self, position: &Position) -> Result<Vec<CertifiedComparison>> {
        CertifiedComparison::each(self.bound, &self.sweep.system(position)?, 1.0, self.cache)
    }
}

/// How near the bound comes to failing at a point; `None` outside the domain.
fn urgency(comparisons: &[CertifiedComparison]) -> Option<f64> {
    comparisons
        .iter()
        .filter(|certified| certified.is_inside_domain)
        .map(|certified| certified.comparison.urgency())
        .reduce(f64::max)
}

struct Exploration<'a> {
    target: Target<'a>,
    findings: Findings,
    /// The values at each position that was visited.
    seen: HashSet<String>,
    /// The positions in the domain, with their urgencies.
    inside: Vec<(f64, Position)>,
}

impl Exploration<'_> {
    /// Compares the bound with the worst case at each position that is new.
    fn visit(&mut self, mut positions: Vec<Position>) {
        let target = self.target;
        positions.retain(|position| self.seen.insert(Value::from(target.sweep.shown(position)).to_string()));
        for batch in positions.chunks(BATCH) {
            let results: Vec<_> = batch.par_iter().map(|position| target.compare_at(position)).collect();
            for (position, result) in batch.iter().zip(results) {
                if let Some(urgency) = result.as_deref().ok().and_then(urgency) {
                    self.inside.push((urgency, position.clone()));
                }
                self.findings.add_certified(target.bound, &target.sweep.shown(position), result);
            }
        }
    }

    fn missed_points(&self) -> Vec<Position> {
        let Target { sweep, bound, .. } = self.target;
        let mut known = vec![Vec::new(); sweep.combinations()];
        for (_, position) in &self.inside {
            known[position.combination].push(position.clone());
        }
        let by_combination = known.par_iter().enumerate();
        by_combination
            .flat_map(|(combination, known)| domain::missed_points(sweep, bound, combination, known))
            .collect()
    }

    /// Where searches from the most urgent points end. The best point of each combination comes
    /// first, since their ratios may peak in different places.
    fn summits(&self) -> Vec<Position> {
        let mut ranking: Vec<&(f64, Position)> = self.inside.iter().collect();
        ranking.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut combinations = HashSet::new();
        let (mut starts, others): (Vec<_>, Vec<_>) =
            ranking.into_iter().partition(|(_, position)| combinations.insert(position.combination));
        starts.extend(others);
        starts.truncate(combinations.len().clamp(FEWEST_SEARCHES, MOST_SEARCHES));
        starts.par_iter().map(|(_, start)| Ascent::run(self.target, start)).collect()
    }
}

/// A Nelder–Mead search over the ranges, for one combination of the lists.
struct Ascent<'a> {
    target: Target<'a>,
    /// The most urgent point so far.
    best: RefCell<(f64, Position)>,
}

impl Ascent<'_> {
    /// The side of the first simplex, as a fraction of each range.
    const FIRST_MOVE: f64 = 0.05;
    const ITERATIONS_PER_RANGE: u64 = 30;

    /// A point outside the domain ranks below every other. One that cannot be evaluated is one to
    /// report, so it ranks between a tight bound and a violated one.
    const URGENCY_OUTSIDE: f64 = -1.0;
    const URGENCY_OF_FAILURE: f64 = 1.5;

    fn run(target: Target, start: &Position) -> Position {
        let ascent = Ascent { target, best: RefCell::new((f64::NEG_INFINITY, start.clone())) };
        let mut simplex = Vec::new();
        for (range, fraction) in start.fractions.iter().enumerate() {
            let mut vertex = start.fractions.clone();
            vertex[range] += Self::FIRST_MOVE.copysign(0.5 - fraction);
            simplex.push(vertex);
        }
        simplex.push(start.fractions.clone());
        let iterations = Self::ITERATIONS_PER_RANGE * start.fractions.len() as u64;
        if let Ok(solver) = NelderMead::new(simplex).with_sd_tolerance(tolerance::LEVEL_SEARCH) {
            // The best point is kept as it is found, so a search that breaks off loses nothing.
            let _ = Executor::new(&ascent, solver).configure(|state| state.max_iters(iterations)).run();
        }
        ascent.best.into_inner().1
    }
}

impl CostFunction for &Ascent<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, fractions: &Vec<f64>) -> std::result::Result<f64, argmin::core::Error> {
        let position = Position { fractions: fractions.clone(), ..self.best.borrow().1.clone() };
        let urgency = match self.target.compare_at(&position) {
            Ok(comparisons) => urgency(&comparisons).unwrap_or(Ascent::URGENCY_OUTSIDE),
            Err(_) => Ascent::URGENCY_OF_FAILURE,
        };
        if urgency > self.best.borrow().0 {
            self.best.replace((urgency, position));
        }
        let beyond_ranges: f64 = fractions.iter().map(|x| (x - x.clamp(0.0, 1.0)).abs()).sum();
        Ok(beyond_ranges - urgency)
    }
}
