//! Which values differ between two reports.

use super::ReportData;
use crate::error::excerpt;
use crate::json::{Value, json};

/// Just over one unit in a report's last digit, which another platform may round the other way.
const LAST_DIGIT: f64 = 1.5e-4;

impl ReportData {
    /// One line for each value that moved from this report to the fresh one.
    pub fn differences(&self, fresh: &Self) -> Vec<String> {
        let mut found = Vec::new();
        walk("report", &json!(self), &json!(fresh), &mut found);
        found
    }
}

/// An entry's name: its id, the first cell of its row, or else its position.
fn name(entry: &Value, index: usize) -> String {
    let label = entry.get("id").or_else(|| entry.first());
    label.map_or_else(|| (index + 1).to_string(), |label| label.as_str().map_or_else(|| label.to_string(), excerpt))
}

/// Rows whose cells are named by the columns of a table, and which go by their first cell.
fn by_column(rows: &Value, table: &Value) -> Value {
    let names: Vec<&str> = table.get("columns").into_iter().flat_map(entries).filter_map(Value::as_str).collect();
    let named = |row: &Value| {
        let cells = names.iter().map(|&name| name.to_owned()).zip(entries(row).cloned());
        Value::Object(cells.chain([("id".to_owned(), row.first().cloned().unwrap_or_default())]).collect())
    };
    entries(rows).map(named).collect()
}

fn entries(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn walk(path: &str, stored: &Value, fresh: &Value, found: &mut Vec<String>) {
    match (stored, fresh) {
        (Value::Object(old), Value::Object(new)) => {
            for (key, value) in new {
                let before = old.get(key).unwrap_or(&Value::Null);
                match key.as_str() {
                    "rows" => walk(path, &by_column(before, fresh), &by_column(value, fresh), found),
                    "sections" | "tables" | "figures" | "series" | "points" => walk(path, before, value, found),
                    _ => walk(&format!("{path} / {key}"), before, value, found),
                }
            }
        }
        (Value::Array(old), Value::Array(new)) => {
            if old.len() != new.len() {
                found.push(format!("{path}: had {} entries, now {}", old.len(), new.len()));
            }
            let is_point = new.len() == 2 && new.iter().all(Value::is_number);
            for (index, after) in new.iter().enumerate() {
                // An entry that has moved is still compared with itself.
                let same_id = |before: &&Value| after.get("id").is_some() && before.get("id") == after.get("id");
                let in_place = old.get(index);
                let Some(before) = in_place.filter(same_id).or_else(|| old.iter().find(same_id)).or(in_place) else {
                    continue;
                };
                walk(
                    &if is_point { path.to_owned() } else { format!("{path} / {}", name(after, index)) },
                    before,
                    after,
                    found,
                );
            }
        }
        _ => {
            let is_close = stored
                .as_f64()
                .zip(fresh.as_f64())
                .is_some_and(|(a, b)| (a - b).abs() <= LAST_DIGIT * a.abs().max(b.abs()));
            if !is_close && stored != fresh {
                found.push(format!(
                    "{path}: was {}, now {}",
                    excerpt(&stored.to_string()),
                    excerpt(&fresh.to_string())
                ));
            }
        }
    }
}
