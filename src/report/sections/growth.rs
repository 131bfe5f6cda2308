//! The paper's remarks on growth in n and κ, against measured slopes and limits.

use crate::error::Result;
use crate::exact::Quantity;
use crate::json::{Value, json};
use crate::number::Interval;
use crate::number::rational::Round;
use crate::report::content::{ReportTable, Section, cell, safe_cell};
use crate::scenario::Scenario;
use crate::theory::Allocation;
use crate::tolerance;

/// What is measured on a system.
#[derive(Clone, Copy)]
enum Measured {
    Formula(fn(&Allocation) -> Interval),
    WorstShift,
    WorstScalarShift,
}

/// The slopes of a measure on logarithmic axes, each over one decade.
#[derive(Clone, Copy)]
struct Slopes {
    in_agents: f64,
    in_kappa_with_few_agents: f64,
    in_kappa_with_many_agents: f64,
}

const SLOPE_COLUMNS: [&str; 5] = [
    "quantity",
    "the paper says",
    "in n (10⁴ to 10⁵; κ = 5)",
    "in κ (10⁵ to 10⁶; n = 5)",
    "in κ (10² to 10³; n = 10⁶)",
];

const MANY_AGENTS: u32 = 1_000_000;

impl Measured {
    fn at(self, agents: u32, kappa: f64) -> Result<f64> {
        let system = Scenario::builder().agents(agents as usize).kappa(kappa).build()?;
        let dimension = match self {
            Self::Formula(bound) => return Ok(bound(&Allocation::of(&system)).printed_end(Round::Up)),
            Self::WorstShift => None,
            Self::WorstScalarShift => Some(1),
        };
        Ok(Scenario { dimension, ..system }.worst_case(Quantity::Shift)?.lower())
    }

    fn slopes(self) -> Result<Slopes> {
        Ok(Slopes {
            in_agents: slope(self.at(10_000, 5.0)?, self.at(100_000, 5.0)?),
            in_kappa_with_few_agents: slope(self.at(5, 1e5)?, self.at(5, 1e6)?),
            in_kappa_with_many_agents: slope(self.at(MANY_AGENTS, 1e2)?, self.at(MANY_AGENTS, 1e3)?),
        })
    }
}

/// Over a decade, to two decimals. Adding 0 turns −0 into 0.
fn slope(before: f64, after: f64) -> f64 {
    (libm::log10(after / before) * 100.0).round() / 100.0 + 0.0
}

/// A slope in words, and whether that is the power that the paper reads, if it reads one.
fn growth(slope: f64, papers_power: Option<f64>) -> String {
    let is_near = |power: f64| (slope - power).abs() <= tolerance::SLOPE;
    let named = [(0.0, "levels off"), (1.0, "grows linearly"), (2.0, "grows quadratically")];
    let words =
        named.iter().find(|(power, _)| is_near(*power)).map_or("follows no such simple law", |(_, words)| words);
    let judgement = match papers_power {
        Some(power) if is_near(power) => ", as the paper says",
        Some(_) => ", which is not what the paper says",
        None => "",
    };
    format!("{words} (slope {slope}){judgement}")
}

/// What the table's rows for the worst shifts say of the paper's reading.
fn conclusions(shift: Slopes, scalar_shift: Slopes) -> String {
    format!(
        "The paper reads its Figure 2 as a shift that levels off in n and grows linearly in κ. In n, the worst shift \
         {}. In κ with five agents, it {}. In κ with a million agents, it {}. The worst shift found for five scalar \
         agents {} in κ.",
        growth(shift.in_agents, Some(0.0)),
        growth(shift.in_kappa_with_few_agents, Some(1.0)),
        growth(shift.in_kappa_with_many_agents, Some(1.0)),
        growth(scalar_shift.in_kappa_with_few_agents, None),
    )
}

fn limits_in_n() -> Result<ReportTable> {
    let mut rows = Vec::new();
    for kappa in [1.0, 1.2, 5.0, 50.0] {
        let shift = Measured::WorstShift.at(MANY_AGENTS, kappa)?;
        let theta = Measured::Formula(Allocation::theta).at(MANY_AGENTS, kappa)?;
        rows.push(vec![
            cell(kappa),
            safe_cell(shift, Round::Down),
            cell((kappa + 1.0).powi(2)),
            safe_cell(theta, Round::Up),
            cell(theta / shift),
        ]);
    }
    let columns = ["κ", "worst shift, at least", "c²(κ + 1)²", "θ", "θ / worst shift"];
    Ok(ReportTable::new("limits", "The limit in n, measured at n = 10⁶", &columns, rows))
}

fn row(name: &str, said: &str, slopes: Slopes) -> Vec<Value> {
    vec![
        json!(name),
        json!(said),
        cell(slopes.in_agents),
        cell(slopes.in_kappa_with_few_agents),
        cell(slopes.in_kappa_with_many_agents),
    ]
}

pub(in crate::report) fn section() -> Result<Section> {
    let shift = Measured::WorstShift.slopes()?;
    let scalar_shift = Measured::WorstScalarShift.slopes()?;
    let rows = vec![
        row("ψ", "O(nκ)", Measured::Formula(Allocation::psi).slopes()?),
        row("χ", "O(κ²)", Measured::Formula(Allocation::chi).slopes()?),
        row("θ", "O(κ² + κ³/n)", Measured::Formula(Allocation::theta).slopes()?),
        row("Proposition 2", "constant in n, linear in κ", Measured::Formula(Allocation::prop2).slopes()?),
        row("worst shift", "constant in n, linear in κ", shift),
        row("worst scalar shift found", "not discussed", scalar_shift),
    ];
    Ok(Section {
        tables: vec![ReportTable::new("slopes", "Slopes on logarithmic axes", &SLOPE_COLUMNS, rows), limits_in_n()?],
        ..Section::new("growth", "Growth in n and κ", &[&conclusions(shift, scalar_shift)])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_conclusions_follow_the_slopes() {
        let measured = Slopes { in_agents: 0.0, in_kappa_with_few_agents: 1.0, in_kappa_with_many_agents: 1.99 };
        let text = conclusions(measured, Slopes { in_kappa_with_few_agents: 0.5, ..measured });
        for expected in [
            "the worst shift levels off (slope 0), as the paper says",
            "five agents, it grows linearly (slope 1), as the paper says",
            "a million agents, it grows quadratically (slope 1.99), which is not what the paper says",
            "scalar agents follows no such simple law (slope 0.5) in κ",
        ] {
            assert!(text.contains(expected), "{text}");
        }
        let other = conclusions(Slopes { in_agents: 1.0, ..measured }, measured);
        assert!(other.contains("the worst shift grows linearly (slope 1), which is not"), "{other}");
    }
}
