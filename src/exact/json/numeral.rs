//! A number as its text.

use std::str::FromStr;

/// A number in JSON's grammar, with all its digits. An exponent is written `e+` or `e-`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Numeral(pub(crate) String);

impl Numeral {
    pub fn as_str(&self) -> &str {
        &self.0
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
