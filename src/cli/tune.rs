//! `tune`.

use super::arguments::Tune;
use super::files;
use super::output::{Output, number, table};
use super::progress::with_bar;
use super::worst::under_rule;
use crate::certificate::Quantity;
use crate::error::Result;
use crate::json::json;
use crate::number::rational::float;
use crate::report::tuning_figure;
use crate::scenario::Scenario;
use crate::tuning::Tuning;

/// More edges are left to the JSON and the file.
const SHOWN_EDGES: usize = 30;

pub(super) fn tune(arguments: &Tune, scenario: &Scenario) -> Result<Output> {
    let quantity = arguments.quantity;
    let tuning = with_bar(|watch| Tuning::compute(scenario, quantity, arguments.keep_probabilities, watch))?;
    let simulated = with_bar(|watch| tuning.simulate_watched(watch))?;
    let both = [&tuning.original, tuning.scenario()];
    let lambda_2 = [both[0].network()?.spectrum().lambda_2, both[1].network()?.spectrum().lambda_2];
    let edges: Vec<(usize, usize, f64)> = both[1].graph.edges()?.map(|(i, j, p)| (i + 1, j + 1, float(&p))).collect();

    let mut rows = vec![["", "before", "after", ""].map(str::to_owned).to_vec()];
    for (name, values, meaning) in [
        ("bound", [tuning.before(), Some(tuning.after())], "certified, over all admissible costs"),
        ("simulated", simulated, "on random costs"),
        ("step", both.map(|system| system.step.as_ref().map(float)), ""),
        ("momentum", both.map(|system| system.momentum().map(float)), ""),
        ("lambda_2", lambda_2.map(Some), ""),
    ] {
        if name != "momentum" || tuning.momentum().is_some() {
            let [before, after] = values.map(|value| value.map_or_else(|| "-".to_owned(), number));
            rows.push(vec![name.to_owned(), before, after, meaning.to_owned()]);
        }
    }
    let norm =
        if quantity == Quantity::SteadyState { format!(" in {}", scenario.norm.phrase()) } else { String::new() };
    let text = format!(
        "Tuned for the {}{norm}{}\n\n{}\n{}\nThe bound is certified at this point. The search proves no global optimum.\n",
        quantity.facts().meaning,
        under_rule(scenario),
        table(&rows, &[1, 2]),
        probabilities_remark(&tuning, &edges)
    );
    let mut output = Output::new(
        text,
        json!({
            "quantity": quantity.name(),
            "norm": (quantity == Quantity::SteadyState).then(|| scenario.norm.name()),
            "before": tuning.before(),
            "after": tuning.after(),
            "step": tuning.step(),
            "momentum": tuning.momentum(),
            "edges": edges.iter().map(|(i, j, _)| [*i, *j]).collect::<Vec<[usize; 2]>>(),
            "probabilities": edges.iter().map(|edge| edge.2).collect::<Vec<f64>>(),
            "probabilities_tuned": tuning.kept.is_none(),
            "lambda_2": lambda_2[1],
            "simulated_before": simulated[0],
            "simulated_after": simulated[1],
            "curve": tuning.curve(),
        }),
    );
    if quantity == Quantity::Decay && tuning.after() >= 1.0 {
        output.text += "It is not below 1, so no setting that was tried is shown to converge.\n";
    }
    output.add_limits_caveat(scenario);

    let mut written = Vec::from_iter(arguments.out.clone().map(|path| (path, tuning.scenario().to_toml())));
    if let Some(path) = &arguments.svg {
        written.push((path.clone(), tuning_figure(&tuning).to_svg()?));
    }
    files::write_all(&written)?;
    output.text.extend(written.iter().map(|(path, _)| format!("wrote {}\n", path.display())));
    Ok(output)
}

fn probabilities_remark(tuning: &Tuning, edges: &[(usize, usize, f64)]) -> String {
    if let Some(kept) = tuning.kept {
        return format!("The edge probabilities were kept, {}.", kept.reason());
    }
    if tuning.scenario().graph == tuning.original.graph {
        return "No other edge probabilities that were tried did better.".to_owned();
    }
    if edges.len() > SHOWN_EDGES {
        return "The new edge probabilities are in the JSON, and in the file of --out.".to_owned();
    }
    let rows: Vec<Vec<String>> = edges.iter().map(|(i, j, p)| vec![format!("  {i}-{j}"), number(*p)]).collect();
    format!("Edge probabilities:\n{}", table(&rows, &[]))
}
