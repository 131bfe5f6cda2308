//! Numbers as they are stated, before they are checked.

use dashu_base::Abs;

use crate::error::{Error, Result, excerpt};
use crate::limits;
use crate::number::rational::{self, Rational};

/// An exact number: an integer, a float as its shortest decimal (`0.1` is one tenth), or text such
/// as `"1/3"`. One that is malformed, infinite or NaN is refused when the scenario is built.
#[derive(Clone, Debug)]
pub struct Number {
    pub(super) text: String,
    /// Whether it was given as text, which a message then quotes.
    pub(super) is_quoted: bool,
}

macro_rules! from_primitives {
    ($($primitive:ty),*) => {$(
        impl From<$primitive> for Number {
            fn from(x: $primitive) -> Self {
                Self { text: format!("{x:?}"), is_quoted: false }
            }
        }
    )*};
}
from_primitives!(i32, i64, u32, u64, usize, f32, f64);

impl From<String> for Number {
    fn from(text: String) -> Self {
        Self { text, is_quoted: true }
    }
}

impl From<&str> for Number {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl Number {
    /// As a file has it: bare if a reader that uses floats keeps it intact, and otherwise as text.
    pub(super) fn written(x: &Rational) -> Self {
        let text = rational::text(x);
        Self { is_quoted: text.len() > 15 || text.contains('/'), text }
    }

    /// Its value, if floating point can work with that.
    pub(super) fn moderate(&self) -> Result<Rational> {
        let x = rational::parse(&self.text)?;
        if x.clone().abs() > rational::power_of_ten(limits::MAGNITUDE) {
            return Err(Error::input(format!("{} is beyond the limit of 1e{}", self.shown(), limits::MAGNITUDE)));
        }
        Ok(x)
    }

    /// The same for a number that others get divided by: if it is positive, it is not vanishingly small.
    pub(super) fn scale(&self) -> Result<Rational> {
        let x = self.moderate()?;
        if x > Rational::ZERO && x < rational::power_of_ten(-limits::MAGNITUDE) {
            return Err(Error::input(format!("{} is below the limit of 1e-{}", self.shown(), limits::MAGNITUDE)));
        }
        Ok(x)
    }

    fn shown(&self) -> String {
        if self.is_quoted { excerpt(&format!("{:?}", self.text)) } else { excerpt(&self.text) }
    }
}

/// One [`Number`] or a list of them, as in `2` or `[2, 5, 3]`.
#[derive(Clone, Debug)]
pub struct Numbers(pub(super) OneOrList<Number>);

impl<T: Into<Number>> From<T> for Numbers {
    fn from(only: T) -> Self {
        Self(OneOrList::One(only.into()))
    }
}

impl<T: Into<Number>> FromIterator<T> for Numbers {
    fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
        Self(OneOrList::List(entries.into_iter().map(Into::into).collect()))
    }
}

impl<T: Into<Number>, const N: usize> From<[T; N]> for Numbers {
    fn from(entries: [T; N]) -> Self {
        entries.into_iter().collect()
    }
}

impl<T: Into<Number>> From<Vec<T>> for Numbers {
    fn from(entries: Vec<T>) -> Self {
        entries.into_iter().collect()
    }
}

impl<T: Into<Number> + Clone> From<&[T]> for Numbers {
    fn from(entries: &[T]) -> Self {
        entries.iter().cloned().collect()
    }
}

impl Numbers {
    pub(super) fn vector(&self) -> Result<Vec<Rational>> {
        self.0.try_map(Number::moderate)
    }

    pub(super) fn scales(&self) -> Result<Vec<Rational>> {
        self.0.try_map(Number::scale)
    }
}

/// A single value is not a list of one: it may stand for every agent, or lie along the first axis.
#[derive(Clone, Debug)]
pub(super) enum OneOrList<T> {
    One(T),
    List(Vec<T>),
}

impl<T> OneOrList<T> {
    pub fn is_list(&self) -> bool {
        matches!(self, Self::List(_))
    }

    pub fn try_map<U>(&self, check: impl Fn(&T) -> Result<U>) -> Result<Vec<U>> {
        match self {
            Self::One(only) => Ok(vec![check(only)?]),
            Self::List(entries) => each(entries, check),
        }
    }
}

/// Checks the entries of a list. An error names its entry, counting from 1.
pub(super) fn each<'a, T, U>(entries: &'a [T], check: impl Fn(&'a T) -> Result<U>) -> Result<Vec<U>> {
    let mut checked = Vec::with_capacity(entries.len());
    for (k, entry) in entries.iter().enumerate() {
        checked.push(check(entry).map_err(|error| error.under(format!("[{}]", k + 1)))?);
    }
    Ok(checked)
}

/// Checks a value if it was given. An error names its key.
pub(super) fn given<T, U>(key: &str, value: &Option<T>, check: impl FnOnce(&T) -> Result<U>) -> Result<Option<U>> {
    value.as_ref().map(check).transpose().map_err(|error| error.under(key))
}

pub(super) fn positive(count: &usize) -> Result<usize> {
    if *count > 0 { Ok(*count) } else { Err(Error::input("expected a whole number from 1, but found 0")) }
}
