//! A primal-dual interior-point method: HKM direction, Mehrotra's corrector, infeasible start.
//!
//! The primal has X ⪰ 0 and slacks s ≥ 0 with A(X) + s = b. The dual minimizes bᵀy subject to
//! S = Σ y_k A_k − C ⪰ 0 and y_k ≥ 0. An equality has no slack, and its y_k has either sign.

use nalgebra::DMatrix;

use super::dense::{Cholesky, room, symmetric_part};
use super::real::sum;
use super::{Problem, Real, Term};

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
}

impl Settings {
    /// For a program whose solution is of order 1.
    pub fn within(relative: f64) -> Self {
        Self { relative, absolute: 0.0, start: 3.0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// The accuracy was reached.
    Solved,
    /// Rounding or the iteration limit stopped the method first; the program may be infeasible.
    Stalled,
}

#[derive(Clone, Debug)]
pub(crate) struct Solution<T> {
    pub status: Status,
    /// The primal matrix X of the most accurate iterate.
    pub gram: DMatrix<f64>,
    /// The primal objective there.
    pub value: f64,
    /// y at each iterate up to that one. An earlier y proves less, but leaves more room to round.
    pub multipliers: Vec<Vec<T>>,
}

/// A point (X, s, S, y), or a change of one.
#[derive(Clone)]
struct Point<T> {
    x: DMatrix<T>,
    slack: Vec<T>,
    s: DMatrix<T>,
    y: Vec<T>,
}

impl<T: Real> Point<T> {
    fn moved(&self, change: &Self, [primal, dual]: [f64; 2]) -> Self {
        let along =
            |from: &[T], by: &[T], length: f64| from.iter().zip(by).map(|(&a, &b)| a + b * length.into()).collect();
        Self {
            x: &self.x + &change.x * T::from(primal),
            slack: along(&self.slack, &change.slack, primal),
            s: &self.s + &change.s * T::from(dual),
            y: along(&self.y, &change.y, dual),
        }
    }

    /// ⟨X, S⟩ + sᵀy, which is the duality gap of a feasible point.
    fn complementarity(&self) -> T {
        self.x.dot(&self.s) + sum(self.slack.iter().zip(&self.y).map(|(&s, &y)| s * y))
    }
}

pub(crate) fn solve<T: Real>(problem: &Problem<T>, settings: Settings) -> Solution<T> {
    let (scaled, objective_scale, row_scales) = normalized(problem, settings.absolute);
    let start: Vec<T> =
        scaled.constraints.iter().map(|row| if row.is_equality { T::zero() } else { settings.start.into() }).collect();
    let identity = DMatrix::identity(scaled.order(), scaled.order()) * T::from(settings.start);
    let mut point = Point { x: identity.clone(), slack: start.clone(), s: identity, y: start };
    let mut best =
        Solution { status: Status::Stalled, gram: point.x.map(T::float), value: f64::NAN, multipliers: Vec::new() };
    let (mut history, mut least_error, mut kept) = (Vec::new(), f64::INFINITY, 0);
    // The error may grow for long while the iterates look for the solution's scale, but not later.
    while history.len() < ITERATIONS && (history.len() < kept + 5 || least_error > 1e-4 * best.value.abs()) {
        let value = (scaled.objective.dot(&point.x) * objective_scale + problem.constant).float();
        let allowed = settings.absolute.max(settings.relative * value.abs());
        // Spend a quarter of the allowed error on keeping S away from singular, so that y can be rounded.
        let margin = allowed / objective_scale.float() / (4.0 * point.x.trace().float());
        let Some(system) = Linearization::new(&scaled, &point, margin) else { break };
        let error = system.error() * objective_scale.float();
        history.push(point.y.iter().zip(&row_scales).map(|(&y, &row)| y * objective_scale / row).collect());
        if error < least_error {
            (least_error, kept, best.value, best.gram) = (error, history.len(), value, point.x.map(T::float));
        }
        if error <= allowed / 2.0 && size(&system.dual_residual) <= margin / 2.0 {
            (kept, best.value, best.gram) = (history.len(), value, point.x.map(T::float));
            best.status = Status::Solved;
            break;
        }
        let Some(next) = system.step() else { break };
        point = next;
    }
    history.truncate(kept);
    Solution { multipliers: history, ..best }
}

/// The problem with its objective and each constraint divided by their sizes, and those sizes.
fn normalized<T: Real>(problem: &Problem<T>, negligible: f64) -> (Problem<T>, T, Vec<T>) {
    let or_one = |size: f64| T::from(if size > 0.0 { size } else { 1.0 });
    let lengths: Vec<f64> = problem.vectors.column_iter().map(|v| v.dot(&v).float().sqrt()).collect();
    let mut scaled = problem.clone();
    let objective_scale = or_one(problem.objective.iter().map(|c| c.float().abs()).fold(negligible, f64::max));
    scaled.objective *= T::one() / objective_scale;
    let mut row_scales = Vec::new();
    for row in &mut scaled.constraints {
        let sizes = row.terms.iter().map(|&(c, p, q)| c.float().abs() * lengths[p] * lengths[q]);
        let scale = or_one(sizes.fold(row.limit.float().abs(), f64::max));
        row.terms.iter_mut().for_each(|term| term.0 = term.0 / scale);
        row.limit = row.limit / scale;
        row_scales.push(scale);
    }
    (scaled, objective_scale, row_scales)
}

fn size<T: Real>(matrix: &DMatrix<T>) -> f64 {
    matrix.dot(matrix).float().sqrt()
}

/// Newton's equations at one point.
struct Linearization<'a, T> {
    problem: &'a Problem<T>,
    point: &'a Point<T>,
    /// The inverse Cholesky factors of X and S.
    whiteners: [DMatrix<T>; 2],
    s_inverse: DMatrix<T>,
    /// X times the problem's vectors.
    images: DMatrix<T>,
    /// b − A(X) − s.
    primal_residual: Vec<T>,
    /// Σ y_k A_k − C − S − margin·I.
    dual_residual: DMatrix<T>,
}

impl<'a, T: Real> Linearization<'a, T> {
    fn new(problem: &'a Problem<T>, point: &'a Point<T>, margin: f64) -> Option<Self> {
        let whiteners =
            [Cholesky::new(point.x.clone())?.inverse_factor(), Cholesky::new(point.s.clone())?.inverse_factor()];
        let images = &point.x * &problem.vectors;
        let used = problem.measure(&images);
        Some(Self {
            s_inverse: whiteners[1].transpose() * &whiteners[1],
            primal_residual: problem
                .constraints
                .iter()
                .zip(used)
                .zip(&point.slack)
                .map(|((row, used), &s)| row.limit - used - s)
                .collect(),
            dual_residual: problem.combine(&point.y)
                - &problem.objective
                - &point.s
                - DMatrix::from_diagonal_element(problem.order(), problem.order(), margin.into()),
            problem,
            point,
            whiteners,
            images,
        })
    }

    /// How far the objectives may be from the optimum: the gap, and what each residual is worth.
    fn error(&self) -> f64 {
        let worth = |(residual, y): (&T, &T)| residual.float().abs() * y.float().abs().max(1e-3);
        let primal: f64 = self.primal_residual.iter().zip(&self.point.y).map(worth).sum();
        let dual = self.dual_residual.dot(&self.point.x).float().abs() + size(&self.dual_residual);
        self.point.complementarity().float() + primal + dual
    }

    fn inequalities(&self) -> impl Iterator<Item = usize> {
        (0..self.point.y.len()).filter(|&k| !self.problem.constraints[k].is_equality)
    }

    /// M_kl = ⟨A_k, X A_l S⁻¹⟩, plus s_k/y_k on the diagonal.
    fn schur_complement(&self) -> DMatrix<T> {
        let (rows, transposed) = (&self.problem.constraints, self.problem.vectors.transpose());
        let (x, z) = (&transposed * &self.images, &transposed * (&self.s_inverse * &self.problem.vectors));
        let product = |&(c, p, q): &Term<T>, &(d, u, v): &Term<T>| {
            c * d * (x[(p, u)] * z[(q, v)] + x[(p, v)] * z[(q, u)] + x[(q, u)] * z[(p, v)] + x[(q, v)] * z[(p, u)])
        };
        let entry = |k: usize, l: usize| {
            sum(rows[k].terms.iter().flat_map(|a| rows[l].terms.iter().map(move |b| product(a, b))))
        };
        let mut schur =
            DMatrix::from_fn(
                rows.len(),
                rows.len(),
                |k, l| if k >= l { entry(k, l) * T::from(0.25) } else { T::zero() },
            );
        self.inequalities().for_each(|k| schur[(k, k)] += self.point.slack[k] / self.point.y[k]);
        schur
    }

    /// The direction toward XS = target·I, less the second-order term of a `predicted` direction.
    fn direction(&self, schur: &Cholesky<T>, target: T, predicted: Option<&Point<T>>) -> Point<T> {
        let Point { x, slack, y, .. } = self.point;
        let mut slack_change = vec![T::zero(); y.len()];
        for k in self.inequalities() {
            let second_order = predicted.map_or(T::zero(), |step| step.slack[k] * step.y[k]);
            slack_change[k] = (target - second_order) / y[k] - slack[k];
        }
        let mut bend = x * &self.dual_residual;
        if let Some(step) = predicted {
            bend += &step.x * &step.s;
        }
        let x_change = &self.s_inverse * target - x - symmetric_part(bend * &self.s_inverse);
        let effect = self.problem.measure(&(&x_change * &self.problem.vectors));
        let y_change =
            schur.solve((0..y.len()).map(|k| effect[k] + slack_change[k] - self.primal_residual[k]).collect());
        self.inequalities().for_each(|k| slack_change[k] -= slack[k] * y_change[k] / y[k]);
        let combined = self.problem.combine(&y_change);
        let x_change = x_change - symmetric_part(x * &combined * &self.s_inverse);
        Point { x: x_change, slack: slack_change, s: combined + &self.dual_residual, y: y_change }
    }

    /// The primal and dual step lengths that go this fraction of the way to the boundary.
    fn lengths(&self, change: &Point<T>, fraction: f64) -> [f64; 2] {
        let length = |whitener: &DMatrix<T>, matrix: &DMatrix<T>, from: &[T], by: &[T]| {
            let blocking = self.inequalities().filter(|&k| by[k] < T::zero()).map(|k| (-from[k] / by[k]).float());
            (fraction * blocking.fold(room(whitener, matrix), f64::min)).min(1.0)
        };
        [
            length(&self.whiteners[0], &change.x, &self.point.slack, &change.slack),
            length(&self.whiteners[1], &change.s, &self.point.y, &change.y),
        ]
    }

    fn step(&self) -> Option<Point<T>> {
        let schur = Cholesky::new(self.schur_complement())?;
        let gap = self.point.complementarity();

        // Predictor: how much would a step straight at the optimum gain?
        let predicted = self.direction(&schur, T::zero(), None);
        let reach = self.lengths(&predicted, 1.0);
        let shortest = reach[0].min(reach[1]);
        let remaining = (self.point.moved(&predicted, reach).complementarity() / gap).float().clamp(0.0, 1.0);

        // Corrector: the less it gains, the more to center, and the farther to keep from the boundary.
        let centering = remaining.powi(if shortest > 0.6 { 3 } else { 2 });
        let target = gap * T::from(centering / (self.problem.order() + self.inequalities().count()) as f64);
        let change = self.direction(&schur, target, Some(&predicted));
        Some(self.point.moved(&change, self.lengths(&change, 0.9 + 0.09 * shortest)))
    }
}
