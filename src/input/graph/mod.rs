//! Graphs from NetworkX edge lists and CSV files.

use std::collections::HashMap;
use std::path::Path;

use serde_json::{Value, json};

use super::Notes;
use super::table::{Row, Table, heading, ignore_column, name_key};
use crate::error::{Error, Result, excerpt};
use crate::limits;
use crate::model::{Graph, Topology};
use crate::number::rational::{self, Rational};
use crate::scenario::document::{Document, scale, write_list};

const FROM: [&str; 9] = ["source", "from", "src", "node1", "node_1", "agent1", "agent_1", "u", "i"];
const TO: [&str; 9] = ["target", "to", "dst", "node2", "node_2", "agent2", "agent_2", "v", "j"];
const PROBABILITY: [&str; 5] = ["probability", "probabilities", "prob", "p", "weight"];

/// Where the cells of an edge are.
struct Layout {
    first_row: usize,
    ends: [usize; 2],
    header: Option<Vec<String>>,
}

fn whole(cell: &str) -> Option<usize> {
    rational::parse(cell).ok().filter(Rational::is_int).and_then(|x| usize::try_from(x.numerator()).ok())
}

impl Layout {
    /// A title or a header is told from an edge by its words, or by being the only text among numbers.
    fn detect(rows: &[Row]) -> Self {
        let headings = |row: &Row| row.cells.iter().map(|cell| heading(cell)).collect::<Vec<String>>();
        for (index, row) in rows.iter().enumerate().take(10) {
            let header = headings(row);
            let find = |words: &[&str]| header.iter().position(|cell| words.contains(&cell.as_str()));
            let is_node = |column: usize| {
                rows[index + 1..]
                    .iter()
                    .any(|other| other.cells.iter().any(|cell| cell.eq_ignore_ascii_case(row.cell(column))))
            };
            if let (Some(from), Some(to)) = (find(&FROM), find(&TO))
                && !(is_node(from) || is_node(to))
            {
                return Self { first_row: index + 1, ends: [from, to], header: Some(header) };
            }
            if header.len() == 3 && find(&PROBABILITY) == Some(2) {
                return Self { first_row: index + 1, ends: [0, 1], header: Some(header) };
            }
        }
        let is_numbered = |row: &Row| whole(row.cell(0)).is_some() && whole(row.cell(1)).is_some();
        let has_no_number = |row: &&Row| whole(row.cell(0)).is_none() && whole(row.cell(1)).is_none();
        let words = rows.iter().take_while(has_no_number).count();
        if words < rows.len() && rows[words..].iter().all(is_numbered) {
            let header = words
                .checked_sub(1)
                .map(|last| headings(&rows[last]))
                .filter(|header| header.len() == rows[words].cells.len());
            return Self { first_row: words, ends: [0, 1], header };
        }
        Self { first_row: rows.iter().take_while(|row| row.cells.len() < 2).count(), ends: [0, 1], header: None }
    }

    /// An edge's probability as text, and the name under which it is given.
    fn probability<'a>(&self, row: &'a Row) -> Result<Option<(&'static str, &'a str)>> {
        let named = |name: &str| PROBABILITY.into_iter().find(|known| *known == heading(name));
        if let Some(attributes) = row.cells.iter().find_map(|cell| cell.strip_prefix('{')) {
            let pairs = attributes.trim_end_matches('}').split(", ").filter_map(|pair| pair.split_once(':'));
            let plain = |value: &'a str| value.trim().trim_start_matches("np.float64(").trim_end_matches(')');
            return Ok(pairs
                .filter_map(|(name, value)| Some((named(name)?, plain(value))))
                .min_by_key(|(name, _)| *name == "weight"));
        }
        match &self.header {
            Some(header) if row.cells.len() > header.len() => {
                Err(row.fault("has more cells than the header; is there a decimal comma?"))
            }
            Some(header) => {
                let columns =
                    header.iter().enumerate().filter_map(|(column, name)| Some((named(name)?, row.cell(column))));
                Ok(columns.min_by_key(|(name, _)| *name == "weight").filter(|(_, cell)| !cell.is_empty()))
            }
            None if row.cells.len() > 3 => {
                Err(row.fault("has more than two agents and a probability; start a title with `#`"))
            }
            None => Ok(row.cells.get(2).map(|cell| ("probability", cell.as_str()))),
        }
    }
}

/// Turns labels into indices: by the agents' names, else as numbers, else in order of appearance.
fn number_nodes(
    rows: &[Row],
    ends: [usize; 2],
    names: Option<&[String]>,
    notes: &mut Notes,
) -> Result<(Vec<usize>, Option<Vec<String>>)> {
    let labels = || rows.iter().flat_map(|row| ends.map(|column| (row, row.cell(column))));
    if let Some((row, _)) = labels().find(|(_, label)| label.is_empty()) {
        return Err(row.fault("an edge needs two agents"));
    }
    let key = |label: &str| whole(label).map_or_else(|| name_key(label), |number| number.to_string());
    let mut index: HashMap<String, usize> = names.into_iter().flatten().map(|name| key(name)).zip(0..).collect();
    let numbers: Option<Vec<usize>> = labels().map(|(_, label)| whole(label)).collect();
    let names_are_numbers = names.is_some_and(|names| names.iter().all(|name| whole(name).is_some()));
    if let Some(numbers) = numbers.filter(|_| !names_are_numbers) {
        let first = usize::from(!numbers.contains(&0));
        limits::AGENTS.check(numbers.iter().copied().max().unwrap_or(0))?;
        return Ok((numbers.iter().map(|number| number - first).collect(), None));
    }
    if names.is_some() {
        let find = |(row, label): (&Row, &str)| {
            index.get(&key(label)).copied().ok_or_else(|| row.fault(format!("no agent is named `{}`", excerpt(label))))
        };
        return Ok((labels().map(find).collect::<Result<_>>()?, None));
    }
    let mut found: Vec<String> = Vec::new();
    let mut assign = |label: &str| {
        *index.entry(key(label)).or_insert_with(|| {
            found.push(label.to_owned());
            found.len() - 1
        })
    };
    let nodes = labels().map(|(_, label)| assign(label)).collect();
    notes.add(format!("its {} named agents are numbered as they appear: {}", found.len(), excerpt(&found.join(", "))));
    Ok((nodes, Some(found)))
}

/// The scenario keys that the graph file at `path` stands for.
#[allow(dead_code)]
pub(super) fn load(path: &Path, names: Option<&[String]>, notes: &mut Notes) -> Result<Document> {
    super::with_text(path, notes, |text, notes| parse(text, names, notes))
}

/// The scenario keys that a graph file stands for.
pub(super) fn parse(text: &str, names: Option<&[String]>, notes: &mut Notes) -> Result<Document> {
    let table = Table::parse(text)?;
    table.note_comments(notes);
    let layout = Layout::detect(&table.rows);
    let rows = &table.rows[layout.first_row..];
    if rows.is_empty() {
        return Err(Error::input("has no edges"));
    }
    limits::EDGES.check(rows.len())?;
    for (column, name) in layout.header.iter().flatten().enumerate() {
        if !layout.ends.contains(&column) && !PROBABILITY.contains(&name.as_str()) {
            let header = &table.rows[layout.first_row - 1];
            ignore_column(header, header.cell(column), &PROBABILITY, notes)?;
        }
    }
    let probabilities: Vec<Option<(&str, &str)>> =
        rows.iter().map(|row| layout.probability(row)).collect::<Result<_>>()?;
    let (nodes, found_names) = number_nodes(rows, layout.ends, names, notes)?;
    let pairs: Vec<(usize, usize)> = nodes.chunks(2).map(|pair| (pair[0], pair[1])).collect();
    let mut lines: HashMap<(usize, usize), usize> = HashMap::new();
    for (row, &(i, j)) in rows.iter().zip(&pairs) {
        if i == j {
            return Err(row.fault("is a self-loop; an update needs two agents"));
        }
        if let Some(first) = lines.insert((i.min(j), i.max(j)), row.line) {
            return Err(row.fault(format!("repeats the edge of line {first}; edges have no direction")));
        }
    }
    Graph::new(nodes.iter().max().map_or(0, |last| last + 1), Topology::Listed(pairs.as_slice().into()), None)?;

    let mut keys =
        Document::from_iter([("edges".to_owned(), pairs.iter().map(|(i, j)| json!([i + 1, j + 1])).collect())]);
    keys.extend(found_names.map(|names| ("names".to_owned(), Value::from(names))));
    if let Some((name, _)) = probabilities.iter().flatten().next() {
        let read = |(row, given): (&Row, &Option<(&str, &str)>)| {
            let (_, cell) = given.ok_or_else(|| row.fault(format!("has no {name}, but other edges have one")))?;
            let value = scale(&table.number(row, cell)?).map_err(|error| row.fault(error))?;
            if value > Rational::ZERO { Ok(value) } else { Err(row.fault(format!("the {name} must be positive"))) }
        };
        let values = rows.iter().zip(&probabilities).map(read).collect::<Result<Vec<Rational>>>()?;
        keys.insert("probabilities".to_owned(), write_list(&normalized(values, *name == "weight", notes)?));
    }
    Ok(keys)
}

/// Probabilities that sum to 1. They may miss it by 1%, as rounded ones do; weights may by any amount.
pub(super) fn normalized(values: Vec<Rational>, are_weights: bool, notes: &mut Notes) -> Result<Vec<Rational>> {
    let total = rational::sum(values.iter().cloned());
    if total.is_one() {
        return Ok(values);
    }
    let shown = rational::text(&rational::round(&total, 18, rational::Round::Nearest));
    if !are_weights && !(rational::ratio(99, 100)..=rational::ratio(101, 100)).contains(&total) {
        return Err(Error::at("probabilities", format!("they sum to {shown}, not 1")));
    }
    notes.add(format!(
        "the edges' {} sum to {shown}, and were divided by that",
        if are_weights { "weights" } else { "probabilities" }
    ));
    Ok(values.into_iter().map(|value| value / &total).collect())
}
