//! Who the agents in a table are: their names, their buses, and whether they are in service.

use std::collections::HashSet;

use super::Sheet;
use super::columns::{Topic, is_among};
use crate::error::{Result, excerpt};
use crate::number::rational::{self, Rational};
use crate::scenario::input::Notes;
use crate::scenario::input::agents::fleet::are_distinct;
use crate::scenario::input::agents::note_lines;
use crate::scenario::input::table::{Row, heading, name_key};

const IN_SERVICE: &str = "true t yes y on in in_service online active available operating";
const OUT_OF_SERVICE: &str =
    "false f no n off out out_of_service offline inactive unavailable retired outage maintenance";

/// `None` for what is no status, such as a number of MW under `available`.
pub(super) fn is_in_service(cell: &str) -> Option<bool> {
    if let Ok(number) = rational::parse(&cell.replace(',', ".")) {
        return [Rational::NEG_ONE, Rational::ZERO, Rational::ONE].contains(&number).then(|| number.is_one());
    }
    let word = heading(cell);
    is_among(&word, IN_SERVICE).then_some(true).or(is_among(&word, OUT_OF_SERVICE).then_some(false))
}

impl Sheet<'_> {
    /// Keeps the rows of the units in service. A column in which no cell is a status is left unused.
    pub(super) fn skip_out_of_service(&mut self, notes: &mut Notes) -> Result<()> {
        for index in 0..self.columns.len() {
            if self.columns[index] != Some(Topic::Status) {
                continue;
            }
            if !self.rows.iter().any(|row| is_in_service(row.cell(index)).is_some()) {
                self.columns[index] = None;
                continue;
            }
            let mut kept = Vec::new();
            for &row in &self.rows {
                match is_in_service(row.cell(index)) {
                    Some(true) => kept.push(row),
                    Some(false) => self.skipped.push(row),
                    None => {
                        return Err(row.fault(format!(
                            "`{}` is `{}`; write 1 for a unit in service, and 0 for one out of it",
                            excerpt(self.header.cell(index)),
                            excerpt(row.cell(index))
                        )));
                    }
                }
            }
            self.rows = kept;
        }
        let lines: Vec<usize> = self.skipped.iter().map(|row| row.line).collect();
        note_lines(&lines, "skipped, as out of service", notes);
        Ok(())
    }

    /// A `node` that several units share is their bus, and no name.
    pub(super) fn find_shared_nodes(&mut self) {
        if let Some(index) = self.header.cells.iter().position(|cell| heading(cell) == "node")
            && !self.has(Topic::Bus)
            && !self.texts(index).contains(&String::new())
            && !are_distinct(&self.texts(index))
        {
            self.columns[index] = Some(Topic::Bus);
        }
    }

    /// Leaves one column of names in use: `name`, or else the first that is fit for it.
    pub(super) fn choose_names(&mut self) {
        let mut candidates = Vec::new();
        for (index, column) in self.columns.iter().enumerate() {
            match column {
                Some(Topic::Name) => candidates.push((0, heading(self.header.cell(index)) != "name", index)),
                Some(Topic::Label(rank)) if are_distinct(&self.texts(index)) => {
                    candidates.push((1 + rank, true, index))
                }
                _ => {}
            }
        }
        let chosen = candidates.into_iter().min().map(|(_, _, index)| index);
        for (index, column) in self.columns.iter_mut().enumerate() {
            if matches!(column, Some(Topic::Name | Topic::Label(_))) {
                *column = (chosen == Some(index)).then_some(Topic::Name);
            }
        }
    }

    /// A template's column of buses that nobody filled in says nothing.
    pub(super) fn drop_empty_buses(&mut self) {
        if let Some(index) = self.position(Topic::Bus)
            && self.texts(index).iter().all(String::is_empty)
        {
            self.columns[index] = None;
        }
    }

    fn texts(&self, index: usize) -> Vec<String> {
        self.rows.iter().map(|row| row.cell(index).to_owned()).collect()
    }

    /// What the units out of service have in a column.
    pub(super) fn of_skipped(&self, column: Topic) -> Vec<String> {
        let cells = self.skipped.iter().map(|row| self.cell(row, column));
        cells.filter(|cell| !cell.is_empty()).map(str::to_owned).collect()
    }

    /// The agents' names or buses. None may be missing, and no name repeated.
    pub(super) fn labels(&self, topic: Topic, noun: &str) -> Result<Option<Vec<String>>> {
        let mut seen = HashSet::new();
        let label = |row: &&Row| match self.cell(row, topic) {
            "" => Err(row.fault(format!("has no {noun}"))),
            name if topic == Topic::Name && !seen.insert(name_key(name)) => {
                Err(row.fault(format!("repeats the name `{}`", excerpt(name))))
            }
            label => Ok(label.to_owned()),
        };
        self.has(topic).then(|| self.rows.iter().map(label).collect()).transpose()
    }
}
