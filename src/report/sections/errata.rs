//! The statements that fail, each with a command that shows it.

use crate::claims::{Claim, Verdict, find};
use crate::json::json;
use crate::report::content::{ReportTable, Section};

const READING: &str = "Each command finds its counterexample afresh and prints it. The repairs are \
    claims too, under the same id with “-corrected”.";

pub(in crate::report) fn section(claims: &[Claim]) -> Section {
    let mut rows = Vec::new();
    for claim in claims.iter().filter(|claim| claim.expected != Verdict::Holds) {
        let repair = match find(claims, &format!("{}-corrected", claim.id)) {
            Ok(repair) => repair.statement.as_str(),
            // Remark 7 has no repair of its own.
            Err(_) => "use the repaired Proposition 5's steps",
        };
        let command = format!("rcdcheck check {}", claim.id);
        rows.push(vec![json!(claim.source), json!(claim.reason), json!(repair), json!(command)]);
    }
    let columns = ["where", "what is wrong", "repair", "command"];
    let table = ReportTable::new("errata", "What fails, and its repair", &columns, rows);
    Section { tables: vec![table], ..Section::new("errata", "Errata", &[READING]) }
}
