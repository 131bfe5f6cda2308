//! MATLAB text as statements of tokens, without comments and continuations.

use super::at_line;
use crate::error::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LexemeKind {
    /// A name, a number, or an expression without spaces or brackets.
    Word,
    /// What stands between quotes.
    Text,
    /// A bracket, a separator, `=`, or the `'` that transposes. The end of a line is a `;`.
    Symbol(char),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Lexeme<'a> {
    pub kind: LexemeKind,
    pub text: &'a str,
    pub line: usize,
}

const SYMBOLS: &str = "[]{}(),;='";

/// The statements of a file. None is empty, and the brackets in each are balanced.
pub(super) fn statements(text: &str) -> Result<Vec<Vec<Lexeme<'_>>>> {
    let mut statements = Vec::new();
    let mut current = Vec::new();
    let mut open: Vec<Lexeme> = Vec::new();
    for token in tokens(text)? {
        match token.kind {
            LexemeKind::Symbol(';' | ',') if open.is_empty() => {
                statements.push(std::mem::take(&mut current));
                continue;
            }
            LexemeKind::Symbol('[' | '{' | '(') => open.push(token),
            LexemeKind::Symbol(']' | '}' | ')') => {
                let pair = (open.pop().map(|opening| opening.text), token.text);
                if !matches!(pair, (Some("["), "]") | (Some("{"), "}") | (Some("("), ")")) {
                    return Err(at_line(token.line, format!("`{}` closes no bracket of its kind", token.text)));
                }
            }
            _ => {}
        }
        current.push(token);
    }
    if let Some(opening) = open.first() {
        return Err(at_line(opening.line, format!("`{}` is never closed; is the file cut short?", opening.text)));
    }
    statements.push(current);
    statements.retain(|statement| !statement.is_empty());
    Ok(statements)
}

fn tokens(text: &str) -> Result<Vec<Lexeme<'_>>> {
    let mut tokens = Vec::new();
    let mut block_comments = Vec::new();
    for (line, content) in (1..).zip(text.lines()) {
        match content.trim() {
            "%{" | "#{" => block_comments.push(line),
            "%}" | "#}" => drop(block_comments.pop()),
            _ if !block_comments.is_empty() => {}
            _ => split_line(content, line, &mut tokens)?,
        }
    }
    match block_comments.first() {
        Some(&line) => Err(at_line(line, "this block comment is never closed")),
        None => Ok(tokens),
    }
}

fn split_line<'a>(content: &'a str, line: usize, tokens: &mut Vec<Lexeme<'a>>) -> Result<()> {
    let mut rest = content;
    // A `'` straight after a value transposes it. Anywhere else it opens a text.
    let mut follows_value = false;
    while let Some(first) = rest.chars().next() {
        if rest.starts_with("...") {
            return Ok(());
        }
        if first == '%' || first == '#' {
            break;
        }
        let length = if first.is_whitespace() {
            first.len_utf8()
        } else if first == '"' || (first == '\'' && !follows_value) {
            let end = closing_quote(rest, first).ok_or_else(|| at_line(line, "has an unclosed quotation mark"))?;
            tokens.push(Lexeme { kind: LexemeKind::Text, text: &rest[1..end], line });
            end + 1
        } else if SYMBOLS.contains(first) {
            tokens.push(Lexeme { kind: LexemeKind::Symbol(first), text: &rest[..1], line });
            1
        } else {
            let word = first_word(rest);
            tokens.push(Lexeme { kind: LexemeKind::Word, text: word, line });
            word.len()
        };
        follows_value = !first.is_whitespace() && !"[{(,;=".contains(first);
        rest = &rest[length..];
    }
    tokens.push(Lexeme { kind: LexemeKind::Symbol(';'), text: ";", line });
    Ok(())
}

fn first_word(text: &str) -> &str {
    let end = text.char_indices().find(|&(index, c)| {
        c.is_whitespace() || SYMBOLS.contains(c) || "%#\"".contains(c) || text[index..].starts_with("...")
    });
    end.map_or(text, |(index, _)| &text[..index])
}

/// Where the text that starts here ends. A doubled quote stands for itself.
fn closing_quote(text: &str, quote: char) -> Option<usize> {
    let mut position = 1;
    loop {
        position += text[position..].find(quote)?;
        if !text[position + 1..].starts_with(quote) {
            return Some(position);
        }
        position += 2;
    }
}
