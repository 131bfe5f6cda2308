//! A cost that is stiff toward a wedge and soft elsewhere. Worst cases in the L_p† norm need it:
//! on some networks no quadratic moves the minimizer as far.

use super::Cost;
use crate::number::{difference, dot, norm};

/// `low`·‖y‖²/2 + (`high` − `low`)·‖Py‖²/2 at y = x − x̄, where P projects on the cone of two rays.
#[derive(Clone, Debug)]
pub(crate) struct Wedge {
    minimizer: Vec<f64>,
    curvatures: [f64; 2],
    /// Unit vectors.
    rays: [Vec<f64>; 2],
    /// For each ray, the unit normal to it that points toward the other; zeros if they are parallel.
    inward: [Vec<f64>; 2],
}

impl Wedge {
    pub fn new(minimizer: Vec<f64>, curvatures: [f64; 2], rays: [Vec<f64>; 2]) -> Self {
        let rays = rays.map(|ray| unit(&ray));
        let inward = [inward_normal(&rays[0], &rays[1]), inward_normal(&rays[1], &rays[0])];
        Self { minimizer, curvatures, rays, inward }
    }

    /// An orthonormal basis of the face of the cone that y projects on.
    fn face(&self, y: &[f64]) -> [Option<&[f64]>; 2] {
        if self.inward.iter().all(|normal| dot(normal, y) > 0.0) {
            return [Some(&self.rays[0]), Some(&self.inward[0])];
        }
        let [first, second] = &self.rays;
        let nearer = if dot(second, y) > dot(first, y) { second } else { first };
        [(dot(nearer, y) > 0.0).then_some(nearer), None]
    }
}

fn unit(x: &[f64]) -> Vec<f64> {
    let length = norm(x).max(f64::MIN_POSITIVE);
    x.iter().map(|entry| entry / length).collect()
}

/// The part of x that is orthogonal to a unit ray.
fn across(x: &[f64], ray: &[f64]) -> Vec<f64> {
    let share = dot(x, ray);
    x.iter().zip(ray).map(|(entry, along)| entry - share * along).collect()
}

/// The second pass removes what rounding leaves of the ray when the two are nearly parallel.
fn inward_normal(ray: &[f64], other: &[f64]) -> Vec<f64> {
    unit(&across(&across(other, ray), ray))
}

impl Cost for Wedge {
    fn minimizer(&self) -> &[f64] {
        &self.minimizer
    }

    fn curvature_range(&self) -> (f64, f64) {
        self.curvatures.into()
    }

    fn value(&self, x: &[f64]) -> f64 {
        let mut slope = vec![0.0; x.len()];
        self.gradient(x, &mut slope);
        dot(&slope, &difference(x, &self.minimizer)) / 2.0
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        let [low, high] = self.curvatures;
        let y = difference(x, &self.minimizer);
        for (slope, offset) in out.iter_mut().zip(&y) {
            *slope = low * offset;
        }
        for axis in self.face(&y).into_iter().flatten() {
            let push = (high - low) * dot(axis, &y);
            for (slope, entry) in out.iter_mut().zip(axis) {
                *slope += push * entry;
            }
        }
    }

    fn hessian(&self, x: &[f64], out: &mut [f64]) {
        let [low, high] = self.curvatures;
        let face = self.face(&difference(x, &self.minimizer));
        for (k, entry) in out.iter_mut().enumerate() {
            let (i, j) = (k / x.len(), k % x.len());
            let soft = if i == j { low } else { 0.0 };
            let projection: f64 = face.iter().flatten().map(|axis| axis[i] * axis[j]).sum();
            *entry = soft + (high - low) * projection;
        }
    }
}
