//! The verdicts, and how loose each bound is.

use std::ops::Range;

use super::summary::Scope;
use crate::claims::{Claim, Outcome, Verdict, find};
use crate::json::{Value, json};
use crate::number::round_significant;
use crate::report::content::{ReportTable, Section, cell};

const COLUMNS: [&str; 7] = ["claim", "verdict", "evidence", "least gap", "greatest gap", "statement", "source"];
const GAP_COLUMNS: Range<usize> = 3..5;

const SOURCE: &str = "The claims come from Monnoyer de Galland, Vizuete, Hendrickx, Panteley and \
    Frasca, “Random Coordinate Descent for Resource Allocation in Open Multi-Agent Systems” (arXiv \
    2205.10259), and from the repairs that rcdcheck proposes. The command “rcdcheck explain”, with \
    a claim's name, defines its symbols.";

const READING: &str = "A gap is the bound over the true worst case, so 1 is tight; for a \
    contraction factor it is the true progress, 1 − factor, over the promised. “Certified” evidence \
    compares a bound with proven worst cases on a grid of systems, over which the gaps range. \
    “Exact” evidence is a computation in exact or outward-rounded arithmetic. “Sampled” and \
    “searched” prove nothing.";

const SPECIAL_GAPS: &str = "A dash is an unbounded gap, where a claim's range ends at no progress. \
    The gap of theorem1-steady-state is Theorem 1's bound over the certified bound on the steady \
    state, so the true gap is at least that.";

fn verdict_row(claims: &[Claim], outcome: &Outcome) -> Vec<Value> {
    let (statement, source) = match find(claims, &outcome.id) {
        Ok(claim) => (claim.statement.as_str(), claim.source.as_str()),
        Err(_) => ("", ""),
    };
    let mut row = vec![json!(outcome.id), json!(outcome.verdict), json!(outcome.grounds())];
    match outcome.gap_range() {
        Some((least, greatest)) if outcome.verdict == Verdict::Holds => {
            row.extend([least, greatest].map(|gap| cell(round_significant(gap, 4))));
        }
        _ => row.extend([cell(None), cell(None)]),
    }
    row.extend([json!(statement), json!(source)]);
    row
}

pub(in crate::report) fn verdict_table(
    id: &str,
    caption: &str,
    claims: &[Claim],
    outcomes: &[&Outcome],
) -> ReportTable {
    let rows = outcomes.iter().map(|outcome| verdict_row(claims, outcome)).collect();
    ReportTable::new(id, caption, &COLUMNS, rows)
}

fn without_gaps(mut table: ReportTable) -> ReportTable {
    table.columns.drain(GAP_COLUMNS);
    for row in &mut table.rows {
        row.drain(GAP_COLUMNS);
    }
    table
}

pub(in crate::report) fn section(claims: &[Claim], outcomes: &[Outcome], scope: Scope) -> Section {
    let (mut failing, mut measured, mut other) = (Vec::new(), Vec::new(), Vec::new());
    for outcome in outcomes {
        if outcome.verdict != Verdict::Holds {
            failing.push(outcome);
        } else if outcome.certified_at.is_empty() {
            other.push(outcome);
        } else {
            measured.push(outcome);
        }
    }
    let mut tables = vec![
        without_gaps(verdict_table("failing", "Claims that do not stand", claims, &failing)),
        verdict_table("gaps", "Bounds that hold, and how loose they are", claims, &measured),
        without_gaps(verdict_table("other", "Other claims that hold", claims, &other)),
    ];
    tables.retain(|table| !table.rows.is_empty());

    let place = if scope == Scope::OneSystem { " on this system" } else { "" };
    let holding = measured.len() + other.len();
    let tally = format!("Of {} claims, {holding} hold{place}.", outcomes.len());
    let paragraphs = [&tally, SOURCE, READING, SPECIAL_GAPS];
    Section { tables, ..Section::new("findings", "Findings", &paragraphs) }
}
