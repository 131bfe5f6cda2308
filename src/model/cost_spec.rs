//! From a cost in exact numbers to one in floating point, and what needs the two together.

use std::sync::Arc;

use super::{Class, Coefficients, Cost, CostSpec, PiecewiseQuadratic, Profile, Quadratic, Smooth, Wedge};
use crate::error::{Error, Result};
use crate::number::ExactMatrix;
use crate::number::rational::{self, Rational, Round, float, floats};

impl Profile {
    /// The paper's piecewise quadratic.
    pub fn two_sided(left: Rational, right: Rational) -> Self {
        if left == right {
            return Self::isotropic(left);
        }
        Self::Piecewise { curvatures: vec![left, right], breaks: vec![Rational::ZERO] }
    }
}

impl Coefficients {
    pub fn floats(&self) -> [f64; 3] {
        [&self.c2, &self.c1, &self.c0].map(float)
    }
}

impl CostSpec {
    /// The tightest curvature range; irrational eigenvalues are rounded outward.
    pub fn curvature_range(&self) -> Result<(Rational, Rational)> {
        let stated = self.profile().curvatures();
        let ends = |pick: Option<&&Rational>| pick.map(|&end| end.clone()).unwrap_or_default();
        let plain = (ends(stated.iter().min()), ends(stated.iter().max()));
        if self.curves_within(&plain.0, &plain.1) {
            return Ok(plain);
        }
        let (low, high) = self.build()?.curvature_range();
        for margin in [0.0, 1e-14 * high, 1e-12 * high] {
            let range =
                (rational::recognize(low - margin, Round::Down)?, rational::recognize(high + margin, Round::Up)?);
            if range.0 > Rational::ZERO && self.curves_within(&range.0, &range.1) {
                return Ok(range);
            }
        }
        Err(Error::at("hessian", "is too close to singular to find `alpha` from it"))
    }

    /// A nearby cost of the class with shorter numbers. A worst case lies on the class's boundary,
    /// so they are rounded inward.
    pub fn rounded(&self, digits: isize, class: &Class) -> Result<Self> {
        let inward =
            |x: &Rational| rational::round(x, digits, if *x < Rational::ZERO { Round::Up } else { Round::Down });
        let curvature = |h: &Rational| {
            rational::round(h, digits, Round::Nearest).clamp(class.alpha().clone(), class.beta().clone())
        };
        let coupling = |x: &Rational| inward(&(x * (Rational::ONE - rational::power_of_ten(1 - digits))));
        let profile = match self.profile() {
            Profile::Hessian(matrix) => Profile::Hessian(ExactMatrix::from_fn(matrix.order(), |i, j| {
                if i == j { curvature(&matrix[(i, j)]) } else { coupling(&matrix[(i, j)]) }
            })),
            Profile::Piecewise { curvatures, breaks } => Profile::Piecewise {
                curvatures: curvatures.iter().map(curvature).collect(),
                breaks: breaks.iter().map(inward).collect(),
            },
            other => other.clone(),
        };
        let cost = Self::new(self.minimizer().iter().map(inward).collect(), profile)?;
        cost.check_within(class).map(|()| cost)
    }

    /// The same cost in floating point, less its least value.
    pub fn build(&self) -> Result<Arc<dyn Cost>> {
        let minimizer = floats(self.minimizer());
        Ok(match self.profile() {
            Profile::Hessian(matrix) => {
                Arc::new(Quadratic::new(minimizer, matrix.rows().iter().flatten().map(float).collect())?)
            }
            Profile::Piecewise { curvatures, breaks } => {
                Arc::new(PiecewiseQuadratic::with_breaks(minimizer, floats(curvatures), floats(breaks))?)
            }
            Profile::Smooth { family, near, far, width } => {
                Arc::new(Smooth::new(*family, minimizer, float(near), float(far), float(width))?)
            }
            Profile::Wedge { low, high, rays } => {
                Arc::new(Wedge::new(minimizer, [low, high].map(float), rays.each_ref().map(|ray| floats(ray))))
            }
        })
    }
}
