//! The three-agent example, in both norms.

use crate::certificate::{ExactNetwork, ExactSolution, StepTerms};
use crate::claims::example::{euclidean_expectation, scenario};
use crate::error::Result;
use crate::json::json;
use crate::model::{Graph, Topology};
use crate::number::rational::{Rational, float, ratio, text};
use crate::report::content::{Axis, Figure, Section, Series, Style, Table, cell};
use crate::scenario::Scenario;

/// The coefficients of 1, h and h² in the expected squared error, by norm.
fn expectations(system: &Scenario) -> Result<[(&'static str, [Rational; 3]); 2]> {
    let StepTerms { error: [error, _], alignment, noise: [noise, _] } =
        StepTerms::new(system, &ExactNetwork::new(system)?, &ExactSolution::new(system)?)?;
    Ok([("Euclidean", euclidean_expectation(system)?), ("L_p†", [error, ratio(-2, 1) * alignment, noise])])
}

pub(in crate::report) fn section() -> Result<Section> {
    let (mut rows, mut series) = (Vec::new(), Vec::new());
    for (percent, style) in [(90, Style::Solid), (99, Style::Dashed)] {
        let graph = Graph::new(3, Topology::Path, Some(vec![ratio(percent, 100), ratio(100 - percent, 100)]))?;
        for (colour, (norm, [before, linear, quadratic])) in
            (1..).zip(expectations(&Scenario { graph, ..scenario()? })?)
        {
            let after = |h: &Rational| &before + h * (&linear + h * &quadratic);
            let name = format!("{norm}, p₁₂ = 0.{percent}");
            let printed = after(&ratio(1, 100));
            rows.push(vec![
                json!(name),
                json!(text(&before)),
                json!(text(&printed)),
                cell(float(&(printed / &before))),
            ]);
            series.push(Series::new(
                name,
                colour,
                style,
                (0..=30).map(|k| ratio(k, 2000)).map(|h| (float(&h), float(&(after(&h) / &before)))),
            ));
        }
    }
    let text = "Example 1 shows that the Euclidean distance can grow. Its step 0.01 is above Proposition 4's limit, but with p₁₂ = 0.99 \
        the distance grows for every step. In the L_p† norm the same update contracts.";
    Ok(Section {
        tables: vec![Table::new(
            "example",
            "Squared error around one update with h = 0.01, exactly",
            &["norm", "before", "expected after", "ratio"],
            rows,
        )],
        figures: vec![Figure::new(
            "example",
            "Example 1 in two norms",
            [Axis::linear("step h"), Axis::linear("expected squared error / before")],
            series,
        )],
        ..Section::new("example", "The three-agent example", &[text])
    })
}
