//! A cost that is stiff toward a wedge and soft elsewhere. Worst cases in the L_p† norm need it:
//! on some networks no quadratic moves the minimizer as far.

use super::Cost;
use crate::number::{ExactMatrix, Rational, difference, dot, norm, rational};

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
        let unit = |x: &[f64]| x.iter().map(|entry| entry / norm(x).max(f64::MIN_POSITIVE)).collect::<Vec<f64>>();
        let across = |x: &[f64], ray: &[f64]| {
            x.iter().zip(ray).map(|(entry, along)| entry - dot(x, ray) * along).collect::<Vec<f64>>()
        };
        let rays = rays.map(|ray| unit(&ray));
        let inward = [0, 1].map(|k| unit(&across(&across(&rays[1 - k], &rays[k]), &rays[k])));
        Self { minimizer, curvatures, rays, inward }
    }

    /// An orthonormal basis of the face of the cone that y projects on.
    fn face(&self, y: &[f64]) -> [Option<&[f64]>; 2] {
        if self.inward.iter().all(|normal| dot(normal, y) > 0.0) {
            return [Some(&self.rays[0]), Some(&self.inward[0])];
        }
        let nearer = &self.rays[usize::from(dot(&self.rays[1], y) > dot(&self.rays[0], y))];
        [(dot(nearer, y) > 0.0).then_some(nearer), None]
    }

    /// The projection on that face, exactly. The rays need not be unit vectors.
    pub fn exact_projection(rays: &[Vec<Rational>; 2], y: &[Rational]) -> ExactMatrix {
        let product = |x: &[Rational], y: &[Rational]| rational::dot(x, y);
        let across = |k: usize| {
            let share = product(&rays[0], &rays[1]) / product(&rays[k], &rays[k]);
            rays[1 - k].iter().zip(&rays[k]).map(|(other, own)| other - &share * own).collect::<Vec<Rational>>()
        };
        let faces = |x: &[Rational]| product(x, y) > Rational::ZERO;
        let inward = [across(0), across(1)];
        let basis: Vec<&Vec<Rational>> = if inward.iter().all(|normal| faces(normal)) {
            vec![&rays[0], &inward[0]]
        } else {
            rays.iter()
                .filter(|ray| faces(ray))
                .max_by_key(|ray| product(ray, y).sqr() / product(ray, ray))
                .into_iter()
                .collect()
        };
        let squares: Vec<Rational> = basis.iter().map(|axis| product(axis, axis)).collect();
        ExactMatrix::from_fn(y.len(), |i, j| {
            rational::sum(basis.iter().zip(&squares).map(|(axis, square)| &axis[i] * &axis[j] / square))
        })
    }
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
        let ([low, high], y) = (self.curvatures, difference(x, &self.minimizer));
        out.iter_mut().zip(&y).for_each(|(slope, y)| *slope = low * y);
        for axis in self.face(&y).into_iter().flatten() {
            let push = (high - low) * dot(axis, &y);
            out.iter_mut().zip(axis).for_each(|(slope, entry)| *slope += push * entry);
        }
    }

    fn hessian(&self, x: &[f64], out: &mut [f64]) {
        let ([low, high], d, face) = (self.curvatures, x.len(), self.face(&difference(x, &self.minimizer)));
        for (k, entry) in out.iter_mut().enumerate() {
            *entry = low * f64::from(k / d == k % d)
                + (high - low) * face.iter().flatten().map(|axis| axis[k / d] * axis[k % d]).sum::<f64>();
        }
    }
}
