//! What a command gives back, and how its text is laid out.

use unicode_width::UnicodeWidthStr;

use super::arguments::Format;
use crate::bounds::Line;
pub(super) use crate::bounds::number;
use crate::json::Value;
use crate::scenario::document::Document;
use crate::scenario::{FIXED_BUDGET, PAPERS_RULE, SINGLE_CLASS, Scenario, WITHOUT_LIMITS};

/// The version of every JSON document that a command prints.
const FORMAT_VERSION: u32 = 1;

/// How a command ended. Of several, the last in this order decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    AsExpected,
    Inconclusive,
    Finding,
    BadInput,
}

impl Status {
    /// From the numbers of wrong verdicts and of inconclusive ones.
    pub fn of(findings: usize, doubts: usize) -> Self {
        match (findings, doubts) {
            (0, 0) => Self::AsExpected,
            (0, _) => Self::Inconclusive,
            _ => Self::Finding,
        }
    }

    pub fn code(self) -> u8 {
        match self {
            Self::AsExpected => 0,
            Self::Finding => 1,
            Self::BadInput => 2,
            Self::Inconclusive => 3,
        }
    }
}

pub(super) struct Output {
    pub text: String,
    pub json: Document,
    pub junit: String,
    pub status: Status,
}

impl Output {
    pub fn new(text: String, fields: Value) -> Self {
        let mut output = Self {
            text,
            json: Document::from_iter([("format_version".to_owned(), FORMAT_VERSION.into())]),
            junit: String::new(),
            status: Status::AsExpected,
        };
        output.add_fields(fields);
        output
    }

    pub fn add_fields(&mut self, fields: Value) {
        if let Value::Object(fields) = fields {
            self.json.extend(fields);
        }
    }

    /// Adds groups of numbers, to the text as aligned lines and to the JSON under their keys.
    pub fn add_lines(&mut self, groups: &[Vec<Line>]) {
        let row = |line: &Line| vec![line.key.to_owned(), line.shown(), line.meaning.clone()];
        let rows: Vec<Vec<Vec<String>>> =
            groups.iter().filter(|group| !group.is_empty()).map(|group| group.iter().map(row).collect()).collect();
        self.text += &table(&rows.join(&Vec::new()), &[]);
        self.json.extend(groups.iter().flatten().map(|line| (line.key.to_owned(), line.value.into())));
    }

    /// Says what of the scenario the bounds leave out: its limits, its agents' own classes, its
    /// rule and its moving budget.
    pub fn add_caveats(&mut self, scenario: &Scenario) {
        if scenario.has_own_classes() {
            self.add_class_caveat();
        }
        self.add_event_caveats(scenario);
        self.add_limits_caveat(scenario);
    }

    pub fn add_limits_caveat(&mut self, scenario: &Scenario) {
        if scenario.has_limits() {
            self.text += &format!("\n{WITHOUT_LIMITS}\n");
            self.add_fields(crate::json::json!({"without_limits": true, "note": WITHOUT_LIMITS}));
        }
    }

    pub fn add_event_caveats(&mut self, scenario: &Scenario) {
        if scenario.rule.is_some() {
            self.text += &format!("\n{PAPERS_RULE}\n");
            self.add_fields(crate::json::json!({"own_rule": true}));
        }
        if scenario.budget_moves.is_some() {
            self.text += &format!("\n{FIXED_BUDGET}\n");
            self.add_fields(crate::json::json!({"moving_budget": true}));
        }
    }

    pub fn add_class_caveat(&mut self) {
        self.text += &format!("\n{SINGLE_CLASS}\n");
        self.add_fields(crate::json::json!({"own_classes": true}));
    }

    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Text => self.text.clone(),
            Format::Json => format!("{:#}\n", Value::from(self.json.clone())),
            Format::Junit => self.junit.clone(),
        }
    }
}

/// Aligned columns, to the left unless they are listed as `numeric`.
pub(super) fn table(rows: &[Vec<String>], numeric: &[usize]) -> String {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let widths: Vec<usize> = (0..columns)
        .map(|k| rows.iter().filter_map(|row| row.get(k)).map(|cell| cell.width()).max().unwrap_or(0))
        .collect();
    let pad = |(k, cell): (usize, &String)| {
        let space = " ".repeat(widths[k] - cell.width());
        if numeric.contains(&k) { space + cell } else { format!("{cell}{space}") }
    };
    rows.iter()
        .map(|row| row.iter().enumerate().map(pad).collect::<Vec<String>>().join("  ").trim_end().to_owned() + "\n")
        .collect()
}
