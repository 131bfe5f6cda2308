//! The built-in families of costs, in floating point.

use super::{Cost, SmoothFamily};
use std::any::Any;

use nalgebra::DMatrix;

use crate::error::{Error, Result};
use crate::number::{difference, dot};

fn check_minimizer(minimizer: &[f64]) -> Result<()> {
    if minimizer.is_empty() || !minimizer.iter().all(|x| x.is_finite()) {
        return Err(Error::at("minimizer", "must be a nonempty vector of finite numbers"));
    }
    Ok(())
}

fn check_positive(key: &str, values: &[f64]) -> Result<()> {
    match values.iter().find(|x| !(x.is_finite() && **x > 0.0)) {
        Some(value) => Err(Error::at(key, format!("must be positive and finite, but is {value}"))),
        None => Ok(()),
    }
}

fn range(values: &[f64]) -> (f64, f64) {
    values.iter().fold((f64::INFINITY, 0.0), |(low, high), &x| (low.min(x), high.max(x)))
}

fn write_diagonal(out: &mut [f64], d: usize, entry: impl Fn(usize) -> f64) {
    out.fill(0.0);
    (0..d).for_each(|k| out[k * d + k] = entry(k));
}

/// ½ (x − x̄)ᵀ H (x − x̄), with a full Hessian H.
#[derive(Clone, Debug)]
pub struct Quadratic {
    minimizer: Vec<f64>,
    hessian: Vec<f64>,
    inverse: DMatrix<f64>,
    curvature_range: (f64, f64),
}

impl Quadratic {
    /// The cost with this minimizer and this symmetric positive definite Hessian, row by row.
    pub fn new(minimizer: Vec<f64>, hessian: Vec<f64>) -> Result<Self> {
        check_minimizer(&minimizer)?;
        let d = minimizer.len();
        if hessian.len() != d * d || !hessian.iter().all(|x| x.is_finite()) {
            return Err(Error::at("hessian", format!("must hold {d} × {d} finite numbers")));
        }
        let matrix = DMatrix::from_row_slice(d, d, &hessian);
        if (&matrix - matrix.transpose()).amax() > 1e-12 * matrix.amax() {
            return Err(Error::at("hessian", "must be symmetric"));
        }
        let eigenvalues = matrix.symmetric_eigenvalues();
        let factor = matrix.cholesky().filter(|_| eigenvalues.min() > 0.0);
        let inverse = factor.ok_or_else(|| Error::at("hessian", "must be positive definite"))?.inverse();
        Ok(Self { minimizer, hessian, inverse, curvature_range: range(eigenvalues.as_slice()) })
    }

    /// H⁻¹.
    pub(crate) fn inverse(&self) -> &DMatrix<f64> {
        &self.inverse
    }
}

impl Cost for Quadratic {
    fn minimizer(&self) -> &[f64] {
        &self.minimizer
    }

    fn curvature_range(&self) -> (f64, f64) {
        self.curvature_range
    }

    fn value(&self, x: &[f64]) -> f64 {
        let y = difference(x, &self.minimizer);
        self.hessian.chunks(y.len()).zip(&y).map(|(row, entry)| entry * dot(row, &y)).sum::<f64>() / 2.0
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        for (slope, row) in out.iter_mut().zip(self.hessian.chunks(x.len())) {
            *slope = row.iter().zip(x).zip(&self.minimizer).map(|((h, x), center)| h * (x - center)).sum();
        }
    }

    fn hessian(&self, _: &[f64], out: &mut [f64]) {
        out.copy_from_slice(&self.hessian);
    }
}

/// The paper's piecewise quadratic, summed over coordinates: each has one curvature left of its
/// minimizer and another to the right.
#[derive(Clone, Debug)]
pub struct PiecewiseQuadratic {
    minimizer: Vec<f64>,
    /// One more than the breaks.
    curvatures: Vec<f64>,
    /// Increasing offsets from the minimizer at which the curvature changes.
    breaks: Vec<f64>,
}

impl PiecewiseQuadratic {
    /// The cost with these second derivatives on the two sides of its minimizer.
    pub fn new(minimizer: Vec<f64>, left: f64, right: f64) -> Result<Self> {
        Self::with_breaks(minimizer, vec![left, right], vec![0.0])
    }

    pub(crate) fn with_breaks(minimizer: Vec<f64>, curvatures: Vec<f64>, breaks: Vec<f64>) -> Result<Self> {
        check_minimizer(&minimizer)?;
        check_positive("curvature", &curvatures)?;
        Ok(Self { minimizer, curvatures, breaks })
    }

    /// The curvatures left and right of the minimizer, if a cost is of this family with no other break.
    #[inline]
    pub(crate) fn sides(cost: &dyn Cost) -> Option<[f64; 2]> {
        let Self { curvatures, breaks, .. } = (cost as &dyn Any).downcast_ref()?;
        breaks.iter().all(|&offset| offset == 0.0).then(|| [curvatures[0], curvatures[breaks.len()]])
    }

    /// Moves agents with two sides from their own minimizers to x* along one axis, and returns λ*. They all go to the
    /// side on which the budget is `unspent`. For a unit of λ* each `gives` its weight over its curvature there, and
    /// together they spend `spending`. An agent's coordinate is every `d`-th of `point`.
    #[inline]
    pub(crate) fn share_out(unspent: f64, spending: [f64; 2], gives: &[[f64; 2]], point: &mut [f64], d: usize) -> f64 {
        let side = usize::from(unspent > 0.0);
        let price = unspent / spending[side];
        gives.iter().enumerate().for_each(|(agent, give)| point[agent * d] += give[side] * price);
        price
    }

    /// For each piece, its curvature and the signed stretch of it between the minimizer and `y`.
    fn stretches(&self, y: f64) -> impl Iterator<Item = (f64, f64, f64)> {
        self.curvatures.iter().enumerate().map(move |(k, &curvature)| {
            let low = k.checked_sub(1).map_or(f64::NEG_INFINITY, |before| self.breaks[before]);
            let high = self.breaks.get(k).copied().unwrap_or(f64::INFINITY);
            (curvature, 0_f64.clamp(low, high), y.clamp(low, high))
        })
    }
}

impl Cost for PiecewiseQuadratic {
    fn minimizer(&self) -> &[f64] {
        &self.minimizer
    }

    fn curvature_range(&self) -> (f64, f64) {
        range(&self.curvatures)
    }

    fn value(&self, x: &[f64]) -> f64 {
        let integral =
            |y: f64| self.stretches(y).map(|(h, from, to)| h * (to - from) * (y - (from + to) / 2.0)).sum::<f64>();
        difference(x, &self.minimizer).into_iter().map(integral).sum()
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        for ((slope, x), center) in out.iter_mut().zip(x).zip(&self.minimizer) {
            *slope = self.stretches(x - center).map(|(h, from, to)| h * (to - from)).sum();
        }
    }

    fn hessian(&self, x: &[f64], out: &mut [f64]) {
        let piece = |k: usize| self.breaks.partition_point(|&offset| offset <= x[k] - self.minimizer[k]);
        write_diagonal(out, x.len(), |k| self.curvatures[piece(k)]);
    }
}

/// `far`·‖y‖²/2 + (`near` − `far`)·w²·φ(y/w) at y = x − x̄: the curvature is `near` at the
/// minimizer, and tends to `far` at distances beyond the width w.
#[derive(Clone, Debug)]
pub struct Smooth {
    family: SmoothFamily,
    minimizer: Vec<f64>,
    near: f64,
    far: f64,
    width: f64,
}

impl Smooth {
    /// The cost of this family; both curvatures and the width must be positive.
    pub fn new(family: SmoothFamily, minimizer: Vec<f64>, near: f64, far: f64, width: f64) -> Result<Self> {
        check_minimizer(&minimizer)?;
        check_positive("curvature", &[near, far])?;
        check_positive("width", &[width])?;
        Ok(Self { family, minimizer, near, far, width })
    }

    /// Coordinate k of y/w.
    fn offset(&self, x: &[f64], k: usize) -> f64 {
        (x[k] - self.minimizer[k]) / self.width
    }

    /// ‖y/w‖².
    fn distance_squared(&self, x: &[f64]) -> f64 {
        (0..x.len()).map(|k| self.offset(x, k).powi(2)).sum()
    }
}

/// ln cosh t, without overflow for large t or cancellation for small.
fn log_cosh(t: f64) -> f64 {
    if t.abs() > 20.0 { t.abs() - std::f64::consts::LN_2 } else { libm::log1p(2.0 * libm::sinh(t / 2.0).powi(2)) }
}

impl Cost for Smooth {
    fn minimizer(&self) -> &[f64] {
        &self.minimizer
    }

    fn curvature_range(&self) -> (f64, f64) {
        range(&[self.near, self.far])
    }

    fn value(&self, x: &[f64]) -> f64 {
        let square = self.distance_squared(x);
        let phi = match self.family {
            SmoothFamily::LogCosh => (0..x.len()).map(|k| log_cosh(self.offset(x, k))).sum(),
            SmoothFamily::PseudoHuber => square / (1.0 + (1.0 + square).sqrt()),
        };
        self.width.powi(2) * (self.far * square / 2.0 + (self.near - self.far) * phi)
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        let root = (1.0 + self.distance_squared(x)).sqrt();
        for (k, slope) in out.iter_mut().enumerate() {
            let t = self.offset(x, k);
            let bend = match self.family {
                SmoothFamily::LogCosh => libm::tanh(t),
                SmoothFamily::PseudoHuber => t / root,
            };
            *slope = self.width * (self.far * (t - bend) + self.near * bend);
        }
    }

    fn hessian(&self, x: &[f64], out: &mut [f64]) {
        let (d, root) = (x.len(), (1.0 + self.distance_squared(x)).sqrt());
        for (index, entry) in out.iter_mut().enumerate() {
            let (s, t, identity) =
                (self.offset(x, index / d), self.offset(x, index % d), f64::from(index / d == index % d));
            let bend = match self.family {
                SmoothFamily::LogCosh => identity / libm::cosh(t).powi(2),
                SmoothFamily::PseudoHuber => (identity - s * t / (root * root)) / root,
            };
            *entry = self.far * (identity - bend) + self.near * bend;
        }
    }
}
