//! Values from Rust's own types, and through serde.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Map, Numeral, Value, to_value};

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Value {
            fn from(integer: $integer) -> Self {
                Self::Number(Numeral::of_integer(integer as i128))
            }
        }
    )*};
}
from_integers!(i32, i64, u32, u64, usize);

/// JSON has no NaN and no infinity, so they are `null`.
impl From<f64> for Value {
    fn from(x: f64) -> Self {
        Numeral::of_float(x).map_or(Self::Null, Self::Number)
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Bool(truth)
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::String(text)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::String(text.to_owned())
    }
}

impl From<Map> for Value {
    fn from(fields: Map) -> Self {
        Self::Object(fields)
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(entries: Vec<T>) -> Self {
        entries.into_iter().collect()
    }
}

impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
        Self::Array(entries.into_iter().map(Into::into).collect())
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_unit(),
            Self::Bool(truth) => truth.serialize(serializer),
            Self::Number(number) => number.serialize(serializer),
            Self::String(text) => text.serialize(serializer),
            Self::Array(entries) => entries.serialize(serializer),
            Self::Object(fields) => fields.serialize(serializer),
        }
    }
}

/// For a report's cells, which are floats or text. [`super::parse`] keeps any digits, and the order of keys.
impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        serde_json::Value::deserialize(deserializer).map(|value| to_value(&value))
    }
}

/// The name under which a numeral hands its text to [`super::to_value`].
pub(super) const AS_TEXT: &str = "Numeral";

impl Numeral {
    pub fn of_integer(integer: impl Into<i128>) -> Self {
        Self(integer.into().to_string())
    }

    /// The shortest decimal that reads back as `x`, if that is finite.
    pub fn of_float(x: f64) -> Option<Self> {
        serde_json::Number::from_f64(x).map(|number| Self(number.to_string()))
    }

    pub fn nearest_float(&self) -> Option<f64> {
        self.0.parse().ok().filter(|x: &f64| x.is_finite())
    }
}

/// Serde has no exact decimals. A text format, such as a user's serde_json, gets an integer or the
/// nearest float. Any other format, our own tree among them, gets the text.
impl Serialize for Numeral {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if !serializer.is_human_readable() {
            serializer.serialize_newtype_struct(AS_TEXT, &self.0)
        } else if let Ok(integer) = self.0.parse() {
            serializer.serialize_u64(integer)
        } else if let Ok(integer) = self.0.parse() {
            serializer.serialize_i64(integer)
        } else if let Some(x) = self.nearest_float() {
            serializer.serialize_f64(x)
        } else {
            serializer.serialize_str(&self.0)
        }
    }
}
