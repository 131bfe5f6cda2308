//! A rule from a file of its own.

use std::path::Path;

use super::text::with_text;
use super::{Notes, toml};
use crate::error::Result;
use crate::json::json;
use crate::scenario::Scenario;
use crate::scenario::document::{Document, check_keys, table};

/// The keys whose numbers a rule may use.
const NUMBERS: [&str; 2] = ["momentum", "block_size"];

/// Puts the file's rule in place of its path. The file holds a `[rule]` table, or just that table's keys.
pub(super) fn include(document: &mut Document, path: &Path, notes: &mut Notes) -> Result<()> {
    let rule = with_text(path, notes, |text, _| {
        let file = toml::parse(text)?;
        let rule = match file.get("rule") {
            Some(inner) => check_keys(&file, &["rule"]).and_then(|()| table(inner).cloned())?,
            None => file,
        };
        // On a plain system first, so that a fault in the rule names this file.
        let plain = json!({"agents": 1_000_000, "kappa": 1009, "momentum": "7/1009", "block_size": 2, "rule": rule});
        Scenario::from_document(table(&plain)?).map(|_| rule)
    })?;
    document.insert("rule".to_owned(), rule.into());
    Ok(())
}

pub(super) fn note_unused(stated: &Document, scenario: &Scenario, notes: &mut Notes) {
    let is_used =
        scenario.rule.as_ref().map_or([false; 2], |rule| [rule.momentum.is_some(), rule.block_size.is_some()]);
    for (key, _) in NUMBERS.into_iter().zip(is_used).filter(|(key, is_used)| stated.contains_key(*key) && !is_used) {
        notes.add(format!("`{key}` has no effect, since {} does not use it", scenario.rule_name()));
    }
}
