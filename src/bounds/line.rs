//! Named numbers, as a command prints them.

use crate::error::{Error, Result, excerpt, suggestion};
use crate::number::rational::Round;
use crate::number::{round_towards, significant};

/// A number with its JSON key; `None` where it does not apply.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub key: &'static str,
    pub value: Option<f64>,
    pub meaning: String,
    /// Which way to round it for people. A limit on steps goes down, so that what is shown is safe.
    pub rounding: Round,
}

impl Line {
    pub fn new(key: &'static str, value: impl Into<Option<f64>>, meaning: impl Into<String>) -> Self {
        Self {
            key,
            value: value.into().filter(|value| value.is_finite()),
            meaning: meaning.into(),
            rounding: Round::Nearest,
        }
    }

    pub fn rounded_down(self) -> Self {
        Self { rounding: Round::Down, ..self }
    }

    /// The value, for people.
    pub fn shown(&self) -> String {
        self.value.map_or_else(|| "-".to_owned(), |x| rounded(x, self.rounding))
    }
}

/// Six digits; for a factor just below 1, enough to show four of its progress.
pub(crate) fn number(x: f64) -> String {
    rounded(x, Round::Nearest)
}

fn rounded(x: f64, direction: Round) -> String {
    let nines = if (0.99..1.0).contains(&x) { -(1.0 - x).log10() as usize } else { 0 };
    let digits = (4 + nines).clamp(6, 16);
    significant(round_towards(x, digits, direction), digits)
}

/// Numbers under the keys that they have in a command's JSON. A later release may add keys.
#[derive(Clone, Debug)]
pub struct Values(pub(crate) Vec<Line>);

impl Values {
    /// The number under a key, or `None` if it does not apply to this system. An unknown key is an error.
    pub fn get(&self, key: &str) -> Result<Option<f64>> {
        self.line(key).map(|line| line.value)
    }

    /// What the number under a key is, in a few words.
    pub fn meaning(&self, key: &str) -> Result<&str> {
        self.line(key).map(|line| line.meaning.as_str())
    }

    /// The keys, in the order that the command prints them.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|line| line.key)
    }

    fn line(&self, key: &str) -> Result<&Line> {
        let found = self.0.iter().find(|line| line.key == key);
        found.ok_or_else(|| Error::at(excerpt(key), format!("unknown key{}", suggestion(key, self.keys()))))
    }
}

#[cfg(test)]
mod tests {
    use super::Line;

    #[test]
    fn a_limit_on_steps_is_never_shown_above_itself() {
        let shown = |x: f64| Line::new("step", x, "").rounded_down().shown();
        assert_eq!([shown(2.0 / 3.0), shown(0.3), shown(0.39999999)], ["0.666666", "0.3", "0.399999"]);
        assert_eq!(Line::new("step", 2.0 / 3.0, "").shown(), "0.666667");
    }
}
