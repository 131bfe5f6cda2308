//! From a file's bytes to text, whichever way it was saved.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Notes;
use crate::error::{Error, Result};
use crate::limits;

/// A file's bytes, kept to be tried in several ways: a pipe can be read only once.
pub(super) struct Contents<'a> {
    pub path: &'a Path,
    bytes: Vec<u8>,
}

impl<'a> Contents<'a> {
    pub fn read(path: &'a Path, notes: &mut Notes) -> Result<Self> {
        notes.files.push(path.to_owned());
        Ok(Self { path, bytes: bytes(path).map_err(|error| error.in_file(path))? })
    }

    /// Passes the text on. Notes and errors name the file.
    pub fn with_text<T>(&self, notes: &mut Notes, read: impl FnOnce(&str, &mut Notes) -> Result<T>) -> Result<T> {
        let first_note = notes.len();
        let result = decode(&self.bytes, notes).and_then(|text| read(&text, notes));
        notes.name_file(first_note, self.path);
        result.map_err(|error| error.in_file(self.path))
    }
}

/// Reads a file and passes its text on.
pub(crate) fn with_text<T>(
    path: &Path,
    notes: &mut Notes,
    read: impl FnOnce(&str, &mut Notes) -> Result<T>,
) -> Result<T> {
    Contents::read(path, notes)?.with_text(notes, read)
}

fn bytes(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |error: std::io::Error| Error::input(format!("cannot be read: {error}"));
    let file = std::fs::File::open(path).map_err(unreadable)?;
    limits::FILE_BYTES.check(usize::try_from(file.metadata().map_err(unreadable)?.len()).unwrap_or(usize::MAX))?;
    // A pipe has no length in advance.
    let mut bytes = Vec::new();
    file.take(limits::FILE_BYTES.most as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    limits::FILE_BYTES.check(bytes.len()).map(|()| bytes)
}

/// The encoding that an XML declaration names, unless that is Unicode, which the bytes would have shown.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, setting) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let label = setting.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.output_encoding() != UTF_8)
}

/// Text with `\n` line ends and no byte-order mark.
pub(super) fn decode(bytes: &[u8], notes: &mut Notes) -> Result<String> {
    let zeros = |first: usize| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let encoding = match Encoding::for_bom(bytes) {
        Some((marked, _)) => marked,
        None if zeros(1) > bytes.len() / 4 => UTF_16LE,
        None if zeros(0) > bytes.len() / 4 => UTF_16BE,
        None if str::from_utf8(bytes).is_ok() => UTF_8,
        None => declared_encoding(bytes).unwrap_or_else(|| {
            notes.add("is not UTF-8, and was read as Windows-1252; save it as UTF-8 if names look wrong");
            WINDOWS_1252
        }),
    };
    let (text, _, is_damaged) = encoding.decode(bytes);
    if is_damaged || text.contains('\0') {
        return Err(Error::input(format!(
            "is not text in {}; save it as UTF-8, and a workbook as CSV",
            encoding.name()
        )));
    }
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    Ok(text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " "))
}
