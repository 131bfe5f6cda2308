//! Numbers as they are stated, before they are checked.

use crate::json::{Numeral, Value};

/// An exact number: an integer, a float as its shortest decimal (`0.1` is one tenth), or text such
/// as `"1/3"`. One that is malformed, infinite or NaN is refused when the scenario is built.
#[derive(Clone, Debug)]
pub struct Number(pub(super) Value);

macro_rules! from_primitives {
    ($($primitive:ty),*) => {$(
        impl From<$primitive> for Number {
            fn from(x: $primitive) -> Self {
                let text = format!("{x:?}");
                Self(if text.parse::<Numeral>().is_ok() { Value::Number(Numeral(text)) } else { Value::String(text) })
            }
        }
    )*};
}
from_primitives!(i32, i64, u32, u64, usize, f32, f64);

impl From<String> for Number {
    fn from(text: String) -> Self {
        Self(Value::String(text))
    }
}

impl From<&str> for Number {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

/// One [`Number`] or a list of them, as in `2` or `[2, 5, 3]`.
#[derive(Clone, Debug)]
pub struct Numbers(pub(super) Value);

impl<T: Into<Number>> From<T> for Numbers {
    fn from(only: T) -> Self {
        Self(only.into().0)
    }
}

impl<T: Into<Number>> FromIterator<T> for Numbers {
    fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
        Self(entries.into_iter().map(|entry| entry.into().0).collect())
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

pub(super) fn list_of(entries: impl IntoIterator<Item = impl Into<Numbers>>) -> Value {
    entries.into_iter().map(|entry| entry.into().0).collect()
}
