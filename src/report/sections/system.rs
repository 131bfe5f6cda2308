//! One system's bounds and worst cases.

use crate::bounds::{Arithmetic, PreparedSystem, paper_bound};
use crate::certificate::Quantity;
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
        let worst = WorstCase::compute(&question, Effort::Certified)?;
        let ((bound, source), is_rate) = (paper_bound(&worst)?, question.quantity() == Quantity::Rate);
        let shown = |x: f64| if is_rate { x - 1.0 } else { x };
        let name = if is_rate { "rate, less 1" } else { question.quantity().name() };
        worst_cases.push(vec![
            json!(name),
            cell(shown(worst.lower())),
            cell(shown(worst.upper())),
            cell(bound.map(shown)),
            json!(source),
        ]);
    }
    let lines = PreparedSystem::new(scenario, Arithmetic::Float).overview()?.concat();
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
