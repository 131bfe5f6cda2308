//! From text to rows of cells. The csv crate reads delimited records; this finds the delimiter for it.

use super::row::{Row, fault, mark};
use crate::error::Result;
use crate::limits;

/// In the order in which they are tried.
pub(in crate::scenario::input) const DELIMITERS: [char; 4] = [';', '\t', ',', '|'];

/// A line, or several if a quoted cell holds line breaks.
pub(super) struct Record<'a> {
    pub line: usize,
    /// A comment's is without its `#`.
    pub text: &'a str,
    pub is_comment: bool,
}

/// Follows quotation marks through a text. One opens a cell only at the start of a word: `12" pipe` has none.
#[derive(Default)]
struct Quotes {
    are_open: bool,
    is_within_word: bool,
}

impl Quotes {
    fn pass(&mut self, c: char) {
        if c == '"' && (self.are_open || !self.is_within_word) {
            // A doubled mark closes the quotes and opens them again.
            self.are_open = !self.are_open;
            self.is_within_word = false;
        } else {
            self.is_within_word = !c.is_whitespace() && !DELIMITERS.contains(&c);
        }
    }
}

/// The length of the record that `text` starts with, or `None` if a quotation mark is never closed.
fn record_length(text: &str) -> Option<usize> {
    let mut quotes = Quotes::default();
    let mut has_line_break = false;
    for (at, c) in text.char_indices() {
        if c == '\n' && !quotes.are_open {
            return Some(at);
        }
        has_line_break |= c == '\n';
        let was_open = quotes.are_open;
        quotes.pass(c);
        // A stray mark must not swallow the rows up to the next quoted cell.
        if has_line_break && was_open && !quotes.are_open && text[at + 1..].starts_with(char::is_alphanumeric) {
            return None;
        }
    }
    (!quotes.are_open).then_some(text.len())
}

/// Refuses a line whose cells alone would fill the memory.
pub(in crate::scenario::input) fn check_cells(line: usize, text: &str) -> Result<()> {
    if limits::FIELDS.admits(text.len()) {
        return Ok(());
    }
    let cells = text.matches(DELIMITERS).count() + text.split_whitespace().count();
    limits::FIELDS.check(cells).map_err(|error| error.under(format!("line {line}")))
}

/// The records that have content, and the comments, one at a time. A fault is the last item.
pub(super) fn records(text: &str) -> impl Iterator<Item = Result<Record<'_>>> {
    let (mut rest, mut next_line) = (text, 1);
    std::iter::from_fn(move || {
        while !rest.is_empty() {
            let (line, first) = (next_line, rest.split('\n').next().unwrap_or(rest));
            // A heading such as `#,weight` is no comment.
            let is_heading = first.starts_with("#,") || first.starts_with("#;");
            let comment = first.trim_start().strip_prefix('#').filter(|_| !is_heading);
            let length =
                if comment.is_some() || !first.contains('"') { Some(first.len()) } else { record_length(rest) };
            let Some(text) = length.map(|length| &rest[..length]) else {
                rest = "";
                return Some(Err(fault(line, "has an unclosed quotation mark")));
            };
            next_line += 1 + text[first.len()..].matches('\n').count();
            rest = rest.get(text.len() + 1..).unwrap_or("");
            let names_delimiter = text.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("sep="));
            if comment.is_some() || (!names_delimiter && text.contains(char::is_alphanumeric)) {
                let record = Record { line, text: comment.unwrap_or(text), is_comment: comment.is_some() };
                return Some(check_cells(line, text).map(|()| record));
            }
        }
        None
    })
}

/// Splits outside quotes and brackets, so that `(0, 1)` stays whole.
fn split_outside(text: &str, is_delimiter: impl Fn(char) -> bool) -> Vec<&str> {
    let mut pieces = Vec::new();
    let (mut quotes, mut depth, mut start) = (Quotes::default(), 0_usize, 0);
    let last_closing = text.rfind([')', '}']).unwrap_or(0);
    for (at, c) in text.char_indices() {
        quotes.pass(c);
        if quotes.are_open {
            continue;
        }
        if "({".contains(c) && at < last_closing {
            depth += 1;
        } else if ")}".contains(c) {
            depth = depth.saturating_sub(1);
        } else if depth == 0 && is_delimiter(c) {
            pieces.push(&text[start..at]);
            start = at + c.len_utf8();
        }
    }
    pieces.push(&text[start..]);
    pieces
}

fn unquoted(piece: &str) -> String {
    match piece.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) => inner.replace("\"\"", "\"").trim().to_owned(),
        None => piece.trim().to_owned(),
    }
}

fn without_empty_end(mut cells: Vec<String>) -> Vec<String> {
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells.shrink_to_fit();
    cells
}

/// The words of a line, up to a comment. Quotes and brackets hold a word together.
fn words(line: &str) -> Vec<String> {
    let pieces = split_outside(line, char::is_whitespace).into_iter().filter(|piece| !piece.is_empty());
    without_empty_end(pieces.take_while(|piece| !piece.starts_with('#')).map(unquoted).collect())
}

/// The cells of a line that no CSV writer made, such as `(0, 0),(0, 1)`.
pub(in crate::scenario::input) fn cells_outside_brackets(line: &str, delimiter: Option<char>) -> Vec<String> {
    match delimiter {
        Some(delimiter) => {
            without_empty_end(split_outside(line, |c| c == delimiter).into_iter().map(unquoted).collect())
        }
        None => words(line),
    }
}

fn uses(record: &str, delimiter: char) -> bool {
    if !record.contains(delimiter) {
        return false;
    }
    // The comma of `1 2 0,75` is a decimal mark.
    if delimiter == ','
        && let [a, b, p] = record.split_whitespace().take(4).collect::<Vec<&str>>()[..]
        && !a.contains(',')
        && !b.contains(',')
        && mark(p).is_some()
    {
        return false;
    }
    !record.contains(['"', '(', '{']) || split_outside(record.trim_matches(' '), |c| c == delimiter).len() > 1
}

/// The number of records that have content, and the delimiter that most of them use; `None` is white space.
pub(super) fn survey(text: &str) -> Result<(usize, Option<char>)> {
    let (mut count, mut users) = (0, DELIMITERS.map(|delimiter| (delimiter, 0)));
    for record in records(text) {
        let record = record?;
        if !record.is_comment {
            count += 1;
            users.iter_mut().for_each(|(delimiter, users)| *users += usize::from(uses(record.text, *delimiter)));
        }
    }
    Ok((count, users.into_iter().find(|(_, users)| 2 * users >= count).map(|(delimiter, _)| delimiter)))
}

/// How many records are split at a time.
pub(super) const BATCH: usize = 4096;

/// The rows of a text that has passed [`survey`], from its record `first` on.
pub(super) fn batches(text: &str, first: usize, delimiter: Option<char>) -> impl Iterator<Item = Result<Vec<Row>>> {
    let mut records = records(text).flatten().filter(|record| !record.is_comment).skip(first);
    std::iter::from_fn(move || {
        let batch: Vec<Record> = records.by_ref().take(BATCH).collect();
        (!batch.is_empty()).then(|| rows(&batch, delimiter))
    })
}

/// Appends a record as strict CSV. People type spaces before a quoted cell, and leave `Coal (old, north)` unquoted.
fn push_strict(csv: &mut String, record: &str, delimiter: char) {
    for piece in split_outside(record, |c| c == delimiter) {
        let piece = piece.trim();
        if !piece.starts_with('"') && piece.contains([delimiter, '\n']) {
            csv.push_str(&format!("\"{}\"", piece.replace('"', "\"\"")));
        } else {
            csv.push_str(piece);
        }
        csv.push(delimiter);
    }
    csv.push('\n');
}

fn rows(records: &[Record], delimiter: Option<char>) -> Result<Vec<Row>> {
    let Some(delimiter) = delimiter else {
        let rows = records.iter().map(|record| Row { line: record.line, cells: words(record.text) });
        return Ok(rows.filter(|row| !row.cells.is_empty()).collect());
    };
    let mut strict = String::new();
    let mut ends = Vec::new();
    for record in records {
        push_strict(&mut strict, record.text, delimiter);
        ends.push(strict.len() as u64);
    }
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(delimiter as u8);
    let mut reader = builder.from_reader(strict.as_bytes());
    let mut cells = csv::StringRecord::new();
    let mut rows = Vec::new();
    for (record, end) in records.iter().zip(ends) {
        let mut row = Row { line: record.line, cells: Vec::new() };
        reader.read_record(&mut cells).map_err(|error| row.fault(error))?;
        if reader.position().byte() != end {
            return Err(row.fault("has a quotation mark in the middle of a cell; quote the whole cell"));
        }
        row.cells = without_empty_end(cells.iter().map(|cell| cell.trim().replace('\n', " ")).collect());
        rows.push(row);
    }
    Ok(rows)
}
