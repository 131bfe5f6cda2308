//! Every built-in claim, in the order of the paper.

mod cost_gap;
pub(crate) mod example;
mod open_system;
mod r_linear;
mod rates;
mod replacement;
mod structure;

use super::{Claim, ClaimCheck, Verdict};

/// A claim's words.
struct Wording {
    id: &'static str,
    source: &'static str,
    statement: &'static str,
    domain: &'static str,
    expected: Verdict,
    reason: &'static str,
}

const EVERYWHERE: &str = "every admissible problem";

impl Wording {
    fn checked_by(self, checks: impl IntoIterator<Item = ClaimCheck>) -> Claim {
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

pub(crate) fn registry() -> Vec<Claim> {
    [
        structure::claims(),
        replacement::claims(),
        r_linear::claims(),
        example::claims(),
        rates::claims(),
        open_system::claims(),
        cost_gap::claims(),
    ]
    .concat()
}
