//! Agents from a table of weights and costs.

use std::collections::HashSet;

use serde_json::{Value, json};

use super::Notes;
use super::table::{Row, Table, heading, ignore_column, name_key};
use crate::error::{Error, Result, excerpt};
use crate::limits;
use crate::scenario::document::Document;

/// What a column holds. Axes count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Column {
    Name,
    Weight,
    Minimizer(usize),
    Curvature,
    Side(usize),
    Hessian(usize, usize),
    Ignored,
}

const HEADINGS: [(&str, Column); 12] = [
    ("name", Column::Name),
    ("agent", Column::Name),
    ("id", Column::Name),
    ("node", Column::Name),
    ("weight", Column::Weight),
    ("weights", Column::Weight),
    ("minimizer", Column::Minimizer(0)),
    ("curvature", Column::Curvature),
    ("curvature_left", Column::Side(0)),
    ("curvature_right", Column::Side(1)),
    ("left", Column::Side(0)),
    ("right", Column::Side(1)),
];

fn column(cell: &str) -> Option<Column> {
    let name = heading(cell).replace("minimiser", "minimizer");
    let axis =
        |digits: &str| digits.parse::<usize>().ok().filter(|&axis| limits::DIMENSION.admits(axis))?.checked_sub(1);
    match name.split('_').collect::<Vec<&str>>()[..] {
        ["minimizer", k] => axis(k).map(Column::Minimizer),
        ["hessian", i, j] => Some(Column::Hessian(axis(i)?, axis(j)?)),
        _ => HEADINGS.iter().find(|(known, _)| *known == name).map(|(_, column)| *column),
    }
}

struct Sheet<'a> {
    table: &'a Table,
    columns: Vec<Column>,
}

impl Sheet<'_> {
    fn position(&self, wanted: Column) -> Option<usize> {
        self.columns.iter().position(|column| *column == wanted)
    }

    /// `None` if there is no such column, or the cell is empty.
    fn optional(&self, row: &Row, wanted: Column) -> Result<Option<Value>> {
        self.position(wanted)
            .map(|index| row.cell(index))
            .filter(|cell| !cell.is_empty())
            .map(|cell| self.table.number(row, cell))
            .transpose()
    }

    fn required(&self, row: &Row, wanted: Column, name: &str) -> Result<Value> {
        self.optional(row, wanted)?.ok_or_else(|| row.fault(format!("has no `{name}`")))
    }

    fn cost(&self, row: &Row, dimension: usize) -> Result<Value> {
        let coordinate = |k: usize| {
            self.required(
                row,
                Column::Minimizer(k),
                &if dimension == 1 { "minimizer".into() } else { format!("minimizer_{}", k + 1) },
            )
        };
        let minimizer: Value = (0..dimension).map(coordinate).collect::<Result<_>>()?;
        let given = |wanted: Column| self.optional(row, wanted).map(|cell| cell.is_some());
        match (
            self.optional(row, Column::Curvature)?,
            given(Column::Side(0))? || given(Column::Side(1))?,
            given(Column::Hessian(0, 0))?,
        ) {
            (Some(curvature), false, false) => Ok(json!({"minimizer": minimizer, "curvature": curvature})),
            (None, true, false) => {
                let sides = [
                    self.required(row, Column::Side(0), "curvature_left")?,
                    self.required(row, Column::Side(1), "curvature_right")?,
                ];
                Ok(json!({"minimizer": minimizer, "curvature": sides}))
            }
            (None, false, true) => {
                let entry = |i: usize, j: usize| match self.optional(row, Column::Hessian(i, j))? {
                    Some(value) => Ok(value),
                    None => self.required(row, Column::Hessian(j, i), &format!("hessian_{}_{}", i + 1, j + 1)),
                };
                let hessian: Value = (0..dimension)
                    .map(|i| (0..dimension).map(|j| entry(i, j)).collect::<Result<Value>>())
                    .collect::<Result<_>>()?;
                Ok(json!({"minimizer": minimizer, "hessian": hessian}))
            }
            _ => Err(row.fault(
                "needs exactly one of `curvature`, `curvature_left` with `curvature_right`, and `hessian_1_1`, …",
            )),
        }
    }
}

/// The scenario keys that a table of agents stands for.
pub(super) fn parse(text: &str, notes: &mut Notes) -> Result<Document> {
    let table = Table::parse(text)?;
    let known = |row: &Row| row.cells.iter().filter(|cell| column(cell).is_some()).count();
    let header = table
        .rows
        .iter()
        .take(10)
        .enumerate()
        .filter(|(_, row)| known(row) > 0)
        .min_by_key(|(_, row)| std::cmp::Reverse(known(row)));
    let (start, header) =
        header.ok_or_else(|| Error::input("has no header row, such as `name,weight,minimizer,curvature`"))?;
    let mut sheet = Sheet { table: &table, columns: Vec::new() };
    for cell in &header.cells {
        let found = match column(cell) {
            Some(found) => found,
            None => ignore_column(header, cell, &["weight", "minimizer", "curvature", "hessian"], notes)
                .map(|()| Column::Ignored)?,
        };
        if found != Column::Ignored && sheet.columns.contains(&found) {
            return Err(header.fault(format!("column `{}` repeats an earlier one", excerpt(cell))));
        }
        sheet.columns.push(found);
    }
    let rows = &table.rows[start + 1..];
    let last = rows.last().ok_or_else(|| header.fault("is a header with no agents under it"))?;
    if last.cells.iter().any(|cell| ["total", "totals", "sum", "grand_total"].contains(&heading(cell).as_str())) {
        return Err(last.fault("looks like a row of totals; remove it, or rename the agent"));
    }
    if let Some(row) = rows.iter().find(|row| row.cells.len() > sheet.columns.len()) {
        return Err(row.fault("has more cells than the header; is there a decimal comma?"));
    }

    let mut keys = Document::from_iter([("agents".to_owned(), rows.len().into())]);
    let mut collect = |key: &str, read: &mut dyn FnMut(&Row) -> Result<Value>| {
        rows.iter().map(read).collect::<Result<Value>>().map(|list| keys.insert(key.to_owned(), list))
    };
    if let Some(index) = sheet.position(Column::Name) {
        let mut seen: HashSet<String> = HashSet::new();
        collect("names", &mut |row| match row.cell(index) {
            "" => Err(row.fault("has no name")),
            name if !seen.insert(name_key(name)) => Err(row.fault(format!("repeats the name `{}`", excerpt(name)))),
            name => Ok(name.into()),
        })?;
    }
    if sheet.position(Column::Weight).is_some() {
        collect("weights", &mut |row| sheet.required(row, Column::Weight, "weight"))?;
    }
    let extent = |column: &Column| match *column {
        Column::Minimizer(k) => Some(k + 1),
        Column::Hessian(i, j) => Some(i.max(j) + 1),
        Column::Curvature | Column::Side(_) => Some(1),
        _ => None,
    };
    if let Some(dimension) = sheet.columns.iter().filter_map(extent).max() {
        collect("costs", &mut |row| sheet.cost(row, dimension))?;
    }
    Ok(keys)
}
