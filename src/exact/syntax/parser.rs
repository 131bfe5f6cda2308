//! From tokens to a tree, by precedence climbing.

use super::Calculation::{Add, Divide, Multiply, Power, Subtract};
use super::tokens::{self, Token};
use super::{Cursor, Infix, Phrase, Syntax};
use crate::error::Result;
use crate::exact::arithmetic::rational;
use crate::limits;

/// How tightly operators bind, from the loosest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Power,
}

/// An operator's own binding, and the loosest that its right operand may have.
fn bindings(infix: Infix) -> (Binding, Binding) {
    match infix {
        Infix::Or => (Binding::Or, Binding::And),
        Infix::And => (Binding::And, Binding::Comparison),
        Infix::Compare(_) => (Binding::Comparison, Binding::Sum),
        Infix::Calculate(Add | Subtract) => (Binding::Sum, Binding::Product),
        Infix::Calculate(Multiply | Divide) => (Binding::Product, Binding::Power),
        Infix::Calculate(Power) => (Binding::Power, Binding::Power),
    }
}

struct Parser<'a> {
    /// The next token, where it starts, and the text after it.
    token: Token<'a>,
    cursor: Cursor<'a>,
    rest: &'a str,
}

pub(crate) fn parse(text: &str) -> Result<Phrase<'_>> {
    let mut parser = Parser { token: Token::End, cursor: Cursor { text, offset: 0 }, rest: text };
    parser.advance()?;
    let phrase = parser.phrase(Binding::Or, 1)?;
    parser.expect(Token::End, "an operator here, such as `*`").map(|()| phrase)
}

impl<'a> Parser<'a> {
    fn advance(&mut self) -> Result<()> {
        let rest = self.rest.trim_start();
        self.cursor.offset = self.cursor.text.len() - rest.len();
        (self.token, self.rest) =
            tokens::split(rest).ok_or_else(|| self.cursor.fault("this character has no meaning"))?;
        Ok(())
    }

    fn expect(&mut self, token: Token, what: &str) -> Result<()> {
        if self.token == token { self.advance() } else { Err(self.cursor.fault(format!("expected {what}"))) }
    }

    /// `depth` counts brackets, signs and exponents, which can nest without end.
    fn phrase(&mut self, loosest: Binding, depth: usize) -> Result<Phrase<'a>> {
        limits::FORMULA_DEPTH.check(depth).map_err(|error| self.cursor.fault(error))?;
        let mut left = self.operand(depth)?;
        while let Token::Infix(first) = self.token
            && bindings(first).0 >= loosest
        {
            let ((own, right), mut links) = (bindings(first), Vec::new());
            while let Token::Infix(infix) = self.token
                && bindings(infix).0 == own
            {
                self.advance()?;
                links.push((infix, self.phrase(right, depth + usize::from(own == Binding::Power))?));
            }
            left = Phrase { start: left.start, syntax: Syntax::Chain(left.into(), links) };
        }
        Ok(left)
    }

    fn operand(&mut self, depth: usize) -> Result<Phrase<'a>> {
        let (token, start) = (self.token, self.cursor);
        self.advance()?;
        let mut syntax = match token {
            Token::Not => Syntax::Not(self.phrase(Binding::Comparison, depth + 1)?.into()),
            Token::Infix(Infix::Calculate(Subtract)) => {
                Syntax::Negative(self.phrase(Binding::Power, depth + 1)?.into())
            }
            Token::Infix(Infix::Calculate(Add)) => self.phrase(Binding::Power, depth + 1)?.syntax,
            Token::Mark('(') => {
                let inner = self.phrase(Binding::Or, depth + 1)?;
                self.expect(Token::Mark(')'), "`)`").map(|()| inner.syntax)?
            }
            Token::Number(digits) => Syntax::Number(rational::parse(digits).map_err(|error| start.fault(error))?),
            Token::Name(name) => Syntax::Name(name, self.arguments(depth)?),
            _ => return Err(start.fault("expected a number, a name or `(`")),
        };
        for exponent in [2, 3] {
            if self.token == Token::Superscript(exponent)
                && matches!(token, Token::Mark(_) | Token::Number(_) | Token::Name(_))
            {
                let exponent = Phrase { start: self.cursor, syntax: Syntax::Number(exponent.into()) };
                syntax = Syntax::Chain(Phrase { start, syntax }.into(), vec![(Infix::Calculate(Power), exponent)]);
                self.advance()?;
            }
        }
        Ok(Phrase { start, syntax })
    }

    /// Those of the name before.
    fn arguments(&mut self, depth: usize) -> Result<Vec<Phrase<'a>>> {
        if let Token::Name(_) | Token::Number(_) = self.token {
            return Err(self.cursor.fault("expected an operator here, such as `*`, or a function's `(`"));
        }
        let mut arguments = Vec::new();
        while self.token == Token::Mark(if arguments.is_empty() { '(' } else { ',' }) {
            self.advance()?;
            arguments.push(self.phrase(Binding::Or, depth + 1)?);
        }
        if arguments.is_empty() { Ok(arguments) } else { self.expect(Token::Mark(')'), "`)`").map(|()| arguments) }
    }
}
