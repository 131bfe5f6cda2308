//! Points on one cost, and the inequalities that say that a cost of the class passes through them.
//!
//! Write the offset from a reference point as u + v, and the change of the gradient as αu + βv.
//! A cost of the class passes through some points exactly if each v is a subgradient, at its u, of
//! one convex function ψ (Taylor, Hendrickx and Glineur, 2017, in other variables). Nothing
//! divides by β − α, so κ = 1 is no special case.

use crate::certificate::{Form, Program, Vector};

/// A point, against the reference point. `gap` is how far ψ lies above its tangent there.
#[derive(Clone, Debug, Default)]
pub(super) struct Sample {
    pub u: Vector,
    pub v: Vector,
    pub gap: Form,
}

impl Sample {
    /// The same point against another reference. Its gap is not negative if ψ is convex.
    pub fn against(&self, reference: &Self) -> Self {
        let u = &self.u - &reference.u;
        let gap = self.gap.clone() - reference.gap.clone() - reference.v.dot(&u);
        Self { v: &self.v - &reference.v, u, gap }
    }

    /// A new point on the cost that passes through this one and the `others`. `step` is the new
    /// point against this one, and its gap must be a number that cannot be negative.
    pub fn extend(&self, step: &Self, others: &[&Self], program: &mut Program) -> Self {
        let gap = self.gap.clone() + self.v.dot(&step.u) + step.gap.clone();
        let new = Self { u: &self.u + &step.u, v: &self.v + &step.v, gap };

        // This point's gap against the new one.
        program.below(step.gap.clone(), step.u.dot(&step.v));
        for other in others {
            program.below(Form::default(), new.against(other).gap.simplified());
            program.below(Form::default(), other.against(&new).gap.simplified());
        }
        new
    }
}
