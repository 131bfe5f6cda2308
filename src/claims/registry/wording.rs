//! A built-in claim's words.

use crate::claims::{Claim, ClaimCheck, Verdict};

pub(super) const EVERYWHERE: &str = "every admissible problem";

pub(super) struct Wording {
    pub id: &'static str,
    pub source: &'static str,
    pub statement: &'static str,
    pub domain: &'static str,
    pub expected: Verdict,
    pub reason: &'static str,
}

impl Wording {
    pub fn checked_by(self, checks: impl IntoIterator<Item = ClaimCheck>) -> Claim {
        Claim {
            id: self.id.to_owned(),
            statement: self.statement.to_owned(),
            source: self.source.to_owned(),
            domain: self.domain.to_owned(),
            expected: self.expected,
            reason: self.reason.to_owned(),
            checks: checks.into_iter().collect(),
            sweep: None,
        }
    }
}
