//! `worst`.

use super::arguments::Worst;
use super::evidence::Evidence;
use super::output::Output;
use crate::bounds::{Arithmetic, Line, PreparedSystem};
use crate::certificate::{Quantity, Scale};
use crate::error::{Error, Result};
use crate::json::json;
use crate::library::PaperBound;
use crate::number::rational::float;
use crate::scenario::Scenario;
use crate::worst::{Effort, WorstCase, contracting_step, search};

pub(super) fn worst(arguments: &Worst, scenario: &Scenario) -> Result<Output> {
    if arguments.search && scenario.agents() > search::AGENTS {
        return Err(Error::at("--search", format!("takes at most {} agents", search::AGENTS)));
    }
    let (quantity, question) =
        (arguments.quantity, scenario.question(arguments.quantity, arguments.agent.map(|agent| agent - 1))?);
    if quantity == Quantity::SteadyState {
        return super::steady_state::steady_state(arguments, scenario, &question);
    }
    let effort = if arguments.uncertified { Effort::Numerical } else { Effort::Certified };
    let (worst, steps) = if quantity == Quantity::Rate {
        rayon::join(|| WorstCase::compute(&question, effort), || steps(question.system()))
    } else {
        (WorstCase::compute(&question, effort), Ok(Vec::new()))
    };
    let worst = worst?;

    let PaperBound { value: bound, source, gap } = worst.paper_bound()?;
    let gap = match quantity.facts().scale {
        Scale::Factor => Line::new("gap", gap, "true progress over promised"),
        Scale::Plain | Scale::Norm => Line::new("gap", gap, "bound over upper"),
    };
    let mut lines = vec![
        Line::new("lower", worst.lower(), "attained by explicit costs"),
        Line::new("upper", worst.upper(), "exceeded by no admissible costs"),
        Line::new(
            "bound",
            bound,
            if bound.is_some() { source.to_owned() } else { format!("{source} does not cover this step") },
        ),
        gap,
    ];
    if arguments.search {
        lines.push(Line::new("searched", worst.search()?, "reached by a search over real costs"));
    }

    let agent = worst.agent().map(|agent| agent + 1);
    let fields = json!({"quantity": quantity.name(), "agent": agent, "certified": worst.is_certified(), "closed": worst.is_closed(), "lower_is_simulated": false});
    let mut output = Output::new(heading(&worst, agent), fields);
    output.add_lines(&[lines, steps?]);
    output.text += &format!("\n{}\n", conclusion(&worst));
    let certificate = arguments.certificate.as_ref().and_then(|_| worst.certificate());
    let evidence = Evidence {
        question: &question,
        agent: worst.agent,
        value: Some(worst.upper()),
        certificate,
        witness: worst.witness(),
    };
    evidence.write(arguments, scenario, &mut output)?;
    Ok(output)
}

fn steps(system: &Scenario) -> Result<Vec<Line>> {
    let prepared = PreparedSystem::new(system, Arithmetic::Float);
    Ok(vec![
        Line::new("step", float(&prepared.step()?), "the step of this factor"),
        Line::new("paper_step", prepared.closed()?.prop4_step().mid(), "Proposition 4's limit"),
        Line::new(
            "contracting_step",
            contracting_step(system).ok(),
            "every smaller step contracts, in any dimension (numerical)",
        )
        .rounded_down(),
    ])
}

fn heading(worst: &WorstCase, agent: Option<usize>) -> String {
    let what = worst.question.quantity().facts().meaning;
    let dimension =
        worst.question.system().dimension.map_or_else(|| "any dimension".to_owned(), |d| format!("dimension {d}"));
    format!("Worst {what}{}, in {dimension}\n\n", agent.map_or_else(String::new, |agent| format!(" (agent {agent})")))
}

fn conclusion(worst: &WorstCase) -> String {
    let proof = if worst.is_certified() { "Certified in exact arithmetic" } else { "Not certified" };
    let width = if worst.is_closed() {
        "the bracket is closed, so the value is exact"
    } else {
        "the bracket is open, so `lower` is only a lower bound"
    };
    format!("{proof}; {width}.")
}
