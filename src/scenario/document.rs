//! Typed access to the tree that TOML, JSON, flags and tables are all read into.

use super::keys::{Key, KeyShape};
use super::number::{OneOrList, each};
use super::{Number, Numbers};
use crate::error::{Error, Result, excerpt, suggestion};
use crate::json::{Map, Value};
use crate::number::rational::{self, Rational};

/// Keys and values, in the order they were written. A number keeps the text that was typed.
pub(crate) type Document = Map;

fn mismatch(expected: &str, found: &Value) -> Error {
    Error::input(format!("expected {expected}, but found {}", excerpt(&found.to_string())))
}

/// Refuses any key that is not known.
pub(crate) fn check_keys(document: &Document, known: &[&str]) -> Result<()> {
    match document.keys().find(|key| !known.contains(&key.as_str())) {
        Some(key) => Err(Error::at(excerpt(key), format!("unknown key{}", suggestion(key, known.iter().copied())))),
        None => Ok(()),
    }
}

pub(crate) fn optional<'a, T>(
    document: &'a Document,
    key: &str,
    read: impl FnOnce(&'a Value) -> Result<T>,
) -> Result<Option<T>> {
    document.get(key).filter(|value| !value.is_null()).map(read).transpose().map_err(|error| error.under(key))
}

pub(crate) fn required<'a, T>(
    document: &'a Document,
    key: &str,
    read: impl FnOnce(&'a Value) -> Result<T>,
) -> Result<T> {
    optional(document, key, read)?.ok_or_else(|| Error::at(key, "is missing"))
}

/// A number for the builder, which checks it.
pub(super) fn stated_number(value: &Value) -> Result<Number> {
    match value {
        Value::Number(number) => Ok(Number { text: number.as_str().to_owned(), is_quoted: false }),
        Value::String(text) => Ok(text.as_str().into()),
        other => Err(mismatch("a number", other)),
    }
}

pub(super) fn stated_numbers(value: &Value) -> Result<Numbers> {
    one_or_list(value, stated_number).map(Numbers)
}

pub(super) fn one_or_list<T>(value: &Value, read: impl Fn(&Value) -> Result<T>) -> Result<OneOrList<T>> {
    if value.is_array() { list(value, read).map(OneOrList::List) } else { read(value).map(OneOrList::One) }
}

/// Any exact number.
pub(crate) fn exact(value: &Value) -> Result<Rational> {
    rational::parse(&stated_number(value)?.text)
}

/// A number that floating point can work with.
pub(crate) fn number(value: &Value) -> Result<Rational> {
    stated_number(value)?.moderate()
}

/// A number that other numbers get divided by: if it is positive, it is not vanishingly small.
pub(crate) fn scale(value: &Value) -> Result<Rational> {
    stated_number(value)?.scale()
}

/// A whole number from 1.
pub(crate) fn count(value: &Value) -> Result<usize> {
    let x = exact(value)?;
    let whole = usize::try_from(x.numerator()).ok().filter(|&whole| x.is_int() && whole > 0);
    whole.ok_or_else(|| {
        Error::input(format!("expected a whole number from 1, but found {}", excerpt(&rational::text(&x))))
    })
}

/// `true` or `false`, also as the text that a flag gives.
pub(crate) fn boolean(value: &Value) -> Result<bool> {
    let typed = value.as_str().and_then(|text| text.trim().to_lowercase().parse().ok());
    value.as_bool().or(typed).ok_or_else(|| mismatch("true or false", value))
}

pub(crate) fn string(value: &Value) -> Result<&str> {
    value.as_str().ok_or_else(|| mismatch("text", value))
}

pub(crate) fn table(value: &Value) -> Result<&Document> {
    value.as_object().ok_or_else(|| mismatch("a table", value))
}

/// A list; an error names the entry, counting from 1.
pub(crate) fn list<'a, T>(value: &'a Value, read: impl Fn(&'a Value) -> Result<T>) -> Result<Vec<T>> {
    each(value.as_array().ok_or_else(|| mismatch("a list", value))?, read)
}

/// A list, or a single value that stands for a list of one.
pub(crate) fn one_or_more<'a, T>(value: &'a Value, read: impl Fn(&'a Value) -> Result<T>) -> Result<Vec<T>> {
    if value.is_array() { list(value, read) } else { Ok(vec![read(value)?]) }
}

pub(crate) fn write_number(x: &Rational) -> Value {
    write_stated(&Number::written(x))
}

pub(super) fn write_stated(number: &Number) -> Value {
    match number.text.parse() {
        Ok(numeral) if !number.is_quoted => Value::Number(numeral),
        _ => number.text.as_str().into(),
    }
}

pub(crate) fn write_list(entries: &[Rational]) -> Value {
    entries.iter().map(write_number).collect()
}

/// A vector, or its only entry.
pub(crate) fn write_vector(entries: &[Rational]) -> Value {
    if let [only] = entries { write_number(only) } else { write_list(entries) }
}

/// A scenario's keys with some overridden. A key also displaces those that it is an alternative to.
pub(crate) fn overlay(mut base: Document, overrides: Document) -> Document {
    for key in overrides.keys() {
        let displaced = Key::named(key).map_or(&[][..], |key| key.displaces);
        base.retain(|key, _| !displaced.contains(&key.as_str()));
    }
    base.extend(overrides);
    base
}

/// A key's value as it is typed after a flag: lists have commas, and an edge is `1-2`.
pub(crate) fn from_flag(key: &str, typed: &str) -> Value {
    let scalar = |text: &str| text.trim().parse().map_or_else(|_| text.trim().into(), Value::Number);
    let entries = || typed.trim().trim_start_matches('[').trim_end_matches(']').split(',');
    match Key::named(key).map(|key| key.shape) {
        Some(KeyShape::Pairs) => entries().map(|edge| edge.split(['-', ':']).map(scalar).collect::<Value>()).collect(),
        Some(KeyShape::List | KeyShape::NumberOrList) if typed.contains(',') => entries().map(scalar).collect(),
        _ => scalar(typed),
    }
}
