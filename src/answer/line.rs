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
    /// The way in which it stays true when it is rounded.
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

    /// An upper end or a bound, which is rounded up.
    pub fn at_most(key: &'static str, value: impl Into<Option<f64>>, meaning: impl Into<String>) -> Self {
        Self { rounding: Round::Up, ..Self::new(key, value, meaning) }
    }

    /// A lower end or a safe step, which is rounded down.
    pub fn at_least(key: &'static str, value: impl Into<Option<f64>>, meaning: impl Into<String>) -> Self {
        Self { rounding: Round::Down, ..Self::new(key, value, meaning) }
    }

    /// The value, for people.
    pub fn shown(&self) -> String {
        self.value.map_or_else(|| "-".to_owned(), |x| shown(x, self.rounding))
    }
}

pub(crate) fn number(x: f64) -> String {
    shown(x, Round::Nearest)
}

/// Six digits; for a factor next to 1, enough to show four of its distance from 1.
pub(crate) fn shown(x: f64, direction: Round) -> String {
    let distance = (1.0 - x).abs();
    let is_factor = (x < 1.0 || direction != Round::Nearest) && distance > 0.0 && distance <= 0.01;
    let digits = if is_factor { (4 + usize::from(x > 1.0) + -distance.log10() as usize).clamp(6, 15) } else { 6 };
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
        let shown = |x: f64| Line::at_least("step", x, "").shown();
        assert_eq!([shown(2.0 / 3.0), shown(0.3), shown(0.39999999)], ["0.666666", "0.3", "0.399999"]);
        assert_eq!(Line::new("step", 2.0 / 3.0, "").shown(), "0.666667");
    }

    #[test]
    fn a_bound_is_never_shown_below_itself_and_a_factor_keeps_its_distance_from_one() {
        let shown = |x: f64| Line::at_most("upper", x, "").shown();
        let expected = ["24.5791", "0.3", "0.999999877", "1.000000124", "1"];
        assert_eq!([24.5790024, 0.3, 0.99999987699, 1.00000012399, 1.0].map(shown), expected);
    }
}
