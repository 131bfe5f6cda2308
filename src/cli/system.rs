//! `solve` and `bounds`.

use super::output::{Output, number, table};
use crate::bounds::{Arithmetic, Line, PreparedSystem};
use crate::error::{Result, excerpt};
use crate::json::json;
use crate::library::Optimum;
use crate::minimizer::Solution;
use crate::model::Limits;
use crate::scenario::{Scenario, Solvable};

pub(super) fn solve(solvable: &Solvable) -> Result<Output> {
    let optimum = Optimum::of(solvable)?;
    let solution = optimum.solution();
    let mut output = solution_output(solution, optimum.names(), &optimum.limits, &optimum.values().0);
    if optimum.is_dispatch {
        if solution.at_limit().len() == solution.minimizer().len() {
            output.text += "\nEvery agent is at a limit, so other prices may fit too.\n";
        }
        if !optimum.is_unique() {
            output.text +=
                "\nAgents with the same linear cost set the price, so other splits among them cost the same.\n";
        }
        output.add_fields(json!({"unique": optimum.is_unique()}));
    }
    Ok(output)
}

/// A row an agent, with its limits unless there are none, and then the lines.
fn solution_output(solution: &Solution, names: Option<&[String]>, limits: &[Limits], lines: &[Line]) -> Output {
    let d = solution.multiplier().len();
    let points: Vec<&[f64]> = solution.minimizer().chunks(d).collect();
    let heading: &[&str] = if limits.is_empty() { &["agent", "x*"] } else { &["agent", "x*", "min", "max"] };
    let mut rows = vec![heading.iter().map(|&word| word.to_owned()).collect()];
    for (agent, x) in points.iter().enumerate() {
        let name = names.map_or_else(|| (agent + 1).to_string(), |names| excerpt(&names[agent]));
        let mut row = labelled(name, x);
        if let Some(own) = limits.get(agent) {
            row.extend(limit_cells(*own, x[0]));
        }
        rows.push(row);
    }
    rows.extend([Vec::new(), labelled("λ*".to_owned(), solution.multiplier()), Vec::new()]);
    let numeric: Vec<usize> = (1..d + heading.len() - 1).collect();
    let at_limit: Vec<usize> = solution.at_limit().iter().map(|agent| agent + 1).collect();
    let fields =
        json!({"minimizer": points, "multiplier": solution.multiplier(), "names": names, "at_limit": at_limit});
    let mut output = Output::new(table(&rows, &numeric), fields);
    output.add_lines(&[lines.to_vec()]);
    output
}

fn labelled(label: String, x: &[f64]) -> Vec<String> {
    [label].into_iter().chain(x.iter().map(|&x| number(x))).collect()
}

fn limit_cells(limits: Limits, x: f64) -> [String; 3] {
    let [min, max] = [limits.min, limits.max].map(|end| if end.is_finite() { number(end) } else { "-".to_owned() });
    let state = match (x == limits.min, x == limits.max) {
        (true, true) => "fixed",
        (true, false) => "at min",
        (false, true) => "at max",
        (false, false) => "",
    };
    [min, max, state.to_owned()]
}

pub(super) fn bounds(scenario: &Scenario) -> Result<Output> {
    let prepared = PreparedSystem::new(&scenario.as_in_the_paper(), Arithmetic::Float);
    let (agents, edges) = (scenario.agents(), scenario.graph.edge_count());
    let heading = format!("{agents} agents, {edges} {}\n\n", if edges == 1 { "edge" } else { "edges" });
    let mut output = Output::new(heading, json!({"agents": agents, "edges": edges}));
    output.add_lines(&prepared.overview()?);
    let sharpened = prepared.sharpened()?;
    output.add_fields(
        json!({"sharpened_inputs": json!({"shift": sharpened.shift_source, "factor": sharpened.factor_source})}),
    );
    output.add_caveats(scenario);
    Ok(output)
}
