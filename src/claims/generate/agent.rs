//! One agent's share of a draw. It is made of small integers, which shrink to plain values and
//! give exact ones: a minimizer can lie on the sphere, and an eigenvalue can be β.

use proptest::prelude::*;

use crate::error::Result;
use crate::model::{AgentClass, CostSpec, Profile, SmoothFamily};
use crate::number::ExactMatrix;
use crate::number::rational::{self, Rational, power_of_ten, ratio};

/// Vectors have this many free coordinates; in more dimensions they repeat.
const AXES: usize = 4;

/// (1 + tenths/10)·10^exponent, which shrinks to 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Magnitude {
    exponent: i8,
    tenths: u8,
}

impl Magnitude {
    pub fn strategy(exponents: std::ops::RangeInclusive<i8>) -> impl Strategy<Value = Self> + Clone {
        (exponents, 0_u8..90).prop_map(|(exponent, tenths)| Self { exponent, tenths })
    }

    /// The part from 1 to 10.
    pub fn digits(self) -> Rational {
        ratio(10 + i64::from(self.tenths), 10)
    }

    pub fn value(self) -> Rational {
        self.digits() * power_of_ten(self.exponent.into())
    }
}

/// Hundredths from 0 to 100, with extra weight on both ends.
fn percent() -> impl Strategy<Value = u8> + Clone {
    (0_u8..=200).prop_map(|x| x.saturating_sub(50).min(100))
}

#[derive(Clone, Debug)]
pub(super) struct AgentDraw {
    family: u8,
    curvatures: [u8; AXES],
    /// The normal of the reflection that turns the Hessian.
    turn: [i8; AXES],
    radius: u8,
    /// The normal of the reflection that takes the first axis to the minimizer's direction.
    bearing: [i8; AXES],
    width: Magnitude,
    pub start: [i8; AXES],
    pub weight: Magnitude,
    /// Picks the parent in a random tree.
    pub parent: u8,
}

/// I − 2uuᵀ/‖u‖², which is rational and orthogonal.
fn reflection(normal: [i8; AXES], dimension: usize) -> ExactMatrix {
    let u: Vec<i64> = (0..dimension).map(|k| normal[k % AXES].into()).collect();
    let square = u.iter().map(|x| x * x).sum::<i64>().max(1).unsigned_abs();
    ExactMatrix::from_fn(dimension, |i, j| ratio(i64::from(i == j), 1) - ratio(2 * u[i] * u[j], square))
}

impl AgentDraw {
    pub fn strategy() -> impl Strategy<Value = Self> + Clone {
        let vector = |size: i8| proptest::array::uniform4(-size..=size);
        let cost = (
            0_u8..4,
            proptest::array::uniform4(percent()),
            vector(3),
            percent(),
            vector(1),
            Magnitude::strategy(-2..=1),
        );
        (cost, vector(40), Magnitude::strategy(-2..=1), 0_u8..40).prop_map(
            |((family, curvatures, turn, radius, bearing, width), start, weight, parent)| Self {
                family,
                curvatures,
                turn,
                radius,
                bearing,
                width,
                start,
                weight,
                parent,
            },
        )
    }

    /// The cost, of the agent's own family unless one is `imposed`.
    pub fn cost(&self, class: &AgentClass, dimension: usize, imposed: Option<u8>) -> Result<CostSpec> {
        let curvature =
            |k: usize| class.alpha() + (class.beta() - class.alpha()) * ratio(self.curvatures[k % AXES].into(), 100);
        let smooth = |family: SmoothFamily| Profile::Smooth {
            family,
            near: curvature(0),
            far: curvature(1),
            width: if class.radius().is_zero() { self.width.value() } else { self.width.value() * class.radius() },
        };
        let profile = match imposed.unwrap_or(self.family) {
            0 if dimension == 1 => Profile::isotropic(curvature(0)),
            0 => {
                let (turn, eigenvalues): (ExactMatrix, Vec<Rational>) =
                    (reflection(self.turn, dimension), (0..dimension).map(curvature).collect());
                let entry = |i: usize, j: usize| {
                    rational::sum(eigenvalues.iter().enumerate().map(|(k, h)| &turn[(i, k)] * &turn[(j, k)] * h))
                };
                Profile::Hessian(ExactMatrix::from_fn(dimension, entry))
            }
            1 => Profile::two_sided(curvature(0), curvature(1)),
            2 => smooth(SmoothFamily::LogCosh),
            _ => smooth(SmoothFamily::PseudoHuber),
        };
        let length = ratio(self.radius.into(), 100) * class.radius();
        let mut minimizer: Vec<Rational> =
            reflection(self.bearing, dimension).rows()[0].iter().map(|x| x * &length).collect();
        for (entry, center) in minimizer.iter_mut().zip(class.center()) {
            *entry += center;
        }
        CostSpec::new(minimizer, profile)
    }
}
