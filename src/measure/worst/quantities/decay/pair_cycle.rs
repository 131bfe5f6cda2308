//! A cycle of two agents on piecewise quadratic costs, which no quadratic shows.
//!
//! The pair has one direction, along which its joint cost has the slope s(t). Any slopes that sum to 0
//! over a period drive the rule around a cycle. It is a witness if the points (t, s) that it passes lie
//! on one cost of the class. The slopes tried are sinusoids; for a period of 3 there are no others.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector};

use super::Lower;
use super::cycle::checked;
use super::feedback::Feedback;
use super::simple::extremes;
use super::span::{add_multiple, unit};
use crate::exact::quantities::decay::Growth;
use crate::model::Profile;
use crate::number::rational::{self, Rational, Round, float};
use crate::scenario::Scenario;

const LONGEST_PERIOD: usize = 8;
const PHASES: usize = 720;

/// The state z is the lighter agent's error t and its memory. An update is z⁺ = A·z + B·s, and takes
/// the slope at C·z. Here s is scaled so that quadratics of one curvature c have s = c·t.
struct CycleLine {
    a: Vec<Vec<Rational>>,
    b: Vec<Rational>,
    c: Vec<Rational>,
}

impl CycleLine {
    /// Both agents' points are multiples of the lighter one's.
    fn new(system: &Scenario, Feedback { a, b, c }: &Feedback) -> Self {
        let mut joint = vec![Rational::ZERO; a.len()];
        b.iter().zip(c).for_each(|(b, c)| add_multiple(&mut joint, &c[0], b));
        Self { a: a.clone(), b: joint, c: c[1 - system.weights.heaviest()].clone() }
    }

    /// The states from this one, under these slopes. There is one more than there are slopes.
    fn run(&self, start: Vec<Rational>, slopes: &[Rational]) -> Vec<Vec<Rational>> {
        let mut states = vec![start];
        for (k, slope) in slopes.iter().enumerate() {
            states
                .push(self.a.iter().zip(&self.b).map(|(row, b)| rational::dot(row, &states[k]) + b * slope).collect());
        }
        states
    }

    /// The states from t = 0 whose memory comes back under these slopes.
    fn periodic(&self, slopes: &[Rational]) -> Option<Vec<Vec<Rational>>> {
        let (order, rest) = (self.b.len(), vec![Rational::ZERO; slopes.len()]);
        // The memory m must solve (I − Aᵖ)·m = what the slopes alone leave. The normal equations are definite.
        let forced = self.run(vec![Rational::ZERO; order], slopes).pop()?;
        let column = |k: usize| {
            Some(
                unit(k, order)
                    .into_iter()
                    .zip(self.run(unit(k, order), &rest).pop()?)
                    .skip(1)
                    .map(|(own, free)| own - free)
                    .collect(),
            )
        };
        let columns: Vec<Vec<Rational>> = (1..order).map(column).collect::<Option<_>>()?;
        let normal = crate::number::ExactMatrix::from_fn(order - 1, |i, j| rational::dot(&columns[i], &columns[j]));
        let pulled: Vec<Rational> = columns.iter().map(|column| rational::dot(column, &forced[1..])).collect();
        Some(self.run([vec![Rational::ZERO], normal.inverse()?.apply(&pulled)].concat(), slopes))
    }

    /// Where the slopes of a cycle are taken.
    fn points(&self, slopes: &[Rational]) -> Option<Vec<Rational>> {
        Some(self.periodic(slopes)?[..slopes.len()].iter().map(|state| rational::dot(&self.c, state)).collect())
    }

    /// The points as a linear function of all the slopes but the last, in floats.
    fn response(&self, period: usize) -> Option<DMatrix<f64>> {
        let to_pulse =
            |k: usize| Some(DVector::from_vec(rational::floats(&self.points(&summing_to_zero(unit(k, period - 1)))?)));
        Some(DMatrix::from_columns(&(0..period - 1).map(to_pulse).collect::<Option<Vec<DVector<f64>>>>()?))
    }
}

fn summing_to_zero(mut slopes: Vec<Rational>) -> Vec<Rational> {
    slopes.push(-rational::sum(slopes.iter().cloned()));
    slopes
}

/// The slopes whose curvatures stay furthest inside the range, if any are inside.
fn best_slopes(line: &CycleLine, period: usize, [least, most]: [f64; 2]) -> Option<Vec<Rational>> {
    let (response, mut best) = (line.response(period)?, (0.0, None));
    for (turns, phase) in (1..=period / 2).flat_map(|turns| (0..PHASES).map(move |phase| (turns, phase))) {
        let angle = |k: usize| TAU * ((turns * k) as f64 / period as f64 + phase as f64 / PHASES as f64);
        let free = DVector::from_fn(period - 1, |k, _| (1e6 * libm::cos(angle(k))).round() / 1e6);
        let slopes = free.iter().copied().chain([-free.sum()]);
        let mut samples: Vec<(f64, f64)> = (&response * &free).iter().copied().zip(slopes).collect();
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        let curvatures = samples.windows(2).map(|pair| (pair[1].1 - pair[0].1) / (pair[1].0 - pair[0].0));
        let margins = curvatures.map(|c| if c.is_finite() { (c / least - 1.0).min(1.0 - c / most) } else { -1.0 });
        let margin = margins.fold(f64::INFINITY, f64::min);
        if margin > best.0 {
            best = (margin, Some(free));
        }
    }
    let free = best.1?.iter().map(|slope| rational::decimal(*slope, 7, Round::Nearest).ok()).collect::<Option<_>>()?;
    Some(summing_to_zero(free))
}

/// Costs through the points of the cycle under these slopes. Along each piece, both agents are
/// equally far from α toward β.
fn through(system: &Scenario, line: &CycleLine, slopes: &[Rational], [least, most]: &[Rational; 2]) -> Option<Lower> {
    let mut samples: Vec<(Rational, Rational)> = line.points(slopes)?.into_iter().zip(slopes.iter().cloned()).collect();
    samples.sort();
    if samples.windows(2).any(|pair| pair[0].0 == pair[1].0) {
        return None;
    }
    let joint: Vec<Rational> =
        samples.windows(2).map(|pair| (&pair[1].1 - &pair[0].1) / (&pair[1].0 - &pair[0].0)).collect();
    if joint.iter().any(|curvature| curvature < least || curvature > most) {
        return None;
    }
    let piece = samples.iter().position(|(_, slope)| *slope > Rational::ZERO)?.checked_sub(1)?;
    let optimum = &samples[piece].0 - &samples[piece].1 / &joint[piece];

    let (heavy, [alphas, betas]) = (system.weights.heaviest(), extremes(system));
    let profile = |agent: usize| {
        let own = |curvature: &Rational| {
            &alphas[agent] + (curvature - least) / (most - least) * (&betas[agent] - &alphas[agent])
        };
        let scale =
            if agent == heavy { -system.weights.of(1 - heavy) / system.weights.of(heavy) } else { Rational::ONE };
        let mut curvatures: Vec<Rational> = joint.iter().map(own).collect();
        let mut breaks: Vec<Rational> =
            samples[1..joint.len()].iter().map(|(point, _)| (point - &optimum) * &scale).collect();
        if agent == heavy {
            curvatures.reverse();
            breaks.reverse();
        }
        Profile::Piecewise { curvatures, breaks }
    };
    let mut state = line.periodic(slopes)?.remove(0);
    state[0] = -&optimum;
    checked(system, [0, 1].map(profile).into(), Growth::Cycle { period: slopes.len(), state })
}

pub(super) fn lower(system: &Scenario, feedback: &Feedback) -> Option<Lower> {
    let range =
        Some(extremes(system).map(|ends| system.beta_group(&[0, 1], &ends))).filter(|ends| ends[0] < ends[1])?;
    let line = CycleLine::new(system, feedback);
    let of_period =
        |period: usize| through(system, &line, &best_slopes(&line, period, range.each_ref().map(float))?, &range);
    (3..=LONGEST_PERIOD).find_map(of_period)
}
