//! The words of a formula or a rule.

use super::Calculation::{Add, Divide, Multiply, Power, Subtract};
use super::Infix::{self, And, Calculate, Compare, Or};
use super::Relation::{Above, AtLeast, AtMost, Below, Equal, Unequal};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Number(&'a str),
    Name(&'a str),
    Infix(Infix),
    Not,
    Superscript(u8),
    /// A bracket or a comma.
    Mark(char),
    End,
}

/// A longer spelling comes before its own beginning.
const SIGNS: [(&[&str], Token); 19] = [
    (&["**", "^"], Token::Infix(Calculate(Power))),
    (&["*", "·", "×"], Token::Infix(Calculate(Multiply))),
    (&["/"], Token::Infix(Calculate(Divide))),
    (&["+"], Token::Infix(Calculate(Add))),
    (&["-", "−"], Token::Infix(Calculate(Subtract))),
    (&["<=", "≤"], Token::Infix(Compare(AtMost))),
    (&[">=", "≥"], Token::Infix(Compare(AtLeast))),
    (&["==", "="], Token::Infix(Compare(Equal))),
    (&["!=", "≠"], Token::Infix(Compare(Unequal))),
    (&["<"], Token::Infix(Compare(Below))),
    (&[">"], Token::Infix(Compare(Above))),
    (&["&&", "and"], Token::Infix(And)),
    (&["||", "or"], Token::Infix(Or)),
    (&["!", "not"], Token::Not),
    (&["²"], Token::Superscript(2)),
    (&["³"], Token::Superscript(3)),
    (&["("], Token::Mark('(')),
    (&[")"], Token::Mark(')')),
    (&[","], Token::Mark(',')),
];

fn after_digits(text: &str) -> &str {
    text.trim_start_matches(|c: char| c.is_ascii_digit())
}

/// The text after the number that it starts with, such as `2`, `2.`, `.5` or `1e-3`.
fn after_number(text: &str) -> Option<&str> {
    let is_digit = |c: char| c.is_ascii_digit();
    let rest = after_digits(text).strip_prefix('.').map_or(after_digits(text), after_digits);
    let exponent = rest.strip_prefix(['e', 'E']).map(|signed| signed.strip_prefix(['+', '-']).unwrap_or(signed));
    let has_digits = text.strip_prefix('.').unwrap_or(text).starts_with(is_digit);
    has_digits.then(|| exponent.filter(|digits| digits.starts_with(is_digit)).map_or(rest, after_digits))
}

/// The first token and the text after it, or `None` at a character that starts none.
pub(super) fn split(text: &str) -> Option<(Token<'_>, &str)> {
    let mut signs = SIGNS.iter().flat_map(|(spellings, token)| spellings.iter().map(|spelling| (*spelling, *token)));
    if text.is_empty() {
        Some((Token::End, text))
    } else if let Some(rest) = after_number(text) {
        Some((Token::Number(&text[..text.len() - rest.len()]), rest))
    } else if text.starts_with(char::is_alphabetic) {
        let rest = text.trim_start_matches(|c: char| c.is_alphabetic() || c.is_ascii_digit() || c == '_' || c == '₂');
        let name = &text[..text.len() - rest.len()];
        Some((signs.find(|(word, _)| word.eq_ignore_ascii_case(name)).map_or(Token::Name(name), |sign| sign.1), rest))
    } else {
        signs.find_map(|(spelling, token)| Some((token, text.strip_prefix(spelling)?)))
    }
}
