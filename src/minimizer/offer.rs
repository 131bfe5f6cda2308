//! What one scalar agent takes at a given price λ: the x within its limits that minimizes f(x) − λax.

use super::root;
use crate::model::{Cost, Limits, PiecewiseQuadratic, Unit, UnitCost};

/// The derivative of a cost.
#[derive(Clone, Copy)]
enum Marginal<'a> {
    Constant(f64),
    /// Straight on each side of the cost's minimizer.
    TwoSided {
        center: f64,
        curvatures: [f64; 2],
    },
    Curved(&'a dyn Cost),
}

impl<'a> Marginal<'a> {
    fn of(cost: &'a dyn Cost) -> Self {
        let center = cost.minimizer()[0];
        if let Some(curvatures) = PiecewiseQuadratic::sides(cost) {
            return Self::TwoSided { center, curvatures };
        }
        let (least, greatest) = cost.curvature_range();
        if least == greatest { Self::TwoSided { center, curvatures: [least; 2] } } else { Self::Curved(cost) }
    }

    fn at(self, x: f64) -> f64 {
        match self {
            Self::Constant(slope) => slope,
            Self::TwoSided { center, curvatures } => curvatures[usize::from(x > center)] * (x - center),
            Self::Curved(_) if x.is_infinite() => x,
            Self::Curved(cost) => {
                let mut slope = [0.0];
                cost.gradient(&[x], &mut slope);
                slope[0]
            }
        }
    }

    /// The x at which the derivative is this. A constant one has none.
    fn inverse(self, slope: f64) -> f64 {
        match self {
            Self::Constant(_) => f64::NAN,
            Self::TwoSided { center, curvatures } => center + slope / curvatures[usize::from(slope > 0.0)],
            Self::Curved(cost) => {
                let (center, (least, greatest)) = (cost.minimizer()[0], cost.curvature_range());
                let (near, far) = (center + slope / greatest, center + slope / least);
                let [low, high] = root::narrow(|x| self.at(x) - slope, [near.min(far), near.max(far)]);
                low.midpoint(high)
            }
        }
    }
}

/// Which limit an agent takes at a price that leaves it indifferent.
#[derive(Clone, Copy)]
pub(super) enum Tie {
    Min,
    Max,
}

/// One agent, as the search for the price sees it.
pub(super) struct Offer<'a> {
    pub weight: f64,
    pub limits: Limits,
    /// The price at which the agent leaves its min.
    pub first_price: f64,
    /// The price at which it reaches its max. For a linear cost the two are the same.
    pub last_price: f64,
    marginal: Marginal<'a>,
}

impl<'a> Offer<'a> {
    fn new(weight: f64, marginal: Marginal<'a>, limits: Limits) -> Self {
        let (first_price, last_price) = (marginal.at(limits.min) / weight, marginal.at(limits.max) / weight);
        Self { weight, limits, first_price, last_price, marginal }
    }

    pub fn of_cost(weight: f64, cost: &'a dyn Cost, limits: Limits) -> Self {
        Self::new(weight, Marginal::of(cost), limits)
    }

    pub fn of_unit(unit: &'a Unit) -> Self {
        let marginal = match unit.cost {
            UnitCost::Polynomial([0.0, c1, _]) => Marginal::Constant(c1),
            UnitCost::Polynomial([c2, c1, _]) => {
                Marginal::TwoSided { center: -c1 / (2.0 * c2), curvatures: [2.0 * c2; 2] }
            }
            UnitCost::Other(ref cost) => Marginal::of(cost.as_ref()),
        };
        Self::new(unit.weight, marginal, unit.limits)
    }

    pub fn is_fixed(&self) -> bool {
        self.limits.min == self.limits.max
    }

    /// Whether what it takes is a straight function of a price of one sign, between its limits.
    pub fn is_straight(&self) -> bool {
        !matches!(self.marginal, Marginal::Curved(_))
    }

    /// Whether every x within the limits is as good as any other.
    pub fn is_indifferent_at(&self, price: f64) -> bool {
        !self.is_fixed() && self.first_price == price && self.last_price == price
    }

    pub fn take(&self, price: f64, tie: Tie) -> f64 {
        match tie {
            Tie::Max if price >= self.last_price => self.limits.max,
            _ if price <= self.first_price => self.limits.min,
            _ if price >= self.last_price => self.limits.max,
            _ => self.limits.clamp(self.marginal.inverse(self.weight * price)),
        }
    }

    /// The cost's own minimizer and its greatest curvature; zeros for a linear cost.
    pub fn center_and_stiffness(&self) -> (f64, f64) {
        match self.marginal {
            Marginal::Constant(_) => (0.0, 0.0),
            Marginal::TwoSided { center, curvatures: [left, right] } => (center, left.max(right)),
            Marginal::Curved(cost) => (cost.minimizer()[0], cost.curvature_range().1),
        }
    }

    /// f′(x).
    pub fn slope(&self, x: f64) -> f64 {
        self.marginal.at(x)
    }
}
