//! Real costs give a feasible point of each small program, at which its objective is the true value.

use super::quantities::shift;
use super::{ExactSolution, Form, Program, SingledOut, Vector};
use super::{Quantity, program_of};
use crate::number::rational::{Rational, ratio, sum};
use crate::scenario::Scenario;

const SYSTEM: &str = "weights = [3, 2, 2]\nalpha = 2\nkappa = 5\nradius = 0.5\nbudget = 40";

/// Scalar quadratics, each given by its minimizer and its curvature.
struct SolvedQuadratics {
    centers: [Rational; 3],
    points: Vec<Rational>,
    g: Rational,
    w: Vec<Rational>,
}

impl SolvedQuadratics {
    fn new(costs: [(Rational, u8); 3]) -> Self {
        let tables = costs.each_ref().map(|(x, curvature)| format!("{{ minimizer = '{x}', curvature = {curvature} }}"));
        let system = Scenario::from_toml(&format!("{SYSTEM}\ncosts = [{}]", tables.join(", "))).unwrap();
        let solution = ExactSolution::new(&system).unwrap();
        let points: Vec<Rational> = solution.points.iter().map(|x| x[0].clone()).collect();
        let (centers, g) = (costs.map(|(x, _)| x), &solution.multiplier[0] / system.class.alpha());
        // σ = 3/5 and δ = 2/5.
        let w = (0..3).map(|i| ((&points[i] - &centers[i]) / system.weights.of(i) - ratio(3, 5) * &g) / ratio(2, 5));
        Self { w: w.collect(), centers, points, g }
    }
}

fn objective_at_feasible(program: &Program, point: &[Rational]) -> Rational {
    assert_eq!(point.len(), program.order());
    let length = |vector: &Vector| sum(vector.entries().iter().map(|(unknown, share)| share * &point[*unknown]));
    let value = |form: &Form| {
        sum(form.terms().iter().map(|term| &term.coefficient * length(&term.vectors[0]) * length(&term.vectors[1])))
    };
    assert!(program.constraints.iter().all(|constraint| value(&constraint.form) <= constraint.limit));
    value(&program.objective) + &program.constant
}

fn halves(x: &Rational, y: &Rational) -> [Rational; 2] {
    [(x + y) * ratio(1, 2), (x - y) * ratio(1, 2)]
}

#[test]
fn the_shift_is_the_objective_when_the_staying_agents_differ() {
    let system = Scenario::from_toml(SYSTEM).unwrap();
    let [before, after] = [(ratio(1, 2), 2), (ratio(-1, 3), 9)]
        .map(|own| SolvedQuadratics::new([own, (ratio(1, 4), 3), (ratio(-1, 2), 10)]));
    let [first, second] = [1, 2].map(|i| halves(&before.w[i], &after.w[i]));
    let ([mean, _], [change, spread]) = (halves(&first[0], &second[0]), halves(&first[1], &second[1]));
    let unspent = ratio(40, 1) - ratio(2, 1) * (&before.centers[1] + &before.centers[2]);
    let (center, own) = (halves(&before.centers[0], &after.centers[0]), halves(&before.w[0], &after.w[0]));
    let point = [&[unspent][..], &center, &own, &[mean, change, spread]].concat();
    let moved = sum(before.points.iter().zip(&after.points).map(|(x, y)| (x - y).sqr()));
    assert_eq!(objective_at_feasible(&shift::program(&system, 0).program, &point), moved);
}

/// The bound on the others is met where each is as far along g as it can be, or as far back.
#[test]
fn the_length_of_the_minimizer_is_the_objective_at_extreme_costs() {
    let system = Scenario::from_toml(SYSTEM).unwrap();
    for other in [(ratio(1, 2), 2), (ratio(-1, 2), 10)] {
        let SolvedQuadratics { centers, points, g, w } =
            SolvedQuadratics::new([(ratio(1, 3), 7), other.clone(), other]);
        assert!(g > Rational::ZERO);
        let point = [Rational::ONE, centers[0].clone(), w[0].clone(), centers[1].clone(), w[1].clone()];
        assert_eq!(objective_at_feasible(&program_of(Quantity::Agent, &system, 0), &point), points[0].sqr());
        let with_aligned = [&point[..], &[SingledOut::new(&system, 0).c]].concat();
        let squared = sum(points.iter().map(Rational::sqr));
        assert_eq!(objective_at_feasible(&program_of(Quantity::Minimizer, &system, 0), &with_aligned), squared);
    }
}
