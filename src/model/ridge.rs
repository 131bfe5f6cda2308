//! A cost that is piecewise quadratic along one axis, and quadratic across it.

use super::Cost;
use crate::number::{difference, dot};

/// With y = x − x̄ and t = ⟨axis, y⟩, the curvature along the axis is `near` for t up to `reach`,
/// and `beyond` past that.
#[derive(Clone, Debug)]
pub(crate) struct Ridge {
    pub minimizer: Vec<f64>,
    /// A unit vector.
    pub axis: Vec<f64>,
    pub across: f64,
    pub near: f64,
    pub beyond: f64,
    /// Not negative.
    pub reach: f64,
}

impl Ridge {
    pub fn isotropic(minimizer: Vec<f64>, curvature: f64) -> Self {
        let axis = (0..minimizer.len()).map(|k| f64::from(k == 0)).collect();
        Self { minimizer, axis, across: curvature, near: curvature, beyond: curvature, reach: 0.0 }
    }

    /// The piece that holds t: its curvature, and the slope along the axis that it would have at 0.
    fn piece(&self, t: f64) -> (f64, f64) {
        if t <= self.reach { (self.near, 0.0) } else { (self.beyond, (self.near - self.beyond) * self.reach) }
    }

    /// The same for the piece on which the slope along the axis is this.
    pub fn piece_with_slope(&self, slope: f64) -> (f64, f64) {
        self.piece(slope / self.near)
    }
}

impl Cost for Ridge {
    fn minimizer(&self) -> &[f64] {
        &self.minimizer
    }

    fn curvature_range(&self) -> (f64, f64) {
        let others = [self.near, self.beyond];
        (others.into_iter().fold(self.across, f64::min), others.into_iter().fold(self.across, f64::max))
    }

    fn value(&self, x: &[f64]) -> f64 {
        let y = difference(x, &self.minimizer);
        let t = dot(&self.axis, &y);
        let (curvature, intercept) = self.piece(t);
        (self.across * (dot(&y, &y) - t * t) + curvature * t * t + intercept * (2.0 * t - self.reach)) / 2.0
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        let offsets = || x.iter().zip(&self.minimizer).map(|(x, center)| x - center).zip(&self.axis);
        let t: f64 = offsets().map(|(offset, entry)| entry * offset).sum();
        let (curvature, intercept) = self.piece(t);
        let along = (curvature - self.across) * t + intercept;
        for (slope, (offset, entry)) in out.iter_mut().zip(offsets()) {
            *slope = self.across * offset + along * entry;
        }
    }

    fn hessian(&self, x: &[f64], out: &mut [f64]) {
        let (curvature, _) = self.piece(dot(&self.axis, x) - dot(&self.axis, &self.minimizer));
        for (i, row) in out.chunks_mut(x.len()).enumerate() {
            for (entry, along) in row.iter_mut().zip(&self.axis) {
                *entry = (curvature - self.across) * self.axis[i] * along;
            }
            row[i] += self.across;
        }
    }
}
