//! `worst`.

use super::arguments::Worst;
use super::evidence::Evidence;
use super::output::Output;
use super::progress::with_bar;
use crate::bounds::{Arithmetic, Line, PreparedSystem};
use crate::certificate::{Quantity, Scale};
use crate::error::{Error, Result};
use crate::json::json;
use crate::library::PaperBound;
use crate::number::rational::{Rational, Round, float};
use crate::scenario::Scenario;
use crate::worst::{Effort, WorstCase, contracting_step, search};

pub(super) fn worst(arguments: &Worst, scenario: &Scenario) -> Result<Output> {
    if arguments.search && scenario.agents() > search::AGENTS {
        return Err(Error::at("--search", format!("takes at most {} agents", search::AGENTS)));
    }
    let (quantity, question) =
        (arguments.quantity, scenario.question(arguments.quantity, arguments.agent.map(|agent| agent - 1))?);
    if quantity == Quantity::Decay && (arguments.search || arguments.sdpa.is_some()) {
        return Err(Error::input("--search and --sdpa do not apply to the decay, which no single program gives"));
    }
    if quantity == Quantity::SteadyState {
        return super::steady_state::steady_state(arguments, scenario, &question);
    }
    let effort = if arguments.uncertified { Effort::Numerical } else { Effort::Certified };
    let (worst, steps) = if quantity == Quantity::Rate {
        rayon::join(|| WorstCase::compute(&question, effort), || steps(question.system()))
    } else {
        let step = question.system().step.as_ref().filter(|_| quantity == Quantity::Decay);
        let step = step.map(|step| Line::new("step", float(step), "the step of this factor"));
        (with_bar(|watch| WorstCase::compute_watched(&question, effort, watch)), Ok(step.into_iter().collect()))
    };
    let worst = worst?;

    let PaperBound { value: bound, source, gap } = worst.paper_bound()?;
    let gap = match quantity.facts().scale {
        Scale::Factor => Line::new("gap", gap, "true progress over promised"),
        Scale::Plain | Scale::Norm => Line::new("gap", gap, "bound over upper"),
    };
    let uncovered = if question.system().rule.is_some() { "rule" } else { "step" };
    let mut lines = vec![
        Line::new("lower", worst.lower(), "attained by explicit costs"),
        Line::new("upper", worst.upper(), "exceeded by no admissible costs"),
        Line::new(
            "bound",
            bound,
            if bound.is_some() { source.to_owned() } else { format!("{source} does not cover this {uncovered}") },
        ),
        gap,
    ];
    if quantity == Quantity::Decay {
        (lines[0].rounding, lines[1].rounding) = (Round::Down, Round::Up);
    }
    if arguments.search {
        lines.push(Line::new("searched", worst.search()?, "reached by a search over real costs"));
    }

    let agent = worst.agent().map(|agent| agent + 1);
    let fields = json!({"quantity": quantity.name(), "agent": agent, "certified": worst.is_certified(), "closed": worst.is_closed(), "lower_is_simulated": false});
    let mut output = Output::new(heading(&worst, agent), fields);
    output.add_lines(&[lines, steps?]);
    output.text += &format!("\n{}\n", conclusion(&worst));
    if quantity == Quantity::Decay {
        output.text += &format!("{}\n", decay_remark(&worst));
        output.add_fields(json!({"converges": converges(&worst)}));
    }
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
    let whose = agent.map_or_else(String::new, |agent| format!(" (agent {agent})"));
    format!("Worst {what}{whose}, in {dimension}{}\n\n", under_rule(worst.question.system()))
}

/// The end of a heading, which names a rule that is not the paper's.
pub(super) fn under_rule(system: &Scenario) -> String {
    system.rule.as_ref().map_or_else(String::new, |_| format!(", under {}", system.rule_name()))
}

/// `None` if the bracket on a decay holds 1.
fn converges(decay: &WorstCase) -> Option<bool> {
    (decay.upper < Rational::ONE || decay.lower >= Rational::ONE).then(|| decay.upper < Rational::ONE)
}

fn decay_remark(decay: &WorstCase) -> &'static str {
    match converges(decay) {
        Some(true) => "The rule converges on all admissible costs.",
        Some(false) if decay.question.system().memories() > 0 => {
            "The rule does not converge from every state. The certificate has one, with its memory, that\n\
             never dies out on the witness's costs. A simulation starts with no memory, and may miss it."
        }
        Some(false) => "The rule does not converge on the witness's costs.",
        None => "Whether the rule converges on all admissible costs is left open.",
    }
}

fn conclusion(worst: &WorstCase) -> String {
    let proof = if worst.is_certified() { "Certified in exact arithmetic" } else { "Not certified" };
    let width = if worst.is_closed() && worst.question.quantity() == Quantity::Decay {
        "the bracket is closed, to 1e-4 of 1 − decay"
    } else if worst.is_closed() {
        "the bracket is closed, so the value is exact"
    } else {
        "the bracket is open, so `lower` is only a lower bound"
    };
    format!("{proof}; {width}.")
}
