//! A cost as it is stated. `places` checks it.

use super::number::OneOrList;
use super::{Number, Numbers};
use crate::model::SmoothFamily;

/// An agent's cost in exact numbers, for a [`ScenarioBuilder`](super::ScenarioBuilder).
/// A `minimizer` is a number for a scalar agent, and otherwise a vector.
#[derive(Clone, Debug)]
#[must_use]
pub struct CostBuilder {
    pub(super) form: Form,
    pub(super) limits: Option<[Number; 2]>,
    pub(super) count: Option<usize>,
}

#[derive(Clone, Debug)]
pub(super) enum Form {
    /// [c2, c1, c0].
    Coefficients(Numbers),
    /// Pairs [x, f].
    Points(Vec<Numbers>),
    Around {
        minimizer: Numbers,
        shape: Shape,
    },
}

/// A cost's profile before it is checked.
#[derive(Clone, Debug)]
pub(super) enum Shape {
    Hessian(OneOrList<Numbers>),
    Piecewise { curvatures: Numbers, breaks: Option<Numbers> },
    Smooth { family: SmoothFamily, curvatures: Numbers, width: Option<Number> },
    Wedge { curvatures: Numbers, rays: Vec<Numbers> },
}

impl CostBuilder {
    /// The scalar cost c2·x² + c1·x + c0. If c2 is 0, the scenario can be solved but not built.
    pub fn coefficients(c2: impl Into<Number>, c1: impl Into<Number>, c0: impl Into<Number>) -> Self {
        Self::of(Form::Coefficients([c2.into(), c1.into(), c0.into()].into()))
    }

    /// The convex piecewise-linear scalar cost through the points `(x, f)`, in the order of x. The first and
    /// the last piece go on beyond them. As with a linear cost, the scenario can be solved but not built.
    pub fn points(points: impl IntoIterator<Item = (impl Into<Number>, impl Into<Number>)>) -> Self {
        Self::of(Form::Points(points.into_iter().map(|(x, f)| Numbers::from([x.into(), f.into()])).collect()))
    }

    /// ½·curvature·‖x − minimizer‖².
    pub fn quadratic(minimizer: impl Into<Numbers>, curvature: impl Into<Number>) -> Self {
        Self::around(minimizer, Shape::Piecewise { curvatures: curvature.into().into(), breaks: None })
    }

    /// ½·yᵀHy for y = x − minimizer, with H given by its rows.
    pub fn hessian(minimizer: impl Into<Numbers>, rows: impl IntoIterator<Item = impl Into<Numbers>>) -> Self {
        Self::around(minimizer, Shape::Hessian(OneOrList::List(rows.into_iter().map(Into::into).collect())))
    }

    /// Along each axis, a curvature that changes at each break. Breaks are offsets from the
    /// minimizer, and there is one curvature more than there are breaks.
    pub fn piecewise(
        minimizer: impl Into<Numbers>,
        curvatures: impl Into<Numbers>,
        breaks: impl Into<Numbers>,
    ) -> Self {
        Self::around(minimizer, Shape::Piecewise { curvatures: curvatures.into(), breaks: Some(breaks.into()) })
    }

    /// A curvature that passes smoothly from `near` the minimizer to `far` from it, over about `width`.
    pub fn smooth(
        minimizer: impl Into<Numbers>,
        family: SmoothFamily,
        [near, far]: [impl Into<Number>; 2],
        width: impl Into<Number>,
    ) -> Self {
        Self::around(minimizer, Shape::Smooth { family, curvatures: [near, far].into(), width: Some(width.into()) })
    }

    /// The curvature `high` toward the wedge that two rays from the minimizer span, and `low` away from it.
    pub fn wedge(
        minimizer: impl Into<Numbers>,
        [low, high]: [impl Into<Number>; 2],
        rays: [impl Into<Numbers>; 2],
    ) -> Self {
        Self::around(minimizer, Shape::Wedge { curvatures: [low, high].into(), rays: rays.map(Into::into).into() })
    }

    /// The least and the most that a scalar agent may take. Either may be infinite.
    pub fn limits(self, min: impl Into<Number>, max: impl Into<Number>) -> Self {
        Self { limits: Some([min.into(), max.into()]), ..self }
    }

    /// So many agents in a row have this cost.
    pub fn count(self, count: usize) -> Self {
        Self { count: Some(count), ..self }
    }

    fn around(minimizer: impl Into<Numbers>, shape: Shape) -> Self {
        Self::of(Form::Around { minimizer: minimizer.into(), shape })
    }

    pub(super) fn of(form: Form) -> Self {
        Self { form, limits: None, count: None }
    }
}
