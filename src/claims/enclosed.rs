//! Proven intervals for any costs, where rationals do not reach: smooth ones, and mixed families.
//!
//! A point is a list of intervals, one agent after another.

use crate::error::Result;
use crate::exact::{self, ExactSolution};
use crate::model::{CostSpec, Profile, SmoothFamily};
use crate::number::rational::{self, Rational};
use crate::number::{ExactMatrix, Interval};
use crate::scenario::Scenario;

pub(super) fn intervals(point: &[Vec<Rational>]) -> Vec<Interval> {
    point.iter().flatten().map(Interval::from).collect()
}

pub(super) fn difference(x: &[Interval], y: &[Interval]) -> Vec<Interval> {
    x.iter().zip(y).map(|(a, b)| *a - *b).collect()
}

pub(super) fn norm_squared(x: &[Interval]) -> Interval {
    x.iter().map(|entry| entry.square()).sum()
}

/// Widens every coordinate by the largest value of a radius.
fn widened(x: Vec<Interval>, radius: Interval) -> Vec<Interval> {
    x.into_iter().map(|entry| entry + Interval::new(-radius.high(), radius.high())).collect()
}

/// x*: exactly if that can be had, and otherwise a ball about the minimizer in floats.
///
/// Let x spend the budget exactly. Then x − x* is orthogonal to every a ⊗ λ, so strong convexity
/// gives ‖x − x*‖ ≤ ‖∇f(x) − a ⊗ λ‖/α for any λ.
pub(super) fn minimizer(scenario: &Scenario) -> Result<Vec<Interval>> {
    if let Ok(exact) = ExactSolution::new(scenario) {
        return Ok(exact.points.iter().flatten().map(Interval::from).collect());
    }
    let solution = scenario.problem()?.solve()?;
    let mut guess = Vec::new();
    for agent in solution.minimizer().chunks(scenario.dimension()) {
        guess.push(agent.iter().map(|&x| rational::exact(x)).collect::<Result<Vec<Rational>>>()?);
    }
    let guess = scenario.make_feasible(guess);
    let mut defect = Vec::new();
    for (agent, (cost, x)) in scenario.required_costs()?.iter().zip(&guess).enumerate() {
        let weight = Interval::from(scenario.weights.of(agent));
        for (slope, &lambda) in gradient_at(cost, x)?.into_iter().zip(solution.multiplier()) {
            defect.push(slope - weight * lambda);
        }
    }
    Ok(widened(intervals(&guess), norm_squared(&defect).sqrt() / Interval::from(scenario.class.alpha())))
}

/// ∇f over a box of points. Each agent's is within β times the box's radius of that at its center.
pub(super) fn gradient(scenario: &Scenario, point: &[Interval]) -> Result<Vec<Interval>> {
    let mut slopes = Vec::new();
    for (cost, x) in scenario.required_costs()?.iter().zip(point.chunks(scenario.dimension())) {
        let center: Vec<Rational> = x.iter().map(|x| rational::exact(x.mid())).collect::<Result<_>>()?;
        let offsets: Vec<Interval> = x.iter().map(|x| *x - x.mid()).collect();
        let radius = norm_squared(&offsets).sqrt() * Interval::from(scenario.class.beta());
        slopes.extend(widened(gradient_at(cost, &center)?, radius));
    }
    Ok(slopes)
}

/// One cost's gradient at an exact point. A smooth cost's is far·y + (near − far)·w·∇φ(y/w).
fn gradient_at(cost: &CostSpec, x: &[Rational]) -> Result<Vec<Interval>> {
    let Profile::Smooth { family, near, far, width } = cost.profile() else {
        return Ok(exact::gradient(cost, x)?.iter().map(Interval::from).collect());
    };
    let scaled: Vec<Interval> =
        x.iter().zip(cost.minimizer()).map(|(x, center)| Interval::from(&((x - center) / width))).collect();
    let stretch = (1.0 + norm_squared(&scaled)).sqrt();
    let mut slopes = Vec::new();
    for &t in &scaled {
        let bend = match family {
            SmoothFamily::LogCosh => t.tanh(),
            SmoothFamily::PseudoHuber => t / stretch,
        };
        slopes.push(Interval::from(width) * (Interval::from(far) * t + Interval::from(&(near - far)) * bend));
    }
    Ok(slopes)
}

/// xᵀ(M ⊗ I)x, for a matrix M whose quadratic form lies between those of two others.
pub(super) fn quadratic_form(matrices: &[ExactMatrix; 2], x: &[Interval]) -> Interval {
    form(&matrices[0], x).hull(form(&matrices[1], x))
}

fn form(matrix: &ExactMatrix, x: &[Interval]) -> Interval {
    let points: Vec<&[Interval]> = x.chunks(x.len() / matrix.order()).collect();
    let mut sum = Interval::from(0.0);
    for (i, left) in points.iter().enumerate() {
        for (j, right) in points.iter().enumerate() {
            sum = sum + Interval::from(&matrix[(i, j)]) * inner_product(left, right);
        }
    }
    sum
}

pub(super) fn inner_product(x: &[Interval], y: &[Interval]) -> Interval {
    x.iter().zip(y).map(|(a, b)| *a * *b).sum()
}
