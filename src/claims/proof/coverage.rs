//! How much of a claim's domain a proof covers, and how to say so.

use std::fmt;

use serde::Serialize;

use crate::claims::describe;
use crate::claims::nearness::Nearness;
use crate::number::rational::{self, Round, float};
use crate::number::{round_towards, significant};
use crate::scenario::document::Document;

/// What a claim's domain consists of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Extent {
    /// No proof was tried: the claim is the paper's, or it does not hold.
    #[default]
    Untried,
    Points,
    Ranges,
}

/// What is proved of a claim at every point of its domain.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Coverage {
    /// Whether the claim itself is.
    pub proved: bool,
    /// The least F that was found, for which quantity ≤ F·formula is.
    pub proved_within: Option<f64>,
    /// For a rate or a decay, the same for the progress; see [`Nearness::deciding`].
    pub progress_proved_within: Option<f64>,
    /// Whether that is the figure to go by.
    #[serde(skip)]
    pub is_rate: bool,
    /// The work that the proof took, in boxes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub boxes: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub open: Option<OpenBoxes>,
    /// Why no proof was tried on a range.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unproved_because: Option<String>,
    #[serde(skip)]
    pub extent: Extent,
}

/// The boxes on which the claim itself is not proved. In these documents a range is `[low, high]`.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct OpenBoxes {
    pub count: usize,
    /// The least ranges that hold them all.
    pub within: Document,
    /// The one with the greatest factor.
    pub worst: Document,
    /// Pairs of keys. A box also stands for its copies in which both keys of a pair are scaled alike.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub scaled_together: Vec<[&'static str; 2]>,
    /// Whether the search stopped for lack of work.
    pub out_of_boxes: bool,
}

impl Coverage {
    pub(super) fn new(extent: Extent, nearness: Nearness, is_rate: bool) -> Self {
        let rounded_up = |factor: f64| rational::decimal(factor, 12, Round::Up).ok().as_ref().map(float);
        Self {
            proved: nearness.deciding <= 1.0,
            proved_within: rounded_up(nearness.plain),
            progress_proved_within: rounded_up(nearness.deciding).filter(|_| is_rate),
            is_rate,
            extent,
            ..Self::default()
        }
    }

    fn deciding_factor(&self) -> Option<f64> {
        if self.is_rate { self.progress_proved_within } else { self.proved_within }
    }

    pub(super) fn refused(reason: impl fmt::Display) -> Self {
        Self { unproved_because: Some(reason.to_string()), extent: Extent::Ranges, ..Self::default() }
    }

    pub fn is_within(&self, factor: f64) -> bool {
        self.deciding_factor().is_some_and(|within| within <= factor)
    }

    /// A few words for a table, if a proof was tried.
    pub fn summary(&self) -> Option<String> {
        let place = match self.extent {
            Extent::Untried => return None,
            Extent::Points => "at each point",
            Extent::Ranges => "on the range",
        };
        Some(match self.deciding_factor() {
            _ if self.proved => format!("proved {place}"),
            Some(factor) if self.is_rate => format!("progress proved within {} {place}", shown(factor)),
            Some(factor) => format!("proved within {} {place}", shown(factor)),
            None => "certified at points".to_owned(),
        })
    }
}

/// Rounded up, to six digits or to as many as show two of its excess over 1.
fn shown(factor: f64) -> String {
    let digits = (6..12).find(|&digits| factor - 1.0 >= 10_f64.powi(2 - digits as i32)).unwrap_or(12);
    significant(round_towards(factor, digits, Round::Up), digits)
}

/// Indented lines, for a claim's account.
impl fmt::Display for Coverage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(summary) = self.summary() else { return Ok(()) };
        match (&self.unproved_because, self.boxes) {
            (Some(reason), _) => writeln!(formatter, "  {summary} only: {reason}")?,
            (None, Some(boxes)) => writeln!(formatter, "  {summary} (boxes used: {boxes})")?,
            (None, None) => writeln!(formatter, "  {summary}")?,
        }
        let Some(open) = &self.open else { return Ok(()) };
        if open.count > 1 {
            writeln!(formatter, "  {} boxes are left open, within {}", open.count, describe(&open.within))?;
        }
        writeln!(formatter, "  the worst open box is {}", describe(&open.worst))?;
        for [first, second] in &open.scaled_together {
            writeln!(formatter, "  a box also stands for those with {first} and {second} scaled alike")?;
        }
        if open.out_of_boxes {
            writeln!(formatter, "  the search ran out of boxes; `--boxes` allows more")?;
        }
        Ok(())
    }
}
