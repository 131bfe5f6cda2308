//! The words of a formula.

use winnow::ascii::{digit0, digit1};
use winnow::combinator::{alt, opt};
use winnow::token::{one_of, take_while};
use winnow::{ModalResult, Parser};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token<'a> {
    Number(&'a str),
    Name(&'a str),
    /// An operator or a bracket, in its plain spelling.
    Sign(&'static str),
    End,
}

/// Each spelling and what it stands for. A longer one comes before its own beginning.
const SIGNS: [(&str, &str); 27] = [
    ("**", "^"),
    ("<=", "<="),
    (">=", ">="),
    ("==", "=="),
    ("!=", "!="),
    ("&&", "and"),
    ("||", "or"),
    ("≤", "<="),
    ("≥", ">="),
    ("≠", "!="),
    ("=", "=="),
    ("<", "<"),
    (">", ">"),
    ("+", "+"),
    ("-", "-"),
    ("−", "-"),
    ("*", "*"),
    ("·", "*"),
    ("×", "*"),
    ("/", "/"),
    ("^", "^"),
    ("(", "("),
    (")", ")"),
    (",", ","),
    ("²", "²"),
    ("³", "³"),
    ("!", "not"),
];

fn number<'a>(input: &mut &'a str) -> ModalResult<&'a str> {
    let mantissa = alt(((digit1, opt(('.', digit0))).void(), ('.', digit1).void()));
    (mantissa, opt((one_of(['e', 'E']), opt(one_of(['+', '-'])), digit1))).take().parse_next(input)
}

fn name<'a>(input: &mut &'a str) -> ModalResult<&'a str> {
    let continues = |c: char| c.is_alphabetic() || c.is_ascii_digit() || c == '_' || c == '₂';
    (one_of(char::is_alphabetic), take_while(0.., continues)).take().parse_next(input)
}

/// Takes one token off the front, or gives `None` at a character that starts none.
pub(crate) fn next<'a>(input: &mut &'a str) -> Option<Token<'a>> {
    if input.is_empty() {
        return Some(Token::End);
    }
    if let Some((spelling, sign)) = SIGNS.iter().find(|(spelling, _)| input.starts_with(spelling)) {
        *input = &input[spelling.len()..];
        return Some(Token::Sign(sign));
    }
    let word = |name: &'a str| {
        ["and", "or", "not"]
            .into_iter()
            .find(|word| word.eq_ignore_ascii_case(name))
            .map_or(Token::Name(name), Token::Sign)
    };
    alt((number.map(Token::Number), name.map(word))).parse_next(input).ok()
}
