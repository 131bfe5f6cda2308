use super::*;

/// The relaxation of the largest cut of a ring.
fn ring_cut<T: Real>(n: usize) -> Problem<T> {
    let objective: Vec<Term<T>> = (0..n).map(|i| (T::from(-0.5), i, (i + 1) % n)).collect();
    let unit_length = |i| Constraint { terms: vec![(T::one(), i, i)], limit: T::one(), is_equality: true };
    Problem::new(DMatrix::identity(n, n), &objective, T::from(n as f64 / 2.0), (0..n).map(unit_length).collect())
}

#[test]
fn the_five_cycle_has_its_known_value() {
    let solution = solve(&ring_cut::<f64>(5), Settings::within(1e-10));
    assert_eq!(solution.status, Status::Solved);
    assert!((solution.value - (25.0 + 5.0 * 5f64.sqrt()) / 8.0).abs() < 1e-9);
}

#[test]
fn double_doubles_reach_digits_that_floats_cannot() {
    assert_eq!(solve(&ring_cut::<f64>(5), Settings::within(1e-20)).status, Status::Stalled);
    let solution = solve(&ring_cut::<DoubleDouble>(5), Settings::within(1e-20));
    let exact = (DoubleDouble::from(5.0) + DoubleDouble::from(125.0).sqrt()) / 8.0.into();
    let dual = real::sum(solution.multipliers.last().unwrap().iter().copied());
    assert_eq!(solution.status, Status::Solved);
    assert!((dual - exact).float().abs() < 1e-19);
}

#[test]
fn infeasible_unbounded_and_nan_programs_stall() {
    let changed = |change: fn(&mut Problem<f64>)| {
        let mut problem = ring_cut(4);
        change(&mut problem);
        solve(&problem, Settings::within(1e-8)).status
    };
    assert_eq!(changed(|problem| problem.constraints[0].limit = -1.0), Status::Stalled);
    assert_eq!(changed(|problem| problem.constraints.truncate(1)), Status::Stalled);
    assert_eq!(changed(|problem| problem.objective[(0, 0)] = f64::NAN), Status::Stalled);
}

#[test]
fn reducing_the_rank_keeps_every_value() {
    let problem = ring_cut::<f64>(20);
    let factor = reduce_rank(&problem, DMatrix::identity(20, 20));
    let gram = &factor * factor.transpose();
    assert!(factor.ncols() <= 6);
    assert!(
        gram.diagonal().iter().all(|entry| (entry - 1.0).abs() < 1e-10) && problem.objective.dot(&gram).abs() < 1e-10
    );
}
