//! TOML into a document, with each number as it was typed.

use ::toml::de::{DeTable, DeValue};

use crate::error::{Error, Result, excerpt};
use crate::json::Value;
use crate::scenario::document::Document;

/// Keys are read without regard to case, but for those under a rule's `next`, which are the user's own names.
pub(crate) fn parse(text: &str) -> Result<Document> {
    let table = DeTable::parse(text).map_err(|error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        let (line, start) = (before.matches('\n').count(), before.rsplit('\n').next().unwrap_or_default());
        let quoted = excerpt(text.lines().nth(line).unwrap_or_default());
        Error::input(format!(
            "line {}, column {}: not valid TOML: {}\n    {quoted}",
            line + 1,
            start.chars().count() + 1,
            error.message()
        ))
    })?;
    document(table.get_ref(), false)
}

fn document(table: &DeTable, keeps_case: bool) -> Result<Document> {
    let mut document = Document::new();
    // The parser sorts the keys, but their order in the file is that of a claim's axes.
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_by_key(|(key, _)| key.span().start);
    for (key, entry) in entries {
        let key = if keeps_case { key.get_ref().trim().to_owned() } else { key.get_ref().trim().to_lowercase() };
        let converted = match entry.get_ref() {
            DeValue::Table(names) if key == "next" => self::document(names, true).map(Value::from),
            other => value(other),
        };
        let converted = converted.map_err(|error| error.under(excerpt(&key)))?;
        if document.insert(key.clone(), converted).is_some() {
            return Err(Error::at(excerpt(&key), "is given twice"));
        }
    }
    Ok(document)
}

fn value(entry: &DeValue) -> Result<Value> {
    let number = |text: &str| text.parse().map_or_else(|_| text.into(), Value::Number);
    Ok(match entry {
        DeValue::String(text) => Value::from(&**text),
        DeValue::Integer(integer) if integer.radix() == 10 => number(integer.as_str()),
        DeValue::Integer(integer) => {
            u64::from_str_radix(integer.as_str(), integer.radix()).map_err(Error::input)?.into()
        }
        DeValue::Float(float) => number(float.as_str()),
        DeValue::Boolean(truth) => (*truth).into(),
        DeValue::Datetime(date) => date.to_string().into(),
        DeValue::Array(entries) => entries.iter().map(|entry| value(entry.get_ref())).collect::<Result<_>>()?,
        DeValue::Table(table) => document(table, false)?.into(),
    })
}
