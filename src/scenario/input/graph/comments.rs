//! Comments after an edge, as in `1 2 # north, old`. They go before a table is split, since their commas and
//! quotation marks would count as the table's. But `#` is also a part of names such as `Gas unit #2`.

use std::borrow::Cow;

use crate::scenario::input::table::{DELIMITERS, cells_outside_brackets, is_number};

/// A line's content, and what follows a mark that starts a word outside quotes and brackets.
fn split<'a>(line: &'a str, marks: &[char]) -> Option<(&'a str, &'a str)> {
    let (at, _) = line.match_indices(marks).find(|(at, _)| line[..*at].ends_with(char::is_whitespace))?;
    let count = |characters: &[char]| line[..at].matches(characters).count();
    let is_outside = count(&['"']) % 2 == 0 && count(&['(', '{']) == count(&[')', '}']);
    (is_outside && !is_comment(line)).then(|| (&line[..at], &line[at + 1..]))
}

pub(super) fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with('#')
}

/// Whether numbers alone come before the mark, so that it can be part of no name. It may still start a cell,
/// as the colour in `1, 2, #ff0000` does.
fn follows_numbers(content: &str, rest: &str) -> bool {
    let words = content.split(|c: char| c.is_whitespace() || DELIMITERS.contains(&c) || ":[]".contains(c));
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    let could_be_cell =
        content.trim_end_matches(' ').ends_with(DELIMITERS) && (!rest.starts_with(' ') || rest.contains('\t'));
    words.len() >= 2 && words.into_iter().all(is_number) && !could_be_cell
}

/// Whether anything but spaces separates cells. The comma of `a b 0,5` is a decimal mark.
fn is_delimited(content: &str) -> bool {
    let ends =
        content.trim_end().rsplit_once(' ').filter(|(_, value)| is_number(value)).map_or(content, |(ends, _)| ends);
    DELIMITERS.into_iter().any(|delimiter| cells_outside_brackets(ends, Some(delimiter)).len() > 1)
}

/// Whether the mark could number a name, as in `Unit #A,Gas` or `Gas unit #1,Gas unit #2`.
fn could_be_name(content: &str, rest: &str) -> bool {
    let is_numbered = rest.trim_start().starts_with(|c: char| c.is_ascii_digit()) || rest.contains(" #");
    content.split_whitespace().count() < 2 || is_numbered
}

/// `marks` start a comment. Where only spaces separate the cells, each does; elsewhere, one that follows numbers.
pub(super) fn without_trailing<'a>(text: &'a str, marks: &[char]) -> Cow<'a, str> {
    let commented = || text.lines().filter_map(|line| split(line, marks));
    if commented().next().is_none() {
        return text.into();
    }
    let mut contents =
        text.lines().filter(|line| !is_comment(line)).map(|line| split(line, marks).map_or(line, |parts| parts.0));
    let is_spaced = !commented().all(|(content, rest)| could_be_name(content, rest)) && !contents.any(is_delimited);
    let mut plain = String::with_capacity(text.len() + 1);
    for line in text.lines() {
        let cut = split(line, marks).filter(|(content, rest)| is_spaced || follows_numbers(content, rest));
        plain.extend([cut.map_or(line, |(content, _)| content), "\n"]);
    }
    plain.into()
}
