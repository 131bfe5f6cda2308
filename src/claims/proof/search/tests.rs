//! The search, on functions whose greatest value is known.

use std::sync::{Arc, Mutex};

use proptest::prelude::*;

use super::*;
use crate::testing::config;

/// A factor of `level`, with a spike of height 1 in the sides that have a place. On a box it is
/// overestimated by `slack` times the first side's relative width.
struct Spike {
    level: f64,
    places: Vec<Option<f64>>,
    width: f64,
    slack: f64,
    other_work: usize,
    evaluations: Mutex<usize>,
}

impl Spike {
    fn flat(level: f64, slack: f64) -> Self {
        Self { level, places: Vec::new(), width: 0.0, slack, other_work: 0, evaluations: Mutex::new(0) }
    }

    fn at(places: &[Option<f64>], width: f64) -> Self {
        Self { places: places.to_vec(), width, ..Self::flat(0.5, 0.0) }
    }

    fn is_touched(&self, cell: &Cell) -> bool {
        let mut pairs = self.places.iter().zip(&cell.sides);
        !self.places.is_empty()
            && pairs
                .all(|(place, side)| place.is_none_or(|x| side.low - self.width <= x && x <= side.high + self.width))
    }
}

impl BoxClaim for Spike {
    fn nearness(&self, cell: &Cell) -> Nearness {
        *self.evaluations.lock().unwrap() += 1;
        let Side { low, high, .. } = cell.sides[0];
        Nearness::plain(self.level + f64::from(self.is_touched(cell)) + self.slack * (high - low) / high.abs().max(1.0))
    }

    fn other_work(&self) -> usize {
        self.other_work
    }
}

impl Ending {
    fn factor(&self) -> f64 {
        self.nearness().deciding
    }
}

fn limits(work: usize) -> SearchLimits {
    SearchLimits { work, batch: 8, aim: 1.01 }
}

fn real(low: f64, high: f64) -> Side {
    Side::new(low, high, false)
}

fn search<'a>(problem: &'a Spike, sides: &[Side], work: usize) -> BoxSearch<'a> {
    BoxSearch::new(problem, vec![Cell { case: 0, sides: sides.to_vec() }], limits(work), false)
}

fn run(problem: &Spike, sides: &[Side], work: usize) -> Ending {
    search(problem, sides, work).run(|_| false)
}

/// The first suspect, and the ending.
fn first_suspect(problem: &Spike, sides: &[Side]) -> (Option<Cell>, Ending) {
    let mut found = None;
    let ending = search(problem, sides, 100_000).run(|suspect| found.replace(suspect.cell.clone()).is_none());
    (found, ending)
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn a_spike_is_found_in_whichever_sides_it_is_narrow(
        places in [prop::option::of(1.0..1e3), prop::option::of(-10.0..10.0), prop::option::of(0.0..5.0)],
        width in -9.0..-1.0,
    ) {
        let spike = Spike::at(&places, libm::exp10(width));
        let (found, ending) = first_suspect(&spike, &[real(1.0, 1e3), real(-10.0, 10.0), real(0.0, 5.0)]);
        prop_assert!(found.is_some_and(|point| spike.is_touched(&point) && point == point.center()));
        prop_assert!(ending.factor() == 1.5 && ending.work < 3000, "{ending:?}");
    }

    #[test]
    fn no_whole_number_is_skipped(place in 2..60_u32) {
        let spike = Spike::at(&[Some(place.into())], 0.0);
        let ending = run(&spike, &[Side::new(2.0, 59.0, true)], 100_000);
        prop_assert!(ending.factor() == 1.5 && ending.open.iter().all(|open| spike.is_touched(&open.cell)));
        let between = Spike::at(&[Some(f64::from(place) + 0.5)], 0.1);
        prop_assert_eq!(run(&between, &[Side::new(2.0, 59.0, true)], 100_000).factor(), 0.5);
    }

    /// Wherever the work runs out, the spike is in a box that is open.
    #[test]
    fn stopping_early_proves_nothing_false(place in 1.0..1e3, work in 1..200_usize) {
        let spike = Spike { slack: 1.0, ..Spike::at(&[Some(place)], 1e-12) };
        let ending = run(&spike, &[real(1.0, 1e3), real(1.0, 2.0)], work);
        prop_assert!(ending.factor() >= 1.5 && ending.open.iter().any(|open| spike.is_touched(&open.cell)));
        prop_assert!(ending.is_out_of_work && ending.work >= work && ending.work == *spike.evaluations.lock().unwrap());
    }
}

#[test]
fn a_spike_at_one_point_is_left_in_a_narrow_open_box() {
    for (place, side) in [(std::f64::consts::PI, real(1.0, 9.0)), (0.0, real(0.0, 9.0)), (0.0, real(-9.0, 0.0))] {
        let ending = run(&Spike::at(&[Some(place)], 0.0), &[side, Side::new(2.0, 6.0, true)], 100_000);
        // The other side does not matter, but it is halved as long as it can be.
        assert!(ending.open.len() == 5 && !ending.is_out_of_work && ending.work < 500, "{ending:?}");
        for open in &ending.open {
            let Side { low, high, .. } = open.cell.sides[0];
            assert!(low <= place && place <= high && high - low < 1e-13 && high > low, "{open:?}");
        }
    }
}

/// It has no factor from 1 to 3, and a spike beside that.
struct PartlyUndefined(Spike);

impl BoxClaim for PartlyUndefined {
    fn nearness(&self, cell: &Cell) -> Nearness {
        if cell.sides[0].low <= 3.0 { Nearness::plain(f64::INFINITY) } else { self.0.nearness(cell) }
    }

    fn other_work(&self) -> usize {
        0
    }
}

#[test]
fn a_box_whose_center_has_no_factor_is_still_searched_but_with_a_share_of_the_work() {
    let (problem, domain) =
        (PartlyUndefined(Spike::at(&[Some(3.7)], 1e-9)), vec![Cell { case: 0, sides: vec![real(1.0, 4.0)] }]);
    let mut is_found = false;
    let settles = |suspect: &Rated| {
        is_found |= suspect.factor == 1.5;
        false
    };
    let ending = BoxSearch::new(&problem, domain, limits(100_000), false).run(settles);
    assert!(is_found && ending.factor() == f64::INFINITY && (2000..5000).contains(&ending.work), "{}", ending.work);
}

#[test]
fn a_loose_claim_closes_and_only_the_side_that_matters_is_halved() {
    let ending = run(&Spike::flat(0.9, 1.0), &[real(1.0, 100.0), real(1.0, 1e9)], 100_000);
    assert!(ending.open.is_empty() && 0.9 < ending.factor() && ending.factor() <= 1.0 && !ending.is_out_of_work);
    // 64 boxes are narrow enough. Each of the 63 halvings takes a center, two trials and two halves.
    assert_eq!(ending.work, 1 + 63 * 5);
    assert!(run(&Spike::flat(1.0, 0.0), &[real(1.0, 2.0)], 10).open.is_empty());
}

#[test]
fn a_tight_claim_stops_at_its_aim_and_more_work_goes_further() {
    let tight = Spike::flat(1.0, 1.0);
    let [modest, ample] = [2000, 1_000_000].map(|work| run(&tight, &[real(1.0, 4.0)], work));
    assert!(1.002 < modest.factor() && modest.factor() <= 1.01 && !modest.is_out_of_work, "{}", modest.factor());
    assert!(1.0 < ample.factor() && ample.factor() < 1.0005 && (20_000..20_100).contains(&ample.work));
    // A floor above 1 moves the aim with it.
    let above = run(&Spike::flat(2.0, 1.0), &[real(1.0, 4.0)], 2000);
    assert!(2.005 < above.factor() && above.factor() <= 2.02 && !above.is_out_of_work, "{}", above.factor());
}

#[test]
fn a_margin_below_the_aim_is_still_proved_unless_the_claim_is_known_to_be_tight() {
    let (narrow, domain) = (Spike::flat(0.999, 1.0), vec![Cell { case: 0, sides: vec![real(1.0, 4.0)] }]);
    assert!(run(&narrow, &domain[0].sides, 10_000).factor() <= 1.0);
    assert!(BoxSearch::new(&narrow, domain, limits(10_000), true).run(|_| false).factor() > 1.0);
}

#[test]
fn a_box_is_not_halved_below_the_resolution() {
    let ending = run(&Spike::flat(1.0, 1e-5), &[real(1.0, 4.0)], 1_000_000);
    assert!(ending.open.len() == 16 && ending.factor() <= 1.0 + 1e-6, "{ending:?}");
}

#[test]
fn nothing_is_proved_of_a_nan_or_of_a_case_that_was_not_reached() {
    let undefined = Spike::flat(f64::NAN, 0.0);
    assert_eq!(run(&undefined, &[real(1.0, 2.0)], 1000).factor(), f64::INFINITY);
    let by_number = run(&undefined, &[Side::new(2.0, 6.0, true)], 1000);
    assert!(by_number.factor() == f64::INFINITY && by_number.open.len() == 5);

    let costly = Spike { other_work: 95, ..Spike::flat(0.5, 0.0) };
    let domain = (0..20).map(|case| Cell { case, sides: vec![real(1.0, 2.0)] }).collect();
    let ending = BoxSearch::new(&costly, domain, limits(100), false).run(|_| false);
    assert!(ending.factor() == f64::INFINITY && ending.open.len() == 12 && ending.work == 103);
}

#[test]
fn suspects_are_tried_within_bounds_and_progress_is_shown() {
    let (mut trials, shown) = (0, Arc::new(Mutex::new(0.0)));
    let share = shown.clone();
    let count = |_: &Rated| {
        trials += 1;
        false
    };
    let watch = crate::progress::Watch::new(move |_, done| *share.lock().unwrap() = done);
    let ending = watch.run(|| Ok(search(&Spike::flat(1.5, 1.0), &[real(1.0, 4.0)], 100_000).run(count))).unwrap();
    assert_eq!(trials, FREE_TRIALS);
    assert_eq!(*shown.lock().unwrap(), ending.work as f64 / 1e5);

    let (flat, sides) = (Spike::flat(1.0 + 1e-10, 1.0), [real(1.0, 4.0)]);
    assert!(first_suspect(&flat, &sides).0.is_none());
    let mut spent = BoxSearch { trials: FREE_TRIALS, ..search(&flat, &sides, 100) };
    let tried = [1.1, 1.19, 1.21, f64::INFINITY, 1.5, 2.0].map(|factor| spent.deserves_trial(factor));
    assert_eq!(tried, [true, false, true, false, true, false]);
}

#[test]
fn a_side_is_cut_in_the_logarithm_or_at_zero() {
    let middles = [(1.0, 100.0), (-100.0, -1.0), (0.0, 8.0), (-8.0, 0.0), (-1.0, 9.0)];
    assert_eq!(middles.map(|(low, high)| real(low, high).middle()), [10.0, -10.0, 1.0, -1.0, 0.0]);
    assert_eq!(real(1.0, 2.0).middle(), f64::from(std::f32::consts::SQRT_2));
    let halves = Cell { case: 3, sides: vec![Side::new(2.0, 3.0, true)] }.halves(0);
    assert_eq!(
        halves.map(|half| (half.case, half.sides[0].low, half.sides[0].high, half.sides[0].depth)),
        [(3, 2.0, 2.0, 1), (3, 3.0, 3.0, 1)]
    );
}

/// A factor of 3 at a point and 43 on a box, less a gain for each side that is flat.
struct ToyGains([f64; 2]);

impl BoxClaim for ToyGains {
    fn nearness(&self, cell: &Cell) -> Nearness {
        Nearness::plain(match [0, 1].map(|side| cell.sides[side].is_point()) {
            [true, true] => 3.0,
            [true, false] => 43.0 - self.0[0],
            [false, true] => 43.0 - self.0[1],
            [false, false] => 43.0,
        })
    }

    fn other_work(&self) -> usize {
        0
    }
}

#[test]
fn a_side_is_halved_out_of_turn_only_if_it_explains_a_twentieth_of_the_overestimate() {
    for (gains, expected) in [([0.0, 1.99], 0), ([0.0, 2.01], 1), ([9.0, 10.0], 1), ([9.0, 9.0], 0)] {
        let rated = Rated::new(&ToyGains(gains), Cell { case: 0, sides: vec![real(1.0, 2.0); 2] });
        let [half, _] = Examination::of(&ToyGains(gains), &rated).halves.unwrap();
        assert_eq!(half.cell.sides.iter().position(|side| side.depth == 1), Some(expected), "{gains:?}");
    }
}

#[test]
fn a_batch_is_as_large_as_its_limit_and_a_lone_side_needs_no_trial() {
    let (loose, sides) = (Spike::flat(0.5, 9.0), vec![real(1.0, 2.0), real(5.0, 5.0)]);
    let domain = (0..20).map(|case| Cell { case, sides: sides.clone() }).collect();
    let mut search = BoxSearch::new(&loose, domain, limits(1000), false);
    search.advance();
    // A center and two halves for each of eight boxes.
    assert_eq!(search.work(), 20 + 8 * 3);
}

#[test]
fn boxes_compare_by_their_factors_alone() {
    let rated = |case: usize, factor: f64| Rated { cell: Cell { case, sides: Vec::new() }, factor, plain: 0.0 };
    assert!(rated(0, 2.0) == rated(1, 2.0) && rated(0, 2.0) != rated(0, 3.0) && rated(1, 2.0) < rated(0, 3.0));
}

#[test]
fn a_side_is_halved_down_to_its_limits_and_no_further() {
    let sides = [(1e14 - 2.0, 1e14), (1e14 - 1.0, 1e14), (0.0, 2e-28), (0.0, 1e-28)];
    assert_eq!(sides.map(|(low, high)| real(low, high).can_be_halved()), [true, false, true, false]);
    // A short number takes the middle's place only within a thousandth of the width.
    let about_one = |reach: f64| real(1.0 - (reach - 1.0) * f64::EPSILON, 1.0 + (reach + 1.0) * f64::EPSILON).middle();
    assert_eq!([500.0, 501.0].map(about_one), [1.0 + f64::EPSILON, 1.0]);
}
