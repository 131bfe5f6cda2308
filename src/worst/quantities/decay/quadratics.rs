//! The slowest scalar quadratics. On them the second moments evolve by a linear map T, and the decay
//! is its spectral radius.

use std::collections::HashMap;

use nalgebra::{DMatrix, DVector};

use super::simple::extremes;
use super::{Lower, quadratic_witness, starting_at};
use crate::certificate::Meetings;
use crate::certificate::quantities::decay::{Growth, QuadraticMaps};
use crate::error::Result;
use crate::number::ExactMatrix;
use crate::number::rational::{self, Rational, Round, float};
use crate::scenario::Scenario;
use crate::worst::costs::rounded;

/// Up to this many agents every choice of α or β is tried. More get a local search.
const ALL_CHOICES: usize = 6;

/// The operations that the search may spend on spectral radii.
const WORK: usize = 40_000_000_000;

/// The radius is read off the 2⁴⁸-th power.
const SQUARINGS: usize = 48;

/// How far below the radius to try a factor, as shares of its distance from 1.
const MARGINS: [f64; 8] = [1e-7, 1e-5, 1e-4, 1e-3, 3e-3, 1e-2, 3e-2, 1e-1];

/// Where the entry (i, j) of a symmetric matrix is listed.
fn place(i: usize, j: usize) -> usize {
    i.max(j) * (i.max(j) + 1) / 2 + i.min(j)
}

/// T, on the listed entries.
fn moment_map(system: &Scenario, meetings: &Meetings, curvatures: &[Rational]) -> Result<DMatrix<f64>> {
    let maps = QuadraticMaps::new(system, meetings, curvatures)?.maps;
    let size = place(maps[0].1.len(), 0);
    let mut map = DMatrix::zeros(size, size);
    for (probability, next) in &maps {
        let rows: Vec<Vec<(usize, f64)>> =
            next.iter().map(|row| row.entries().iter().map(|(i, entry)| (*i, float(entry))).collect()).collect();
        let probability = float(probability);
        for (r, s) in (0..rows.len()).flat_map(|r| (0..=r).map(move |s| (r, s))) {
            for ((i, left), (j, right)) in
                rows[r].iter().flat_map(|left| rows[s].iter().map(move |right| (left, right)))
            {
                map[(place(r, s), place(*i, *j))] += probability * left * right;
            }
        }
    }
    Ok(map)
}

/// By Gelfand's formula, which needs no gap between the eigenvalues.
fn spectral_radius(mut power: DMatrix<f64>) -> f64 {
    let mut logarithm = 0.0;
    for k in 0..SQUARINGS {
        let size = power.norm();
        if size == 0.0 {
            return 0.0;
        }
        logarithm += libm::log(size) / libm::exp2(k as f64);
        power /= size;
        power = &power * &power;
    }
    libm::exp(logarithm)
}

/// The curvatures of a choice, in which bit i makes agent i stiff.
fn curvatures(system: &Scenario, choice: usize) -> Vec<Rational> {
    let ends = extremes(system);
    (0..system.agents()).map(|i| ends[choice >> i & 1][i].clone()).collect()
}

/// The choice of the greatest radius found, and that radius.
fn slowest(system: &Scenario, meetings: &Meetings) -> Result<(usize, f64)> {
    let (n, everyone) = (system.agents(), (1_usize << system.agents()) - 1);
    let size = place((n - 1) * (1 + system.memories()), 0);
    let affordable = (WORK / (2 * SQUARINGS * size.pow(3))).max(2);

    // The softest and the stiffest first, and then the neighbours of the best so far.
    let mut pending: Vec<usize> = if n <= ALL_CHOICES { (0..=everyone).collect() } else { vec![0, everyone] };
    let (mut radii, mut best): (HashMap<usize, f64>, (usize, f64)) = (HashMap::new(), (0, 0.0));
    while !pending.is_empty() {
        for choice in pending {
            let radius = spectral_radius(moment_map(system, meetings, &curvatures(system, choice))?);
            radii.insert(choice, radius);
            if radius > best.1 {
                best = (choice, radius);
            }
        }
        let neighbours = (0..n).map(|agent| best.0 ^ (1 << agent)).filter(|choice| !radii.contains_key(choice));
        pending = neighbours.take(affordable.saturating_sub(radii.len())).collect();
    }
    Ok(best)
}

/// The form P with E P⁺ − K·P = ‖s‖². For K just below the radius, it is positive somewhere.
fn growing_form(map: &DMatrix<f64>, order: usize, factor: Rational) -> Option<Growth> {
    let identity = DVector::from_fn(map.nrows(), |k, _| f64::from((0..order).any(|i| place(i, i) == k)));
    let shifted = map.transpose() - DMatrix::identity(map.nrows(), map.nrows()) * float(&factor);
    let listed = shifted.lu().solve(&identity).filter(|listed| listed.iter().all(|entry| entry.is_finite()))?;
    // An entry off the diagonal is listed once, and counts twice.
    let form = DMatrix::from_fn(order, order, |i, j| listed[place(i, j)] / if i == j { 1.0 } else { 2.0 });
    let eigen = form.clone().symmetric_eigen();
    let state =
        eigen.eigenvectors.column(eigen.eigenvalues.imax()).iter().map(|x| rounded(*x).ok()).collect::<Option<_>>()?;
    let matrix =
        ExactMatrix::from_fn(order, |i, j| rational::decimal(form[(i, j)], 17, Round::Nearest).unwrap_or_default());
    Some(Growth::Form { factor, matrix, state })
}

pub(super) fn lower(system: &Scenario, meetings: &Meetings) -> Result<Option<Lower>> {
    let ((choice, radius), n) = (slowest(system, meetings)?, system.agents());
    let (curvatures, order) = (curvatures(system, choice), (n - 1) * (1 + system.memories()));
    let (map, witness) = (moment_map(system, meetings, &curvatures)?, quadratic_witness(system, &curvatures)?);
    let attempt = |margin: f64| {
        let excess = radius - 1.0 - (margin * (radius - 1.0).abs()).max(1e-6 * margin);
        let growth = growing_form(&map, order, Rational::ONE + rational::decimal(excess, 12, Round::Down).ok()?)?;
        let factor = growth.shown(system, &witness).ok()?;
        let mut errors = growth.state()[..n - 1].to_vec();
        errors.insert(system.weights.heaviest(), Rational::ZERO);
        Some(Lower { factor, witness: starting_at(witness.clone(), &errors).ok()?, growth: Some(growth) })
    };
    Ok(MARGINS.into_iter().find_map(attempt))
}
