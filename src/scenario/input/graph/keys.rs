//! From what a graph file says to the scenario keys `edges`, `names` and `probabilities`.

use super::listing::{Listing, NodeSet, ValueRole};
use super::numbering::{self, Matching};
use super::repeats::{self, SimpleEdge, is_near_one};
use crate::error::{Error, Result, excerpt};
use crate::json::{Value, json};
use crate::number::rational::{self, Rational};
use crate::scenario::document::{Document, scale, write_list, write_number};
use crate::scenario::input::Notes;
use crate::scenario::input::table::fault;

pub(super) fn of(listing: Listing, names: Option<&[String]>, notes: &mut Notes) -> Result<(Document, Matching)> {
    if listing.edges.listed.is_empty() {
        return Err(Error::input("has no edges"));
    }
    // A matrix can declare far more rows than it has entries, and each row would take memory.
    if let (NodeSet::Rows(count), None) = (&listing.nodes, names)
        && let Some(row) = (1..=*count).map(|row| row.to_string()).find(|row| !listing.edges.mentions(row))
    {
        return Err(Error::input(format!(
            "read as {}, the graph is disconnected: `{row}` has no edge",
            listing.format
        )));
    }
    let numbered = numbering::number(&listing.nodes, &listing.edges, names, notes)?;
    let simple = repeats::merge(&listing, &numbered.agents, notes)?;
    let (format, measure) = (listing.format, listing.measure);
    drop(listing);
    let links = &simple.links;
    if links.is_empty() {
        return Err(Error::input("has no edges but those that are left out"));
    }
    check_connected(links, &numbered.labels, format)?;
    let probabilities = simple.values.map(|values| probabilities(values, links, measure, notes)).transpose()?;
    let plural = if links.len() == 1 { "" } else { "s" };
    notes.add(format!("read as {format}: {} agents and {} edge{plural}", numbered.labels.len(), links.len()));

    let mut keys = Document::new();
    keys.insert("edges".to_owned(), links.iter().map(|link| json!([link.ends[0] + 1, link.ends[1] + 1])).collect());
    if numbered.gives_names {
        keys.insert("names".to_owned(), Value::from(numbered.labels));
    }
    if let Some(probabilities) = probabilities {
        keys.insert("probabilities".to_owned(), write_list(&probabilities));
    }
    Ok((keys, numbered.matching))
}

/// A scenario checks this too, but it could not name the nodes as the file does.
fn check_connected(links: &[SimpleEdge], labels: &[String], format: &str) -> Result<()> {
    let mut neighbours = vec![Vec::new(); labels.len()];
    for &SimpleEdge { ends: [i, j], .. } in links {
        neighbours[i].push(j);
        neighbours[j].push(i);
    }
    let start = links[0].ends[0];
    let mut is_reached = vec![false; labels.len()];
    let mut waiting = vec![start];
    while let Some(agent) = waiting.pop() {
        if !std::mem::replace(&mut is_reached[agent], true) {
            waiting.extend(&neighbours[agent]);
        }
    }
    let Some(apart) = is_reached.iter().position(|reached| !reached) else {
        return Ok(());
    };
    let (start, name) = (excerpt(&labels[start]), excerpt(&labels[apart]));
    let problem = format!("read as {format}, the graph is disconnected");
    match links.iter().find(|link| link.ends.contains(&apart)) {
        Some(link) => Err(fault(link.line, format!("{problem}: no path joins `{start}` and `{name}`"))),
        None => Err(Error::input(format!("{problem}: `{name}` has no edge"))),
    }
}

fn probabilities(
    values: Vec<Rational>,
    links: &[SimpleEdge],
    measure: ValueRole,
    notes: &mut Notes,
) -> Result<Vec<Rational>> {
    for (value, link) in values.iter().zip(links) {
        scale(&write_number(value)).map_err(|error| fault(link.line, error))?;
    }
    let are_weights = match measure {
        ValueRole::Unnamed => !is_near_one(&rational::sum(values.iter().cloned())),
        named => named == ValueRole::Weight,
    };
    if are_weights && measure == ValueRole::Unnamed {
        notes.add(
            "the third column does not sum to 1, and is taken for weights; \
             to say otherwise, add a header such as `source target length`",
        );
    }
    normalized(values, are_weights, notes)
}

/// Probabilities that sum to 1. They may miss it by 1%, as rounded ones do; weights may by any amount.
pub(in crate::scenario::input) fn normalized(
    values: Vec<Rational>,
    are_weights: bool,
    notes: &mut Notes,
) -> Result<Vec<Rational>> {
    let total = rational::sum(values.iter().cloned());
    if total.is_one() {
        return Ok(values);
    }
    let shown = rational::text(&rational::round(&total, 18, rational::Round::Nearest));
    if !are_weights && !is_near_one(&total) {
        return Err(Error::at("probabilities", format!("they sum to {shown}, not 1")));
    }
    let noun = if are_weights { "weights" } else { "probabilities" };
    notes.add(format!("the edges' {noun} sum to {shown}, and were divided by that"));
    Ok(values.into_iter().map(|value| value / &total).collect())
}
