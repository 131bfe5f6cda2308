//! A numeral from an integer or a float, and through serde.

use serde::{Serialize, Serializer};

use super::Numeral;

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
