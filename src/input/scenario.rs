//! A scenario from a file, the files that it refers to, and overriding keys.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::text::with_text;
use super::{Notes, agents, graph, toml};
use crate::error::{Error, Result};
use crate::model::Topology;
use crate::number::rational;
use crate::scenario::Scenario;
use crate::scenario::document::{Document, list, one_or_more, optional, overlay, scale, string, write_list};

impl Scenario {
    /// Reads a scenario file. The paths in it are relative to the file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load(Some(path.as_ref()), Document::new(), &mut Notes::default())
    }

    /// Reads a scenario from TOML text. The paths in it are relative to the working directory.
    pub fn from_toml(text: &str) -> Result<Self> {
        load(None, toml::parse(text)?, &mut Notes::default())
    }
}

/// The scenario of a file, if there is one, with some keys overridden.
pub(crate) fn load(path: Option<&Path>, overrides: Document, notes: &mut Notes) -> Result<Scenario> {
    let document = load_document(path, overrides, notes)?;
    Scenario::from_document(&document).map_err(|error| match path {
        Some(path) => error.in_file(path),
        None => error,
    })
}

/// The same, before it is checked: it may still lack keys.
pub(crate) fn load_document(path: Option<&Path>, overrides: Document, notes: &mut Notes) -> Result<Document> {
    let Some(path) = path else {
        return resolve(overrides, notes);
    };
    with_text(path, notes, |text, notes| {
        let mut document = toml::parse(text)?;
        for key in ["agents", "graph"] {
            document.entry(key).and_modify(|value| relocate(key, value, path));
        }
        resolve(overlay(document, overrides), notes)
    })
}

/// The file that a key's value names, if it names one.
fn referenced(key: &str, value: &Value) -> Option<PathBuf> {
    let text = value.as_str()?.trim();
    let is_plain = if key == "graph" { Topology::named(text).is_some() } else { rational::parse(text).is_ok() };
    (!is_plain && !text.is_empty()).then(|| text.into())
}

/// Makes a path that was written in the file `origin` usable from the working directory.
pub(super) fn relocate(key: &str, value: &mut Value, origin: &Path) {
    if let Some(path) = referenced(key, value) {
        // A file from Windows separates folders with backslashes.
        let folder = origin.parent().unwrap_or(origin);
        let portable = folder.join(path.to_string_lossy().replace('\\', "/"));
        if portable.exists() || path.extension().is_some() {
            *value = portable.to_string_lossy().into();
        }
    }
}

/// Replaces references to files by the keys that the files stand for.
pub(super) fn resolve(mut document: Document, notes: &mut Notes) -> Result<Document> {
    let file = |document: &Document, key: &str| {
        referenced(key, document.get(key)?).filter(|path| path.exists() || path.extension().is_some())
    };
    let include = |document: &mut Document, key: &str, keys: Document| {
        document.shift_remove(key);
        match keys.into_iter().find_map(|(name, value)| document.insert(name.clone(), value).map(|_| name)) {
            Some(name) => Err(Error::at(name, format!("is also given by the file of `{key}`; keep one of them"))),
            None => Ok(()),
        }
    };
    if let Some(path) = file(&document, "agents") {
        include(&mut document, "agents", with_text(&path, notes, agents::parse)?)?;
    }
    if let Some(path) = file(&document, "graph") {
        let names = optional(&document, "names", |value| list(value, |name| string(name).map(str::to_owned)))?;
        include(
            &mut document,
            "graph",
            with_text(&path, notes, |text, notes| graph::parse(text, names.as_deref(), notes))?,
        )?;
    }
    if let Some(given) = optional(&document, "probabilities", |value| one_or_more(value, scale))? {
        document.insert("probabilities".to_owned(), write_list(&graph::normalized(given, false, notes)?));
    }
    Ok(document)
}
