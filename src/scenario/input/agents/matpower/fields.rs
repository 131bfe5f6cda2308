//! The fields that a case file defines. No MATLAB is run, so code that could change what is read is refused.

use std::collections::HashMap;

use super::at_line;
use super::columns::are_unread;
use super::matrix::CaseMatrix;
use super::tokens::{Lexeme, LexemeKind, statements};
use crate::error::{Error, Result, excerpt};

/// The fields that are read.
const USED: [&str; 5] = ["bus", "gen", "gencost", "branch", "gen_name"];

/// Fields that say nothing about a dispatch in MW.
const FORMAL: [&str; 2] = ["version", "baseMVA"];

/// Commands that change no case, whatever stands before them.
const HARMLESS: [&str; 5] = ["define_constants", "clc", "format", "disp", "fprintf"];

const CONTROL: [&str; 8] = ["if", "for", "parfor", "while", "switch", "try", "function", "global"];

#[derive(Debug, Default)]
pub(super) struct Fields {
    matrices: HashMap<&'static str, CaseMatrix>,
    /// The other fields and variables that the file sets.
    pub ignored: Vec<String>,
    /// What the fields' names start with: `mpc.`, or nothing in version 1 of the format.
    prefix: String,
}

impl Fields {
    pub fn parse(text: &str) -> Result<Self> {
        let statements = statements(text)?;
        let mut fields = Self { prefix: "mpc.".to_owned(), ..Self::default() };
        let mut body = statements.as_slice();
        if let [header, rest @ ..] = body
            && header[0].text == "function"
        {
            fields.prefix = prefix(header);
            body = rest;
        }
        while let [rest @ .., last] = body
            && ["end", "endfunction", "return"].contains(&last[0].text)
        {
            body = rest;
        }
        for statement in body {
            if !fields.read(statement)? {
                let line = statement[0].line;
                let code = excerpt(text.lines().nth(line - 1).unwrap_or_default().trim());
                let cause = format!(
                    "MATLAB code that computes or alters a case is not supported: `{code}`; \
                     write the result out with MATPOWER's `savecase`"
                );
                return Err(at_line(line, cause));
            }
        }
        Ok(fields)
    }

    pub fn optional(&self, field: &str) -> Option<&CaseMatrix> {
        self.matrices.get(field)
    }

    pub fn required(&self, field: &str, content: &str) -> Result<&CaseMatrix> {
        let missing = || Error::input(format!("has no `{}{field}`, which gives {content}", self.prefix));
        self.optional(field).filter(|matrix| !matrix.rows.is_empty()).ok_or_else(missing)
    }

    /// Takes in a statement, and tells whether its effect on the case is known.
    fn read(&mut self, statement: &[Lexeme]) -> Result<bool> {
        let first = statement[0].text;
        if CONTROL.contains(&first) {
            return Ok(false);
        }
        let Some(equals) = outside_brackets(statement, '=') else {
            let is_fresh_start = ["clear", "close"].contains(&first) && self.matrices.is_empty();
            return Ok(HARMLESS.contains(&first) || is_fresh_start);
        };
        let (target, value) = (&statement[..equals], &statement[equals + 1..]);
        if let [name] = target
            && let Some(field) = USED.into_iter().find(|field| name.text.strip_prefix(&self.prefix) == Some(field))
        {
            return self.define(field, name, value);
        }
        if first == "[" {
            // Only MATPOWER's own, as in `[PQ, PV, REF] = idx_bus`, give the columns their usual names.
            if !value.first().is_some_and(|function| function.text.starts_with("idx_")) {
                self.ignored
                    .extend(target.iter().filter(|token| token.kind == LexemeKind::Word).map(|name| name.text.into()));
            }
            return Ok(!target.iter().any(|token| self.touches_case(token.text)));
        }
        if self.sets_unread_columns(target, value) {
            return Ok(true);
        }
        if self.touches_case(first) {
            let words: Vec<&str> = value.iter().map(|token| token.text).collect();
            return Ok(self.matrices.is_empty() && matches!(words[..], ["struct"] | ["struct", "(", ")"]));
        }
        let is_formal = first.strip_prefix(&self.prefix).is_some_and(|field| FORMAL.contains(&field));
        if !is_formal && self.ignored.last().is_none_or(|last| last != first) {
            self.ignored.push(first.to_owned());
        }
        Ok(true)
    }

    fn define(&mut self, field: &'static str, name: &Lexeme, value: &[Lexeme]) -> Result<bool> {
        let Some(matrix) = CaseMatrix::parse(value) else {
            if field == "gen_name" {
                self.ignored.push(name.text.to_owned());
            }
            return Ok(field == "gen_name");
        };
        match self.matrices.insert(field, matrix) {
            Some(earlier) => {
                Err(at_line(name.line, format!("`{}` is already defined on line {}", name.text, earlier.line)))
            }
            None => Ok(true),
        }
    }

    /// Whether this is `matrix(rows, columns) = value`, for columns that are never read.
    fn sets_unread_columns(&self, target: &[Lexeme], value: &[Lexeme]) -> bool {
        let [name, Lexeme { text: "(", .. }, indices @ .., Lexeme { text: ")", .. }] = target else { return false };
        let (Some(matrix), Some(comma)) = (name.text.strip_prefix(&self.prefix), outside_brackets(indices, ',')) else {
            return false;
        };
        let columns = match &indices[comma + 1..] {
            [Lexeme { text: "[", .. }, listed @ .., Lexeme { text: "]", .. }] => listed,
            single @ [_] => single,
            _ => return false,
        };
        let is_unread = |column: &Lexeme| {
            let is_redefined = column.text.split(':').any(|end| self.ignored.iter().any(|variable| variable == end));
            column.kind == LexemeKind::Word && are_unread(matrix, column.text) && !is_redefined
        };
        // Assigning `[]` deletes the columns, which moves the others.
        let deletes = value.iter().all(|token| token.kind != LexemeKind::Word);
        !deletes && columns.iter().filter(|token| token.kind != LexemeKind::Symbol(',')).all(is_unread)
    }

    /// Whether assigning to this target can change a field that is read.
    fn touches_case(&self, target: &str) -> bool {
        let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
        match target.strip_prefix(&self.prefix) {
            Some(rest) => {
                let field = rest.split(|c| !is_in_name(c)).next().unwrap_or_default();
                USED.contains(&field) || (field.is_empty() && !self.prefix.is_empty())
            }
            None => self.prefix.strip_suffix('.') == Some(target),
        }
    }
}

/// Where a symbol first stands outside all brackets.
fn outside_brackets(tokens: &[Lexeme], symbol: char) -> Option<usize> {
    let mut depth = 0_isize;
    tokens.iter().position(|token| {
        match token.kind {
            LexemeKind::Symbol('(' | '[' | '{') => depth += 1,
            LexemeKind::Symbol(')' | ']' | '}') => depth -= 1,
            _ => {}
        }
        depth == 0 && token.kind == LexemeKind::Symbol(symbol)
    })
}

/// `function mpc = case9` returns one structure, and `function [baseMVA, bus, gen, …] = case9` each matrix by itself.
fn prefix(header: &[Lexeme]) -> String {
    let Some(equals) = header.iter().position(|token| token.kind == LexemeKind::Symbol('=')) else {
        return "mpc.".to_owned();
    };
    let results: Vec<&Lexeme> = header[1..equals].iter().filter(|token| token.kind == LexemeKind::Word).collect();
    match results[..] {
        [structure] => format!("{}.", structure.text),
        _ => String::new(),
    }
}
