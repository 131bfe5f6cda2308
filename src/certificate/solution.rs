//! The minimizer of quadratic and piecewise quadratic costs, in rationals.

use crate::error::{Error, Result};
use crate::model::{CostSpec, Profile, Runs};
use crate::number::ExactMatrix;
use crate::number::rational::{self, Rational};
use crate::scenario::Scenario;

/// An increasing, piecewise linear function through the origin.
#[derive(Clone, Debug)]
struct Ramp {
    slopes: Vec<Rational>,
    breaks: Vec<Rational>,
}

impl Ramp {
    /// The derivative of a cost along one axis, against the offset from its minimizer.
    fn of(cost: &CostSpec) -> Option<Self> {
        match cost.profile() {
            Profile::Piecewise { curvatures, breaks } => {
                Some(Self { slopes: curvatures.clone(), breaks: breaks.clone() })
            }
            Profile::Hessian(matrix) if matrix.order() == 1 => {
                Some(Self { slopes: matrix.rows()[0].clone(), breaks: Vec::new() })
            }
            _ => None,
        }
    }

    fn at(&self, x: &Rational) -> Rational {
        let bend = |(pair, point): (&[Rational], &Rational)| {
            (&pair[1] - &pair[0]) * (x.max(point) - (&Rational::ZERO).max(point))
        };
        &self.slopes[0] * x + rational::sum(self.slopes.windows(2).zip(&self.breaks).map(bend))
    }

    fn inverse(&self) -> Self {
        let slopes = self.slopes.iter().map(|slope| Rational::ONE / slope).collect();
        Self { slopes, breaks: self.breaks.iter().map(|point| self.at(point)).collect() }
    }
}

fn unsupported() -> Error {
    Error::inconclusive(
        "exact arithmetic needs costs that are all quadratic or all piecewise quadratic, with numbers of moderate length",
    )
}

/// x − y.
pub(crate) fn difference(x: &[Rational], y: &[Rational]) -> Vec<Rational> {
    x.iter().zip(y).map(|(a, b)| a - b).collect()
}

/// ∇f(x).
pub(crate) fn gradient(cost: &CostSpec, x: &[Rational]) -> Result<Vec<Rational>> {
    let offset = difference(x, cost.minimizer());
    match Ramp::of(cost) {
        Some(ramp) => Ok(offset.iter().map(|y| ramp.at(y)).collect()),
        None => Ok(cost.hessian(&offset).ok_or_else(unsupported)?.apply(&offset)),
    }
}

/// Agents that share their weight and their cost.
struct Group<'a> {
    weight: &'a Rational,
    cost: &'a CostSpec,
    count: usize,
}

impl Group<'_> {
    fn total_weight(&self) -> Rational {
        self.weight * Rational::from(self.count)
    }
}

/// x* and λ*, exactly.
#[derive(Clone, Debug)]
pub(crate) struct ExactSolution {
    pub points: Runs<Vec<Rational>>,
    pub multiplier: Vec<Rational>,
}

impl ExactSolution {
    pub fn new(scenario: &Scenario) -> Result<Self> {
        let pairs = scenario.weights.values().zip(scenario.required_costs()?);
        let groups: Vec<Group> = pairs.map(|(weight, cost, count)| Group { weight, cost, count }).collect();
        let spent = |axis: usize| {
            rational::sum(groups.iter().map(|group| group.total_weight() * &group.cost.minimizer()[axis]))
        };
        let budget = scenario.budget_in(scenario.dimension());
        let unspent: Vec<Rational> = budget.iter().enumerate().map(|(axis, b)| b - spent(axis)).collect();
        let (multiplier, offsets) = at_rest(&groups, &unspent)
            .or_else(|| piecewise(&groups, &unspent))
            .or_else(|| quadratic(&groups, &unspent))
            .ok_or_else(unsupported)?;
        let place = |(group, offset): (&Group, Vec<Rational>)| {
            (offset.into_iter().zip(group.cost.minimizer()).map(|(y, center)| y + center).collect(), group.count)
        };
        Ok(Self { points: groups.iter().zip(offsets).map(place).collect(), multiplier })
    }

    /// ‖x* − y*‖².
    pub fn distance_squared(&self, other: &Self) -> Rational {
        let squares = self.points.zip(&other.points).map(|(x, y, count)| (difference(x, y), count));
        rational::sum(squares.map(|(gap, count)| rational::dot(&gap, &gap) * Rational::from(count)))
    }

    /// x − x*, one vector an agent.
    pub fn error<'a>(&self, x: impl IntoIterator<Item = &'a Vec<Rational>>) -> Vec<Vec<Rational>> {
        x.into_iter().zip(self.points.iter()).map(|(x, optimum)| difference(x, optimum)).collect()
    }
}

/// The multiplier, and each group's offset from its own minimizer.
type Response = (Vec<Rational>, Vec<Vec<Rational>>);

/// If the agents' own minimizers spend the budget, nobody moves.
fn at_rest(groups: &[Group], unspent: &[Rational]) -> Option<Response> {
    unspent.iter().all(Rational::is_zero).then(|| (unspent.to_vec(), vec![unspent.to_vec(); groups.len()]))
}

/// Along each axis, the budget that is spent is increasing and piecewise linear in λ.
fn piecewise(groups: &[Group], unspent: &[Rational]) -> Option<Response> {
    let responses: Vec<Ramp> =
        groups.iter().map(|group| Some(Ramp::of(group.cost)?.inverse())).collect::<Option<_>>()?;
    let members = || groups.iter().zip(&responses);
    let spent = |lambda: &Rational| {
        rational::sum(members().map(|(group, ramp)| group.total_weight() * ramp.at(&(group.weight * lambda))))
    };
    let mut knots: Vec<Rational> =
        members().flat_map(|(group, ramp)| ramp.breaks.iter().map(|point| point / group.weight)).collect();
    knots.push(Rational::ZERO);
    knots.sort();
    let solve = |target: &Rational| {
        let above = knots.partition_point(|knot| spent(knot) < *target);
        let left = above.checked_sub(1).map_or_else(|| &knots[0] - Rational::ONE, |below| knots[below].clone());
        let right = knots.get(above).cloned().unwrap_or_else(|| &left + Rational::ONE);
        let base = spent(&left);
        (target - &base) / (spent(&right) - base) * (right - &left) + left
    };
    let multiplier: Vec<Rational> = unspent.iter().map(solve).collect();
    let offsets = members()
        .map(|(group, ramp)| multiplier.iter().map(|lambda| ramp.at(&(group.weight * lambda))).collect())
        .collect();
    Some((multiplier, offsets))
}

/// A wedge is quadratic on each of four regions, and λ tells which one applies. Guess the regions,
/// solve, and repeat until the solution agrees with the guess; quadratics agree at once.
fn quadratic(groups: &[Group], unspent: &[Rational]) -> Option<Response> {
    const GUESSES: usize = 20;
    let hessians_at =
        |multiplier: &[Rational]| groups.iter().map(|group| group.cost.hessian(multiplier)).collect::<Option<Vec<_>>>();
    let mut hessians = hessians_at(unspent)?;
    for _ in 0..GUESSES {
        let respond =
            |(group, hessian): (&Group, &ExactMatrix)| Some(hessian.inverse()?.affine(group.weight, &Rational::ZERO));
        let responses: Vec<ExactMatrix> = groups.iter().zip(&hessians).map(respond).collect::<Option<_>>()?;
        let entry = |i: usize, j: usize| {
            rational::sum(
                groups.iter().zip(&responses).map(|(group, response)| group.total_weight() * &response[(i, j)]),
            )
        };
        let multiplier = ExactMatrix::from_fn(unspent.len(), entry).inverse()?.apply(unspent);
        let guess = std::mem::replace(&mut hessians, hessians_at(&multiplier)?);
        if guess == hessians {
            let offsets = responses.iter().map(|response| response.apply(&multiplier)).collect();
            return Some((multiplier, offsets));
        }
    }
    None
}
