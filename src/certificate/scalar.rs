//! Bounds that hold for scalar agents only, in closed form. docs/worst-cases.md proves them.

use super::allocation::Split;
use crate::number::rational::{Rational, ratio};

/// The largest x_i*², which is attained: x_i* is a mean of x̄_i and B/a, weighted by stiffness.
pub(super) fn agent(split: &Split) -> Rational {
    let Split { a, m, kappa, c, .. } = split;
    let mean = |relative_stiffness: Rational| {
        let own = m * relative_stiffness;
        (&own * c + a * split.reach()) / (own + a.sqr())
    };
    mean(kappa.clone()).max(mean(Rational::ONE / kappa)).sqr()
}

/// A bound on the squared shift, attained for two agents. `lightest` is the least staying weight.
pub(super) fn shift(split: &Split, lightest: &Rational) -> Rational {
    let Split { a, m, kappa, c, .. } = split;
    let pressure = (split.reach() - a * c).max(Rational::ZERO) / (kappa * a.sqr() + m);
    let own_move = (ratio(2, 1) * c + a * (kappa - Rational::ONE) * pressure) / (Rational::ONE + a.sqr() / (kappa * m));
    let unevenness = (kappa + Rational::ONE).sqr() / (ratio(4, 1) * kappa * m);
    own_move.sqr() * (Rational::ONE + a.sqr() * unevenness.min(Rational::ONE / lightest.sqr()))
}
