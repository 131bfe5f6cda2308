//! What to do with one box that has not closed.

use std::cmp::Ordering;

use super::{Cell, Problem};

/// A side counts as the cause of a box's overestimate if it explains this share of it.
const LEAST_SHARE: f64 = 0.05;

/// A box, with the factor within which the claim is proved on it.
#[derive(Clone, Debug)]
pub(crate) struct Rated {
    pub cell: Cell,
    pub factor: f64,
}

impl Rated {
    pub fn new(problem: &impl Problem, cell: Cell) -> Self {
        let factor = problem.factor(&cell);
        Self { factor: if factor.is_nan() { f64::INFINITY } else { factor }, cell }
    }

    pub fn is_closed(&self) -> bool {
        self.factor <= 1.0
    }
}

impl Ord for Rated {
    fn cmp(&self, other: &Self) -> Ordering {
        self.factor.total_cmp(&other.factor)
    }
}

impl PartialOrd for Rated {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Rated {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other) == Ordering::Equal
    }
}

impl Eq for Rated {}

/// What was learnt of a box. None of it bears on a proof, but for the factors of the halves.
pub(super) struct Examination {
    pub center: Rated,
    /// Whether the center's factor is 1 or more, as far as can be resolved.
    pub is_tight: bool,
    /// `None` if halving would gain nothing.
    pub halves: Option<[Rated; 2]>,
    /// The boxes that were evaluated to learn this.
    pub work: usize,
}

impl Examination {
    pub fn of(problem: &impl Problem, rated: &Rated) -> Self {
        let center = Rated::new(problem, rated.cell.center());
        let resolution = problem.resolution(&center.cell);
        let is_tight = center.factor >= 1.0 - resolution;
        // A center that has no factor says nothing of the other whole numbers in its box.
        let has_others = rated.cell.sides.iter().any(|side| side.is_whole && !side.is_point());
        let is_resolved = match center.factor {
            f64::INFINITY => !has_others,
            at_center => is_tight && rated.factor <= at_center * (1.0 + resolution),
        };
        let mut examination = Self { center, is_tight, halves: None, work: 1 };
        if !is_resolved && let Some(side) = examination.side_to_halve(problem, rated) {
            examination.halves = Some(rated.cell.halves(side).map(|half| Rated::new(problem, half)));
            examination.work += 2;
        }
        examination
    }

    /// The side without which the factor would be least. If none matters alone, the least halved.
    fn side_to_halve(&mut self, problem: &impl Problem, rated: &Rated) -> Option<usize> {
        let sides = &rated.cell.sides;
        let candidates: Vec<usize> = (0..sides.len()).filter(|&side| !sides[side].is_point()).collect();
        let mut chosen = *candidates.iter().min_by_key(|&&side| sides[side].depth)?;
        if candidates.len() > 1 {
            let mut to_beat = rated.factor * (1.0 - LEAST_SHARE) + self.center.factor.max(1.0) * LEAST_SHARE;
            for &side in &candidates {
                let factor = problem.factor(&rated.cell.flattened(side));
                if factor < to_beat {
                    (chosen, to_beat) = (side, factor);
                }
            }
            self.work += candidates.len();
        }
        sides[chosen].can_be_halved().then_some(chosen)
    }
}
