//! Files in: scenarios, graphs and tables of agents.

mod agents;
mod graph;
mod rule;
pub(crate) mod scenario;
mod table;
#[cfg(test)]
mod tests;
mod text;
pub(crate) mod toml;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

pub(crate) use text::with_text;

use crate::scenario::Purpose;

/// What was assumed or adjusted in reading the input, for the user to see.
#[derive(Debug, Default)]
pub(crate) struct Notes {
    /// Each note, after the file that it is about.
    entries: Vec<(Option<String>, String)>,
    /// Every file that was read.
    pub files: Vec<PathBuf>,
    /// The scenario keys that the user wrote, in a file or as flags.
    pub stated_keys: Vec<String>,
}

impl Notes {
    pub fn add(&mut self, note: impl Into<String>) {
        self.entries.push((None, note.into()));
    }

    /// Names the stated keys that play no part in an answer.
    pub fn add_unused(&mut self, purpose: Purpose) {
        if let Some(note) = purpose.note(&self.stated_keys.iter().map(String::as_str).collect::<Vec<&str>>()) {
            self.add(note);
        }
    }

    fn len(&self) -> usize {
        self.entries.len()
    }

    /// Attributes to a file the notes from `first` on that have none yet.
    fn name_file(&mut self, first: usize, path: &Path) {
        for (file, _) in &mut self.entries[first..] {
            file.get_or_insert_with(|| path.display().to_string());
        }
    }

    /// Each note once, though a claim may read its files at every point.
    pub fn lines(&self) -> impl Iterator<Item = String> {
        let mut lines = Vec::new();
        let mut seen = HashSet::new();
        for entry @ (file, note) in &self.entries {
            if seen.insert(entry) {
                lines.push(file.as_ref().map_or_else(|| note.clone(), |file| format!("{file}: {note}")));
            }
        }
        lines.into_iter()
    }
}
