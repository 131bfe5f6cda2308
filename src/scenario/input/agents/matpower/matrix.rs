//! A matrix or a cell array that is written out entry by entry.

use super::at_line;
use super::tokens::{Kind, Token};
use crate::error::{Result, excerpt};
use crate::number::rational::{self, Rational};
use crate::scenario::document::{number, write_number};

/// A column, numbered from 1 as in MATPOWER's manual.
#[derive(Clone, Copy)]
pub(super) struct Column(pub usize, pub &'static str);

#[derive(Debug)]
pub(super) struct Matrix {
    pub line: usize,
    pub rows: Vec<Row>,
}

/// Entries stay text until they are asked for, so a column that is not used may hold `NaN` or `135/sqrt(3)`.
#[derive(Debug)]
pub(super) struct Row {
    pub line: usize,
    pub entries: Vec<String>,
}

impl Matrix {
    /// `None` if the value is anything but one pair of brackets around entries.
    pub fn parse(value: &[Token]) -> Option<Self> {
        let [opening, inside @ .., closing] = value else {
            return None;
        };
        if !matches!(
            (opening.kind, closing.kind),
            (Kind::Symbol('['), Kind::Symbol(']')) | (Kind::Symbol('{'), Kind::Symbol('}'))
        ) {
            return None;
        }
        let mut rows = Vec::new();
        for tokens in inside.split(|token| token.kind == Kind::Symbol(';')) {
            if let Some(first) = tokens.first() {
                rows.push(Row { line: first.line, entries: entries(tokens)? });
            }
        }
        Some(Self { line: opening.line, rows })
    }

    /// A row of another length has lost or gained an entry, so its columns cannot be trusted.
    pub fn check_rectangular(&self) -> Result<()> {
        for pair in self.rows.windows(2) {
            let (above, below) = (pair[0].entries.len(), pair[1].entries.len());
            if above != below {
                let cause = format!("has {below} entries, but the row on line {} has {above}", pair[0].line);
                return Err(at_line(pair[1].line, cause));
            }
        }
        Ok(())
    }
}

/// `None` if the row is not plainly a list: in `[1 - 2]`, the spaces separate nothing.
fn entries(tokens: &[Token]) -> Option<Vec<String>> {
    const OPERATORS: [char; 6] = ['+', '-', '*', '/', '^', ':'];
    let mut entries: Vec<String> = Vec::new();
    let mut depth = 0_usize;
    for token in tokens {
        match token.kind {
            Kind::Symbol('(') => {
                depth += 1;
                entries.last_mut().filter(|name| name.ends_with(char::is_alphabetic))?.push('(');
            }
            Kind::Symbol(')') => {
                depth = depth.checked_sub(1)?;
                entries.last_mut()?.push(')');
            }
            _ if depth > 0 => entries.last_mut()?.push_str(token.text),
            Kind::Symbol(',') => {}
            Kind::Symbol(_) => return None,
            Kind::Text => entries.push(token.text.replace("''", "'").trim().to_owned()),
            Kind::Word if token.text.ends_with(OPERATORS) || token.text.starts_with(&OPERATORS[2..]) => return None,
            Kind::Word if token.text.contains(':') => return None,
            Kind::Word => entries.push(token.text.to_owned()),
        }
    }
    Some(entries)
}

impl Row {
    pub fn entry(&self, Column(position, name): Column) -> Result<&str> {
        match self.entries.get(position - 1) {
            Some(entry) => Ok(entry),
            None => {
                Err(at_line(self.line, format!("has {} entries, but {name} is column {position}", self.entries.len())))
            }
        }
    }

    pub fn number(&self, column: Column) -> Result<Rational> {
        let entry = self.entry(column)?;
        // MATLAB also takes Fortran's exponent, as in `2d-2`.
        let value = rational::parse(&entry.replace(['d', 'D'], "e")).or_else(|_| rational::parse(entry));
        let value = value.and_then(|value| number(&write_number(&value)));
        value.map_err(|error| at_line(self.line, format!("{}: {error}", column.1)))
    }

    pub fn whole(&self, column: Column) -> Result<usize> {
        let value = self.number(column)?;
        match usize::try_from(value.numerator()) {
            Ok(whole) if value.is_int() => Ok(whole),
            _ => Err(at_line(
                self.line,
                format!("{}: `{}` is not a whole number", column.1, excerpt(self.entry(column)?)),
            )),
        }
    }
}
