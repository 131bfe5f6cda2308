//! GML: nested lists of keys and values, as in `graph [ node [ id 0 label "a" ] edge [ source 0 target 1 ] ]`.

use super::attributes::{EdgeAttributes, Ignored};
use super::edges::Edges;
use super::entities::unescaped;
use super::listing::{Listing, Loops, Node, NodeSet, ValueRole};
use crate::error::{Result, excerpt};
use crate::limits;
use crate::scenario::input::Notes;
use crate::scenario::input::table::fault;

const DEEPEST: usize = 64;

struct GmlEntry<'a> {
    line: usize,
    key: &'a str,
    /// `None` for a list, whose entries are the next to be read.
    text: Option<&'a str>,
    /// How many lists enclose it.
    depth: usize,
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

    /// The next entry of a list, or of the whole file.
    fn entry(&mut self, list: Option<&GmlEntry>) -> Result<Option<GmlEntry<'a>>> {
        if let Some(GmlEntry { line, key, text: Some(_), .. }) = list {
            return Err(fault(*line, format!("`{key}` needs a list in brackets")));
        }
        let key = match (self.next()?, list) {
            (None, None) | (Some("]"), Some(_)) => return Ok(None),
            (None, Some(list)) => return Err(fault(list.line, "its `[` is never closed")),
            (Some(key), _) if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => key,
            (Some(other), _) => {
                return Err(fault(self.line, format!("expected a key, but found `{}`", excerpt(other))));
            }
        };
        let (line, depth) = (self.line, list.map_or(0, |list| list.depth + 1));
        let text = match self.next()? {
            None | Some("]") => return Err(fault(line, format!("`{}` has no value", excerpt(key)))),
            Some("[") if depth == DEEPEST => {
                return Err(fault(line, format!("the limit is {DEEPEST} levels of nesting")));
            }
            Some("[") => None,
            Some(text) => Some(text.trim_matches('"')),
        };
        Ok(Some(GmlEntry { line, key, text, depth }))
    }

    /// Passes over an entry's list, if it has one.
    fn skip(&mut self, entry: &GmlEntry) -> Result<()> {
        if entry.text.is_none() {
            while let Some(inner) = self.entry(Some(entry))? {
                self.skip(&inner)?;
            }
        }
        Ok(())
    }

    fn item(&mut self, head: GmlEntry<'a>) -> Result<Item<'a>> {
        let mut fields = Vec::new();
        while let Some(field) = self.entry(Some(&head))? {
            self.skip(&field)?;
            fields.push(field);
            limits::FIELDS.check(fields.len()).map_err(|error| fault(head.line, error))?;
        }
        Ok(Item { head, fields })
    }
}

impl GmlEntry<'_> {
    fn is(&self, key: &str) -> bool {
        self.key.eq_ignore_ascii_case(key)
    }

    fn text(&self) -> &str {
        self.text.unwrap_or("[…]")
    }
}

/// A node or an edge. One is held at a time.
struct Item<'a> {
    head: GmlEntry<'a>,
    fields: Vec<GmlEntry<'a>>,
}

impl Item<'_> {
    fn optional(&self, key: &str) -> Result<Option<&str>> {
        let mut found = self.fields.iter().filter(|field| field.is(key));
        match (found.next(), found.next()) {
            (_, Some(second)) => Err(fault(second.line, format!("the {} has a second `{key}`", self.head.key))),
            (first, None) => Ok(first.map(GmlEntry::text)),
        }
    }

    fn id(&self, key: &str) -> Result<String> {
        let missing = || fault(self.head.line, format!("the {} has no `{key}`", self.head.key));
        Ok(unescaped(self.optional(key)?.ok_or_else(missing)?, |_| ()))
    }

    fn node(&self, ignored: &mut Ignored, unknown_entities: &mut Ignored) -> Result<Node> {
        // igraph keeps a node's name under `name`.
        let label_key = if self.optional("label")?.is_some() { "label" } else { "name" };
        for other in self.fields.iter().filter(|other| !other.is("id") && !other.is(label_key)) {
            ignored.add(other.key);
        }
        let label = self.optional(label_key)?.map(|label| unescaped(label, |name| unknown_entities.add(name)));
        Ok(Node { line: self.head.line, id: self.id("id")?, label })
    }

    fn add_edge(&self, attributes: &mut EdgeAttributes, edges: &mut Edges) -> Result<()> {
        let others = self.fields.iter().filter(|other| !other.is("source") && !other.is("target"));
        let pairs: Vec<(&str, &str)> = others.map(|other| (other.key, other.text())).collect();
        attributes.add_edge(edges, self.head.line, [&self.id("source")?, &self.id("target")?], &pairs)
    }
}

/// Whether `graph [` comes after nothing but other entries, such as `Creator "igraph"`.
pub(super) fn recognizes(text: &str) -> bool {
    let mut tokens = Tokens { rest: text, line: 1 };
    if text.contains('[') {
        while let Ok(Some(entry)) = tokens.entry(None) {
            if entry.is("graph") && entry.text.is_none() {
                return true;
            }
            if tokens.skip(&entry).is_err() {
                break;
            }
        }
    }
    false
}

pub(super) fn read(text: &str, mut edges: Edges, notes: &mut Notes) -> Result<Listing> {
    let mut tokens = Tokens { rest: text, line: 1 };
    let (mut of_graph, mut of_nodes, mut unknown_entities) = <(Ignored, Ignored, Ignored)>::default();
    let (mut nodes, mut attributes, mut has_graph) = (Vec::new(), EdgeAttributes::default(), false);
    while let Some(outer) = tokens.entry(None)? {
        if outer.is("node") || outer.is("edge") {
            return Err(fault(outer.line, format!("the {} is outside the graph's brackets", outer.key)));
        }
        if !outer.is("graph") {
            of_graph.add(outer.key);
            tokens.skip(&outer)?;
            continue;
        }
        if std::mem::replace(&mut has_graph, true) {
            return Err(fault(outer.line, "starts a second graph; keep one in a file"));
        }
        while let Some(entry) = tokens.entry(Some(&outer))? {
            if entry.is("node") {
                let node = tokens.item(entry)?.node(&mut of_nodes, &mut unknown_entities)?;
                edges.check_nodes(node.line, nodes.len() + 1)?;
                nodes.push(node);
            } else if entry.is("edge") {
                tokens.item(entry)?.add_edge(&mut attributes, &mut edges)?;
            } else {
                tokens.skip(&entry)?;
                if !entry.is("directed") {
                    of_graph.add(entry.key);
                } else if entry.text() != "0" {
                    notes.add("the graph is directed, and its edges are taken without their directions");
                }
            }
        }
    }
    of_graph.note("graph attribute", "", notes);
    of_nodes.note("node attribute", "", notes);
    unknown_entities.note("entity name", " in labels, and left as written; use the character, or `&#NUMBER;`", notes);
    let measure = attributes.finish(notes).unwrap_or(ValueRole::Unnamed);
    Ok(Listing { format: "GML", nodes: NodeSet::Declared(nodes), edges, measure, loops: Loops::LeftOut })
}
