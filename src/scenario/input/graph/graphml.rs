//! GraphML, as NetworkX, igraph, Gephi and yEd write it.

use std::borrow::Cow;
use std::collections::HashMap;

use roxmltree::{Document, Node as Element, ParsingOptions};

use super::attributes::{EdgeAttributes, Ignored, measure};
use super::edges::Edges;
use super::listing::{Listing, Loops, Node, NodeSet, ValueRole};
use super::service::is_status;
use crate::error::{Error, Result, excerpt};
use crate::limits;
use crate::scenario::input::Notes;
use crate::scenario::input::table::fault;

const DEEPEST: usize = 64;

pub(super) fn recognizes(text: &str) -> bool {
    let start = text.trim_start();
    // A node of a list may be an address in angle brackets, but it has no attribute.
    let is_element = start
        .strip_prefix('<')
        .and_then(|rest| rest.split_once('>'))
        .is_some_and(|(tag, _)| tag.contains(char::is_whitespace) && tag.contains('=') && tag.contains(['"', '\'']));
    is_element || ["<?", "<!", "<graphml", "<gexf"].iter().any(|opening| start.starts_with(opening))
}

/// The XML parser recurses, so deep nesting has to be refused before it runs.
fn check_depth(text: &str) -> Result<()> {
    let mut depth = 0_usize;
    let mut rest = text;
    while let Some((_, tag)) = rest.split_once('<') {
        let sections = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")];
        if let Some((opening, closing)) = sections.iter().find(|(opening, _)| tag.starts_with(opening)) {
            rest = tag[opening.len()..].split_once(closing).map_or("", |(_, after)| after);
            continue;
        }
        rest = tag;
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.starts_with('!') && !closes_itself(tag) {
            depth += 1;
        }
        if depth > DEEPEST {
            return Err(Error::input(format!("the limit is {DEEPEST} levels of nesting")));
        }
    }
    Ok(())
}

/// Whether the tag that `text` starts with ends in `/>`.
fn closes_itself(text: &str) -> bool {
    let mut open_quote = None;
    for (at, c) in text.char_indices() {
        match (open_quote, c) {
            (_, '<') => break,
            (None, '>') => return text[..at].ends_with('/'),
            (None, '"' | '\'') => open_quote = Some(c),
            (Some(quote), _) if quote == c => open_quote = None,
            _ => {}
        }
    }
    false
}

fn children<'a>(parent: Element<'a, 'a>, name: &'static str) -> impl Iterator<Item = Element<'a, 'a>> {
    parent.children().filter(move |child| child.tag_name().name() == name)
}

/// All the text in an element. A comment may cut it in pieces.
fn text_in<'a>(element: Element<'a, 'a>) -> Cow<'a, str> {
    let pieces = || element.descendants().filter(Element::is_text).filter_map(|piece| piece.text());
    if pieces().nth(1).is_some() { pieces().collect() } else { pieces().next().unwrap_or("").into() }
}

struct GraphmlReader<'a> {
    line_starts: Vec<u32>,
    /// The name of the attribute that each `<key>` declares, under its id.
    names: HashMap<&'a str, &'a str>,
    /// The name and the default of each key that could give an edge its value or its status.
    edge_defaults: Vec<(&'a str, Cow<'a, str>)>,
}

impl<'a> GraphmlReader<'a> {
    fn new(text: &str, root: Element<'a, 'a>) -> Self {
        let line_starts = text.match_indices('\n').map(|(at, _)| at as u32 + 1).collect();
        let mut reader = Self { line_starts, names: HashMap::new(), edge_defaults: Vec::new() };
        for key in children(root, "key") {
            let id = key.attribute("id").unwrap_or("");
            let name = key.attribute("attr.name").or(key.attribute("yfiles.type")).unwrap_or(id);
            if matches!(key.attribute("for"), None | Some("edge" | "all"))
                && (measure(name).is_some() || is_status(name, false))
            {
                let default = children(key, "default").map(text_in).find(|default| !default.is_empty());
                reader.edge_defaults.extend(default.map(|default| (name, default)));
            }
            reader.names.insert(id, name);
        }
        reader
    }

    fn line(&self, element: Element) -> usize {
        1 + self.line_starts.partition_point(|&start| start as usize <= element.range().start)
    }

    fn required(&self, element: Element<'a, 'a>, attribute: &str) -> Result<&'a str> {
        let missing = || fault(self.line(element), format!("the {} has no `{attribute}`", element.tag_name().name()));
        element.attribute(attribute).map(str::trim).ok_or_else(missing)
    }

    /// The names and values of an element's data, and of its XML attributes that are not `structural`.
    fn data(&self, element: Element<'a, 'a>, structural: &[&str]) -> Result<Vec<(&'a str, Cow<'a, str>)>> {
        if let Some(nested) = children(element, "graph").next() {
            return Err(fault(self.line(nested), "a graph within a node or an edge is not supported; ungroup it"));
        }
        let mut pairs = Vec::new();
        for data in children(element, "data") {
            let id = self.required(data, "key")?;
            let name = self.names.get(id).copied().unwrap_or(id);
            match data.descendants().find(|inner| inner.tag_name().name() == "NodeLabel") {
                Some(drawn) => pairs.extend([(name, "".into()), ("label", text_in(drawn))]),
                None => pairs.push((name, text_in(data))),
            }
        }
        for attribute in element.attributes().filter(|attribute| !structural.contains(&attribute.name())) {
            pairs.push((attribute.name(), attribute.value().into()));
        }
        Ok(pairs)
    }

    fn node(&self, element: Element<'a, 'a>, ignored: &mut Ignored) -> Result<Node> {
        let mut label = None;
        for (name, value) in self.data(element, &["id"])? {
            let is_label = name.eq_ignore_ascii_case("label") || name.eq_ignore_ascii_case("name");
            if is_label && label.is_none() {
                label = Some(value.trim().to_owned());
            } else {
                ignored.add(name);
            }
        }
        Ok(Node { line: self.line(element), id: self.required(element, "id")?.to_owned(), label })
    }

    fn add_edge(&self, element: Element<'a, 'a>, attributes: &mut EdgeAttributes, edges: &mut Edges) -> Result<()> {
        let data = self.data(element, &["id", "source", "target", "directed"])?;
        let mut pairs: Vec<(&str, &str)> = data.iter().map(|(name, value)| (*name, &**value)).collect();
        for (name, default) in &self.edge_defaults {
            if pairs.iter().all(|(given, _)| given != name) {
                pairs.push((name, default));
            }
        }
        let ends = [self.required(element, "source")?, self.required(element, "target")?];
        attributes.add_edge(edges, self.line(element), ends, &pairs)
    }

    fn only_graph(&self, root: Element<'a, 'a>) -> Result<Element<'a, 'a>> {
        let mut graphs = children(root, "graph");
        match (graphs.next(), graphs.next()) {
            (None, _) => Err(Error::input("has no graph")),
            (Some(graph), None) => Ok(graph),
            (_, Some(second)) => Err(fault(self.line(second), "starts a second graph; keep one in a file")),
        }
    }
}

fn document(text: &str) -> Result<Document<'_>> {
    // The parser holds the whole tree, and sets room aside for each of these.
    limits::XML_MARKS.check(text.bytes().filter(|byte| b"<=".contains(byte)).count())?;
    check_depth(text)?;
    // Entities could hide nesting from that check.
    let options = ParsingOptions { allow_dtd: !text.contains("<!ENTITY"), ..ParsingOptions::default() };
    let document = Document::parse_with_options(text, options)
        .map_err(|error| Error::input(format!("is not valid XML: {error}")))?;
    match document.root_element().tag_name().name() {
        "graphml" => Ok(document),
        other => Err(Error::input(format!("is XML of `{}`, which is not read; save it as GraphML", excerpt(other)))),
    }
}

pub(super) fn read(text: &str, mut edges: Edges, notes: &mut Notes) -> Result<Listing> {
    let document = document(text)?;
    let root = document.root_element();
    let reader = GraphmlReader::new(text, root);
    let graph = reader.only_graph(root)?;
    let (mut of_graph, mut of_nodes) = (Ignored::default(), Ignored::default());
    for (name, _) in reader.data(graph, &["id", "edgedefault"])? {
        of_graph.add(name);
    }
    let mut attributes = EdgeAttributes::default();
    let mut nodes = Vec::new();
    for element in graph.children().filter(Element::is_element) {
        match element.tag_name().name() {
            "node" => {
                nodes.push(reader.node(element, &mut of_nodes)?);
                edges.check_nodes(reader.line(element), nodes.len())?;
            }
            "edge" => reader.add_edge(element, &mut attributes, &mut edges)?,
            "data" | "desc" => {}
            other => return Err(fault(reader.line(element), format!("`<{}>` is not supported", excerpt(other)))),
        }
    }
    let has_arrow = children(graph, "edge").any(|edge| edge.attribute("directed") == Some("true"));
    if has_arrow || graph.attribute("edgedefault") == Some("directed") {
        notes.add("the graph is directed, and its edges are taken without their directions");
    }
    of_graph.note("graph attribute", "", notes);
    of_nodes.note("node attribute", "", notes);
    let measure = attributes.finish(notes).unwrap_or(ValueRole::Unnamed);
    Ok(Listing { format: "GraphML", nodes: NodeSet::Declared(nodes), edges, measure, loops: Loops::LeftOut })
}
