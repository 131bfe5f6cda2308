//! `check`, `list` and `explain`.

use std::time::Duration;

use minijinja::context;

use super::arguments::Check;
use super::output::{Output, Status, table};
use super::progress::with_bar;
use crate::claims::{Claim, Harness, Outcome, Sweep, Verdict, definitions, find, registry};
use crate::error::Result;
use crate::input::{self, Notes};
use crate::json::json;
use crate::report::render_template;
use crate::scenario::WITHOUT_LIMITS;

pub(super) fn check(arguments: &Check, notes: &mut Notes) -> Result<Output> {
    let mut harness = Harness::new().seed(arguments.seed);
    if let Some(cases) = arguments.cases {
        harness = harness.cases(cases);
    }
    if let Some(boxes) = arguments.boxes {
        harness = harness.boxes(boxes);
    }
    if let Some(factor) = arguments.require_proof {
        harness = harness.require_proof(factor);
    }
    let file = arguments.scenario.as_deref();
    let mut one_system = None;
    let claims = match &arguments.claims {
        Some(path) => {
            let fixed = input::scenario::load_keys(file, arguments.keys.document(), notes)?;
            input::claims::load(path, &fixed, notes)?
        }
        None => {
            if let Some(scenario) = arguments.keys.optional_scenario(file, notes)? {
                harness = harness.scenario(scenario.clone());
                one_system = Some(scenario);
            }
            registry()
        }
    };
    let ids: Vec<&str> = arguments.ids.iter().map(String::as_str).collect();
    // Of all the claims, some never cover a given system. Only one that was asked for is missed.
    let (skipped, outcomes): (Vec<Outcome>, Vec<Outcome>) =
        with_bar(|watch| harness.check_watched(&claims, &ids, watch))?
            .into_iter()
            .partition(|outcome| one_system.is_some() && ids.is_empty() && outcome.is_out_of_domain());
    let skipped: Vec<&str> = skipped.iter().map(Outcome::id).collect();

    note_unused(&claims, &ids, arguments, notes)?;

    let mut output = Output::new(
        text(&claims, &outcomes, &skipped, arguments),
        json!({"seed": arguments.seed, "claims": outcomes, "not_applicable": skipped}),
    );
    if outcomes.iter().any(|outcome| outcome.without_limits) {
        output.text += &format!("\n{WITHOUT_LIMITS}\n");
        output.add_fields(json!({"without_limits": true, "note": WITHOUT_LIMITS}));
    }
    if outcomes.iter().any(|outcome| outcome.own_classes) {
        output.add_class_caveat();
    }
    if let Some(scenario) = &one_system {
        output.add_event_caveats(scenario);
    }
    output.junit = junit(&outcomes, &skipped, arguments.seed)?;
    let (findings, doubts) = Outcome::surprises(&outcomes);
    output.status = Status::of(findings, doubts);
    Ok(output)
}

/// Names the flags and keys that play no part in any of the claims that were checked. A file's claims
/// have named their own keys.
fn note_unused(claims: &[Claim], ids: &[&str], arguments: &Check, notes: &mut Notes) -> Result<()> {
    let mut checked: Vec<&Claim> = ids.iter().map(|id| find(claims, id)).collect::<Result<_>>()?;
    if ids.is_empty() {
        checked.extend(claims);
    }
    let any = |test: fn(&Claim) -> bool| checked.iter().any(|claim| test(claim));
    let has_range = any(|claim| claim.sweep.as_ref().is_some_and(Sweep::has_wide_range));
    let should_hold = any(|claim| claim.expected == Verdict::Holds);
    for (flag, is_unused, reason) in [
        ("cases", arguments.cases.is_some() && !any(Claim::uses_cases), "is tested on random cases"),
        ("seed", arguments.seed != 0 && !any(Claim::uses_seed), "is tested at random"),
        ("boxes", arguments.boxes.is_some() && !has_range, "has a range"),
        ("require-proof", arguments.require_proof.is_some() && !should_hold, "is expected to hold"),
    ] {
        if is_unused {
            notes.add(format!("--{flag} plays no part, since no claim here {reason}"));
        }
    }
    if arguments.claims.is_none() {
        let stated = notes.stated_keys.clone();
        let stated: Vec<&str> = stated.iter().map(String::as_str).collect();
        for key in stated.iter().filter(|key| checked.iter().all(|claim| claim.unused_keys(&stated).contains(key))) {
            notes.add(format!("`{key}` plays no part in the claims that were checked"));
        }
    }
    Ok(())
}

fn junit(outcomes: &[Outcome], skipped: &[&str], seed: u64) -> Result<String> {
    let mut cases = Vec::new();
    for outcome in outcomes {
        cases.push(context! {
            id => outcome.id,
            verdict => outcome.verdict,
            expected => outcome.expected,
            as_expected => outcome.as_expected,
            is_unproved => outcome.unmet_demand.is_some(),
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

/// Any details come first, so that the table and its summary are what stays on the screen.
fn text(claims: &[Claim], outcomes: &[Outcome], skipped: &[&str], arguments: &Check) -> String {
    let (detailed, brief): (Vec<&Outcome>, Vec<&Outcome>) =
        outcomes.iter().partition(|outcome| has_details(outcome, arguments));
    let mut text = String::new();
    for outcome in &detailed {
        text += &format!("{outcome}\n");
    }
    if detailed.iter().any(|outcome| outcome.witness.is_some()) {
        text +=
            "To replay a counterexample, save its scenario and pass it to `solve`, or to `check ID --scenario`.\n\n";
    }
    let mut rows = vec![cells(["claim", "verdict", "expected", "evidence", "cases", "closest", "source"])];
    rows.extend(outcomes.iter().map(|outcome| row(claims, outcome)));
    text += &table(&rows, &[4, 5]);
    text += "\n";
    if !skipped.is_empty() {
        text += &format!("Not applicable to this system: {}\n", skipped.join(", "));
    }
    if let Some(outcome) = brief.iter().find(|outcome| outcome.witness.is_some()) {
        text += &format!("To see a counterexample, add its claim's id to the command, such as `{}`.\n", outcome.id);
    }
    text + &format!("seed {}\n{}\n", arguments.seed, summary(outcomes))
}

/// A user's own claim that holds shows its gaps. Anything else is shown if it is named or a surprise.
fn has_details(outcome: &Outcome, arguments: &Check) -> bool {
    if !outcome.as_expected {
        return true;
    }
    if outcome.verdict == Verdict::Holds { arguments.claims.is_some() } else { !arguments.ids.is_empty() }
}

fn cells<const N: usize>(texts: [&str; N]) -> Vec<String> {
    texts.map(str::to_owned).to_vec()
}

fn row(claims: &[Claim], outcome: &Outcome) -> Vec<String> {
    let closest = match outcome.closest_approach.filter(|_| outcome.witness.is_none()) {
        None => "-".to_owned(),
        Some(..0.001) => "<0.001".to_owned(),
        Some(approach) => format!("{approach:.3}"),
    };
    cells([
        &outcome.id,
        &outcome.verdict.to_string(),
        &outcome.expected.to_string(),
        &outcome.grounds(),
        &outcome.cases.to_string(),
        &closest,
        find(claims, &outcome.id).map_or("", |claim| &claim.source),
        if outcome.as_expected { "" } else { "<- not as expected" },
    ])
}

/// As in "4 claims: 2 hold, 2 refuted; all as expected".
fn summary(outcomes: &[Outcome]) -> String {
    let mut counts = Vec::new();
    for verdict in [Verdict::Holds, Verdict::Refuted, Verdict::Vacuous, Verdict::Inconclusive] {
        match outcomes.iter().filter(|outcome| outcome.verdict == verdict).count() {
            0 => {}
            count @ 2.. if verdict == Verdict::Holds => counts.push(format!("{count} hold")),
            count => counts.push(format!("{count} {verdict}")),
        }
    }
    let ending = match outcomes.iter().filter(|outcome| !outcome.as_expected).count() {
        0 => "all as expected".to_owned(),
        surprises => format!("{surprises} not as expected"),
    };
    let noun = if outcomes.len() == 1 { "claim" } else { "claims" };
    format!("{} {noun}: {}; {ending}", outcomes.len(), counts.join(", "))
}

pub(super) fn list() -> Output {
    let claims = registry();
    let mut rows = vec![cells(["claim", "expected", "source"])];
    rows.extend(claims.iter().map(|claim| cells([&claim.id, &claim.expected.to_string(), &claim.source])));
    Output::new(table(&rows, &[]), json!({"claims": claims}))
}

pub(super) fn explain(id: &str) -> Result<Output> {
    let claims = registry();
    let claim = find(&claims, id)?;
    let account = [
        cells(["claim", &claim.id]),
        cells(["source", &claim.source]),
        cells(["statement", &claim.statement]),
        cells(["domain", &claim.domain]),
        cells(["expected", &claim.expected.to_string()]),
        cells(["why", &claim.reason]),
    ];
    let mut text = table(&account, &[]);
    let symbols = definitions(claim);
    if !symbols.is_empty() {
        let rows: Vec<Vec<String>> = symbols.iter().map(|entry| cells(["", entry.symbol, entry.meaning])).collect();
        text += &format!("\nwhere\n{}", table(&rows, &[]));
    }
    text += &format!("\n`rcdcheck check {}` computes the verdict.\n", claim.id);
    let mut output = Output::new(text, json!(claim));
    output.add_fields(json!({"symbols": symbols}));
    Ok(output)
}
