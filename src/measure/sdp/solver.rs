//! A primal-dual interior-point method with an infeasible start.
//!
//! The primal has X ⪰ 0 and slacks s ≥ 0 with A(X) + s = b. The dual minimizes bᵀy subject to
//! S = Σ y_k A_k − C ⪰ 0 and y_k ≥ 0. An equality has no slack, and its y_k has either sign.

use std::ops::ControlFlow;

use nalgebra::DMatrix;

use super::newton::{NewtonSystem, Point};
use super::posed::{Blocks, Posed};
use super::real::sum;
use super::{Real, Sdp};
use crate::progress;

/// More iterations than a solvable program of this kind ever takes.
const ITERATIONS: usize = 150;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    /// Stop at an error of this much times the value,
    pub relative: f64,
    /// or at this error, whichever is larger.
    pub absolute: f64,
    /// The size of the starting point. Too large costs a few iterations; too small can stall.
    pub start: f64,
    /// Whether to go on without the constraints that rounding makes depend on the others. A program
    /// with hundreds of equalities has some long before the end.
    pub drops_dependent_rows: bool,
}

impl Settings {
    /// For a program whose solution is of order 1.
    pub const fn within(relative: f64) -> Self {
        Self { relative, absolute: 0.0, start: 3.0, drops_dependent_rows: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SdpStatus {
    /// The accuracy was reached.
    Solved,
    /// Rounding or the iteration limit stopped the method first; the program may be infeasible.
    Stalled,
}

#[derive(Clone, Debug)]
pub(crate) struct SdpSolution<T> {
    pub status: SdpStatus,
    /// The blocks of the primal matrix X at the most accurate iterate.
    pub gram: Vec<DMatrix<f64>>,
    /// The primal objective there.
    pub value: f64,
    /// y at each iterate up to that one. An earlier y proves less, but leaves more room to round.
    pub multipliers: Vec<Vec<T>>,
}

/// Where the method stands before a step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Progress {
    pub iteration: usize,
    pub value: f64,
    pub error: f64,
}

pub(crate) fn solve<T: Real>(problem: &Sdp<T>, settings: Settings) -> SdpSolution<T> {
    solve_watched(problem, settings, &|_| ControlFlow::Continue(()))
}

/// As [`solve`], telling `watch` of each iterate. It may give up.
pub(crate) fn solve_watched<T: Real>(
    problem: &Sdp<T>,
    settings: Settings,
    watch: &dyn Fn(Progress) -> ControlFlow<()>,
) -> SdpSolution<T> {
    let scaled = Posed::new(problem, settings.absolute);
    let (objective_scale, mut point) = (scaled.objective_scale, Point::start(&scaled, settings.start));
    let (mut status, mut best_value, mut best_x) = (SdpStatus::Stalled, f64::NAN, point.x.clone());
    let (mut history, mut least_error, mut kept) = (Vec::new(), f64::INFINITY, 0);
    // The error may grow for long while the iterates look for the solution's scale, but not later.
    while history.len() < ITERATIONS && (history.len() < kept + 5 || least_error > 1e-4 * best_value.abs()) {
        progress::may_stop();
        let value = (scaled.objective(&point.x) * objective_scale + problem.constant).float();
        let allowed = settings.absolute.max(settings.relative * value.abs());

        // Spend a quarter of the allowed error on keeping S away from singular, so that y can be rounded.
        let own_numbers = point.x.numbers[..scaled.own_numbers].iter().copied();
        let trace = sum(point.x.matrices.iter().map(DMatrix::trace).chain(own_numbers)).float();
        let margin = allowed / objective_scale.float() / (4.0 * trace);
        let Some(newton) = NewtonSystem::new(&scaled, &point, margin) else { break };

        let error = newton.error() * objective_scale.float();
        history.push(problem.places.iter().map(|&k| point.y[k] * objective_scale / scaled.row_scales[k]).collect());
        let is_solved = error <= allowed / 2.0 && newton.dual_infeasibility() <= margin / 2.0;
        if is_solved || error < least_error {
            (least_error, kept, best_value, best_x) = (error, history.len(), value, point.x.clone());
        }
        if is_solved {
            status = SdpStatus::Solved;
            break;
        }
        if watch(Progress { iteration: history.len(), value, error }).is_break() {
            break;
        }
        let Some(next) = newton.step(settings.drops_dependent_rows) else { break };
        point = next;
    }
    history.truncate(kept);
    SdpSolution { status, gram: in_given_order(problem, &best_x), value: best_value, multipliers: history }
}

/// The blocks as the problem has them, in floats.
fn in_given_order<T: Real>(problem: &Sdp<T>, x: &Blocks<T>) -> Vec<DMatrix<f64>> {
    let mut matrices = x.matrices.iter().map(|matrix| matrix.map(T::float));
    let mut numbers = x.numbers.iter().map(|number| DMatrix::from_element(1, 1, number.float()));
    problem
        .blocks
        .iter()
        .filter_map(|block| if block.order() == 1 { numbers.next() } else { matrices.next() })
        .collect()
}
