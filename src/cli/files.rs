//! Writing files so that an interruption leaves each one whole or untouched.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, Once, PoisonError};

use crate::error::{Error, Result};

/// Held while temporary files exist. Ctrl-C waits for it.
static WRITING: Mutex<()> = Mutex::new(());

/// Writes every file beside its place, and only then moves them all in.
pub(super) fn write_all(files: &[(PathBuf, String)]) -> Result<()> {
    static HANDLER: Once = Once::new();
    if files.is_empty() {
        return Ok(());
    }
    // Without the handler the files are still whole, and only a temporary one could be left behind.
    HANDLER.call_once(|| {
        let _ = ctrlc::set_handler(|| {
            let _finished = WRITING.lock();
            std::process::exit(130);
        });
    });
    let _writing = WRITING.lock().unwrap_or_else(PoisonError::into_inner);
    let failed = |path: &Path, error: io::Error| Error::input(format!("cannot be written: {error}")).in_file(path);
    let mut staged: Vec<(PathBuf, PathBuf)> = Vec::new();
    let result = files
        .iter()
        .try_for_each(|(path, text)| stage(path, text, &mut staged).map_err(|error| failed(path, error)))
        .and_then(|()| {
            staged
                .iter()
                .try_for_each(|(temporary, path)| fs::rename(temporary, path).map_err(|error| failed(path, error)))
        });
    if result.is_err() {
        staged.iter().for_each(|(temporary, _)| drop(fs::remove_file(temporary)));
    }
    result
}

fn stage(path: &Path, text: &str, staged: &mut Vec<(PathBuf, PathBuf)>) -> io::Result<()> {
    // A pipe or a device is written to, not replaced; and a link keeps pointing where it did.
    if path.exists() && !path.is_file() {
        return fs::write(path, text);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let temporary = path.with_file_name(format!(".rcdcheck-{}-{}.tmp", std::process::id(), staged.len()));
    let mut file = fs::File::create_new(&temporary)?;
    staged.push((temporary, path));
    file.write_all(text.as_bytes())
}
