//! `worst steady-state`.

use super::arguments::Worst;
use super::evidence::Evidence;
use super::output::{Output, Status, number};
use super::progress::with_bar;
use super::worst::under_rule;
use crate::bounds::{Arithmetic, Line, PreparedSystem};
use crate::certificate::Question;
use crate::certificate::lyapunov::is_closed;
use crate::error::{Error, Result};
use crate::json::json;
use crate::number::rational::float;
use crate::number::significant;
use crate::scenario::Scenario;
use crate::steady_state::{AdversaryRuns, Stability, SteadyState};

pub(super) fn steady_state(arguments: &Worst, scenario: &Scenario, question: &Question) -> Result<Output> {
    if arguments.search {
        return Err(Error::at("--search", "does not apply to the steady state, whose lower end is a simulation"));
    }
    let steady = with_bar(|watch| SteadyState::compute(question, watch))?;
    let (system, upper, lower) = (question.system(), steady.upper(), steady.lower());
    let prepared = PreparedSystem::new(system, Arithmetic::Float);
    let gamma = if system.is_as_in_the_paper() { prepared.gamma(prepared.printed()?)? } else { None };

    let fields = json!({
        "quantity": question.quantity().name(),
        "agent": None::<usize>,
        "norm": system.norm.name(),
        "certified": steady.formulation().is_some(),
        "closed": upper == Some(lower),
        "lower_is_simulated": true,
        "method": steady.method(),
        "diverges": steady.diverges(),
        "adversary": steady.runs.as_ref().map(adversary_fields),
    });
    let dimension = system.dimension.map_or_else(|| "any dimension".to_owned(), |d| format!("dimension {d}"));
    let heading = format!(
        "Worst {} in {}, in {dimension}{}\n\n",
        question.quantity().facts().meaning,
        system.norm.phrase(),
        under_rule(system)
    );
    let mut output = Output::new(heading, fields);
    let source = if gamma.is_some() { "Γ of Theorem 1" } else { "Theorem 1 does not cover this" };
    let measured = if lower > 0.0 {
        "simulated: an adversary reaches it, with 99.9% confidence"
    } else {
        "no simulation shows more"
    };
    output.add_lines(&[
        vec![
            Line::new("lower", lower, measured),
            Line::new("upper", upper, "exceeded by no admissible replacements"),
            Line::new("upper_over_lower", upper.map(|upper| upper / lower), "how wide the bracket is"),
        ],
        vec![
            Line::new("bound", gamma, source),
            Line::new("gap", gamma.zip(upper).map(|(gamma, upper)| gamma / upper), "bound over upper"),
            Line::new("gamma_uniform", steady.closed_form, "the best bound in closed form"),
            Line::new("step", float(system.required_step()?), "the step of this bracket"),
        ],
    ]);
    output.text += &format!("\n{}\n{}\n", upper_remark(&steady), lower_remark(&steady));
    if arguments.witness.is_some() && steady.stability == Stability::Diverges {
        output.text += "The witness is the system alone. `worst decay --witness` writes costs on which it diverges.\n";
    }
    if steady.diverges().is_none() {
        output.status = Status::Inconclusive;
    }

    if arguments.certificate.is_some() && steady.proven.is_err() {
        output.text += "No certificate was written, since there is no Lyapunov function.\n";
        output.status = Status::Inconclusive;
    }
    let evidence =
        Evidence { question, agent: 0, value: upper, certificate: steady.certificate(), witness: steady.witness() };
    evidence.write(arguments, scenario, &mut output)?;
    Ok(output)
}

fn upper_remark(steady: &SteadyState) -> String {
    if let Some(formulation) = steady.formulation() {
        return format!("`upper` is certified in exact arithmetic, by {}.", formulation.phrase());
    }
    let closed_form = "`upper` is the closed form gamma_uniform, in floating point";
    match (steady.closed_form, &steady.proven, steady.stability) {
        (Some(_), Ok(worst), _) => {
            format!("{closed_form}. A Lyapunov function certifies only {}.", number(worst.upper()))
        }
        (Some(_), Err(cause), _) => format!("{closed_form} and with no certificate: {cause}."),
        (None, _, Stability::Diverges) if steady.question.system().rule.is_some() => {
            "The error diverges on some quadratic costs, which `worst decay` shows.".to_owned()
        }
        (None, _, Stability::Diverges) => {
            "The error diverges: on the stiffest costs every update overshoots, and raises the cost.".to_owned()
        }
        (None, _, _) if steady.diverges() == Some(true) => {
            "The error diverged in a simulation, so there is no bound.".to_owned()
        }
        (None, cause, stability) => {
            let cause = cause.as_ref().err().map_or_else(String::new, |cause| format!(": {cause}"));
            let hint = if stability == Stability::UpdatesDescend { "; every update lowers the cost" } else { "" };
            format!("There is no upper end{cause}. That does not show that the error diverges{hint}.")
        }
    }
}

fn lower_remark(steady: &SteadyState) -> String {
    let Some(runs) = steady.runs.as_ref().filter(|runs| !runs.has_diverged()) else {
        return match is_closed(steady.question.system()) || steady.diverges() == Some(true) {
            true => "Nothing was measured, so `lower` is 0.".to_owned(),
            false => "The system is too large to simulate until it settles, so `lower` is 0.".to_owned(),
        };
    };
    let mean = runs.tracking.steady_state().map_or(f64::NAN, |steady| steady.mean);
    let settled = if runs.tracking.has_settled() { "" } else { " They have not settled, so they show nothing." };
    format!(
        "`lower` is statistical: {} runs of {} events in dimension {} had the mean {}.{settled}\n\
         To replay them, write --witness FILE and run `rcdcheck simulate FILE --replacement {}`.",
        runs.tracking.runs(),
        runs.tracking.events(),
        runs.scenario.dimension(),
        significant(mean, 4),
        runs.law.name()
    )
}

fn adversary_fields(runs: &AdversaryRuns) -> crate::json::Value {
    json!({
        "replacement": runs.law.name(),
        "dimension": runs.scenario.dimension(),
        "runs": runs.tracking.runs(),
        "events": runs.tracking.events(),
        "seed": runs.seed,
        "mean": runs.tracking.steady_state().map(|steady| steady.mean),
        "settled": runs.tracking.has_settled(),
    })
}
