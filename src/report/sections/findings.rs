//! The verdicts, and how loose each bound is.

use crate::claims::{Claim, Outcome, Verdict, find};
use crate::json::json;
use crate::number::round_significant;
use crate::report::content::{Section, Table, cell};

pub(in crate::report) fn verdict_table(id: &str, caption: &str, claims: &[Claim], outcomes: &[&Outcome]) -> Table {
    let row = |outcome: &&Outcome| {
        let (source, statement) = find(claims, &outcome.id).map_or(("", ""), |claim| (&claim.source, &claim.statement));
        let gaps = outcome.gap_range().filter(|_| outcome.verdict == Verdict::Holds);
        let [smallest, largest] = [gaps.map(|gaps| gaps.0), gaps.map(|gaps| gaps.1)]
            .map(|gap| cell(gap.map(|gap| round_significant(gap, 4))));
        vec![
            json!(outcome.id),
            json!(outcome.verdict),
            json!(outcome.evidence),
            smallest,
            largest,
            json!(statement),
            json!(source),
        ]
    };
    Table::new(
        id,
        caption,
        &["claim", "verdict", "evidence", "least gap", "greatest gap", "statement", "source"],
        outcomes.iter().map(row).collect(),
    )
}

pub(in crate::report) fn section(claims: &[Claim], outcomes: &[Outcome], is_one_system: bool) -> Section {
    let with = |verdict: Verdict| outcomes.iter().filter(move |outcome| outcome.verdict == verdict);
    let named = [Verdict::Refuted, Verdict::Vacuous, Verdict::Inconclusive].into_iter().filter_map(|verdict| {
        let ids: Vec<&str> = with(verdict).map(Outcome::id).collect();
        (!ids.is_empty()).then(|| format!(" Found {verdict}: {}.", ids.join(", ")))
    });
    let place = if is_one_system { " on this system" } else { "" };
    let summary = format!(
        "Of {} claims, {} hold{place}.{}",
        outcomes.len(),
        with(Verdict::Holds).count(),
        named.collect::<String>()
    );
    let paragraphs = [
        &summary,
        "The claims come from Monnoyer de Galland, Vizuete, Hendrickx, Panteley and Frasca, “Random Coordinate Descent for \
         Resource Allocation in Open Multi-Agent Systems” (arXiv 2205.10259), and from the repairs that rcdcheck proposes.",
        "A gap is the bound over the true worst case, so 1 is tight; for a contraction factor it is the true progress, 1 − factor, \
         over the promised. “Certified” evidence compares a bound with proven worst cases on a grid of systems, over which the gaps \
         range. “Exact” evidence is a computation in exact or outward-rounded arithmetic. “Sampled” and “searched” prove nothing.",
        "A dash is an unbounded gap, where a claim's range ends at no progress. Theorem 1 has no computed worst case; the section on \
         the open system compares it with simulations.",
    ];
    let group = |outcome: &Outcome| {
        if outcome.verdict == Verdict::Holds { 1 + usize::from(outcome.certified_at.is_empty()) } else { 0 }
    };
    let captions = [
        ("failing", "Claims that do not stand"),
        ("gaps", "Bounds that hold, and how loose they are"),
        ("other", "Other claims that hold"),
    ];
    let tables = captions.iter().enumerate().map(|(k, (id, caption))| {
        let mut table = verdict_table(
            id,
            caption,
            claims,
            &outcomes.iter().filter(|outcome| group(outcome) == k).collect::<Vec<&Outcome>>(),
        );
        if k != 1 {
            table.columns.drain(3..5);
            table.rows.iter_mut().for_each(|row| drop(row.drain(3..5)));
        }
        table
    });
    Section {
        tables: tables.filter(|table| !table.rows.is_empty()).collect(),
        ..Section::new("findings", "Findings", &paragraphs)
    }
}
