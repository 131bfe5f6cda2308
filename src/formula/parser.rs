//! The grammar of formulas, by precedence climbing.

use super::tokens::{self, Token};
use super::{Kind, Step};
use crate::error::{Error, Result, excerpt, suggestion};
use crate::limits;
use crate::number::{Interval, rational};

const GREEK: [(&str, &str); 11] = [
    ("α", "alpha"),
    ("β", "beta"),
    ("κ", "kappa"),
    ("ϰ", "kappa"),
    ("λ₂", "lambda_2"),
    ("λ_2", "lambda_2"),
    ("λₙ", "lambda_n"),
    ("λ_n", "lambda_n"),
    ("ω", "omega"),
    ("ψ", "psi"),
    ("χ", "chi"),
];

const FUNCTIONS: [(&str, Step); 7] = [
    ("sqrt", Step::Root),
    ("abs", Step::Unary(Interval::abs)),
    ("log", Step::Unary(Interval::ln)),
    ("ln", Step::Unary(Interval::ln)),
    ("exp", Step::Unary(Interval::exp)),
    ("min", Step::Binary(Interval::min)),
    ("max", Step::Binary(Interval::max)),
];

const NOT: Step = Step::Unary(|truth| 1.0 - truth);

/// A false left side decides, so it can guard a right side that is undefined.
const AND: Step = Step::Binary(|left, right| if left.high() == 0.0 { left } else { left.min(right) });
const OR: Step = Step::Binary(|left, right| if left.low() == 1.0 { left } else { left.max(right) });

/// How tightly operators bind, from the loosest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Sign,
    Power,
}

/// An operator's level, the level of its right operand, and its steps.
fn infix(sign: &str) -> Option<(Level, Level, Vec<Step>)> {
    let below =
        |or_equal: bool, swapped: bool| (Level::Comparison, Level::Sum, vec![Step::Below { or_equal, swapped }]);
    Some(match sign {
        "or" => (Level::Or, Level::And, vec![OR]),
        "and" => (Level::And, Level::Comparison, vec![AND]),
        "<" | "<=" | ">" | ">=" => below(sign.ends_with('='), sign.starts_with('>')),
        "==" => (Level::Comparison, Level::Sum, vec![Step::Equal]),
        "!=" => (Level::Comparison, Level::Sum, vec![Step::Equal, NOT]),
        "+" => (Level::Sum, Level::Product, vec![Step::Binary(|a, b| a + b)]),
        "-" => (Level::Sum, Level::Product, vec![Step::Binary(|a, b| a - b)]),
        "*" => (Level::Product, Level::Sign, vec![Step::Binary(|a, b| a * b)]),
        "/" => (Level::Product, Level::Sign, vec![Step::Binary(|a, b| a / b)]),
        "^" => (Level::Power, Level::Sign, vec![Step::Power]),
        _ => return None,
    })
}

struct Parser<'a> {
    text: &'a str,
    names: &'a [&'a str],
    /// The next token, its offset, and the text after it.
    token: Token<'a>,
    offset: usize,
    rest: &'a str,
    steps: Vec<Step>,
}

pub(super) fn parse(text: &str, kind: Kind, names: &[&str]) -> Result<Vec<Step>> {
    limits::FORMULA_LENGTH.check(text.chars().count())?;
    let mut parser = Parser { text, names, token: Token::End, offset: 0, rest: text, steps: Vec::new() };
    parser.advance()?;
    parser.operand(kind, Level::Or, 0)?;
    if parser.token != Token::End {
        return Err(parser.fault(parser.offset, "expected an operator here, such as `*`"));
    }
    Ok(parser.steps)
}

impl Parser<'_> {
    /// The cause, then the text around the column with a caret under it.
    fn fault(&self, offset: usize, cause: impl std::fmt::Display) -> Error {
        let column = self.text[..offset].chars().count();
        let hidden = column.saturating_sub(40);
        let shown: String = self.text.chars().skip(hidden).map(|c| if c.is_whitespace() { ' ' } else { c }).collect();
        Error::input(format!(
            "column {}: {cause}\n    {}\n    {}^",
            column + 1,
            excerpt(&shown),
            " ".repeat(column - hidden)
        ))
    }

    fn advance(&mut self) -> Result<()> {
        self.rest = self.rest.trim_start();
        self.offset = self.text.len() - self.rest.len();
        self.token = tokens::next(&mut self.rest)
            .ok_or_else(|| self.fault(self.offset, "this character has no meaning in a formula"))?;
        Ok(())
    }

    fn accept(&mut self, sign: &'static str) -> Result<bool> {
        let found = self.token == Token::Sign(sign);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    fn expect(&mut self, sign: &'static str) -> Result<()> {
        if self.accept(sign)? { Ok(()) } else { Err(self.fault(self.offset, format!("expected `{sign}`"))) }
    }

    fn check_kind(&self, found: Kind, expected: Kind, offset: usize) -> Result<()> {
        match expected {
            _ if found == expected => Ok(()),
            Kind::Number => Err(self.fault(offset, "expected a number, but this is a condition")),
            Kind::Truth => Err(self.fault(offset, "expected a condition, such as `kappa >= 2`")),
        }
    }

    fn operand(&mut self, kind: Kind, loosest: Level, depth: usize) -> Result<()> {
        let offset = self.offset;
        let found = self.expression(loosest, depth + 1)?;
        self.check_kind(found, kind, offset)
    }

    fn expression(&mut self, loosest: Level, depth: usize) -> Result<Kind> {
        limits::FORMULA_DEPTH.check(depth).map_err(|error| self.fault(self.offset, error))?;
        let start = self.offset;
        let mut kind = self.primary(depth)?;
        // In `1 < kappa <= 9`, the middle operand's steps are repeated for the second comparison.
        let mut middle: Option<Vec<Step>> = None;
        while let Token::Sign(sign) = self.token
            && let Some((level, right, steps)) = infix(sign).filter(|(level, ..)| *level >= loosest)
        {
            let operands = if level < Level::Comparison { Kind::Truth } else { Kind::Number };
            let chained = middle.take().filter(|_| level == Level::Comparison);
            match &chained {
                Some(repeated) => self.steps.extend(repeated),
                None => self.check_kind(kind, operands, start)?,
            }
            self.advance()?;
            let first_step = self.steps.len();
            self.operand(operands, right, depth)?;
            middle = (level == Level::Comparison).then(|| self.steps[first_step..].to_vec());
            self.steps.extend(steps.into_iter().chain(chained.map(|_| AND)));
            kind = if level <= Level::Comparison { Kind::Truth } else { Kind::Number };
        }
        Ok(kind)
    }

    fn primary(&mut self, depth: usize) -> Result<Kind> {
        let (token, offset) = (self.token, self.offset);
        self.advance()?;
        let kind = match token {
            Token::Sign("not") => {
                self.operand(Kind::Truth, Level::Comparison, depth)?;
                self.steps.push(NOT);
                return Ok(Kind::Truth);
            }
            Token::Sign(sign @ ("-" | "+")) => {
                self.operand(Kind::Number, Level::Sign, depth)?;
                self.steps.extend((sign == "-").then_some(Step::Unary(|x| -x)));
                return Ok(Kind::Number);
            }
            Token::Sign("(") => {
                let kind = self.expression(Level::Or, depth + 1)?;
                self.expect(")").map(|()| kind)?
            }
            Token::Number(digits) => {
                let value = rational::parse(digits).map_err(|error| self.fault(offset, error))?;
                self.steps.push(Step::Constant((&value).into()));
                Kind::Number
            }
            Token::Name(name) => self.named(name, offset, depth).map(|()| Kind::Number)?,
            _ => return Err(self.fault(offset, "expected a number, a name or `(`")),
        };
        for (sign, exponent) in [("²", 2.0), ("³", 3.0)] {
            if self.accept(sign)? {
                self.check_kind(kind, Kind::Number, offset)?;
                self.steps.extend([Step::Constant(exponent.into()), Step::Power]);
            }
        }
        Ok(kind)
    }

    fn named(&mut self, typed: &str, offset: usize, depth: usize) -> Result<()> {
        let lower = typed.to_lowercase().replace('θ', "theta");
        let name = GREEK.iter().find(|(letter, _)| *letter == lower).map_or(lower.as_str(), |(_, name)| name);
        if let Some(index) = self.names.iter().position(|known| *known == name) {
            self.steps.push(Step::Name(index));
            return Ok(());
        }
        let Some(&(_, step)) = FUNCTIONS.iter().find(|(known, _)| *known == name) else {
            let known = self.names.iter().copied().chain(FUNCTIONS.map(|(name, _)| name));
            return Err(self.fault(offset, format!("unknown name `{}`{}", excerpt(typed), suggestion(name, known))));
        };
        self.expect("(")?;
        self.operand(Kind::Number, Level::Or, depth)?;
        if matches!(step, Step::Binary(_)) {
            self.expect(",")?;
            self.operand(Kind::Number, Level::Or, depth)?;
            while self.accept(",")? {
                self.steps.push(step);
                self.operand(Kind::Number, Level::Or, depth)?;
            }
        }
        self.steps.push(step);
        self.expect(")")
    }
}
