//! `simulate`.

use super::arguments::Simulate;
use super::files;
use super::output::{Output, number, table};
use super::progress::with_bar;
use crate::bounds::{GapFactor, Line, PreparedSystem};
use crate::certificate::Quantity;
use crate::error::Result;
use crate::json::json;
use crate::number::significant;
use crate::report::{csv_text, limited_tracking_figure, tracking_figure};
use crate::scenario::{Norm, Scenario};
use crate::simulation::{Simulation, Tracking};
use crate::steady_state::Stability;
use crate::worst::{Effort, WorstCase, is_steady_state_quick};

pub(super) fn simulate(arguments: &Simulate, scenario: &Scenario) -> Result<Output> {
    let simulation = Simulation::new(scenario).replacement(arguments.replacement).seed(arguments.seed);
    let simulation = arguments.runs.into_iter().fold(simulation, Simulation::runs);
    let simulation =
        arguments.events.into_iter().fold(simulation, |simulation, events| simulation.events(events as u64));
    let (tracking, prepared, law) =
        (with_bar(|watch| simulation.run_watched(watch))?, &simulation.prepared, arguments.replacement.name());
    let steady = tracking.steady_state();

    let fields = json!({
        "replacement": law,
        "runs": tracking.runs(),
        "events": tracking.events(),
        "seed": arguments.seed,
        "steady_state": steady,
        "settled": tracking.has_settled(),
        "diverged": tracking.has_diverged(),
        "budget_drift": tracking.budget_drift(),
        "norm": scenario.norm.name(),
        "within_limits": scenario.has_limits(),
    });
    let within = if scenario.has_limits() { ", within the agents' limits" } else { "" };
    let heading = format!(
        "{} runs of {} events, with {law} replacements{within}{}\n\n{}\n{}\n",
        tracking.runs(),
        tracking.events(),
        super::worst::under_rule(scenario),
        conclusion(&tracking, scenario.norm),
        remark_on_limits(scenario)
    );
    let mut output = Output::new(heading, fields);
    let certified = certified_bound(scenario)?;
    let mut lines = gammas(prepared)?;
    lines.push(match certified {
        Some(upper) => Line::new("certified_bound", upper, "on the long-run average, by a Lyapunov function"),
        None => Line::new("certified_bound", None, "see `rcdcheck worst steady-state`"),
    });
    output.add_lines(&[lines]);
    add_gap(&mut output, &simulation.gap(&tracking)?);
    output.add_caveats(scenario);
    if scenario.has_limits() {
        output.text += "They do not bound the error above; --ignore-limits simulates the system that they are for.\n";
    }

    let mut written = Vec::new();
    if let Some(path) = &arguments.csv {
        let rows = tracking
            .curve()
            .into_iter()
            .map(|(events, error)| vec![json!(events), json!(error.mean), json!(error.low), json!(error.high)]);
        written.push((path.clone(), csv_text(&["events", "mean", "low", "high"], rows)?));
    }
    if let Some(path) = &arguments.svg {
        let figure = if scenario.has_limits() {
            limited_tracking_figure(law, scenario.norm, &tracking)
        } else {
            tracking_figure("error", "Tracking error", prepared, certified, &[(law, &tracking)])?
        };
        written.push((path.clone(), figure.to_svg()?));
    }
    files::write_all(&written).map(|()| output)
}

/// The bounds in closed form. They have no value where the paper's theory does not describe the events.
fn gammas(prepared: &PreparedSystem) -> Result<Vec<Line>> {
    let inputs = prepared.closed_forms()?;
    let names = [
        ("gamma", "Corollary 3 as printed"),
        ("gamma_sharpened", "with the worst shift and factor"),
        ("gamma_uniform", "also using that replaced agents are drawn uniformly"),
    ];
    names
        .into_iter()
        .zip(inputs)
        .map(|((key, meaning), open)| Ok(Line::new(key, prepared.gamma(open)?, meaning)))
        .collect()
}

/// The certified upper end of the steady state, where there is one and it is quick to find.
fn certified_bound(scenario: &Scenario) -> Result<Option<f64>> {
    let question = scenario.question(Quantity::SteadyState, None)?;
    if !is_steady_state_quick(question.system()) || Stability::of(question.system())? == Stability::Diverges {
        return Ok(None);
    }
    Ok(WorstCase::compute(&question, Effort::Numerical).ok().map(|worst| worst.upper()))
}

/// Splits the printed Γ over the measured error into factors, if both mean something.
fn add_gap(output: &mut Output, factors: &[GapFactor]) {
    if factors.is_empty() {
        return;
    }
    let rows: Vec<Vec<String>> =
        factors.iter().map(|part| vec![format!("  {}", part.cause), significant(part.factor, 3)]).collect();
    output.text += &format!(
        "\ngamma is {} times the error, as the product of:\n{}",
        significant(factors.iter().map(|part| part.factor).product(), 3),
        table(&rows, &[1])
    );
    output.add_fields(json!({"gap_factors": factors}));
}

fn remark_on_limits(scenario: &Scenario) -> &'static str {
    match (scenario.has_limits(), scenario.graph.is_complete()) {
        (false, _) => "",
        (true, true) => "The error is measured from the minimizer within the limits.\n",
        (true, false) => {
            "The error is measured from the minimizer within the limits. On this graph an agent at a limit\n\
             can block the trade between its neighbours, so updates alone may never reach it.\n"
        }
    }
}

fn conclusion(tracking: &Tracking, norm: Norm) -> String {
    let Some(steady) = tracking.steady_state() else {
        let last = tracking.curve().last().map_or(0, |(events, _)| *events);
        return format!(
            "The error diverged after about {last} events, so there is no steady state. `bounds` gives safe steps."
        );
    };
    let [mean, low, high] = [steady.mean, steady.low, steady.high].map(|x| significant(x, 4));
    let estimate =
        format!("Steady state: {mean} (95% interval {low} to {high}), as a squared error in {}.", norm.phrase());
    if tracking.has_settled() {
        return estimate;
    }
    format!(
        "{estimate}\nThe runs have not settled. One relaxation can take {} events; raise --events.",
        number(crate::number::round_significant(tracking.relaxation, 2))
    )
}
