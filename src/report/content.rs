//! What a report is made of. Its numbers are rounded here, so that every file shows the same ones.

use serde::{Deserialize, Serialize};

use crate::json::Value;
use crate::number::rational::Round;
use crate::number::{round_significant, round_towards};

/// The significant digits of a report's numbers. The solvers deliver seven or more.
const DIGITS: usize = 5;

/// A number for a table; one that is not finite shows as a dash.
pub(super) fn cell(x: impl Into<Option<f64>>) -> Value {
    x.into().map(|x| round_significant(x, DIGITS)).into()
}

/// The same for an end of a bracket or a bound, which is rounded in its safe direction.
pub(super) fn safe_cell(x: impl Into<Option<f64>>, direction: Round) -> Value {
    x.into().map(|x| round_towards(x, DIGITS, direction)).into()
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Section {
    pub id: String,
    pub title: String,
    pub paragraphs: Vec<String>,
    pub tables: Vec<ReportTable>,
    pub figures: Vec<Figure>,
    /// Text to show as it is, such as a scenario.
    pub listings: Vec<String>,
}

impl Section {
    pub fn new(id: &str, title: &str, paragraphs: &[&str]) -> Self {
        Self {
            id: id.to_owned(),
            title: title.to_owned(),
            paragraphs: paragraphs.iter().map(|&text| text.to_owned()).collect(),
            ..Self::default()
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct ReportTable {
    pub id: String,
    pub caption: String,
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Value>>,
}

impl ReportTable {
    pub fn new(id: &str, caption: &str, columns: &[&str], rows: Vec<Vec<Value>>) -> Self {
        Self {
            id: id.to_owned(),
            caption: caption.to_owned(),
            columns: columns.iter().map(|&name| name.to_owned()).collect(),
            rows,
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Axis {
    pub label: String,
    pub is_logarithmic: bool,
    /// Names for the positions 0, 1, …, in place of numbers.
    pub categories: Vec<String>,
    /// Curves are cut off above this.
    pub ceiling: Option<f64>,
}

impl Axis {
    pub fn linear(label: &str) -> Self {
        Self { label: label.to_owned(), ..Self::default() }
    }

    pub fn log(label: &str) -> Self {
        Self { is_logarithmic: true, ..Self::linear(label) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Style {
    Solid,
    Dashed,
    Dotted,
    Circles,
    Crosses,
    /// A solid line through marked points.
    Marked,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Series {
    pub id: String,
    /// An index into the palette; 0 is black.
    pub colour: usize,
    pub style: Style,
    pub points: Vec<(f64, f64)>,
}

impl Series {
    pub fn new(
        name: impl Into<String>,
        colour: usize,
        style: Style,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        Self::rounded(Round::Nearest, name, colour, style, points)
    }

    /// A curve of ends of brackets or of bounds, whose values stay true if they are rounded in this direction.
    pub fn rounded(
        direction: Round,
        name: impl Into<String>,
        colour: usize,
        style: Style,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let finite = points.into_iter().filter(|(x, y)| x.is_finite() && y.is_finite());
        Self {
            id: name.into(),
            colour,
            style,
            points: finite
                .map(|(x, y)| (round_significant(x, DIGITS + 2), round_towards(y, DIGITS, direction)))
                .collect(),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Figure {
    pub(super) id: String,
    pub(super) title: String,
    pub(super) caption: String,
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) series: Vec<Series>,
}

impl Figure {
    pub(super) fn new(
        id: impl Into<String>,
        title: impl Into<String>,
        [x, y]: [Axis; 2],
        mut series: Vec<Series>,
    ) -> Self {
        series.retain(|series| !series.points.is_empty());
        Self { id: id.into(), title: title.into(), caption: String::new(), x, y, series }
    }

    pub(super) fn captioned(self, caption: impl Into<String>) -> Self {
        Self { caption: caption.into(), ..self }
    }
}
