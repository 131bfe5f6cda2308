//! The costs that may take one agent's place.

use super::{Class, CostSpec};
use crate::error::{Error, Result};
use crate::exact::arithmetic::rational::{self, Rational, Round, text};

/// A derived length that is irrational is rounded up to this many digits.
const DIGITS: isize = 12;

/// Costs with curvatures from α to β, whose minimizers lie in a ball about a center. The paper's
/// [`Class`] is the case in which all agents have the same, and the center is the origin.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct AgentClass {
    alpha: Rational,
    beta: Rational,
    /// The leading coordinates; the rest are 0.
    center: Vec<Rational>,
    /// May be 0, which fixes the minimizer.
    radius: Rational,
}

/// ‖x‖, or a short number just above it.
pub(crate) fn length_or_more(x: &[Rational]) -> Rational {
    let square = rational::dot(x, x);
    let root = rational::sqrt(&square, Round::Up);
    if root.sqr() == square { root } else { rational::round(&root, DIGITS, Round::Up) }
}

impl AgentClass {
    pub fn new(alpha: Rational, beta: Rational, center: Vec<Rational>, radius: Rational) -> Result<Self> {
        Class::new(alpha.clone(), beta.clone(), Rational::ONE)?;
        if radius < Rational::ZERO {
            return Err(Error::at("radius", format!("must not be negative, but is {}", text(&radius))));
        }
        Ok(Self { alpha, beta, center, radius })
    }

    pub fn of_all(class: &Class) -> Self {
        let (alpha, beta, radius) = (class.alpha().clone(), class.beta().clone(), class.radius().clone());
        Self { alpha, beta, center: vec![Rational::ZERO], radius }
    }

    /// The least class of the paper's kind that holds all of these.
    pub fn enclosing<'a>(classes: impl Iterator<Item = &'a Self> + Clone) -> Result<Class> {
        let alpha = classes.clone().map(Self::alpha).min().cloned().unwrap_or_default();
        let beta = classes.clone().map(Self::beta).max().cloned().unwrap_or_default();
        let reach = classes.map(|class| length_or_more(&class.center) + &class.radius).max();
        // The paper needs c > 0.
        Class::new(alpha, beta, reach.filter(|reach| !reach.is_zero()).unwrap_or(Rational::ONE))
    }

    pub fn alpha(&self) -> &Rational {
        &self.alpha
    }

    pub fn beta(&self) -> &Rational {
        &self.beta
    }

    pub fn center(&self) -> &[Rational] {
        &self.center
    }

    pub fn radius(&self) -> &Rational {
        &self.radius
    }

    /// Decides, exactly, whether a cost is in the class.
    pub fn check(&self, cost: &CostSpec) -> Result<()> {
        let offset = offset(cost.minimizer(), &self.center);
        if rational::dot(&offset, &offset) > self.radius.sqr() {
            let cause =
                format!("is outside its agent's class: it lies beyond radius = {} of the center", text(&self.radius));
            return Err(Error::at("minimizer", cause));
        }
        let wide_enough = length_or_more(cost.minimizer()) + Rational::ONE;
        cost.check_within(&Class::new(self.alpha.clone(), self.beta.clone(), wide_enough)?)
    }
}

/// A point less a center, whose further coordinates are 0.
pub(crate) fn offset(point: &[Rational], center: &[Rational]) -> Vec<Rational> {
    point.iter().enumerate().map(|(axis, x)| x - center.get(axis).unwrap_or(&Rational::ZERO)).collect()
}
