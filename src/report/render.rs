//! Text files from data. Whatever a user wrote stays text in each of them.

use minijinja::{Environment, context};

use super::content::{Figure, ReportTable, Section};
use super::{DATA_FILE, ReportData};
use crate::error::{Error, Result};
use crate::json::{Value, json};
use crate::number::significant;

const TEMPLATES: [(&str, &str); 3] = [
    ("index.html", include_str!("templates/index.html")),
    ("README.md", include_str!("templates/README.md.jinja")),
    ("junit.xml", include_str!("templates/junit.xml")),
];

/// Fills a template. HTML and XML are escaped by their file endings, and Markdown by the `md` filter.
pub(crate) fn render_template(name: &str, context: minijinja::Value) -> Result<String> {
    let mut environment = Environment::new();
    environment.set_trim_blocks(true);
    environment.set_lstrip_blocks(true);
    environment.set_keep_trailing_newline(true);
    environment.add_filter("md", markdown);
    let source = TEMPLATES.iter().find(|(known, _)| *known == name).map_or("", |(_, source)| source);
    let text = environment.render_named_str(name, source, context).map_err(Error::inconclusive)?;
    // XML cannot hold most control characters even as entities.
    Ok(text.replace(|c: char| (c.is_control() && c != '\n') || ['\u{fffe}', '\u{ffff}'].contains(&c), "\u{fffd}"))
}

/// Escapes markup, and what a code host would turn into a link, a mention or an emoji.
fn markdown(text: &str) -> String {
    let characters: Vec<char> = text.chars().collect();
    let escape = |(k, &c): (usize, &char)| {
        let is_followed = characters.get(k + 1).is_some_and(|next| !next.is_whitespace());
        match c {
            '\n' => " ".to_owned(),
            '<' | '>' | '&' | '@' => format!("&#{};", u32::from(c)),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '~' | '$' | '!' => format!("\\{c}"),
            ':' if is_followed => "\\:".to_owned(),
            '.' if characters[..k].ends_with(&['w'; 3]) => "\\.".to_owned(),
            _ => c.to_string(),
        }
    };
    characters.iter().enumerate().map(escape).collect()
}

/// CSV, in which a text that a spreadsheet would run as a formula starts with an apostrophe.
pub(crate) fn csv_text(header: &[&str], rows: impl Iterator<Item = Vec<Value>>) -> Result<String> {
    let field = |value: Value| match value {
        Value::String(text) if text.trim_start().starts_with(['=', '+', '-', '@']) => format!("'{text}"),
        Value::String(text) => text,
        other => other.to_string(),
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in [header.iter().map(|&name| name.into()).collect()].into_iter().chain(rows) {
        writer.write_record(row.into_iter().map(field)).map_err(Error::inconclusive)?;
    }
    String::from_utf8(writer.into_inner().map_err(Error::inconclusive)?).map_err(Error::inconclusive)
}

impl Figure {
    fn to_csv(&self) -> Result<String> {
        let place = |x: f64| self.x.categories.get(x as usize).map_or(json!(x), |name| json!(name));
        let rows = self
            .series
            .iter()
            .flat_map(|series| series.points.iter().map(|&(x, y)| vec![json!(series.id), place(x), json!(y)]));
        csv_text(&["series", &self.x.label, &self.y.label], rows)
    }
}

impl ReportTable {
    fn view(&self) -> minijinja::Value {
        let is_numeric = |k: usize| self.rows.iter().all(|row| row.get(k).is_some_and(|value| !value.is_string()));
        let shown = |value: &Value| match value {
            Value::String(text) => text.clone(),
            other => other.as_f64().map_or_else(|| "–".to_owned(), |x| significant(x, 8)),
        };
        let columns: Vec<_> =
            self.columns.iter().enumerate().map(|(k, name)| context! {name, is_numeric => is_numeric(k)}).collect();
        context! {caption => self.caption, columns, rows => self.rows.iter().map(|row| row.iter().map(shown).collect()).collect::<Vec<Vec<String>>>()}
    }
}

impl ReportData {
    /// Each file's name and text.
    pub fn files(&self) -> Result<Vec<(String, String)>> {
        let mut files = Vec::new();
        let mut view = |section: &Section| {
            let mut figures = Vec::new();
            for figure in &section.figures {
                let svg = figure.to_svg()?;
                figures.push(context! {id => figure.id, title => figure.title, caption => figure.caption, svg});
                files.extend([
                    (format!("figures/{}.svg", figure.id), svg),
                    (format!("figures/{}.csv", figure.id), figure.to_csv()?),
                ]);
            }
            let tables: Vec<_> = section.tables.iter().map(ReportTable::view).collect();
            Ok(
                context! {id => section.id, title => section.title, paragraphs => section.paragraphs, listings => section.listings, tables, figures},
            )
        };
        let page = context! {title => self.title, sections => self.sections.iter().map(&mut view).collect::<Result<Vec<_>>>()?};
        for name in ["index.html", "README.md"] {
            files.push((name.to_owned(), render_template(name, page.clone())?));
        }
        files.push((DATA_FILE.to_owned(), layout(&json!(self), 0) + "\n"));
        Ok(files)
    }
}

/// JSON with each row of a table and each curve on one line, so that its changes read well in a diff.
fn layout(value: &Value, depth: usize) -> String {
    let block = |open: char, lines: Vec<String>, close: char| {
        let indent = "  ".repeat(depth);
        format!("{open}\n{indent}  {}\n{indent}{close}", lines.join(&format!(",\n{indent}  ")))
    };
    match value {
        Value::Object(fields) if !fields.contains_key("points") && !fields.contains_key("label") => block(
            '{',
            fields.iter().map(|(key, value)| format!("{}: {}", json!(key), layout(value, depth + 1))).collect(),
            '}',
        ),
        Value::Array(entries) if entries.iter().any(|entry| entry.is_object() || entry.is_array()) => {
            block('[', entries.iter().map(|entry| layout(entry, depth + 1)).collect(), ']')
        }
        other => other.to_string(),
    }
}
