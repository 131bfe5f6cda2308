//! Real files of every kind, with a few of their words replaced. A reader must refuse each, or read something sound.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::error::{ErrorKind, Result};
use crate::exact::{Certificate, Quantity};
use crate::report::ReportData;
use crate::scenario::input::scenario::Resolved;
use crate::scenario::input::{Notes, agents, graph, text};
use crate::scenario::{Scenario, Solvable};
use crate::testing::{config, path};

const NUMBERS: [&str; 10] = ["0", "1", "2", "3", "-1", "13", "0.5", "1e30", "1e-30", "1e-300"];
const DEBRIS: [&str; 15] =
    ["1e400", "99999999999999999999", "nan", "1/0", "[]", "[[]]", "{}", "\"\"", "null", "", ",", "\n", " #", "(", "é"];

/// The files in a folder and below it, in order.
fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries: BTreeSet<PathBuf> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    entries.into_iter().flat_map(|entry| if entry.is_dir() { files_in(&entry) } else { vec![entry] }).collect()
}

fn contents(file: &Path) -> String {
    text::decode(&std::fs::read(file).unwrap(), &mut Notes::default()).unwrap()
}

/// Words and numbers, and every other character on its own.
fn pieces(text: &str) -> Vec<String> {
    let is_word = |c: char| c.is_alphanumeric() || "._-/".contains(c);
    let mut pieces: Vec<String> = Vec::new();
    for c in text.chars() {
        match pieces.last_mut().filter(|last| is_word(c) && last.ends_with(is_word)) {
            Some(last) => last.push(c),
            None => pieces.push(c.into()),
        }
    }
    pieces
}

/// Most damage puts a number for a number, which gets past the syntax to the checks behind it.
fn damaged_copies(text: &str, count: u32) -> Vec<String> {
    let pieces = pieces(text);
    let numbers: Vec<usize> =
        (0..pieces.len()).filter(|&k| pieces[k].ends_with(|c: char| c.is_ascii_digit())).collect();
    let edit = (any::<Index>(), 0..4, prop_oneof![select(&NUMBERS[..]), select(&DEBRIS[..])]);
    let edits = prop_oneof![proptest::collection::vec(edit.clone(), 1), proptest::collection::vec(edit, 1..4)];
    let mut runner = TestRunner::new(config(count));
    let mut copy = || {
        let mut copy: Vec<&str> = pieces.iter().map(String::as_str).collect();
        for (place, lot, word) in edits.new_tree(&mut runner).unwrap().current() {
            copy[if lot == 0 || numbers.is_empty() { place.index(pieces.len()) } else { *place.get(&numbers) }] = word;
        }
        copy.concat()
    };
    (0..count).map(|_| copy()).filter(|copy| copy != text).collect()
}

/// `read` must accept the text itself, and both accept and refuse some of its damaged copies. It asserts
/// whatever must hold of what it accepts.
#[track_caller]
fn exercise(text: &str, copies: u32, read: impl Fn(&str) -> Result<()>) {
    read(text).unwrap_or_else(|error| panic!("{error}, in\n{text}"));
    let copies = damaged_copies(text, copies);
    let mut refused = 0;
    for copy in &copies {
        if let Err(error) = read(copy) {
            assert!(error.kind() == ErrorKind::Input && !error.to_string().is_empty(), "{error:?}, in\n{copy}");
            refused += 1;
        }
    }
    assert!(0 < refused && refused < copies.len(), "{refused} of {} copies were refused of\n{text}", copies.len());
}

fn reads_back(text: &str) -> Result<()> {
    let scenario = Scenario::from_toml(text)?;
    assert_eq!(Scenario::from_toml(&scenario.to_toml()).unwrap(), scenario, "{text}");
    Ok(())
}

#[test]
fn a_damaged_scenario_or_rule_is_refused_or_reads_back() {
    let mut files = files_in(&path("fixtures/counterexamples"));
    assert!(files.len() >= 9);
    files.extend(["fixtures/example.toml", "examples/scenarios/ring.toml"].map(path));
    for file in files {
        exercise(&contents(&file), 120, reads_back);
    }
    exercise(&contents(&path("examples/rules/halfway.toml")), 400, |rule| {
        reads_back(&format!("agents = 3\nkappa = 2\nmomentum = 0.5\n{rule}"))
    });
}

#[test]
fn damaged_claims_are_read_or_refused() {
    exercise(&contents(&path("examples/claims.toml")), 150, |text| {
        crate::claims::file::parse(text, Path::new("c.toml"), &Resolved::default(), &mut Notes::default()).map(drop)
    });
}

#[test]
fn a_damaged_graph_is_refused_or_makes_a_scenario() {
    let mut formats = BTreeSet::new();
    for file in files_in(&path("fixtures/graphs")) {
        let (text, mut notes) = (contents(&file), Notes::default());
        graph::parse(&text, None, &mut notes).unwrap();
        formats.extend(
            notes.lines().filter_map(|note| Some(note.strip_prefix("read as ")?.split_once(':')?.0.to_owned())),
        );
        exercise(&text, 200, |text| {
            let mut keys = graph::parse(text, None, &mut Notes::default())?;
            keys.insert("kappa".to_owned(), "2".into());
            Scenario::from_document(&keys).map(drop)
        });
    }
    assert_eq!(formats.len(), 10, "each format needs a fixture, but these have one: {formats:?}");
}

#[test]
fn a_damaged_table_or_case_is_read_or_refused() {
    let mut files = files_in(&path("fixtures/dispatch"));
    assert!(!files.is_empty());
    files.extend(["examples/scenarios/generators.csv", "examples/scenarios/valley.m"].map(path));
    for file in files {
        exercise(&contents(&file), 200, |text| {
            let mut keys = agents::read(&file, text, &mut Notes::default())?.keys();
            keys.insert("budget".to_owned(), "300".into());
            Solvable::from_document(&keys).map(drop)
        });
    }
}

#[test]
fn a_damaged_report_is_refused_or_still_draws() {
    let text = contents(&path("fixtures/report.json"));
    let stored = ReportData::from_json(&text).unwrap();
    assert!(stored.differences(&stored).is_empty());
    let noticed = std::cell::Cell::new(0);
    exercise(&text, 40, |text| {
        let report = ReportData::from_json(text)?;
        noticed.set(noticed.get() + report.differences(&stored).len());
        report.files().map(drop)
    });
    assert!(noticed.get() > 0);
}

/// A bracket that verifies must meet a true one: the stored, or on another system a fresh one. False if none was found.
fn meets_the_truth(damaged: &Certificate, stored: &Certificate) -> bool {
    let (lower, upper) = if damaged.question == stored.question {
        (stored.lower.clone(), stored.upper.clone())
    } else if let Ok(fresh) =
        crate::measure::worst::WorstCase::compute(&damaged.question, crate::measure::worst::Effort::Certified)
    {
        (fresh.lower, fresh.upper)
    } else {
        return false;
    };
    assert!(damaged.lower <= upper && lower <= damaged.upper, "{}", damaged.to_json());
    true
}

#[test]
fn a_damaged_certificate_is_refused_or_true() {
    let (mut versions, mut quantities, mut on_other_systems) = (BTreeSet::new(), BTreeSet::new(), 0);
    for file in files_in(&path("fixtures")).iter().filter(|file| file.extension().is_some_and(|end| end == "json")) {
        let text = contents(file);
        let document: serde_json::Value = serde_json::from_str(&text).unwrap();
        let (Some(version), Some(_)) = (document["format_version"].as_u64(), document.get("quantity")) else {
            continue;
        };
        let stored = Certificate::from_json(&text).unwrap();
        versions.insert(version);
        quantities.insert(stored.quantity().name());

        // The ends are also moved, so that some copies are sure to be true, some false, and one malformed.
        let mut copies = damaged_copies(&text, 16);
        for (end, number) in [("lower", "0"), ("lower", "1e30"), ("upper", "-1"), ("upper", "nan"), ("upper", "1e30")] {
            copies.push(text.replacen(
                &format!("\"{end}\": {}", document[end]),
                &format!("\"{end}\": \"{number}\""),
                1,
            ));
        }
        let (mut unreadable, mut invalid, mut confirmed) = (0, 0, 0);
        for copy in copies.iter().filter(|copy| **copy != text) {
            match Certificate::from_json(copy) {
                Err(_) => unreadable += 1,
                Ok(damaged) if damaged.verify().is_err() => invalid += 1,
                Ok(damaged) if meets_the_truth(&damaged, &stored) => {
                    confirmed += 1;
                    on_other_systems += usize::from(damaged.question != stored.question);
                }
                Ok(_) => {}
            }
        }
        assert!(unreadable > 0 && invalid > 0 && confirmed > 0, "{file:?}: {unreadable}, {invalid}, {confirmed}");
    }
    assert!(versions.is_superset(&[1, 2, 3].into()) && on_other_systems > 0, "{versions:?}, {on_other_systems}");
    assert_eq!(quantities, BTreeSet::from(Quantity::ALL.map(Quantity::name)));
}
