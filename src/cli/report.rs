//! `report`.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::arguments;
use super::files;
use super::output::{Output, Status};
use crate::error::{Error, Result};
use crate::input::{self, Notes, with_text};
use crate::report::{DATA_FILE, Report};

/// Differences printed in the text; the JSON has them all.
const SHOWN: usize = 40;

pub(super) fn report(arguments: &arguments::Report, notes: &mut Notes) -> Result<Output> {
    let (folder, file) = (&arguments.out, arguments.scenario.as_deref());
    let scenario = arguments.keys.optional_scenario(file, notes)?;
    let base = scenario.as_ref().map(|scenario| scenario.system().to_document()).unwrap_or_default();
    let claims = arguments
        .claims
        .as_deref()
        .map(|path| input::claims::load(path, &base, notes))
        .transpose()?
        .unwrap_or_default();
    if !arguments.check {
        protect(folder)?;
    }
    let report = Report::compute(scenario.as_ref(), &claims)?;
    if arguments.check {
        return compare(&report, folder, notes);
    }
    let written: Vec<(PathBuf, String)> =
        report.files()?.into_iter().map(|(name, text)| (folder.join(name), text)).collect();
    files::write_all(&written)?;
    let (surprises, doubts) = report.surprises;
    let ending = if surprises + doubts == 0 {
        String::new()
    } else {
        format!("; {} of its verdicts are not as expected", surprises + doubts)
    };
    let text = format!("wrote {} files; open {}{ending}\n", written.len(), folder.join("index.html").display());
    let status = Status::of(surprises, doubts);
    Ok(Output {
        status,
        ..Output::new(
            text,
            json!({"files": written.iter().map(|(path, _)| path.display().to_string()).collect::<Vec<String>>()}),
        )
    })
}

/// Refuses to overwrite pages that no report wrote, such as a project's own README.
fn protect(folder: &Path) -> Result<()> {
    match ["README.md", "index.html"]
        .iter()
        .map(|name| folder.join(name))
        .find(|path| path.exists() && !folder.join(DATA_FILE).exists())
    {
        Some(path) => {
            Err(Error::input("is not part of a report and would be overwritten; choose another --out").in_file(&path))
        }
        None => Ok(()),
    }
}

fn compare(fresh: &Report, folder: &Path, notes: &mut Notes) -> Result<Output> {
    let mut read = |name: &str| with_text(&folder.join(name), notes, |text, _| Ok(text.to_owned()));
    let differences = match read(DATA_FILE).and_then(|json| Report::from_json(&json)) {
        Err(error) => vec![format!("{DATA_FILE} is missing or damaged: {error}")],
        Ok(stored) => {
            // The pages are held to the stored data, which may differ from the fresh in a last digit.
            let altered = stored.files()?.into_iter().filter(|(name, text)| read(name).ok().as_ref() != Some(text));
            stored
                .differences(fresh)
                .into_iter()
                .chain(altered.map(|(name, _)| format!("{name} is missing, or does not show the data of {DATA_FILE}")))
                .collect()
        }
    };
    let mut text: String = differences.iter().take(SHOWN).map(|difference| format!("{difference}\n")).collect();
    text += &match differences.len() {
        0 => format!("the report in {} is up to date\n", folder.display()),
        count => {
            format!("the report in {} is stale, in {count} places; `rcdcheck report` rewrites it\n", folder.display())
        }
    };
    let status = if differences.is_empty() { Status::AsExpected } else { Status::Finding };
    Ok(Output { status, ..Output::new(text, json!({"stale": !differences.is_empty(), "differences": differences})) })
}
