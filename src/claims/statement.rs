//! What `list` and `explain` print, and `check --claims`.

use std::fmt;

use crate::claims::{Claim, Harness, Outcome, Verdict, definitions, registry};
use crate::error::Result;

/// The paper's claims, or those of a file that [`Input::claims`](crate::Input::claims) has read.
#[derive(Clone)]
pub struct Claims(pub(crate) Vec<Claim>);

impl Claims {
    /// The claims that `rcdcheck list` shows.
    ///
    /// ```
    /// let claims = rcdcheck::Claims::of_paper();
    /// let prop5 = claims.statements().find(|claim| claim.id == "prop5").expect("it is listed");
    /// assert_eq!(prop5.expected, rcdcheck::Verdict::Refuted);
    /// ```
    pub fn of_paper() -> Self {
        Self(registry())
    }

    /// What each claim says.
    pub fn statements(&self) -> impl Iterator<Item = Statement> {
        self.0.iter().map(Statement::of)
    }
}

impl fmt::Debug for Claims {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.statements()).finish()
    }
}

/// A claim in words, as `rcdcheck explain` prints it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statement {
    /// The name that it is checked by.
    pub id: String,
    /// What it says.
    pub text: String,
    /// Where it is made.
    pub source: String,
    /// The systems and steps that it is made for.
    pub domain: String,
    /// The verdict that it was declared with.
    pub expected: Verdict,
    /// Why it should have that verdict. Empty for a file's claim.
    pub reason: String,
    /// The paper's symbols that it uses, each with its meaning.
    pub symbols: Vec<(&'static str, &'static str)>,
}

impl Statement {
    fn of(claim: &Claim) -> Self {
        Self {
            id: claim.id.clone(),
            text: claim.statement.clone(),
            source: claim.source.clone(),
            domain: claim.domain.clone(),
            expected: claim.expected,
            reason: claim.reason.clone(),
            symbols: definitions(claim).iter().map(|entry| (entry.symbol, entry.meaning)).collect(),
        }
    }
}

impl Harness {
    /// Checks those of `claims` that have these ids, or all of them if none is given. A file's claims
    /// bring their own systems, so [`Self::scenario`] does not apply to them.
    pub fn check_claims(&self, claims: &Claims, ids: &[&str]) -> Result<Vec<Outcome>> {
        self.check_among(&claims.0, ids)
    }
}
