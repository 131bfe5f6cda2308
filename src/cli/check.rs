//! `check`, `list` and `explain`.

use std::time::Duration;

use minijinja::context;
use serde_json::json;

use super::arguments::Check;
use super::output::{Output, Status, table};
use crate::claims::{Harness, Outcome, Verdict, find, registry};
use crate::error::Result;
use crate::input::{self, Notes};
use crate::report::render_template;
use crate::scenario::WITHOUT_LIMITS;

pub(super) fn check(arguments: &Check, notes: &mut Notes) -> Result<Output> {
    let mut harness = arguments.cases.into_iter().fold(Harness::new().seed(arguments.seed), Harness::cases);
    let (file, mut is_one_system) = (arguments.scenario.as_deref(), false);
    let claims = match &arguments.claims {
        Some(path) => {
            input::claims::load(path, &input::scenario::load_document(file, arguments.keys.document(), notes)?, notes)?
        }
        None => {
            if let Some(scenario) = arguments.keys.optional_scenario(file, notes)? {
                (harness, is_one_system) = (harness.scenario(scenario), true);
            }
            registry()
        }
    };
    let outcomes = harness.check_among(claims, &arguments.ids.iter().map(String::as_str).collect::<Vec<&str>>())?;
    // Of all the claims, some never cover a given system. Only one that was asked for is missed.
    let (skipped, outcomes): (Vec<Outcome>, Vec<Outcome>) = outcomes
        .into_iter()
        .partition(|outcome| is_one_system && arguments.ids.is_empty() && outcome.is_out_of_domain());
    let skipped: Vec<&str> = skipped.iter().map(Outcome::id).collect();

    let (findings, doubts) = Outcome::surprises(&outcomes);
    let mut output = Output::new(
        text(&outcomes, &skipped, arguments),
        json!({"seed": arguments.seed, "claims": outcomes, "not_applicable": skipped}),
    );
    if outcomes.iter().any(|outcome| outcome.without_limits) {
        output.text += &format!("\n{WITHOUT_LIMITS}\n");
        output.add_fields(json!({"without_limits": true, "note": WITHOUT_LIMITS}));
    }
    output.junit = junit(&outcomes, &skipped, arguments.seed)?;
    output.status = Status::of(findings, doubts);
    Ok(output)
}

fn junit(outcomes: &[Outcome], skipped: &[&str], seed: u64) -> Result<String> {
    let mut cases = Vec::new();
    for outcome in outcomes {
        cases.push(context! {
            id => outcome.id,
            verdict => outcome.verdict,
            expected => outcome.expected,
            as_expected => outcome.as_expected,
            account => outcome.to_string(),
            time => seconds(outcome.time),
        });
    }
    let (findings, doubts) = Outcome::surprises(outcomes);
    let time = seconds(outcomes.iter().map(|outcome| outcome.time).sum());
    render_template("junit.xml", context! {cases, skipped, findings, doubts, time, seed})
}

fn seconds(time: Duration) -> String {
    format!("{:.3}", time.as_secs_f64())
}

/// The details come first, so that the table and its summary are what stays on the screen.
fn text(outcomes: &[Outcome], skipped: &[&str], arguments: &Check) -> String {
    let mut text: String = outcomes
        .iter()
        .filter(|outcome| arguments.claims.is_some() || outcome.verdict != Verdict::Holds)
        .map(|outcome| format!("{outcome}\n"))
        .collect();
    if outcomes.iter().any(|outcome| outcome.witness.is_some()) {
        text +=
            "To replay a counterexample, save its scenario and pass it to `solve`, or to `check ID --scenario`.\n\n";
    }
    if !skipped.is_empty() {
        text += &format!("Not applicable to this system: {}\n\n", skipped.join(", "));
    }
    let row = |outcome: &Outcome| {
        let closest = outcome.closest_approach.filter(|_| outcome.witness.is_none()).map_or_else(
            || "-".to_owned(),
            |approach| match approach {
                ..1e-3 => "<0.001".to_owned(),
                _ => format!("{approach:.3}"),
            },
        );
        let mark = if outcome.as_expected { "" } else { "<- not as expected" };
        vec![
            outcome.id.clone(),
            outcome.verdict.to_string(),
            outcome.expected.to_string(),
            outcome.evidence.to_string(),
            outcome.cases.to_string(),
            closest,
            mark.to_owned(),
        ]
    };
    let header = ["claim", "verdict", "expected", "evidence", "cases", "closest"].map(str::to_owned).to_vec();
    text += &table(&[header].into_iter().chain(outcomes.iter().map(row)).collect::<Vec<_>>(), &[4, 5]);
    let tally = [
        (Verdict::Holds, "hold"),
        (Verdict::Refuted, "refuted"),
        (Verdict::Vacuous, "vacuous"),
        (Verdict::Inconclusive, "inconclusive"),
    ];
    let count =
        |(verdict, word): (Verdict, &str)| match outcomes.iter().filter(|outcome| outcome.verdict == verdict).count() {
            0 => None,
            1 => Some(format!("1 {verdict}")),
            many => Some(format!("{many} {word}")),
        };
    let ending = match outcomes.iter().filter(|outcome| !outcome.as_expected).count() {
        0 => "all as expected".to_owned(),
        surprises => format!("{surprises} not as expected"),
    };
    let noun = if outcomes.len() == 1 { "claim" } else { "claims" };
    text + &format!(
        "\nseed {}\n{} {noun}: {}; {ending}\n",
        arguments.seed,
        outcomes.len(),
        tally.into_iter().filter_map(count).collect::<Vec<String>>().join(", ")
    )
}

pub(super) fn list() -> Output {
    let claims = registry();
    let header = ["claim", "expected", "source"].map(str::to_owned).to_vec();
    let rows = claims.iter().map(|claim| vec![claim.id.clone(), claim.expected.to_string(), claim.source.clone()]);
    Output::new(table(&[header].into_iter().chain(rows).collect::<Vec<_>>(), &[]), json!({"claims": claims}))
}

pub(super) fn explain(id: &str) -> Result<Output> {
    let claims = registry();
    let claim = find(&claims, id)?;
    let expected = claim.expected.to_string();
    let rows = [
        ("claim", &claim.id),
        ("source", &claim.source),
        ("statement", &claim.statement),
        ("domain", &claim.domain),
        ("expected", &expected),
        ("why", &claim.reason),
    ];
    let text = table(&rows.map(|(label, text)| vec![label.to_owned(), text.clone()]), &[]);
    Ok(Output::new(text + &format!("\n`rcdcheck check {}` computes the verdict.\n", claim.id), json!(claim)))
}
