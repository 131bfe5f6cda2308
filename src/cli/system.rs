//! `solve` and `bounds`.

use serde_json::json;

use super::output::{Output, number, table};
use crate::bounds::{Arithmetic, Line, PreparedSystem};
use crate::error::{Result, excerpt};
use crate::number::rational::{float, floats};
use crate::number::{difference, dot, norm};
use crate::scenario::Scenario;

/// A replacement's shift is also given in ‖·‖† if the graph has no more edges than this.
const CHEAP_EDGES: usize = 20_000;

pub(super) fn solve(scenario: &Scenario) -> Result<Output> {
    let (problem, prepared) = (scenario.problem()?, PreparedSystem::new(scenario, Arithmetic::Float));
    let solution = problem.solve()?;
    let (optimum, d) = (solution.minimizer(), problem.dimension());
    let mut lines = vec![
        Line::new("cost", problem.value(optimum), "f(x*)"),
        Line::new("minimizer_norm", norm(optimum), "‖x*‖"),
        Line::new("multiplier_norm", norm(solution.multiplier()), "‖λ*‖"),
        Line::new("agent_norm", optimum.chunks(d).map(norm).fold(0.0, f64::max), "the largest ‖x_i*‖"),
        Line::new(
            "residual",
            crate::number::round_significant(solution.residual(), 2),
            "relative error in the optimality conditions",
        ),
    ];
    if scenario.replacement.is_some() {
        let shift = difference(scenario.after_replacement()?.problem()?.solve()?.minimizer(), optimum);
        lines.push(Line::new("shift", dot(&shift, &shift), "squared move of x* at the replacement"));
        if scenario.graph.edge_count() <= CHEAP_EDGES {
            lines.push(Line::new(
                "network_shift",
                prepared.network()?.norm_squared(&shift),
                "the same in the L_p† norm",
            ));
        }
    }
    if let Some(start) = &scenario.start {
        let (x, h, network) = (floats(&start.concat()), float(&prepared.step()?), prepared.network()?);
        let (e, g) = (difference(&x, optimum), difference(&problem.gradient(&x), &problem.gradient(optimum)));
        lines.push(Line::new("error", network.norm_squared(&e), "squared error at the start, in the L_p† norm"));
        lines.push(Line::new(
            "factor",
            1.0 + network.excess(h, &e, &g),
            format!("its expected ratio after one update with h = {}", number(h)),
        ));
    }

    let name =
        |agent: usize| scenario.names.as_ref().map_or_else(|| (agent + 1).to_string(), |names| excerpt(&names[agent]));
    let row =
        |label: String, x: &[f64]| [label].into_iter().chain(x.iter().map(|&x| number(x))).collect::<Vec<String>>();
    let mut rows = vec![vec!["agent".to_owned(), "x*".to_owned()]];
    rows.extend(optimum.chunks(d).enumerate().map(|(agent, x)| row(name(agent), x)));
    rows.extend([Vec::new(), row("λ*".to_owned(), solution.multiplier()), Vec::new()]);
    let fields = json!({"minimizer": optimum.chunks(d).collect::<Vec<&[f64]>>(), "multiplier": solution.multiplier(), "names": scenario.names});
    let mut output = Output::new(table(&rows, &(1..=d).collect::<Vec<usize>>()), fields);
    output.add_lines(&[lines]);
    Ok(output)
}

pub(super) fn bounds(scenario: &Scenario) -> Result<Output> {
    let prepared = PreparedSystem::new(scenario, Arithmetic::Float);
    let mut output = Output::new(String::new(), json!({"agents": scenario.agents()}));
    output.add_lines(&prepared.overview()?);
    let sharpened = prepared.sharpened()?;
    output
        .add_fields(json!({"sharpened_inputs": {"shift": sharpened.shift_source, "factor": sharpened.factor_source}}));
    Ok(output)
}
