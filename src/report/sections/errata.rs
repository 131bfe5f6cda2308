//! The statements that fail, each with a command that shows it.

use crate::claims::{Claim, Verdict, find};
use crate::json::json;
use crate::report::content::{Section, Table};

pub(in crate::report) fn section(claims: &[Claim]) -> Section {
    let row = |claim: &Claim| {
        let repair = find(claims, &format!("{}-corrected", claim.id))
            .map_or("use the repaired Proposition 5's steps", |repair| &repair.statement);
        vec![json!(claim.source), json!(claim.reason), json!(repair), json!(format!("rcdcheck check {}", claim.id))]
    };
    let rows = claims.iter().filter(|claim| claim.expected != Verdict::Holds).map(row).collect();
    let text = "Each command finds its counterexample afresh and prints it. The repairs are claims too, under the same id with “-corrected”.";
    Section {
        tables: vec![Table::new(
            "errata",
            "What fails, and its repair",
            &["where", "what is wrong", "repair", "command"],
            rows,
        )],
        ..Section::new("errata", "Errata", &[text])
    }
}
