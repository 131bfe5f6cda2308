//! What an agent's cost must be able to answer.

use std::any::Any;
use std::fmt::Debug;

use crate::number::{difference, norm};

/// A smooth, strongly convex function of one agent's variable, whose least value is 0.
///
/// Every slice passed to a method has the length of [`Cost::minimizer`], or its square for a
/// Hessian.
pub trait Cost: Any + Debug + Send + Sync {
    /// The unconstrained minimizer. Its length is the dimension.
    fn minimizer(&self) -> &[f64];

    /// The least and the greatest curvature, over all points and directions.
    fn curvature_range(&self) -> (f64, f64);

    /// The value at `x`.
    fn value(&self, x: &[f64]) -> f64;

    /// Writes the gradient at `x` to `out`.
    fn gradient(&self, x: &[f64], out: &mut [f64]);

    /// Writes the Hessian at `x` to `out`, row by row; at a kink, either side's will do.
    /// The default takes central differences of the gradient.
    fn hessian(&self, x: &[f64], out: &mut [f64]) {
        let d = x.len();
        let offset = difference(x, self.minimizer());
        let least = (1e-8 * norm(&offset) + 1e-13 * norm(x)).max(1e-100);
        let (mut probe, mut behind) = (x.to_vec(), vec![0.0; d]);
        for (axis, row) in out.chunks_mut(d).enumerate() {
            // Short enough to see a bend along this axis, and long enough to outweigh the others' rounding.
            let step = 1e-6 * offset[axis].abs() + least;
            let width = (x[axis] + step) - (x[axis] - step);
            probe[axis] = x[axis] + step;
            self.gradient(&probe, row);
            probe[axis] = x[axis] - step;
            self.gradient(&probe, &mut behind);
            probe[axis] = x[axis];
            row.iter_mut().zip(&behind).for_each(|(ahead, behind)| *ahead = (*ahead - behind) / width);
        }
    }
}
