//! The files that are already in a report's folder: what they hold, and whether a report wrote them.

use std::fs;
use std::path::Path;

use crate::error::{Error, Result};
use crate::limits;
use crate::report::{DATA_FILE, ReportData};

/// The files that every report has.
const PAGES: [&str; 3] = ["README.md", "index.html", DATA_FILE];

/// How every report's title starts. Stored reports are known by it, so a new title must be added, not swapped in.
const TITLE: &str = "How tight are the bounds on Random Coordinate Descent";

/// A generated file's text. Unlike a user's input it is not tidied, since it must equal what was written.
pub(super) fn read(path: &Path) -> Result<String> {
    let unreadable = |error: std::io::Error| Error::input(format!("cannot be read: {error}")).in_file(path);
    let metadata = fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        return Err(Error::input("is not a regular file").in_file(path));
    }
    let size = usize::try_from(metadata.len()).unwrap_or(usize::MAX);
    limits::FILE_BYTES.check(size).map_err(|error| error.in_file(path))?;
    Ok(portable(&fs::read_to_string(path).map_err(unreadable)?))
}

/// Whether a file holds this text.
pub(super) fn holds(path: &Path, text: &str) -> bool {
    read(path).is_ok_and(|stored| stored == portable(text))
}

/// A text without what a checkout or an editor on Windows adds to it.
fn portable(text: &str) -> String {
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n")
}

/// Refuses a folder in which a page would replace a file that no report wrote, such as a project's own README.
pub(super) fn protect_pages(folder: &Path) -> Result<()> {
    for name in PAGES {
        let path = folder.join(name);
        if has_content(&path) && !is_reports_page(folder, name) {
            return Err(refusal(&path));
        }
    }
    Ok(())
}

/// The same for all the files of a report, whose names are known once it is computed.
pub(super) fn protect(folder: &Path, files: &[(String, String)]) -> Result<()> {
    protect_pages(folder)?;
    let has_report = PAGES.iter().any(|name| is_reports_page(folder, name));
    for (name, text) in files {
        let path = folder.join(name);
        if PAGES.contains(&name.as_str()) || !has_content(&path) || holds(&path, text) {
            continue;
        }
        if !(has_report && looks_like_figure(&path)) {
            return Err(refusal(&path));
        }
    }
    Ok(())
}

fn refusal(path: &Path) -> Error {
    Error::input("is not part of a report and would be overwritten; move it, or choose another --out").in_file(path)
}

fn has_content(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|metadata| !metadata.is_file() || metadata.len() > 0)
}

/// Each page is known by its own first lines, so a report that is stale or cut short can still be rewritten.
fn is_reports_page(folder: &Path, name: &str) -> bool {
    let Ok(text) = read(&folder.join(name)) else {
        return false;
    };
    let start: String = text.chars().take(500).collect();
    match name {
        "README.md" => start.starts_with(&format!("# {TITLE}")) && start.contains("Written by `rcdcheck report`"),
        "index.html" => start.contains(&format!("<title>{TITLE}")),
        _ => {
            let starts_as_data = start.contains("\"format_version\"") && start.contains(&format!("\"{TITLE}"));
            starts_as_data || (text.contains(TITLE) && ReportData::from_json(&text).is_ok())
        }
    }
}

/// The stored data cannot tell: a figure outlives its entry there when a later report has no such figure.
fn looks_like_figure(path: &Path) -> bool {
    let Ok(text) = read(path) else {
        return false;
    };
    if path.extension().is_some_and(|extension| extension == "csv") {
        return text.starts_with("series,");
    }
    let mut lines = text.lines();
    lines.next().is_some_and(|frame| frame.starts_with("<svg width="))
        && lines.next().is_some_and(|background| background.starts_with("<rect x=\"0\" y=\"0\""))
}
