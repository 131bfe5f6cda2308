//! One step of the interior-point method: the HKM direction, with Mehrotra's corrector.

use nalgebra::DMatrix;

use super::dense::{Cholesky, each_block, inner_product, room, size, symmetric_part};
use super::real::sum;
use super::{Problem, Real, schur};

/// A point (X, s, S, y), or a change of one.
#[derive(Clone)]
pub(super) struct Point<T> {
    pub x: Vec<DMatrix<T>>,
    pub slack: Vec<T>,
    pub s: Vec<DMatrix<T>>,
    pub y: Vec<T>,
}

fn moved_numbers<T: Real>(from: &[T], by: &[T], length: f64) -> Vec<T> {
    from.iter().zip(by).map(|(&from, &by)| from + by * length.into()).collect()
}

fn moved_blocks<T: Real>(from: &[DMatrix<T>], by: &[DMatrix<T>], length: f64) -> Vec<DMatrix<T>> {
    from.iter().zip(by).map(|(from, by)| from + by * T::from(length)).collect()
}

impl<T: Real> Point<T> {
    /// Multiples of the identity.
    pub fn start(problem: &Problem<T>, size: f64) -> Self {
        let identity: Vec<DMatrix<T>> =
            each_block(problem, |_, block| DMatrix::identity(block.order(), block.order()) * T::from(size));
        let y: Vec<T> = problem.is_equality.iter().map(|&is| if is { T::zero() } else { size.into() }).collect();
        Self { x: identity.clone(), slack: y.clone(), s: identity, y }
    }

    fn moved(&self, change: &Self, [primal, dual]: [f64; 2]) -> Self {
        Self {
            x: moved_blocks(&self.x, &change.x, primal),
            slack: moved_numbers(&self.slack, &change.slack, primal),
            s: moved_blocks(&self.s, &change.s, dual),
            y: moved_numbers(&self.y, &change.y, dual),
        }
    }

    /// ⟨X, S⟩ + sᵀy, which is the duality gap of a feasible point.
    fn complementarity(&self) -> T {
        inner_product(&self.x, &self.s) + sum(self.slack.iter().zip(&self.y).map(|(&s, &y)| s * y))
    }
}

/// Newton's equations at one point.
pub(super) struct Newton<'a, T> {
    problem: &'a Problem<T>,
    point: &'a Point<T>,
    /// The inverse Cholesky factors of X and of S.
    x_whiteners: Vec<DMatrix<T>>,
    s_whiteners: Vec<DMatrix<T>>,
    s_inverse: Vec<DMatrix<T>>,
    /// X times the problem's vectors.
    images: Vec<DMatrix<T>>,
    /// b − A(X) − s.
    primal_residual: Vec<T>,
    /// Σ y_k A_k − C − S − margin·I.
    dual_residual: Vec<DMatrix<T>>,
}

/// `None` if rounding has made a block indefinite.
fn whiteners<T: Real>(problem: &Problem<T>, matrix: &[DMatrix<T>]) -> Option<Vec<DMatrix<T>>> {
    each_block(problem, |k, _| Some(Cholesky::new(matrix[k].clone())?.inverse_factor())).into_iter().collect()
}

impl<'a, T: Real> Newton<'a, T> {
    pub fn new(problem: &'a Problem<T>, point: &'a Point<T>, margin: f64) -> Option<Self> {
        let (x_whiteners, s_whiteners) = (whiteners(problem, &point.x)?, whiteners(problem, &point.s)?);
        let s_inverse = each_block(problem, |k, _| s_whiteners[k].transpose() * &s_whiteners[k]);
        let images = each_block(problem, |k, block| &point.x[k] * &block.vectors);
        let used = problem.measure(&images);
        let primal_residual = (0..used.len()).map(|k| problem.limits[k] - used[k] - point.slack[k]).collect();
        let dual_residual = each_block(problem, |k, block| {
            let margin = DMatrix::from_diagonal_element(block.order(), block.order(), margin.into());
            block.combine(&point.y) - &block.objective - &point.s[k] - margin
        });
        Some(Self { problem, point, x_whiteners, s_whiteners, s_inverse, images, primal_residual, dual_residual })
    }

    pub fn dual_infeasibility(&self) -> f64 {
        size(&self.dual_residual)
    }

    /// How far the objectives may be from the optimum: the gap, and what each residual is worth.
    pub fn error(&self) -> f64 {
        let mut error = self.point.complementarity().float();
        for (residual, y) in self.primal_residual.iter().zip(&self.point.y) {
            error += residual.float().abs() * y.float().abs().max(1e-3);
        }
        error + inner_product(&self.dual_residual, &self.point.x).float().abs() + self.dual_infeasibility()
    }

    /// The direction toward XS = target·I, less the second-order term of a `predicted` direction.
    fn direction(&self, schur: &Cholesky<T>, target: T, predicted: Option<&Point<T>>) -> Point<T> {
        let (problem, Point { x, slack, y, .. }) = (self.problem, self.point);

        // What X and s would do if y stayed.
        let mut slack_change = vec![T::zero(); y.len()];
        for k in problem.inequalities() {
            let second_order = predicted.map_or(T::zero(), |step| step.slack[k] * step.y[k]);
            slack_change[k] = (target - second_order) / y[k] - slack[k];
        }
        let free_change = each_block(problem, |k, _| {
            let mut bend = &x[k] * &self.dual_residual[k];
            if let Some(step) = predicted {
                bend += &step.x[k] * &step.s[k];
            }
            &self.s_inverse[k] * target - &x[k] - symmetric_part(bend * &self.s_inverse[k])
        });

        // The change of y that makes them meet the constraints.
        let effect = problem.measure(&each_block(problem, |k, block| &free_change[k] * &block.vectors));
        let y_change =
            schur.solve((0..y.len()).map(|k| effect[k] + slack_change[k] - self.primal_residual[k]).collect());
        for k in problem.inequalities() {
            slack_change[k] -= slack[k] * y_change[k] / y[k];
        }
        let combined = each_block(problem, |_, block| block.combine(&y_change));
        Point {
            x: each_block(problem, |k, _| &free_change[k] - symmetric_part(&x[k] * &combined[k] * &self.s_inverse[k])),
            slack: slack_change,
            s: each_block(problem, |k, _| &combined[k] + &self.dual_residual[k]),
            y: y_change,
        }
    }

    /// The step length at which the primal or the dual side reaches its boundary.
    fn room(&self, whiteners: &[DMatrix<T>], change: &[DMatrix<T>], numbers: &[T], by: &[T]) -> f64 {
        let of_blocks = each_block(self.problem, |k, _| room(&whiteners[k], &change[k]));
        let falling = self.problem.inequalities().filter(|&k| by[k] < T::zero());
        falling.map(|k| (-numbers[k] / by[k]).float()).chain(of_blocks).fold(f64::INFINITY, f64::min)
    }

    /// The primal and dual step lengths that go this fraction of the way to the boundary.
    fn lengths(&self, change: &Point<T>, fraction: f64) -> [f64; 2] {
        let primal = || self.room(&self.x_whiteners, &change.x, &self.point.slack, &change.slack);
        let dual = || self.room(&self.s_whiteners, &change.s, &self.point.y, &change.y);
        let (primal, dual) = if self.problem.is_large() { rayon::join(primal, dual) } else { (primal(), dual()) };
        [primal, dual].map(|room| (fraction * room).min(1.0))
    }

    /// The next point, or `None` if rounding leaves no way on.
    pub fn step(&self, drops_dependent_rows: bool) -> Option<Point<T>> {
        let mut complement = schur::complement(self.problem, &self.images, &self.s_inverse);
        for k in self.problem.inequalities() {
            complement[(k, k)] += self.point.slack[k] / self.point.y[k];
        }
        let schur = if drops_dependent_rows { Cholesky::semidefinite(complement) } else { Cholesky::new(complement) }?;
        let gap = self.point.complementarity();

        // Predictor: how much would a step straight at the optimum gain?
        let predicted = self.direction(&schur, T::zero(), None);
        let reach = self.lengths(&predicted, 1.0);
        let shortest = reach[0].min(reach[1]);
        let remaining = (self.point.moved(&predicted, reach).complementarity() / gap).float().clamp(0.0, 1.0);

        // Corrector: the less it gains, the more to center, and the farther to keep from the boundary.
        let centering = remaining.powi(if shortest > 0.6 { 3 } else { 2 });
        let target = gap * T::from(centering / (self.problem.order() + self.problem.inequalities().count()) as f64);
        let change = self.direction(&schur, target, Some(&predicted));
        Some(self.point.moved(&change, self.lengths(&change, 0.9 + 0.09 * shortest)))
    }
}
