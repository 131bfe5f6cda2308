//! GML: nested lists of keys and values, as in `graph [ node [ id 0 label "a" ] edge [ source 0 target 1 ] ]`.

use super::attributes::{EdgeAttributes, Ignored};
use super::listing::{Edge, Listing, Loops, Measure, Node, Nodes, fault};
use crate::error::{Error, Result, excerpt};
use crate::input::Notes;

const DEEPEST: usize = 64;

struct Entry<'a> {
    line: usize,
    key: &'a str,
    value: Value<'a>,
}

enum Value<'a> {
    Text(&'a str),
    List(Vec<Entry<'a>>),
}

/// Words, brackets, and strings with their quotation marks.
struct Tokens<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Tokens<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.line += taken.matches('\n').count();
        self.rest = rest;
        taken
    }

    fn next(&mut self) -> Result<Option<&'a str>> {
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            if !self.rest.starts_with('#') {
                break;
            }
            self.take(self.rest.find('\n').unwrap_or(self.rest.len()));
        }
        let length = match self.rest.chars().next() {
            None => return Ok(None),
            Some('[' | ']') => 1,
            Some('"') => {
                2 + self.rest[1..].find('"').ok_or_else(|| fault(self.line, "has an unclosed quotation mark"))?
            }
            Some(_) => self.rest.find(|c: char| c.is_whitespace() || "[]\"".contains(c)).unwrap_or(self.rest.len()),
        };
        Ok(Some(self.take(length)))
    }

    /// The entries of the list that was opened at a line, or of the whole file.
    fn list(&mut self, opened_at: Option<usize>, depth: usize) -> Result<Vec<Entry<'a>>> {
        let mut entries = Vec::new();
        loop {
            let key = match (self.next()?, opened_at) {
                (None, None) | (Some("]"), Some(_)) => return Ok(entries),
                (None, Some(line)) => return Err(fault(line, "its `[` is never closed")),
                (Some(key), _) if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => key,
                (Some(other), _) => {
                    return Err(fault(self.line, format!("expected a key, but found `{}`", excerpt(other))));
                }
            };
            let line = self.line;
            let value = match self.next()? {
                None | Some("]") => return Err(fault(line, format!("`{}` has no value", excerpt(key)))),
                Some("[") if depth == DEEPEST => {
                    return Err(fault(line, format!("the limit is {DEEPEST} levels of nesting")));
                }
                Some("[") => Value::List(self.list(Some(line), depth + 1)?),
                Some(text) => Value::Text(text.trim_matches('"')),
            };
            entries.push(Entry { line, key, value });
        }
    }
}

impl Entry<'_> {
    fn is(&self, key: &str) -> bool {
        self.key.eq_ignore_ascii_case(key)
    }

    fn text(&self) -> &str {
        match self.value {
            Value::Text(text) => text,
            Value::List(_) => "[…]",
        }
    }

    fn entries(&self) -> Result<&[Entry<'_>]> {
        match &self.value {
            Value::List(entries) => Ok(entries),
            Value::Text(_) => Err(fault(self.line, format!("`{}` needs a list in brackets", self.key))),
        }
    }

    fn optional(&self, key: &str) -> Result<Option<String>> {
        let mut found = self.entries()?.iter().filter(|entry| entry.is(key));
        match (found.next(), found.next()) {
            (_, Some(second)) => Err(fault(second.line, format!("the {} has a second `{key}`", self.key))),
            (first, None) => Ok(first.map(|entry| unescaped(entry.text()))),
        }
    }

    fn required(&self, key: &str) -> Result<String> {
        self.optional(key)?.ok_or_else(|| fault(self.line, format!("the {} has no `{key}`", self.key)))
    }
}

/// The character of an entity such as `amp` or `#233`.
fn entity(name: &str) -> Option<char> {
    match name {
        "amp" => Some('&'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        "lt" => Some('<'),
        "gt" => Some('>'),
        _ => match name.strip_prefix("#x") {
            Some(digits) => char::from_u32(u32::from_str_radix(digits, 16).ok()?),
            None => char::from_u32(name.strip_prefix('#')?.parse().ok()?),
        },
    }
}

fn unescaped(text: &str) -> String {
    let mut pieces = text.trim().split('&');
    let mut plain = pieces.next().unwrap_or("").to_owned();
    for piece in pieces {
        match piece.split_once(';').and_then(|(name, rest)| Some((entity(name)?, rest))) {
            Some((character, rest)) => plain.push_str(&format!("{character}{rest}")),
            None => plain.push_str(&format!("&{piece}")),
        }
    }
    plain
}

/// Whether `graph [` comes after at most a few pairs such as `Creator "igraph"`.
pub(super) fn recognizes(text: &str) -> bool {
    let mut tokens = Tokens { rest: text, line: 1 };
    for _ in 0..10 {
        if let (Ok(Some(key)), Ok(Some("["))) = (tokens.next(), tokens.next()) {
            return key.eq_ignore_ascii_case("graph");
        }
    }
    false
}

fn node(entry: &Entry, ignored: &mut Ignored) -> Result<Node> {
    // igraph keeps a node's name under `name`.
    let label_key = if entry.optional("label")?.is_some() { "label" } else { "name" };
    for other in entry.entries()?.iter().filter(|other| !other.is("id") && !other.is(label_key)) {
        ignored.add(other.key);
    }
    Ok(Node { line: entry.line, id: entry.required("id")?, label: entry.optional(label_key)? })
}

fn edge(entry: &Entry, attributes: &mut EdgeAttributes) -> Result<Edge> {
    let others = entry.entries()?.iter().filter(|other| !other.is("source") && !other.is("target"));
    let pairs: Vec<(&str, &str)> = others.map(|other| (other.key, other.text())).collect();
    let value = attributes.value(entry.line, &pairs)?;
    Ok(Edge::new(entry.line, entry.required("source")?, entry.required("target")?, value))
}

pub(super) fn read(text: &str, notes: &mut Notes) -> Result<Listing> {
    let file = Tokens { rest: text, line: 1 }.list(None, 0)?;
    let (graphs, outside): (Vec<&Entry>, Vec<&Entry>) = file.iter().partition(|entry| entry.is("graph"));
    let graph = match graphs[..] {
        [] => return Err(Error::input("has no graph")),
        [graph] => graph,
        [_, second, ..] => return Err(fault(second.line, "starts a second graph; keep one in a file")),
    };
    let (mut of_graph, mut of_nodes) = (Ignored::default(), Ignored::default());
    for entry in outside {
        if entry.is("node") || entry.is("edge") {
            return Err(fault(entry.line, format!("the {} is outside the graph's brackets", entry.key)));
        }
        of_graph.add(entry.key);
    }
    let mut attributes = EdgeAttributes::default();
    let (mut nodes, mut edges) = (Vec::new(), Vec::new());
    for entry in graph.entries()? {
        match entry.key.to_lowercase().as_str() {
            "node" => nodes.push(node(entry, &mut of_nodes)?),
            "edge" => edges.push(edge(entry, &mut attributes)?),
            "directed" if entry.text() == "0" => {}
            "directed" => notes.add("the graph is directed, and its edges are taken without their directions"),
            _ => of_graph.add(entry.key),
        }
    }
    of_graph.note("graph attribute", "", notes);
    of_nodes.note("node attribute", "", notes);
    let measure = attributes.finish(notes).unwrap_or(Measure::Unnamed);
    Ok(Listing { format: "GML", nodes: Nodes::Declared(nodes), edges, measure, loops: Loops::LeftOut })
}
