//! What is concluded about a claim, and how far that goes.

use std::fmt;

use serde::Serialize;

/// What the harness concludes about a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// No violation was found. The evidence says how far that goes.
    Holds,
    /// There is a counterexample.
    Refuted,
    /// True, but it promises nothing over part of its stated range.
    Vacuous,
    /// Too few cases, a failed computation, or a bound inside an open bracket.
    Inconclusive,
}

/// How far a verdict goes, from the weakest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Evidence {
    #[default]
    Sampled,
    Searched,
    Certified,
    Exact,
}

macro_rules! display_in_lowercase {
    ($name:ty) => {
        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.pad(&format!("{self:?}").to_lowercase())
            }
        }
    };
}

display_in_lowercase!(Verdict);
display_in_lowercase!(Evidence);
