//! `verify`.

use std::path::PathBuf;

use super::output::{Output, Status};
use crate::certificate::Certificate;
use crate::input::{Notes, with_text};
use crate::json::json;
use crate::number::rational::text;

/// Every file gets its answer, even if an earlier one cannot be read.
pub(super) fn verify(files: &[PathBuf], explain: bool, notes: &mut Notes) -> Output {
    let (mut lines, mut entries, mut status) = (String::new(), Vec::new(), Status::AsExpected);
    for path in files {
        let file = path.display().to_string();
        let certificate = match with_text(path, notes, |json, _| Certificate::from_json(json)) {
            Ok(certificate) => certificate,
            Err(error) => {
                super::complain("error", &error);
                entries.push(json!({"file": file, "valid": false, "reason": error.to_string()}));
                status = Status::BadInput;
                continue;
            }
        };
        let checked = if explain { certificate.explain().map(Some) } else { certificate.verify().map(|()| None) };
        let (explanation, reason) = checked.map_or_else(|error| (None, Some(error.to_string())), |text| (text, None));
        lines += &match &reason {
            None => format!("{file}: valid: {certificate}{}", explanation.as_deref().unwrap_or_default()),
            Some(reason) => format!("{file}: INVALID: {reason}\n"),
        };
        status = status.max(if reason.is_some() { Status::Finding } else { Status::AsExpected });
        let question = &certificate.question;
        entries.push(json!({
            "file": file,
            "valid": reason.is_none(),
            "reason": reason,
            "quantity": question.quantity().name(),
            "agent": question.agent().map(|agent| agent + 1),
            "dimension": question.system().dimension,
            "scenario": question.system().to_document(),
            "lower": text(&certificate.lower),
            "upper": text(&certificate.upper),
            "method": certificate.proof.method(),
            "explanation": explanation.as_deref().map(str::trim_start),
        }));
    }
    Output { status, ..Output::new(lines, json!({"valid": status == Status::AsExpected, "certificates": entries})) }
}
