//! `solve` and `bounds`.

use super::output::{Output, number, table};
use crate::bounds::{Arithmetic, Line, PreparedSystem};
use crate::error::{Result, excerpt};
use crate::json::json;
use crate::minimizer::Solution;
use crate::model::{Dispatch, Limits, Problem};
use crate::number::rational::{float, floats};
use crate::number::{difference, dot, norm, round_significant};
use crate::scenario::{Scenario, Solvable};

/// A replacement's shift is also given in ‖·‖† if the graph has no more edges than this.
const CHEAP_EDGES: usize = 20_000;

pub(super) fn solve(solvable: &Solvable) -> Result<Output> {
    let scenario = match solvable {
        Solvable::Scenario(scenario) => scenario,
        Solvable::Linear { dispatch, names } => {
            return Ok(dispatch_output(dispatch, &dispatch.solve()?, names.as_deref(), Vec::new()));
        }
    };
    let (problem, names) = (scenario.problem()?, scenario.names.as_deref());
    if let Some(dispatch) = scenario.dispatch()? {
        let solution = dispatch.solve()?;
        let events = event_lines(scenario, &problem, solution.minimizer())?;
        return Ok(dispatch_output(&dispatch, &solution, names, events));
    }
    let solution = problem.solve()?;
    let mut lines = solution_lines(&solution, problem.value(solution.minimizer()));
    lines.extend(event_lines(scenario, &problem, solution.minimizer())?);
    Ok(solution_output(&solution, names, &[], lines))
}

/// The solution of scalar agents with limits or coefficients, in the words of a dispatch.
fn dispatch_output(dispatch: &Dispatch, solution: &Solution, names: Option<&[String]>, events: Vec<Line>) -> Output {
    let mut lines = solution_lines(solution, dispatch.value(solution.minimizer()));
    lines.insert(1, Line::new("price", solution.multiplier()[0], "λ*, the marginal cost of the budget"));
    lines.insert(2, Line::new("budget", dispatch.budget, "b, the demand that is met"));
    lines.extend(events);
    let mut limits: Vec<Limits> = dispatch.units.iter().map(|unit| unit.limits).collect();
    if limits.iter().all(|own| own.min.is_infinite() && own.max.is_infinite()) {
        limits.clear();
    }
    let mut output = solution_output(solution, names, &limits, lines);
    if solution.at_limit().len() == dispatch.units.len() {
        output.text += "\nEvery agent is at a limit, so other prices may fit too.\n";
    }
    let has_others = dispatch.has_other_minimizers(solution);
    if has_others {
        output.text += "\nAgents with the same linear cost set the price, so other splits among them cost the same.\n";
    }
    output.add_fields(json!({"unique": !has_others}));
    output
}

/// A row an agent, with its limits unless there are none, and then the lines.
fn solution_output(solution: &Solution, names: Option<&[String]>, limits: &[Limits], lines: Vec<Line>) -> Output {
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
    output.add_lines(&[lines]);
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

fn solution_lines(solution: &Solution, cost: f64) -> Vec<Line> {
    let (optimum, d) = (solution.minimizer(), solution.multiplier().len());
    vec![
        Line::new("cost", cost, "f(x*)"),
        Line::new("minimizer_norm", norm(optimum), "‖x*‖"),
        Line::new("multiplier_norm", norm(solution.multiplier()), "‖λ*‖"),
        Line::new("agent_norm", optimum.chunks(d).map(norm).fold(0.0, f64::max), "the largest ‖x_i*‖"),
        Line::new("residual", round_significant(solution.residual(), 2), "relative error in the optimality conditions"),
    ]
}

/// What the scenario's replacement does, and one update from its start.
fn event_lines(scenario: &Scenario, problem: &Problem, optimum: &[f64]) -> Result<Vec<Line>> {
    let prepared = PreparedSystem::new(scenario, Arithmetic::Float);
    let mut lines = Vec::new();
    if scenario.replacement.is_some() {
        let shift = difference(scenario.after_replacement()?.problem()?.solve()?.minimizer(), optimum);
        lines.push(Line::new("shift", dot(&shift, &shift), "squared move of x* at the replacement"));
        if scenario.graph.edge_count() <= CHEAP_EDGES {
            let squared = prepared.network()?.norm_squared(&shift);
            lines.push(Line::new("network_shift", squared, "the same in the L_p† norm"));
        }
    }
    if let Some(start) = &scenario.start {
        let (x, h, network) = (floats(&start.concat()), float(&prepared.step()?), prepared.network()?);
        let (e, g) = (difference(&x, optimum), difference(&problem.gradient(&x), &problem.gradient(optimum)));
        lines.push(Line::new("error", network.norm_squared(&e), "squared error at the start, in the L_p† norm"));
        lines.push(if scenario.has_limits() {
            Line::new("factor", None, "is known only for steps that no limit shortens; see --ignore-limits")
        } else {
            let meaning = format!("its expected ratio after one update with h = {}", number(h));
            Line::new("factor", 1.0 + network.excess(h, &e, &g), meaning)
        });
    }
    Ok(lines)
}

pub(super) fn bounds(scenario: &Scenario) -> Result<Output> {
    let prepared = PreparedSystem::new(scenario, Arithmetic::Float);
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
