//! NetworkX's edge lists: two nodes and a Python dictionary on each line, as in `0 1 {'weight': 3}`.

use super::attributes::EdgeAttributes;
use super::comments::is_comment;
use super::edges::Edges;
use super::listing::{Listing, Loops, NodeSet, ValueRole};
use crate::error::{Result, excerpt};

use crate::scenario::input::Notes;
use crate::scenario::input::table::{cells_outside_brackets, fault, line_list};

pub(super) fn edge_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines()).filter(|(_, line)| !is_comment(line) && line.contains(char::is_alphanumeric))
}

/// A line's nodes, the delimiter after them (`None` is a space), and the rest from the dictionary on.
pub(super) fn parts(line: &str) -> Option<(&str, Option<char>, &str)> {
    let (nodes, dictionary) = line.split_at(line.find('{')?);
    let last = nodes.trim_end_matches(' ').chars().next_back()?;
    let delimiter = ",;\t|".contains(last).then_some(last);
    let is_quoted = nodes.matches('"').count() % 2 == 1;
    let is_cell = delimiter.is_some() || (nodes.ends_with(' ') && !nodes.contains(" #"));
    let has_entries = dictionary.contains(':') || dictionary[1..].trim_start().starts_with('}');
    (is_cell && has_entries && !is_quoted).then_some((nodes, delimiter, dictionary))
}

pub(super) fn recognizes(text: &str) -> bool {
    edge_lines(text).next().is_some() && edge_lines(text).all(|(_, line)| parts(line).is_some())
}

pub(super) fn read(text: &str, mut edges: Edges, notes: &mut Notes) -> Result<Listing> {
    let mut attributes = EdgeAttributes::default();
    for (line, text) in edge_lines(text) {
        let (nodes, delimiter, dictionary) = parts(text).ok_or_else(|| fault(line, "has no dictionary"))?;
        match &cells_outside_brackets(nodes, delimiter)[..] {
            [from, to] => attributes.add_edge(&mut edges, line, [from, to], &pairs(line, dictionary)?)?,
            [] | [_] => return Err(fault(line, "an edge needs two agents")),
            words => {
                let cause = format!(
                    "has {} words before its attributes, not two agents; if names hold spaces, put them in quotes, \
                     or write the list with delimiter=','",
                    words.len()
                );
                return Err(fault(line, cause));
            }
        }
    }
    let commented = (1..).zip(text.lines()).filter(|(_, line)| is_comment(line) && line.trim_end().ends_with('}'));
    if let Some(lines) = line_list(&commented.map(|(line, _)| line).collect::<Vec<usize>>()) {
        notes.add(format!("{lines}: skipped as a comment, though it looks like an edge"));
    }
    let measure = attributes.finish(notes).unwrap_or(ValueRole::Unnamed);
    Ok(Listing { format: "a NetworkX edge list", nodes: NodeSet::Mentioned, edges, measure, loops: Loops::Refused })
}

/// The names and values in a dictionary, which a comment may follow.
pub(super) fn pairs(line: usize, dictionary: &str) -> Result<Vec<(&str, &str)>> {
    let (entries, rest) = entries(dictionary).ok_or_else(|| fault(line, "its attributes have no closing `}`"))?;
    let rest = rest.trim_start_matches([' ', '\t', ',', ';', '|']);
    if !rest.is_empty() && !rest.starts_with('#') {
        return Err(fault(line, format!("has `{}` after its attributes", excerpt(rest))));
    }
    let mut pairs = Vec::new();
    for entry in entries.into_iter().filter(|entry| !entry.trim().is_empty()) {
        let (name, value) = entry
            .split_once(':')
            .ok_or_else(|| fault(line, format!("the attribute `{}` has no value", excerpt(entry.trim()))))?;
        pairs.push((name.trim().trim_matches(['\'', '"']), value.trim().trim_matches(['\'', '"'])));
    }
    Ok(pairs)
}

/// The `name: value` entries of the dictionary that `text` starts with, and the text after it.
fn entries(text: &str) -> Option<(Vec<&str>, &str)> {
    let mut entries = Vec::new();
    let (mut depth, mut start) = (0_usize, 1);
    let mut open_quote = None;
    let mut characters = text.char_indices();
    while let Some((at, c)) = characters.next() {
        match (open_quote, c) {
            (Some(_), '\\') => drop(characters.next()),
            (Some(quote), _) if c == quote => open_quote = None,
            (Some(_), _) => {}
            (None, '\'' | '"') => open_quote = Some(c),
            (None, '{' | '[' | '(') => depth += 1,
            (None, '}') if depth == 1 => {
                entries.push(&text[start..at]);
                return Some((entries, &text[at + 1..]));
            }
            (None, '}' | ']' | ')') => depth = depth.checked_sub(1)?,
            (None, ',') if depth == 1 => {
                entries.push(&text[start..at]);
                start = at + 1;
            }
            _ => {}
        }
    }
    None
}
