//! What the worst cases of λ*, x_i* and x* share.
//!
//! Their upper ends come from programs. The witnesses come from plane geometry, with no solver: if
//! g = λ*/α has length ℓ, then a_i x_i can be any point within δa_i²ℓ + a_i c of σa_i²g, so the
//! budget asks for a closed polygon with sides of those lengths, σ‖a‖²ℓ and ‖b‖.

use super::costs::{CostShape, WitnessBuilder};
use super::duality::ScaledProgram;
use crate::exact::{Program, SingledOut};
use crate::number::rational::{Rational, float, ratio};
use crate::scenario::Scenario;

type Direction = [f64; 2];

/// A program about one minimizer, with its scales.
pub(super) fn scaled(program: Program, system: &Scenario, agent: usize) -> ScaledProgram {
    let singled = SingledOut::new(system, agent);
    let c = float(&singled.c);
    let g = float(&((singled.reach() + &singled.a * &singled.c) / system.weights.sum_of_squares()));
    // b/‖b‖; the agent's x̄ and w; the others' x̄ and w; and for ‖x*‖ a vector of length c.
    let scales = [1.0, c, g, c, g, c][..program.order()].to_vec();
    ScaledProgram { program, scales }
}

/// Unit vectors u and v with first·u + second·v = base·`along`, for lengths that make a triangle.
/// The cosines are exact, which keeps a needle-thin triangle accurate.
pub(super) fn triangle(along: Direction, base: &Rational, first: &Rational, second: &Rational) -> [Direction; 2] {
    if base.is_zero() {
        return [along, along.map(|x| -x)];
    }
    [(first, second, 1.0), (second, first, -1.0)].map(|(side, opposite, turn)| {
        if side.is_zero() {
            return along;
        }
        let cos = (base.sqr() + side.sqr() - opposite.sqr()) / (ratio(2, 1) * base * side);
        let (sin, cos) = (turn * float(&(Rational::ONE - cos.sqr())).max(0.0).sqrt(), float(&cos).clamp(-1.0, 1.0));
        [cos * along[0] - sin * along[1], sin * along[0] + cos * along[1]]
    })
}

/// The cost that puts an agent as far as it can go in a direction; a shorter vector goes part way.
pub(super) fn reaching(builder: &WitnessBuilder, g: Direction, direction: Direction) -> CostShape {
    CostShape { center: direction.to_vec(), spikes: CostShape::spikes_responding(builder.kappa(), &g, &direction) }
}

/// The length of the polygon's side for agents with these sums of weights and of their squares.
pub(super) fn side(singled: &SingledOut, length: &Rational, sum: &Rational, squares: &Rational) -> Rational {
    singled.delta() * squares * length + sum * &singled.c
}
