//! Which of an edge's named values is its probability, and the names of those that go unused.

use indexmap::IndexSet;

use super::edges::Edges;
use super::listing::ValueRole;
use super::service::{is_in_service, is_status};
use super::values::number;
use crate::error::{Result, excerpt};
use crate::number::Rational;
use crate::scenario::input::Notes;
use crate::scenario::input::table::{fault, heading, line_list};

pub(super) const MEASURES: [&str; 5] = ["probability", "probabilities", "prob", "p", "weight"];

/// What a column or an attribute of this name holds.
pub(super) fn measure(name: &str) -> Option<ValueRole> {
    match heading(name).as_str() {
        "weight" => Some(ValueRole::Weight),
        other => MEASURES.contains(&other).then_some(ValueRole::Probability),
    }
}

/// The position of the name to take values from: a probability goes before a weight.
pub(super) fn best(names: &[&str]) -> Option<(usize, ValueRole)> {
    let first = |wanted| Some((names.iter().position(|name| measure(name) == Some(wanted))?, wanted));
    first(ValueRole::Probability).or_else(|| first(ValueRole::Weight))
}

/// Names that were passed over, each once, in the order of the file.
#[derive(Default)]
pub(super) struct Ignored {
    names: IndexSet<Box<str>>,
}

impl Ignored {
    pub fn add(&mut self, name: &str) {
        if !self.names.contains(name) {
            self.names.insert(name.into());
        }
    }

    /// `kind` is a noun such as "column", and `advice` ends the note.
    pub fn note(&self, kind: &str, advice: &str, notes: &mut Notes) {
        const SHOWN: usize = 40;
        let shown: Vec<String> = self.names.iter().take(SHOWN).map(|name| format!("`{}`", excerpt(name))).collect();
        let shown = shown.join(", ");
        match self.names.len() {
            0 => {}
            1 => notes.add(format!("the {kind} {shown} is ignored{advice}")),
            2..=SHOWN => notes.add(format!("the {kind}s {shown} are ignored{advice}")),
            count => notes.add(format!("the {kind}s {shown} and {} more are ignored{advice}", count - SHOWN)),
        }
    }
}

/// How to have an ignored value read, for a file that gives none.
pub(super) const ADVICE: &str = "; edges take their values from one named `probability` or `weight`";

/// Takes each edge's value from its attributes, and leaves out the edges that are not in service.
#[derive(Default)]
pub(super) struct EdgeAttributes {
    /// What the first edge with a value gave, and its line.
    first: Option<(ValueRole, usize)>,
    ignored: Ignored,
    /// The lines of the edges that are left out.
    out_of_service: Vec<usize>,
}

impl EdgeAttributes {
    /// `attributes` are names with their values as text.
    pub fn add_edge(
        &mut self,
        edges: &mut Edges,
        line: usize,
        [from, to]: [&str; 2],
        attributes: &[(&str, &str)],
    ) -> Result<()> {
        let (statuses, others): (Vec<_>, Vec<_>) = attributes.iter().partition(|(name, _)| is_status(name, false));
        if self.keeps(line, &statuses)? {
            edges.add(line, from, to, self.value(line, &others)?)?;
        }
        Ok(())
    }

    /// Whether all of an edge's statuses say that it is in service.
    pub fn keeps(&mut self, line: usize, statuses: &[(&str, &str)]) -> Result<bool> {
        for (name, value) in statuses {
            if !is_in_service(line, name, value)? {
                self.out_of_service.push(line);
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn value(&mut self, line: usize, attributes: &[(&str, &str)]) -> Result<Option<Rational>> {
        let names: Vec<&str> = attributes.iter().map(|(name, _)| *name).collect();
        let chosen = best(&names);
        for (position, name) in names.iter().enumerate() {
            if chosen.is_none_or(|(taken, _)| taken != position) {
                self.ignored.add(name);
            }
        }
        let Some((position, measure)) = chosen else {
            return Ok(None);
        };
        let (name, text) = attributes[position];
        let (first_measure, first_line) = *self.first.get_or_insert((measure, line));
        if first_measure != measure {
            let cause = format!("has `{}`, but line {first_line} does not; use one name on every edge", excerpt(name));
            return Err(fault(line, cause));
        }
        match number(line, text) {
            Ok(value) => Ok(Some(value)),
            Err(_) => Err(fault(line, format!("the {} `{}` is not a number", excerpt(name), excerpt(text.trim())))),
        }
    }

    /// Notes what was ignored, and says what the values were, if there were any.
    pub fn finish(self, notes: &mut Notes) -> Option<ValueRole> {
        if let Some(lines) = line_list(&self.out_of_service) {
            notes.add(format!("{lines}: left out, as not in service"));
        }
        self.ignored.note("edge attribute", if self.first.is_none() { ADVICE } else { "" }, notes);
        self.first.map(|(measure, _)| measure)
    }
}
