//! A matrix or a cell array that is written out entry by entry.

use super::at_line;
use super::tokens::{Lexeme, LexemeKind};
use crate::error::{Result, excerpt};
use crate::number::rational::{self, Rational};
use crate::scenario::document::{number, write_number};

/// A column, numbered from 1 as in MATPOWER's manual.
#[derive(Clone, Copy)]
pub(super) struct CaseColumn(pub usize, pub &'static str);

#[derive(Debug)]
pub(super) struct CaseMatrix {
    pub line: usize,
    pub rows: Vec<CaseRow>,
}

/// Entries stay text until they are asked for, so a column that is not used may hold `NaN` or `135/sqrt(3)`.
#[derive(Debug)]
pub(super) struct CaseRow {
    pub line: usize,
    pub entries: Vec<String>,
}

impl CaseMatrix {
    /// `None` if the value is anything but one pair of brackets around entries.
    pub fn parse(value: &[Lexeme]) -> Option<Self> {
        let [opening, inside @ .., closing] = value else {
            return None;
        };
        if !matches!(
            (opening.kind, closing.kind),
            (LexemeKind::Symbol('['), LexemeKind::Symbol(']')) | (LexemeKind::Symbol('{'), LexemeKind::Symbol('}'))
        ) {
            return None;
        }
        let mut rows = Vec::new();
        for tokens in inside.split(|token| token.kind == LexemeKind::Symbol(';')) {
            if let Some(first) = tokens.first() {
                rows.push(CaseRow { line: first.line, entries: entries(tokens)? });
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
fn entries(tokens: &[Lexeme]) -> Option<Vec<String>> {
    const OPERATORS: [char; 6] = ['+', '-', '*', '/', '^', ':'];
    let mut entries: Vec<String> = Vec::new();
    let mut depth = 0_usize;
    for token in tokens {
        match token.kind {
            LexemeKind::Symbol('(') => {
                depth += 1;
                entries.last_mut().filter(|name| name.ends_with(char::is_alphabetic))?.push('(');
            }
            LexemeKind::Symbol(')') => {
                depth = depth.checked_sub(1)?;
                entries.last_mut()?.push(')');
            }
            _ if depth > 0 => entries.last_mut()?.push_str(token.text),
            LexemeKind::Symbol(',') => {}
            LexemeKind::Symbol(_) => return None,
            LexemeKind::Text => entries.push(token.text.replace("''", "'").trim().to_owned()),
            LexemeKind::Word if token.text.ends_with(OPERATORS) || token.text.starts_with(&OPERATORS[2..]) => {
                return None;
            }
            LexemeKind::Word if token.text.contains(':') => return None,
            LexemeKind::Word => entries.push(token.text.to_owned()),
        }
    }
    Some(entries)
}

impl CaseRow {
    pub fn entry(&self, CaseColumn(position, name): CaseColumn) -> Result<&str> {
        let missing =
            || at_line(self.line, format!("has {} entries, but {name} is column {position}", self.entries.len()));
        self.entries.get(position - 1).map(String::as_str).ok_or_else(missing)
    }

    pub fn number(&self, column: CaseColumn) -> Result<Rational> {
        let entry = self.entry(column)?;
        // MATLAB also takes Fortran's exponent, as in `2d-2`.
        let value = rational::parse(&entry.replace(['d', 'D'], "e")).or_else(|_| rational::parse(entry));
        let value = value.and_then(|value| number(&write_number(&value)));
        value.map_err(|error| at_line(self.line, format!("{}: {error}", column.1)))
    }

    pub fn whole(&self, column: CaseColumn) -> Result<usize> {
        let value = self.number(column)?;
        let cause = format!("{}: `{}` is not a whole number", column.1, excerpt(self.entry(column)?));
        usize::try_from(value.numerator()).ok().filter(|_| value.is_int()).ok_or_else(|| at_line(self.line, cause))
    }
}
