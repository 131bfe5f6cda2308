//! One system's bounds and worst cases.

use crate::bounds::{Arithmetic, PreparedSystem, paper_bound};
use crate::certificate::{Quantity, Scale};
use crate::error::Result;
use crate::json::json;
use crate::report::content::{Section, Table, cell, line_cell};
use crate::scenario::Scenario;
use crate::worst::{Effort, WorstCase};

pub(in crate::report) fn section(scenario: &Scenario) -> Result<Section> {
    let mut worst_cases = Vec::new();
    // A question that is past its size limit is left out, and the steady state has its own section.
    let quantities = Quantity::ALL.into_iter().filter(|&quantity| quantity != Quantity::SteadyState);
    for question in quantities.filter_map(|quantity| scenario.question(quantity, None).ok()) {
        let (quantity, worst) = match (question.quantity(), WorstCase::compute(&question, Effort::Certified)) {
            // A rule may have no Lyapunov function of our kind.
            (Quantity::Decay, Err(_)) => continue,
            (quantity, worst) => (quantity, worst?),
        };
        let ((bound, source), is_rate) = (paper_bound(&worst)?, quantity.facts().scale == Scale::Factor);
        let shown = |x: f64| if is_rate { x - 1.0 } else { x };
        let name = format!("{}{}", quantity.name(), if is_rate { ", less 1" } else { "" });
        worst_cases.push(vec![
            json!(name),
            cell(shown(worst.lower())),
            cell(shown(worst.upper())),
            cell(bound.map(shown)),
            json!(source),
        ]);
    }
    let lines = PreparedSystem::new(&scenario.as_in_the_paper(), Arithmetic::Float).overview()?.concat();
    let bounds = lines.iter().map(|line| vec![json!(line.key), line_cell(line), json!(line.meaning)]).collect();
    Ok(Section {
        tables: vec![
            Table::new(
                "worst-cases",
                "Certified worst cases",
                &["quantity", "attained", "not exceeded", "the paper's bound", "source"],
                worst_cases,
            ),
            Table::new("bounds", "Bounds and safe steps", &["name", "value", "meaning"], bounds),
        ],
        listings: vec![scenario.system().to_toml()],
        ..Section::new("system", "The system", &[])
    })
}
