//! The grammar of a rule's expressions. They share their words with the formulas of claims.

use crate::error::{Error, Result, excerpt, suggestion};
use crate::formula::tokens::{self, Token};
use crate::limits;
use crate::number::rational::{self, Rational};

/// A number that the scenario gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parameter {
    Step,
    Momentum,
    Alpha,
    Beta,
    Kappa,
    Agents,
    BlockSize,
    /// A bound on the curvature along the group's moves.
    BetaGroup,
}

/// One vector an agent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Variable {
    Estimate,
    Gradient,
    Memory(usize),
}

/// A symmetric matrix whose image keeps the budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    /// Q: the projection on the group's moves.
    OnGroup,
    /// L_p.
    Laplacian,
    /// The projection on the moves of all the agents. Users do not write it.
    OnAll,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Expression {
    Number(Rational),
    Parameter(Parameter),
    Variable(Variable),
    Applied(Operator, Box<Self>),
    Root(Box<Self>),
    Binary(Arithmetic, Box<[Self; 2]>),
}

const PARAMETERS: [(&str, Parameter); 11] = [
    ("h", Parameter::Step),
    ("momentum", Parameter::Momentum),
    ("alpha", Parameter::Alpha),
    ("α", Parameter::Alpha),
    ("beta", Parameter::Beta),
    ("β", Parameter::Beta),
    ("kappa", Parameter::Kappa),
    ("κ", Parameter::Kappa),
    ("n", Parameter::Agents),
    ("block_size", Parameter::BlockSize),
    ("beta_group", Parameter::BetaGroup),
];

fn reserved_names() -> impl Iterator<Item = &'static str> {
    PARAMETERS.into_iter().map(|(name, _)| name).chain(["x", "g", "Q", "L", "sqrt"])
}

pub(super) fn check_memory_name(name: &str, earlier: &[&str]) -> Result<()> {
    let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if !is_plain || tokens::next(&mut &*name) != Some(Token::Name(name)) {
        return Err(Error::input(format!("`{}` is not a name such as `v` or `m_2`", excerpt(name))));
    }
    if earlier.contains(&name) || reserved_names().any(|reserved| reserved == name) {
        return Err(Error::input(format!("the name `{}` is taken", excerpt(name))));
    }
    Ok(())
}

impl Expression {
    pub fn parse(text: &str, memory: &[&str]) -> Result<Self> {
        limits::RULE_LENGTH.check(text.chars().count())?;
        let mut parser = Parser { text, memory, token: Token::End, column: 1, rest: text, depth: 0 };
        parser.advance()?;
        let expression = parser.sum()?;
        if parser.token == Token::End { Ok(expression) } else { Err(parser.fault("expected an operator, such as `*`")) }
    }

    pub fn uses(&self, parameter: Parameter) -> bool {
        match self {
            Self::Parameter(own) => *own == parameter,
            Self::Number(_) | Self::Variable(_) => false,
            Self::Applied(_, inner) | Self::Root(inner) => inner.uses(parameter),
            Self::Binary(_, operands) => operands.iter().any(|operand| operand.uses(parameter)),
        }
    }

    fn binary(operation: Arithmetic, left: Self, right: Self) -> Self {
        Self::Binary(operation, Box::new([left, right]))
    }
}

struct Parser<'a> {
    text: &'a str,
    memory: &'a [&'a str],
    /// The next token, its column, and the text after it.
    token: Token<'a>,
    column: usize,
    rest: &'a str,
    depth: usize,
}

impl Parser<'_> {
    fn fault(&self, cause: impl std::fmt::Display) -> Error {
        Error::input(format!("column {} of `{}`: {cause}", self.column, excerpt(self.text)))
    }

    fn advance(&mut self) -> Result<()> {
        self.rest = self.rest.trim_start();
        self.column = self.text.chars().count() - self.rest.chars().count() + 1;
        self.token = tokens::next(&mut self.rest).ok_or_else(|| self.fault("this character has no meaning"))?;
        Ok(())
    }

    /// Passes over the sign, if it is next.
    fn takes(&mut self, sign: &'static str) -> Result<bool> {
        if self.token == Token::Sign(sign) { self.advance().map(|()| true) } else { Ok(false) }
    }

    /// Operands with any of these signs between them, from left to right.
    fn chain(
        &mut self,
        signs: [(&'static str, Arithmetic); 2],
        operand: fn(&mut Self) -> Result<Expression>,
    ) -> Result<Expression> {
        let mut left = operand(self)?;
        while let Some((_, operation)) = signs.into_iter().find(|(sign, _)| self.token == Token::Sign(sign)) {
            self.advance()?;
            left = Expression::binary(operation, left, operand(self)?);
        }
        Ok(left)
    }

    fn sum(&mut self) -> Result<Expression> {
        self.chain([("+", Arithmetic::Add), ("-", Arithmetic::Subtract)], Self::product)
    }

    fn product(&mut self) -> Result<Expression> {
        self.chain([("*", Arithmetic::Multiply), ("/", Arithmetic::Divide)], Self::signed)
    }

    fn signed(&mut self) -> Result<Expression> {
        self.depth += 1;
        limits::FORMULA_DEPTH.check(self.depth).map_err(|error| self.fault(error))?;
        let expression = if self.takes("-")? {
            Expression::binary(Arithmetic::Multiply, Expression::Number(Rational::NEG_ONE), self.signed()?)
        } else if self.takes("+")? {
            self.signed()?
        } else {
            self.power()?
        };
        self.depth -= 1;
        Ok(expression)
    }

    fn power(&mut self) -> Result<Expression> {
        let base = self.primary()?;
        if self.takes("²")? {
            return Ok(Expression::binary(Arithmetic::Power, base, Expression::Number(Rational::from(2))));
        }
        Ok(if self.takes("^")? { Expression::binary(Arithmetic::Power, base, self.signed()?) } else { base })
    }

    fn primary(&mut self) -> Result<Expression> {
        let leaf = match self.token {
            Token::Sign("(") => return self.bracketed(),
            Token::Name("Q") => return Ok(Expression::Applied(Operator::OnGroup, self.argument()?)),
            Token::Name("L") => return Ok(Expression::Applied(Operator::Laplacian, self.argument()?)),
            Token::Name("sqrt") => return Ok(Expression::Root(self.argument()?)),
            Token::Name("x") => Expression::Variable(Variable::Estimate),
            Token::Name("g") => Expression::Variable(Variable::Gradient),
            Token::Name(name) => self.named(name)?,
            Token::Number(digits) => Expression::Number(rational::parse(digits).map_err(|error| self.fault(error))?),
            Token::Sign(_) | Token::End => return Err(self.fault("expected a number, a name or `(`")),
        };
        self.advance().map(|()| leaf)
    }

    fn named(&self, name: &str) -> Result<Expression> {
        if let Some(k) = self.memory.iter().position(|known| *known == name) {
            return Ok(Expression::Variable(Variable::Memory(k)));
        }
        if let Some((_, parameter)) = PARAMETERS.into_iter().find(|(known, _)| *known == name) {
            return Ok(Expression::Parameter(parameter));
        }
        let mut known: Vec<&str> = reserved_names().collect();
        known.extend(self.memory);
        Err(self.fault(format!("unknown name `{}`{}", excerpt(name), suggestion(name, known))))
    }

    fn argument(&mut self) -> Result<Box<Expression>> {
        self.advance()?;
        self.bracketed().map(Box::new)
    }

    fn bracketed(&mut self) -> Result<Expression> {
        if !self.takes("(")? {
            return Err(self.fault("expected `(`"));
        }
        let inner = self.sum()?;
        if self.takes(")")? { Ok(inner) } else { Err(self.fault("expected `)`")) }
    }
}
