//! The search for the price, against a method that knows no prices.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::Arc;

use proptest::prelude::*;

use crate::model::{
    Cost, Dispatch, Limits, PiecewiseQuadratic, Polyline, Problem, Quadratic, Smooth, SmoothFamily, Unit, UnitCost,
    Wedge,
};
use crate::number::dot;
use crate::number::rational::exact;
use crate::testing::config;

/// Small whole numbers, so that ties and budgets that end on a limit are common.
fn whole(range: std::ops::RangeInclusive<i32>) -> impl Strategy<Value = f64> {
    range.prop_map(f64::from)
}

fn curved_costs() -> impl Strategy<Value = Arc<dyn Cost>> {
    (0..6, whole(-3..=3), whole(1..=4), whole(1..=50)).prop_map(|(family, center, h, k)| -> Arc<dyn Cost> {
        let center = vec![center];
        match family {
            0 => Arc::new(Quadratic::new(center, vec![h]).unwrap()),
            1 => Arc::new(PiecewiseQuadratic::new(center, h, k).unwrap()),
            2 => Arc::new(PiecewiseQuadratic::with_breaks(center, vec![h, k, 1.0], vec![-1.0, 0.5]).unwrap()),
            3 => Arc::new(Smooth::new(SmoothFamily::LogCosh, center, k, h, 0.5).unwrap()),
            4 => Arc::new(Smooth::new(SmoothFamily::PseudoHuber, center, h, k, 2.0).unwrap()),
            _ => Arc::new(Wedge::new(center, [h, h + k], [vec![1.0], vec![2.0]])),
        }
    })
}

/// Limits, and a point within them.
fn places() -> impl Strategy<Value = (Limits, f64)> {
    (whole(-4..=4), whole(0..=2), whole(0..=2), 0..5, 0..5).prop_map(|(x, below, above, low, high)| {
        let min = if low == 0 { f64::NEG_INFINITY } else { x - below };
        (Limits { min, max: if high == 0 { f64::INFINITY } else { x + above } }, x)
    })
}

/// The least cost over every way to hold each agent at its min, at its max or not at all, where the
/// free ones are solved without limits.
fn least_cost_by_enumeration(problem: &Problem, limits: &[Limits]) -> f64 {
    let (n, a) = (limits.len(), problem.weights());
    let mut least = f64::INFINITY;
    for code in 0..3_usize.pow(n as u32) {
        let mut x: Vec<f64> =
            (0..n).map(|i| [f64::NAN, limits[i].min, limits[i].max][code / 3_usize.pow(i as u32) % 3]).collect();
        let (free, held): (Vec<usize>, Vec<usize>) = (0..n).partition(|&i| x[i].is_nan());
        let rest = problem.budget()[0] - held.iter().map(|&i| a[i] * x[i]).sum::<f64>();
        if free.is_empty() || !rest.is_finite() {
            continue;
        }
        let costs = free.iter().map(|&i| problem.costs()[i].clone()).collect();
        let unlimited = Problem::new(free.iter().map(|&i| a[i]).collect(), vec![rest], costs).unwrap();
        for (&i, value) in free.iter().zip(unlimited.solve().unwrap().minimizer()) {
            x[i] = *value;
        }
        if x.iter().zip(limits).all(|(&x, own)| (own.clamp(x) - x).abs() < 1e-11) {
            least = least.min(problem.value(&x));
        }
    }
    least
}

proptest! {
    #![proptest_config(config(600))]

    #[test]
    fn every_family_reaches_the_least_cost_within_its_limits(
        agents in prop::collection::vec((whole(1..=3), curved_costs(), places()), 2..5),
    ) {
        let weights: Vec<f64> = agents.iter().map(|agent| agent.0).collect();
        let (limits, feasible): (Vec<Limits>, Vec<f64>) = agents.iter().map(|agent| agent.2).unzip();
        let costs = agents.iter().map(|agent| agent.1.clone()).collect();
        let problem = Problem::new(weights.clone(), vec![dot(&weights, &feasible)], costs)?;
        let solution = problem.clone().within(Some(limits.clone().into())).solve()?;
        let x = solution.minimizer();
        prop_assert!(x.iter().zip(&limits).all(|(&x, own)| own.clamp(x) == x));
        prop_assert!((dot(&weights, x) - problem.budget()[0]).abs() < 1e-12);
        let least = least_cost_by_enumeration(&problem, &limits);
        prop_assert!((problem.value(x) - least).abs() <= 1e-9 * (1.0 + least), "{x:?} against {least}");
    }

    /// With unit weights and whole corners, limits and budget, some best point is whole, so all can be tried.
    #[test]
    fn piecewise_linear_costs_reach_the_least_cost_of_any_whole_point(
        agents in prop::collection::vec((prop::collection::vec(-2..=2_i32, 1..5), -3..=1_i32, 0..=2_i32, 0..=2_i32), 2..5),
    ) {
        let (mut units, mut budget) = (Vec::new(), 0_i32);
        // For each sum of the agents so far: its least cost, and how many whole points have it.
        let mut best = BTreeMap::from([(0_i32, (0_i32, 1_u32))]);
        for (mut slopes, min, below, above) in agents {
            slopes.sort_unstable();
            let piece = |x: i32| slopes[(x + 1).clamp(0, slopes.len() as i32 - 1) as usize];
            let value = |x: i32| (-3..x).map(piece).sum::<i32>();
            let points: Vec<_> = (-1..slopes.len() as i32).map(|x| [x.into(), value(x).into()]).collect();
            let limits = Limits { min: min.into(), max: (min + below + above).into() };
            units.push(Unit { weight: 1.0, cost: UnitCost::Straight(Polyline::through(&points)?.build().into()), limits });
            budget += min + below;
            for (sum, (cost, ways)) in std::mem::take(&mut best) {
                for x in min..=min + below + above {
                    let entry = best.entry(sum + x).or_insert((i32::MAX, 0));
                    match (cost + value(x)).cmp(&entry.0) {
                        Ordering::Less => *entry = (cost + value(x), ways),
                        Ordering::Equal => entry.1 += ways,
                        Ordering::Greater => {}
                    }
                }
            }
        }
        let dispatch = Dispatch { units, budget: budget.into() };
        let solution = dispatch.solve()?;
        let (x, (least, ways)) = (solution.minimizer(), best[&budget]);
        prop_assert!(x.iter().zip(&dispatch.units).all(|(&x, unit)| unit.limits.clamp(x) == x));
        prop_assert!((x.iter().sum::<f64>() - dispatch.budget).abs() < 1e-12);
        prop_assert!((dispatch.value(x) - f64::from(least)).abs() < 1e-12);
        prop_assert_eq!(dispatch.has_other_minimizers(&solution), ways > 1);
        if let Some((before, _)) = best.get(&(budget - 1)) {
            prop_assert_eq!(solution.multiplier()[0], f64::from(least - before));
        }
    }

    #[test]
    fn with_linear_costs_no_pair_gains_by_a_trade(
        agents in prop::collection::vec((whole(1..=2), whole(0..=1), whole(-2..=2), places()), 2..7),
    ) {
        let (mut units, mut budget) = (Vec::new(), 0.0);
        for &(weight, c2, c1, (limits, x)) in &agents {
            let line = Polyline::line(exact(c1)?, exact(0.0)?).build();
            let cost = if c2 == 0.0 { UnitCost::Straight(line.into()) } else { UnitCost::Polynomial([c2, c1, 0.0]) };
            units.push(Unit { weight, cost, limits });
            budget += weight * x;
        }
        let solved = Dispatch { units, budget }.solve();
        let mut is_unbounded = false;
        for &(a, c2, c1, (rising, _)) in &agents {
            for &(b, d2, d1, (falling, _)) in &agents {
                is_unbounded |= c2 + d2 == 0.0 && c1 / a < d1 / b && rising.max.is_infinite() && falling.min.is_infinite();
            }
        }
        prop_assert_eq!(solved.is_err(), is_unbounded, "{:?}", solved);
        let Ok(solution) = solved else { return Ok(()) };
        let (mut spent, price) = (0.0, solution.multiplier()[0]);
        for (&(weight, c2, c1, (limits, _)), &x) in agents.iter().zip(solution.minimizer()) {
            let marginal = (2.0 * c2 * x + c1) / weight;
            prop_assert_eq!(limits.clamp(x), x);
            prop_assert!(x == limits.max || marginal >= price - 1e-12);
            prop_assert!(x == limits.min || marginal <= price + 1e-12);
            spent += weight * x;
        }
        prop_assert!((spent - budget).abs() < 1e-12);
    }
}
