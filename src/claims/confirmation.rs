//! From a suspected violation to a proven counterexample. Nothing is refuted unless it passes here.

use super::witness::Witness;
use super::{Case, ClaimCheck, Comparison};
use crate::answer::bounds::Arithmetic;
use crate::error::{Error, Result};
use crate::scenario::Scenario;

/// Repeats a violation with every value enclosed, and makes its scenario as plain as it can.
pub(super) fn confirm(check: &ClaimCheck, scenario: &Scenario, found: &Comparison) -> Result<Witness> {
    let mut witness = proven_violation(check, &Witness::new(scenario, found).scenario)?;
    // Leave out what the claim turns out not to need.
    witness = simplified(check, Scenario { replacement: None, ..witness.scenario.clone() }, witness);
    witness = simplified(check, Scenario { start: None, ..witness.scenario.clone() }, witness);
    witness = simplified(check, witness.scenario.system(), witness);
    for digits in [2, 3, 4, 6] {
        if let Some(rounded) = witness.scenario.rounded(digits)
            && rounded.to_toml().len() < witness.scenario.to_toml().len()
            && let Ok(shorter) = proven_violation(check, &rounded)
        {
            return Ok(shorter);
        }
    }
    Ok(witness)
}

fn proven_violation(check: &ClaimCheck, scenario: &Scenario) -> Result<Witness> {
    match check.on_case(&Case::alone(scenario.clone(), Arithmetic::Enclosed))? {
        Some(comparison) if comparison.is_surely_violated() => Ok(Witness::new(scenario, &comparison)),
        _ => Err(Error::inconclusive("exact arithmetic does not confirm it")),
    }
}

/// The simpler scenario if it is a counterexample too, and otherwise the known one.
fn simplified(check: &ClaimCheck, simpler: Scenario, known: Witness) -> Witness {
    if simpler == known.scenario { known } else { proven_violation(check, &simpler).unwrap_or(known) }
}
