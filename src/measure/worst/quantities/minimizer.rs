//! The longest minimizer.

use dashu_base::Abs;

use crate::error::Result;
use crate::exact::{Question, SingledOut};
use crate::measure::worst::Reading;
use crate::measure::worst::by_agent::{ByAgent, Witnesses, only};
use crate::measure::worst::costs::WitnessBuilder;
use crate::measure::worst::duality::Dual;
use crate::measure::worst::polygon::{reaching, side, triangle};
use crate::number::rational::{Rational, float, ratio};
use crate::scenario::Scenario;

pub(in crate::measure::worst) struct MinimizerSolver;

impl ByAgent for MinimizerSolver {
    fn reading(&self, _: &Question) -> Reading {
        Reading::Minimizer
    }

    fn witnesses<'a>(&self, question: &'a Question, _: usize, _: &'a Dual) -> Witnesses<'a> {
        only(witness(question.system()))
    }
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
    fn new(singled: &SingledOut, length: &Rational) -> Self {
        let pull = singled.sigma() * (&singled.m + singled.a.sqr()) * length;
        let (heavy, others) =
            (side(singled, length, &singled.a, &singled.a.sqr()), side(singled, length, &singled.s, &singled.m));
        let span = (&heavy - &others).clamp((&singled.b - &pull).abs(), &singled.b + &pull);
        Self { pull, heavy, others, span }
    }

    /// ‖x*‖², up to a constant.
    fn value(singled: &SingledOut, length: &Rational) -> Rational {
        let Self { pull, heavy, others, span } = Self::new(singled, length);
        let mass = &singled.m + singled.a.sqr();
        let unused = (heavy.sqr() - (&span + others).min(heavy).sqr()) / singled.a.sqr();
        let gain =
            ratio(2, 1) * singled.delta() * &singled.c * (&singled.s + &singled.a) - &mass * length / &singled.kappa;
        gain * length + (pull.sqr() - span.sqr()) / mass - unused
    }

    /// The value is quadratic in ℓ between the lengths at which the span changes its formula.
    fn best_length(singled: &SingledOut) -> Rational {
        let SingledOut { a, s, m, kappa, c, b } = singled;
        let (mass, slack) = (m + a.sqr(), c * (s + a));
        let (shortest, longest) = ((b - &slack).max(Rational::ZERO) / &mass, kappa * (b + slack) / &mass);
        let (pull, excess, growth) = (singled.sigma() * mass, c * (a - s), singled.delta() * (a.sqr() - m));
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
            let [left, center, right] = [&ends[0], &middle, &ends[1]].map(|length| Self::value(singled, length));
            let bend = ratio(2, 1) * (ratio(2, 1) * center - &left - &right);
            (bend > Rational::ZERO)
                .then(|| (middle + half * (right - left) / bend).clamp(ends[0].clone(), ends[1].clone()))
        };
        let candidates = knots.windows(2).filter_map(vertex).chain(knots.iter().cloned());
        candidates.max_by_key(|length| Self::value(singled, length)).unwrap_or_default()
    }
}

/// The heaviest agent goes one way, and the others form two bundles of nearly equal length.
fn witness(system: &Scenario) -> Result<Scenario> {
    let heaviest = system.weights.heaviest();
    let singled = SingledOut::new(system, heaviest);
    let length = Polygon::best_length(&singled);
    let Polygon { pull, heavy, others, span } = Polygon::new(&singled, &length);
    let (bundles, totals) = balance(system, heaviest, |a| side(&singled, &length, a, &a.sqr()));
    let [g, along] = triangle([1.0, 0.0], &singled.b, &pull, &span);
    let stretched = (&span + &others).min(heavy.clone());
    let joint = others.min(&span + &heavy);
    let [own, rest] = triangle(along, &span, &stretched, &joint);
    let [first, second] = triangle(rest, &joint, &totals[0], &totals[1]);
    let builder = WitnessBuilder::new(system, 2);
    let own = own.map(|x| x * float(&(&stretched / &heavy)));
    let costs = [first, second, own]
        .iter()
        .map(|&direction| builder.cost(&reaching(&builder, g, direction)))
        .collect::<Result<Vec<_>>>()?;
    Ok(builder.witness(bundles.into_iter().map(|(bundle, count)| (costs[bundle].clone(), count)).collect()))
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
