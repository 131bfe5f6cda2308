//! The grammar of formulas, by precedence climbing.

use super::Kind;
use super::operation::{Binary, Operation, Relation, Unary};
use super::tokens::{self, Token};
use crate::error::{Error, Result, excerpt, suggestion};
use crate::limits;
use crate::number::rational;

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

/// The functions of one number, and those of two or more.
const UNARY_FUNCTIONS: [(&str, Unary); 5] =
    [("sqrt", Unary::Sqrt), ("abs", Unary::Abs), ("log", Unary::Ln), ("ln", Unary::Ln), ("exp", Unary::Exp)];
const FOLDING_FUNCTIONS: [(&str, Binary); 2] = [("min", Binary::Min), ("max", Binary::Max)];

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

/// An operator between two operands.
struct Infix {
    operation: Binary,
    level: Level,
    /// The loosest level that its right operand may have.
    right_level: Level,
}

impl Infix {
    fn of(token: Token) -> Option<Self> {
        let Token::Sign(sign) = token else { return None };
        let (operation, level, right_level) = match sign {
            "or" => (Binary::Or, Level::Or, Level::And),
            "and" => (Binary::And, Level::And, Level::Comparison),
            "<" => (Binary::Compare(Relation::Below), Level::Comparison, Level::Sum),
            "<=" => (Binary::Compare(Relation::AtMost), Level::Comparison, Level::Sum),
            ">" => (Binary::Compare(Relation::Above), Level::Comparison, Level::Sum),
            ">=" => (Binary::Compare(Relation::AtLeast), Level::Comparison, Level::Sum),
            "==" => (Binary::Compare(Relation::Equal), Level::Comparison, Level::Sum),
            "!=" => (Binary::Compare(Relation::Unequal), Level::Comparison, Level::Sum),
            "+" => (Binary::Add, Level::Sum, Level::Product),
            "-" => (Binary::Subtract, Level::Sum, Level::Product),
            "*" => (Binary::Multiply, Level::Product, Level::Sign),
            "/" => (Binary::Divide, Level::Product, Level::Sign),
            "^" => (Binary::Power, Level::Power, Level::Sign),
            _ => return None,
        };
        Some(Self { operation, level, right_level })
    }

    fn operands(&self) -> Kind {
        if self.level < Level::Comparison { Kind::Truth } else { Kind::Number }
    }

    fn result(&self) -> Kind {
        if self.level <= Level::Comparison { Kind::Truth } else { Kind::Number }
    }
}

struct Parser<'a> {
    text: &'a str,
    names: &'a [&'a str],
    /// The next token, its offset, and the text after it.
    token: Token<'a>,
    offset: usize,
    rest: &'a str,
    operations: Vec<Operation>,
}

pub(super) fn parse(text: &str, kind: Kind, names: &[&str]) -> Result<Vec<Operation>> {
    limits::FORMULA_LENGTH.check(text.chars().count())?;
    let mut parser = Parser { text, names, token: Token::End, offset: 0, rest: text, operations: Vec::new() };
    parser.advance()?;
    parser.operand(kind, Level::Or, 0)?;
    if parser.token != Token::End {
        return Err(parser.fault(parser.offset, "expected an operator here, such as `*`"));
    }
    Ok(parser.operations)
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
        // In `1 < kappa <= 9`, the middle operand is repeated for the second comparison.
        let mut middle: Option<Vec<Operation>> = None;
        while let Some(infix) = Infix::of(self.token).filter(|infix| infix.level >= loosest) {
            let is_comparison = infix.level == Level::Comparison;
            let repeated = middle.take().filter(|_| is_comparison);
            let is_chained = repeated.is_some();
            match repeated {
                Some(operand) => self.operations.extend(operand),
                None => self.check_kind(kind, infix.operands(), start)?,
            }
            self.advance()?;
            let right_start = self.operations.len();
            self.operand(infix.operands(), infix.right_level, depth)?;
            if is_comparison {
                middle = Some(self.operations[right_start..].to_vec());
            }
            self.operations.push(Operation::Binary(infix.operation));
            if is_chained {
                self.operations.push(Operation::Binary(Binary::And));
            }
            kind = infix.result();
        }
        Ok(kind)
    }

    fn primary(&mut self, depth: usize) -> Result<Kind> {
        let (token, offset) = (self.token, self.offset);
        self.advance()?;
        let kind = match token {
            Token::Sign("not") => {
                self.operand(Kind::Truth, Level::Comparison, depth)?;
                self.operations.push(Operation::Unary(Unary::Not));
                return Ok(Kind::Truth);
            }
            Token::Sign(sign @ ("-" | "+")) => {
                self.operand(Kind::Number, Level::Sign, depth)?;
                if sign == "-" {
                    self.operations.push(Operation::Unary(Unary::Negate));
                }
                return Ok(Kind::Number);
            }
            Token::Sign("(") => {
                let kind = self.expression(Level::Or, depth + 1)?;
                self.expect(")").map(|()| kind)?
            }
            Token::Number(digits) => {
                let value = rational::parse(digits).map_err(|error| self.fault(offset, error))?;
                self.operations.push(Operation::Constant(value));
                Kind::Number
            }
            Token::Name(name) => self.named(name, offset, depth).map(|()| Kind::Number)?,
            _ => return Err(self.fault(offset, "expected a number, a name or `(`")),
        };
        for (sign, exponent) in [("²", 2_u8), ("³", 3)] {
            if self.accept(sign)? {
                self.check_kind(kind, Kind::Number, offset)?;
                self.operations.extend([Operation::Constant(exponent.into()), Operation::Binary(Binary::Power)]);
            }
        }
        Ok(kind)
    }

    fn named(&mut self, typed: &str, offset: usize, depth: usize) -> Result<()> {
        let lower = typed.to_lowercase().replace('θ', "theta");
        let name = GREEK.iter().find(|(letter, _)| *letter == lower).map_or(lower.as_str(), |(_, name)| name);
        if let Some(index) = self.names.iter().position(|known| *known == name) {
            self.operations.push(Operation::Name(index));
            return Ok(());
        }
        if let Some(&(_, function)) = UNARY_FUNCTIONS.iter().find(|(known, _)| *known == name) {
            return self.unary_call(function, depth);
        }
        if let Some(&(_, function)) = FOLDING_FUNCTIONS.iter().find(|(known, _)| *known == name) {
            return self.folding_call(function, depth);
        }
        let mut known = self.names.to_vec();
        known.extend(UNARY_FUNCTIONS.map(|(name, _)| name));
        known.extend(FOLDING_FUNCTIONS.map(|(name, _)| name));
        Err(self.fault(offset, format!("unknown name `{}`{}", excerpt(typed), suggestion(name, known))))
    }

    fn unary_call(&mut self, function: Unary, depth: usize) -> Result<()> {
        self.expect("(")?;
        self.operand(Kind::Number, Level::Or, depth)?;
        self.operations.push(Operation::Unary(function));
        self.expect(")")
    }

    fn folding_call(&mut self, function: Binary, depth: usize) -> Result<()> {
        self.expect("(")?;
        self.operand(Kind::Number, Level::Or, depth)?;
        self.expect(",")?;
        loop {
            self.operand(Kind::Number, Level::Or, depth)?;
            self.operations.push(Operation::Binary(function));
            if !self.accept(",")? {
                return self.expect(")");
            }
        }
    }
}
