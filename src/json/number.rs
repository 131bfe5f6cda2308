//! A number as its text.

use std::str::FromStr;

use serde::{Serialize, Serializer};

/// The name under which a numeral hands its text to [`super::to_value`].
pub(super) const AS_TEXT: &str = "Numeral";

/// A number in JSON's grammar, with all its digits. An exponent is written `e+` or `e-`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Numeral(String);

impl Numeral {
    pub fn of_integer(integer: impl Into<i128>) -> Self {
        Self(integer.into().to_string())
    }

    /// The shortest decimal that reads back as `x`, if that is finite.
    pub fn of_float(x: f64) -> Option<Self> {
        serde_json::Number::from_f64(x).map(|number| Self(number.to_string()))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn nearest_float(&self) -> Option<f64> {
        self.0.parse().ok().filter(|x: &f64| x.is_finite())
    }
}

/// The text is no number of JSON's, though it may be one of ours, as `1/3` and `.5` are.
#[derive(Debug)]
pub(crate) struct NotANumeral;

impl FromStr for Numeral {
    type Err = NotANumeral;

    fn from_str(text: &str) -> Result<Self, NotANumeral> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unzip();
        let mantissa = mantissa.unwrap_or(text);
        let unsigned = mantissa.strip_prefix('-').unwrap_or(mantissa);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
        if !is_digits(whole) || !is_digits(fraction) || (whole.starts_with('0') && whole != "0") {
            return Err(NotANumeral);
        }
        match exponent {
            None => Ok(Self(text.to_owned())),
            Some(exponent) if is_digits(exponent) => Ok(Self(format!("{mantissa}e+{exponent}"))),
            Some(exponent) if exponent.strip_prefix(['+', '-']).is_some_and(is_digits) => {
                Ok(Self(format!("{mantissa}e{exponent}")))
            }
            Some(_) => Err(NotANumeral),
        }
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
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
