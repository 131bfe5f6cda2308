//! The tree that files are read into and results are printed from.
//!
//! Unlike serde_json's, it keeps keys in their order and numbers as their text. serde_json has features
//! for both, but Cargo would turn them on in every crate that depends on this one.

pub(crate) mod document;
mod numeral;
mod read;

use std::fmt;

pub(crate) use numeral::Numeral;
pub(crate) use read::parse;

/// Keys and values, in the order they were written.
pub(crate) type Map = indexmap::IndexMap<String, Value>;

/// It displays as JSON: on one line, or indented with `{:#}`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Value {
    #[default]
    Null,
    Bool(bool),
    Number(Numeral),
    String(String),
    Array(Vec<Value>),
    Object(Map),
}

impl Value {
    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    pub fn is_array(&self) -> bool {
        matches!(self, Self::Array(_))
    }

    pub fn as_str(&self) -> Option<&str> {
        if let Self::String(text) = self { Some(text) } else { None }
    }

    pub fn as_array(&self) -> Option<&Vec<Self>> {
        if let Self::Array(entries) = self { Some(entries) } else { None }
    }

    pub fn as_object(&self) -> Option<&Map> {
        if let Self::Object(fields) = self { Some(fields) } else { None }
    }

    /// `depth` counts the enclosing brackets.
    fn write(&self, formatter: &mut fmt::Formatter<'_>, depth: usize) -> fmt::Result {
        match self {
            Self::Null => formatter.write_str("null"),
            Self::Bool(truth) => write!(formatter, "{truth}"),
            Self::Number(number) => formatter.write_str(number.as_str()),
            Self::String(text) => write_quoted(formatter, text),
            Self::Array(entries) if entries.is_empty() => formatter.write_str("[]"),
            Self::Object(fields) if fields.is_empty() => formatter.write_str("{}"),
            Self::Array(entries) => {
                for (k, entry) in entries.iter().enumerate() {
                    end_line(formatter, if k == 0 { "[" } else { "," }, depth + 1)?;
                    entry.write(formatter, depth + 1)?;
                }
                end_line(formatter, "", depth)?;
                formatter.write_str("]")
            }
            Self::Object(fields) => {
                for (k, (key, entry)) in fields.iter().enumerate() {
                    end_line(formatter, if k == 0 { "{" } else { "," }, depth + 1)?;
                    write_quoted(formatter, key)?;
                    formatter.write_str(if formatter.alternate() { ": " } else { ":" })?;
                    entry.write(formatter, depth + 1)?;
                }
                end_line(formatter, "", depth)?;
                formatter.write_str("}")
            }
        }
    }
}

/// Writes `last`, and in the indented form starts a new line.
fn end_line(formatter: &mut fmt::Formatter<'_>, last: &str, depth: usize) -> fmt::Result {
    formatter.write_str(last)?;
    if formatter.alternate() { write!(formatter, "\n{:1$}", "", 2 * depth) } else { Ok(()) }
}

fn write_quoted(formatter: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    formatter.write_str(&serde_json::to_string(text).map_err(|_| fmt::Error)?)
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(formatter, 0)
    }
}
