//! What to do with one box that is not proved yet.

use std::cmp::Ordering;

use super::cell::{Cell, Side};
use crate::claims::nearness::Nearness;
use crate::tolerance;

/// A side counts as the cause of a box's overestimate if it explains this share of it.
const LEAST_SHARE: f64 = 0.05;

/// The relative difference below which two factors count as equal.
const RESOLUTION: f64 = tolerance::BRACKET;

/// A tight claim may still be proved for each whole number on its own. That is tried for so many.
const FEW_NUMBERS: f64 = 64.0;

/// A claim of the form quantity ≤ formula.
pub(crate) trait BoxClaim: Sync {
    /// What is proved wherever the claim applies in the box. It is 0 if the claim applies nowhere in it.
    fn nearness(&self, cell: &Cell) -> Nearness;

    /// The factor that the search goes by.
    fn factor(&self, cell: &Cell) -> f64 {
        self.nearness(cell).deciding
    }

    /// The work so far that is not the evaluation of a box, counted in boxes.
    fn other_work(&self) -> usize;
}

/// A box, with the factor within which the claim is proved on it.
#[derive(Clone, Debug)]
pub(crate) struct Rated {
    pub cell: Cell,
    /// [`Nearness::deciding`].
    pub factor: f64,
    /// [`Nearness::plain`], which is only carried along.
    pub plain: f64,
}

impl Rated {
    pub fn new(problem: &dyn BoxClaim, cell: Cell) -> Self {
        let Nearness { deciding, plain } = problem.nearness(&cell);
        let [factor, plain] = [deciding, plain].map(|factor| if factor.is_nan() { f64::INFINITY } else { factor });
        Self { cell, factor, plain }
    }

    pub fn nearness(&self) -> Nearness {
        Nearness { plain: self.plain, deciding: self.factor }
    }

    pub fn is_proved(&self) -> bool {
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
    /// The box's center, but for the sides that are too narrow to halve, if one of them keeps it open.
    pub sliver: Option<Rated>,
    /// `None` if no side can be halved, or the claim is tight on all of the box.
    pub halves: Option<[Rated; 2]>,
    /// Whether halving cannot lower the greatest factor. It may still show a counterexample.
    pub is_hopeless: bool,
    /// The boxes that were evaluated to learn this.
    pub work: usize,
}

impl Examination {
    pub fn of(problem: &dyn BoxClaim, rated: &Rated) -> Self {
        let (center, sides) = (Rated::new(problem, rated.cell.center()), &rated.cell.sides);
        let is_tight = center.factor >= 1.0 - RESOLUTION;
        // A center that has no factor says nothing of the other whole numbers in its box.
        let has_others = |side: &Side| side.is_whole && !side.is_point();
        let is_level = match center.factor {
            f64::INFINITY => !sides.iter().any(has_others),
            at_center => is_tight && rated.factor <= at_center * (1.0 + RESOLUTION),
        };
        let is_tight_throughout = is_level && center.factor <= 1.0 + RESOLUTION;
        let is_hopeless = is_level && !is_tight_throughout;
        let mut examination = Self { center, is_tight, sliver: None, halves: None, is_hopeless, work: 1 };
        let side = if is_tight_throughout {
            sides.iter().position(|side| has_others(side) && side.high - side.low < FEW_NUMBERS)
        } else {
            examination.side_to_halve(problem, rated)
        };
        if let Some(side) = side {
            examination.halves = Some(rated.cell.halves(side).map(|half| Rated::new(problem, half)));
            examination.work += 2;
        }
        examination
    }

    /// The side that keeps the box open. If that is too narrow, any other that can be halved.
    fn side_to_halve(&mut self, problem: &dyn BoxClaim, rated: &Rated) -> Option<usize> {
        let (cause, sides) = (self.cause(problem, rated)?, &rated.cell.sides);
        if sides[cause].can_be_halved() {
            return Some(cause);
        }
        self.sliver = Some(Rated { cell: rated.cell.center_of_wide_sides(), ..*rated });
        self.is_hopeless = true;
        let others = (0..sides.len()).filter(|&side| sides[side].can_be_halved());
        others.min_by_key(|&side| (!sides[side].is_whole, sides[side].depth))
    }

    /// The side without which the factor would be least. If none matters alone, the least halved.
    fn cause(&mut self, problem: &dyn BoxClaim, rated: &Rated) -> Option<usize> {
        let sides = &rated.cell.sides;
        let candidates: Vec<usize> = (0..sides.len()).filter(|&side| !sides[side].is_point()).collect();
        let mut chosen = *candidates.iter().min_by_key(|&&side| (!sides[side].can_be_halved(), sides[side].depth))?;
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
        Some(chosen)
    }
}
