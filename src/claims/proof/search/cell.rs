//! A box of parameters, and how it is halved.

/// A side is not halved once it is this narrow against its ends, or once it ends this near 0.
const NARROWEST: f64 = 1e-14;
const NEAREST_TO_ZERO: f64 = 1e-28;

/// A side that starts at 0 has no logarithm to halve. It is cut at this share of its other end.
const CUT_FROM_ZERO: f64 = 0.125;

/// The values that one key takes in a box: every real number between two ends, or every whole one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Side {
    pub low: f64,
    pub high: f64,
    pub is_whole: bool,
    /// How often it was halved.
    pub depth: usize,
}

impl Side {
    pub fn new(low: f64, high: f64, is_whole: bool) -> Self {
        Self { low, high, is_whole, depth: 0 }
    }

    pub fn is_point(&self) -> bool {
        self.low == self.high
    }

    /// The middle in the logarithm, where there is one.
    pub fn middle(&self) -> f64 {
        let Self { low, high, .. } = *self;
        if low < 0.0 {
            return if high > 0.0 { 0.0 } else { -Self { low: -high, high: -low, ..*self }.middle() };
        }
        if low == 0.0 {
            return high * CUT_FROM_ZERO;
        }
        let middle = (low * high).sqrt().clamp(low, high);
        if self.is_whole {
            return middle.floor();
        }
        // Boxes with short ends share their certified points.
        let short = f64::from(middle as f32);
        if (short - middle).abs() < (high - low) * 1e-3 { short.clamp(low, high) } else { middle }
    }

    pub fn can_be_halved(&self) -> bool {
        let size = self.high.max(-self.low);
        self.high - self.low > NARROWEST * size && size > NEAREST_TO_ZERO
    }

    /// Two sides that together hold every value of this one.
    fn halves(&self) -> [Self; 2] {
        let (middle, deeper) = (self.middle(), Self { depth: self.depth + 1, ..*self });
        let next = if self.is_whole { middle + 1.0 } else { middle };
        [Self { high: middle, ..deeper }, Self { low: next, ..deeper }]
    }
}

/// A box: one of the domain's discrete cases, and a part of each range.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cell {
    pub case: usize,
    pub sides: Vec<Side>,
}

impl Cell {
    pub fn halves(&self, side: usize) -> [Self; 2] {
        self.sides[side].halves().map(|half| self.with(side, half))
    }

    /// The box with one side shrunk to its middle.
    pub fn flattened(&self, side: usize) -> Self {
        let middle = self.sides[side].middle();
        self.with(side, Side { low: middle, high: middle, ..self.sides[side] })
    }

    pub fn center(&self) -> Self {
        let mut center = self.clone();
        for side in &mut center.sides {
            let middle = side.middle();
            (side.low, side.high) = (middle, middle);
        }
        center
    }

    /// The center, but for the sides that are too narrow to halve, which stay.
    pub fn center_of_wide_sides(&self) -> Self {
        let wide = (0..self.sides.len()).filter(|&side| self.sides[side].can_be_halved());
        wide.fold(self.clone(), |cell, side| cell.flattened(side))
    }

    /// The box with another side in the place of one.
    pub fn with(&self, index: usize, side: Side) -> Self {
        let mut cell = self.clone();
        cell.sides[index] = side;
        cell
    }
}
