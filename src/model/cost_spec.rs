//! A cost as a scenario states it: in exact numbers.

use std::sync::Arc;

use super::{Class, Cost, PiecewiseQuadratic, Quadratic, Smooth, SmoothFamily, Wedge};
use crate::error::{Error, Result};
use crate::limits;
use crate::number::ExactMatrix;
use crate::number::rational::{self, Rational, Round, float, floats, text};

/// How a cost curves around its minimizer.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Profile {
    Hessian(ExactMatrix),
    /// Along each axis, a curvature between consecutive breaks, which are offsets from the minimizer.
    Piecewise {
        curvatures: Vec<Rational>,
        breaks: Vec<Rational>,
    },
    Smooth {
        family: SmoothFamily,
        near: Rational,
        far: Rational,
        width: Rational,
    },
    /// See [`Wedge`].
    Wedge {
        low: Rational,
        high: Rational,
        rays: [Vec<Rational>; 2],
    },
}

impl Profile {
    /// The same curvature everywhere.
    pub fn isotropic(curvature: Rational) -> Self {
        Self::Piecewise { curvatures: vec![curvature], breaks: Vec::new() }
    }

    /// The paper's piecewise quadratic.
    pub fn two_sided(left: Rational, right: Rational) -> Self {
        if left == right {
            return Self::isotropic(left);
        }
        Self::Piecewise { curvatures: vec![left, right], breaks: vec![Rational::ZERO] }
    }

    /// The curvatures that are stated outright; a Hessian's are its eigenvalues instead.
    fn curvatures(&self) -> Vec<&Rational> {
        match self {
            Self::Hessian(matrix) => (0..matrix.order()).map(|k| &matrix[(k, k)]).collect(),
            Self::Piecewise { curvatures, .. } => curvatures.iter().collect(),
            Self::Smooth { near, far, .. } => vec![near, far],
            Self::Wedge { low, high, .. } => vec![low, high],
        }
    }
}

/// The scalar cost c2·x² + c1·x + c0.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Coefficients {
    pub c2: Rational,
    pub c1: Rational,
    pub c0: Rational,
}

impl Coefficients {
    pub fn floats(&self) -> [f64; 3] {
        [&self.c2, &self.c1, &self.c0].map(float)
    }
}

/// A well-formed cost of one of the built-in families.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CostSpec {
    minimizer: Vec<Rational>,
    profile: Profile,
    /// The same cost with its constant, if it was stated so.
    coefficients: Option<Box<Coefficients>>,
}

impl CostSpec {
    pub fn new(minimizer: Vec<Rational>, profile: Profile) -> Result<Self> {
        let d = minimizer.len();
        limits::DIMENSION.check(d).map_err(|error| error.under("minimizer"))?;
        let require = |holds: bool, key: &str, cause: &str| if holds { Ok(()) } else { Err(Error::at(key, cause)) };
        require(d > 0, "minimizer", "is empty")?;
        match &profile {
            Profile::Hessian(matrix) => {
                require(matrix.order() == d, "hessian", &format!("must be {d} × {d}, like the minimizer"))?;
                require(
                    (0..d).all(|i| (0..i).all(|j| matrix[(i, j)] == matrix[(j, i)])),
                    "hessian",
                    "must be symmetric",
                )?;
            }
            Profile::Piecewise { curvatures, breaks } => {
                limits::BREAKS.check(breaks.len()).map_err(|error| error.under("breaks"))?;
                require(
                    curvatures.len() == breaks.len() + 1,
                    "curvature",
                    "must be a number, [left, right], or one more number than `breaks`",
                )?;
                require(breaks.is_sorted_by(|a, b| a < b), "breaks", "must increase")?;
            }
            Profile::Smooth { width, .. } => require(*width > Rational::ZERO, "width", "must be positive")?,
            Profile::Wedge { low, high, rays } => {
                require(low <= high, "curvature", "must be [low, high]")?;
                let is_direction = |ray: &Vec<Rational>| ray.len() == d && !ray.iter().all(Rational::is_zero);
                require(rays.iter().all(is_direction), "rays", "must be nonzero, and as long as the minimizer")?;
            }
        }
        let key = if matches!(profile, Profile::Hessian(_)) { "hessian" } else { "curvature" };
        require(profile.curvatures().iter().all(|h| **h > Rational::ZERO), key, "must be positive")?;
        Ok(Self { minimizer, profile, coefficients: None })
    }

    /// The quadratic with these coefficients, of which c2 must be positive.
    pub fn from_coefficients(coefficients: Coefficients) -> Result<Self> {
        if coefficients.c2 <= Rational::ZERO {
            return Err(Error::input("c2 must be positive"));
        }
        let curvature = &coefficients.c2 * Rational::from(2);
        let cost = Self::new(vec![-&coefficients.c1 / &curvature], Profile::isotropic(curvature))?;
        Ok(Self { coefficients: Some(Box::new(coefficients)), ..cost })
    }

    pub fn coefficients(&self) -> Option<&Coefficients> {
        self.coefficients.as_deref()
    }

    pub fn minimizer(&self) -> &[Rational] {
        &self.minimizer
    }

    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    /// The Hessian H at an offset y from the minimizer, if the gradient there is Hy. The same H
    /// comes from passing that gradient in place of y.
    pub fn hessian(&self, offset: &[Rational]) -> Option<ExactMatrix> {
        match &self.profile {
            Profile::Hessian(matrix) => Some(matrix.clone()),
            Profile::Wedge { low, high, rays } => {
                Some(Wedge::exact_projection(rays, offset).affine(&(high - low), low))
            }
            Profile::Piecewise { curvatures, breaks } if breaks.is_empty() => {
                Some(ExactMatrix::zeros(self.minimizer.len()).affine(&Rational::ONE, &curvatures[0]))
            }
            _ => None,
        }
    }

    /// Decides, exactly, whether the cost is in the class.
    pub fn check_within(&self, class: &Class) -> Result<()> {
        if rational::dot(&self.minimizer, &self.minimizer) > class.radius().sqr() {
            let cause = format!("is outside the class: it lies beyond radius = {}", text(class.radius()));
            return Err(match self.coefficients {
                Some(_) => Error::at("coefficients", format!("the minimizer −c1/(2·c2) {cause}")),
                None => Error::at("minimizer", cause),
            });
        }
        if self.curves_within(class.alpha(), class.beta()) {
            return Ok(());
        }
        let cause = format!("is outside the class: [alpha, beta] = [{}, {}]", text(class.alpha()), text(class.beta()));
        Err(match (&self.coefficients, &self.profile) {
            (Some(_), _) => Error::at("coefficients", format!("the curvature 2·c2 {cause}")),
            (None, Profile::Hessian(_)) => Error::at("hessian", cause),
            (None, _) => Error::at("curvature", cause),
        })
    }

    fn curves_within(&self, low: &Rational, high: &Rational) -> bool {
        match &self.profile {
            Profile::Hessian(matrix) => {
                matrix.affine(&Rational::ONE, &-low).is_positive_semidefinite()
                    && matrix.affine(&Rational::NEG_ONE, high).is_positive_semidefinite()
            }
            other => other.curvatures().into_iter().all(|h| (low..=high).contains(&h)),
        }
    }

    /// The tightest curvature range; irrational eigenvalues are rounded outward.
    pub fn curvature_range(&self) -> Result<(Rational, Rational)> {
        let stated = self.profile.curvatures();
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
        let profile = match &self.profile {
            Profile::Hessian(matrix) => Profile::Hessian(ExactMatrix::from_fn(matrix.order(), |i, j| {
                if i == j { curvature(&matrix[(i, j)]) } else { coupling(&matrix[(i, j)]) }
            })),
            Profile::Piecewise { curvatures, breaks } => Profile::Piecewise {
                curvatures: curvatures.iter().map(curvature).collect(),
                breaks: breaks.iter().map(inward).collect(),
            },
            other => other.clone(),
        };
        let cost = Self::new(self.minimizer.iter().map(inward).collect(), profile)?;
        cost.check_within(class).map(|()| cost)
    }

    /// The same cost in floating point, less its least value.
    pub fn build(&self) -> Result<Arc<dyn Cost>> {
        let minimizer = floats(&self.minimizer);
        Ok(match &self.profile {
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
