//! The files that `worst` writes: the witness, the certificate and the program.

use std::path::{Path, PathBuf};

use super::arguments::Worst;
use super::files;
use super::output::Output;
use crate::certificate::{Certificate, Quantity, Question};
use crate::error::Result;
use crate::json::json;
use crate::limits;
use crate::scenario::Scenario;
use crate::worst::export;

pub(super) struct Evidence<'a> {
    pub question: &'a Question,
    /// Whose program to export, and about what its value is.
    pub agent: usize,
    pub value: Option<f64>,
    pub certificate: Option<Certificate>,
    pub witness: &'a Scenario,
}

impl Evidence<'_> {
    /// Writes the files that were asked for, and ends the output with their names.
    pub fn write(&self, arguments: &Worst, scenario: &Scenario, output: &mut Output) -> Result<()> {
        let mut written = match &arguments.witness {
            Some(path) => witness_files(path, self.witness)?,
            None => Vec::new(),
        };
        let witness_paths: Vec<String> = written.iter().map(|(path, _)| path.display().to_string()).collect();
        if let (Some(path), Some(certificate)) = (&arguments.certificate, &self.certificate) {
            certificate.check_work().map_err(|error| error.under("could not be verified").in_file(path))?;
            written.push((path.clone(), certificate.to_json()));
        }
        for (path, text) in &written {
            limits::FILE_BYTES
                .check(text.len())
                .map_err(|error| error.under("could not be read back").in_file(path))?;
        }
        let mut sdpa_scale = None;
        if let Some(path) = &arguments.sdpa {
            let exported = export(self.question, self.agent, self.value.unwrap_or(1.0))?;
            sdpa_scale = Some(exported.scale);
            written.push((path.clone(), exported.text));
        }
        files::write_all(&written)?;

        output.add_caveats(scenario);
        for (path, _) in &written {
            output.text += &format!("wrote {}\n", path.display());
        }
        if let Some(scale) = sdpa_scale.filter(|scale| *scale != 1.0) {
            output.text += &format!("Multiply the exported program's value by {scale:e}.\n");
        }
        output.add_fields(json!({"witness_files": witness_paths, "sdpa_scale": sdpa_scale}));
        Ok(())
    }
}

/// One file, or for a replacement two: `NAME.before.toml` and `NAME.after.toml`.
fn witness_files(path: &Path, witness: &Scenario) -> Result<Vec<(PathBuf, String)>> {
    if witness.replacement.is_none() {
        return Ok(vec![(path.to_owned(), witness.to_toml())]);
    }
    let [before, after] = staged_paths(path);
    Ok(vec![(before, witness.to_toml()), (after, witness.after_replacement()?.to_toml())])
}

/// The files that the arguments ask for.
pub(super) fn paths(arguments: &Worst) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = arguments.certificate.iter().chain(&arguments.sdpa).cloned().collect();
    match (&arguments.witness, arguments.quantity) {
        (Some(path), Quantity::Shift | Quantity::NetworkShift) => paths.extend(staged_paths(path)),
        (path, _) => paths.extend(path.clone()),
    }
    paths
}

fn staged_paths(path: &Path) -> [PathBuf; 2] {
    let stem = if path.extension().is_some_and(|extension| extension == "toml") {
        path.with_extension("")
    } else {
        path.to_owned()
    };
    ["before", "after"].map(|stage| PathBuf::from(format!("{}.{stage}.toml", stem.display())))
}
