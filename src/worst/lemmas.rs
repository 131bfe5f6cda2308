//! How large can λ*, x_i* and x* get? Tests Lemmas 1 and 2.
//!
//! The upper ends come from programs. The witnesses come from plane geometry, with no solver: if
//! g = λ*/α has length ℓ, then a_i x_i can be any point within δa_i²ℓ + a_i c of σa_i²g, so the
//! budget asks for a closed polygon with sides of those lengths, σ‖a‖²ℓ and ‖b‖.

use dashu::base::Abs;

use super::costs::{Frame, Shape};
use crate::certificate::allocation::Split;
use crate::error::Result;
use crate::number::rational::{Rational, float, ratio};
use crate::scenario::Scenario;

type Direction = [f64; 2];

/// The expected lengths of the first `order` unknowns of a lemma's program.
pub(super) fn scales(split: &Split, order: usize) -> Vec<f64> {
    let c = float(&split.c);
    let g = float(&((split.reach() + &split.a * &split.c) / (&split.m + split.a.sqr())));
    [1.0, c, g, c, g, c][..order].to_vec()
}

/// Unit vectors u and v with first·u + second·v = base·`along`, for lengths that make a triangle.
/// The cosines are exact, which keeps a needle-thin triangle accurate.
fn triangle(along: Direction, base: &Rational, first: &Rational, second: &Rational) -> [Direction; 2] {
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
fn reaching(frame: &Frame, g: Direction, direction: Direction) -> Shape {
    Shape { center: direction.to_vec(), spikes: Shape::spikes_responding(frame.kappa(), &g, &direction) }
}

/// The length of the polygon's side for agents with these sums of weights and of their squares.
fn side(split: &Split, length: &Rational, sum: &Rational, squares: &Rational) -> Rational {
    split.delta() * squares * length + sum * &split.c
}

/// Every agent as stiff as it can be, and centered as far from the budget.
pub(super) fn multiplier_witness(system: &Scenario) -> Result<Scenario> {
    let opposed = Shape { center: vec![-1.0], spikes: vec![vec![1.0]] };
    Frame::new(system, 1).single_out(0, &opposed, &opposed)
}

/// ‖x_i*‖² is a concave quadratic in ℓ while the polygon is a proper triangle, and grows before.
pub(super) fn agent_witness(system: &Scenario, agent: usize) -> Result<Scenario> {
    let split = Split::new(system, agent);
    let Split { a, m, kappa, c, .. } = &split;
    let (reach, mass, own) = (split.reach(), m + a.sqr(), a * c);
    let (pull, tilt) = (split.sigma() * &mass, split.delta() * (m - a.sqr()));
    let vertex = kappa * split.delta() * (&own + &reach) / mass;
    let length = vertex.max((&reach - &own) / (&pull - &tilt)).max((own - &reach) / (&pull + tilt));
    let others = split.delta() * m * &length + reach;
    let [g, direction] = triangle([1.0, 0.0], &others, &(pull * &length), &side(&split, &length, a, &a.sqr()));
    let frame = Frame::new(system, 2);
    frame.single_out(agent, &reaching(&frame, g, direction), &reaching(&frame, g, [-1.0, 0.0]))
}

/// The polygon for ‖x*‖ at one ℓ, with the heaviest agent singled out.
struct Polygon {
    /// σ‖a‖²ℓ.
    pull: Rational,
    heavy: Rational,
    others: Rational,
    /// ‖b − σ‖a‖²g‖, which the agents' sides must span.
    span: Rational,
}

impl Polygon {
    /// The best span is the shortest that lets the heavy agent stretch fully.
    fn new(split: &Split, length: &Rational) -> Self {
        let pull = split.sigma() * (&split.m + split.a.sqr()) * length;
        let (heavy, others) = (side(split, length, &split.a, &split.a.sqr()), side(split, length, &split.s, &split.m));
        let span = (&heavy - &others).clamp((&split.b - &pull).abs(), &split.b + &pull);
        Self { pull, heavy, others, span }
    }

    /// ‖x*‖², up to a constant.
    fn value(split: &Split, length: &Rational) -> Rational {
        let Self { pull, heavy, others, span } = Self::new(split, length);
        let mass = &split.m + split.a.sqr();
        let unused = (heavy.sqr() - (&span + others).min(heavy).sqr()) / split.a.sqr();
        let gain = ratio(2, 1) * split.delta() * &split.c * (&split.s + &split.a) - &mass * length / &split.kappa;
        gain * length + (pull.sqr() - span.sqr()) / mass - unused
    }

    /// The value is quadratic in ℓ between the lengths at which the span changes its formula.
    fn best_length(split: &Split) -> Rational {
        let Split { a, s, m, kappa, c, b } = split;
        let (mass, slack) = (m + a.sqr(), c * (s + a));
        let (shortest, longest) = ((b - &slack).max(Rational::ZERO) / &mass, kappa * (b + slack) / &mass);
        let (pull, excess, growth) = (split.sigma() * mass, c * (a - s), split.delta() * (a.sqr() - m));
        let crossings = [
            (b - &excess) / (&growth + &pull),
            (&excess + b) / (&pull - &growth),
            (excess - b) / (&pull - growth),
            b / pull,
        ];
        let mut knots: Vec<Rational> =
            crossings.into_iter().filter(|knot| shortest < *knot && *knot < longest).collect();
        knots.extend([shortest, longest]);
        knots.sort();
        let vertex = |ends: &[Rational]| {
            let (middle, half) = ((&ends[0] + &ends[1]) / ratio(2, 1), (&ends[1] - &ends[0]) / ratio(2, 1));
            let [left, center, right] = [&ends[0], &middle, &ends[1]].map(|length| Self::value(split, length));
            let bend = ratio(2, 1) * (ratio(2, 1) * center - &left - &right);
            (bend > Rational::ZERO)
                .then(|| (middle + half * (right - left) / bend).clamp(ends[0].clone(), ends[1].clone()))
        };
        let candidates = knots.windows(2).filter_map(vertex).chain(knots.iter().cloned());
        candidates.max_by_key(|length| Self::value(split, length)).unwrap_or_default()
    }
}

/// The heaviest agent goes one way, and the others form two bundles of nearly equal length.
pub(super) fn minimizer_witness(system: &Scenario) -> Result<Scenario> {
    let heaviest = system.weights.heaviest();
    let split = Split::new(system, heaviest);
    let length = Polygon::best_length(&split);
    let Polygon { pull, heavy, others, span } = Polygon::new(&split, &length);
    let (bundles, totals) = balance(system, heaviest, |a| side(&split, &length, a, &a.sqr()));
    let [g, along] = triangle([1.0, 0.0], &split.b, &pull, &span);
    let stretched = (&span + &others).min(heavy.clone());
    let joint = others.min(&span + &heavy);
    let [own, rest] = triangle(along, &span, &stretched, &joint);
    let [first, second] = triangle(rest, &joint, &totals[0], &totals[1]);
    let frame = Frame::new(system, 2);
    let own = own.map(|x| x * float(&(&stretched / &heavy)));
    let costs = [first, second, own]
        .iter()
        .map(|&direction| frame.cost(&reaching(&frame, g, direction)))
        .collect::<Result<Vec<_>>>()?;
    Ok(frame.witness(bundles.into_iter().map(|(bundle, count)| (costs[bundle].clone(), count)).collect()))
}

/// Runs of agents in bundle 0 or 1, or 2 for the heaviest, and the lengths of the first two bundles.
/// These differ by no more than the longest side.
fn balance(
    system: &Scenario,
    heaviest: usize,
    side: impl Fn(&Rational) -> Rational,
) -> (Vec<(usize, usize)>, [Rational; 2]) {
    let (mut bundles, mut totals, mut start) = (Vec::new(), [Rational::ZERO, Rational::ZERO], 0);
    for (weight, run) in system.weights.values().runs() {
        let (own, length) = (usize::from(start == heaviest), side(weight));
        let count = run - own;
        let even = (count as f64 + float(&((&totals[1] - &totals[0]) / &length))) / 2.0;
        let first = (even.round() as usize).min(count);
        totals[0] += &length * Rational::from(first);
        totals[1] += length * Rational::from(count - first);
        bundles.extend([(2, own), (0, first), (1, count - first)]);
        start += run;
    }
    (bundles, totals)
}
