//! Text in aligned columns.

use unicode_width::UnicodeWidthStr;

/// Aligned columns, to the left unless they are listed as `numeric`.
pub(crate) fn table(rows: &[Vec<String>], numeric: &[usize]) -> String {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let widths: Vec<usize> = (0..columns)
        .map(|k| rows.iter().filter_map(|row| row.get(k)).map(|cell| cell.width()).max().unwrap_or(0))
        .collect();
    let pad = |(k, cell): (usize, &String)| {
        let space = " ".repeat(widths[k] - cell.width());
        if numeric.contains(&k) { space + cell } else { format!("{cell}{space}") }
    };
    rows.iter()
        .map(|row| row.iter().enumerate().map(pad).collect::<Vec<String>>().join("  ").trim_end().to_owned() + "\n")
        .collect()
}

pub(crate) fn cells<const N: usize>(texts: [&str; N]) -> Vec<String> {
    texts.map(str::to_owned).to_vec()
}
