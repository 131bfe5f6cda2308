//! The three-agent example, in both norms.

use crate::claims::example::{Expectation, euclidean_expectation, scenario};
use crate::error::Result;
use crate::exact::{ExactNetwork, ExactSolution, StepTerms};
use crate::json::{Value, json};
use crate::model::{Graph, Topology};
use crate::number::rational::{Rational, float, ratio, text};
use crate::report::content::{Axis, Figure, ReportTable, Section, Series, Style, cell};
use crate::scenario::Scenario;

const READING: &str = "Example 1 shows that the Euclidean distance can grow. Its step 0.01 is above \
    Proposition 4's limit, but with p₁₂ = 0.99 the distance grows for every step. In the L_p† norm \
    the same update contracts.";

impl Expectation {
    fn in_network_norm(system: &Scenario) -> Result<Self> {
        let (network, solution) = (ExactNetwork::new(system)?, ExactSolution::new(system)?);
        // With three agents, the two ends of each enclosure coincide.
        let StepTerms { error: [before, _], alignment, noise: [quadratic, _] } =
            StepTerms::new(system, &network, &solution)?;
        Ok(Self { before, linear: ratio(-2, 1) * alignment, quadratic })
    }

    fn growth(&self, h: &Rational) -> f64 {
        float(&(self.after(h) / &self.before))
    }

    /// The table's row, at the paper's step.
    fn row(&self, name: &str) -> Vec<Value> {
        let h = ratio(1, 100);
        let (before, after) = (text(&self.before), text(&self.after(&h)));
        vec![json!(name), json!(before), json!(after), cell(self.growth(&h))]
    }

    fn curve(&self) -> Vec<(f64, f64)> {
        let steps = (0..=30).map(|k| ratio(k, 2000));
        steps.map(|h| (float(&h), self.growth(&h))).collect()
    }
}

pub(in crate::report) fn section() -> Result<Section> {
    let (mut rows, mut series) = (Vec::new(), Vec::new());
    for (percent, style) in [(90, Style::Solid), (99, Style::Dashed)] {
        let probabilities = vec![ratio(percent, 100), ratio(100 - percent, 100)];
        let graph = Graph::new(3, Topology::Path, Some(probabilities))?;
        let system = Scenario { graph, ..scenario()? };
        for (colour, norm, expectation) in
            [(1, "Euclidean", euclidean_expectation(&system)?), (2, "L_p†", Expectation::in_network_norm(&system)?)]
        {
            let name = format!("{norm}, p₁₂ = 0.{percent}");
            rows.push(expectation.row(&name));
            series.push(Series::new(name, colour, style, expectation.curve()));
        }
    }
    let caption = "Squared error around one update with h = 0.01, exactly";
    let columns = ["norm", "before", "expected after", "ratio"];
    let axes = [Axis::linear("step h"), Axis::linear("expected squared error / before")];
    Ok(Section {
        tables: vec![ReportTable::new("example", caption, &columns, rows)],
        figures: vec![Figure::new("example", "Example 1 in two norms", axes, series)],
        ..Section::new("example", "The three-agent example", &[READING])
    })
}
