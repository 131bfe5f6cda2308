//! What the step alone says of divergence.
//!
//! On the stiffest costs, a pair's joint cost has the curvature β_ij = vᵀdiag(β)v along its line. An
//! update then changes the total cost by −h t²(1 − hβ_ij/2), where t is the slope along that line.

use crate::certificate::{Quantity, Question};
use crate::error::Result;
use crate::number::Rational;
use crate::scenario::Scenario;
use crate::worst::decay_at_least;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stability {
    /// Every pair has hβ_ij < 2, so every update lowers the cost. A replacement can raise it again.
    UpdatesDescend,
    /// Every pair has hβ_ij > 2, or another rule without memory has a decay above 1. If the costs that show it replace
    /// each other, the error grows geometrically.
    Diverges,
    Mixed,
}

impl Stability {
    pub fn of(system: &Scenario) -> Result<Self> {
        // A memory starts at 0, from where the state that shows a decay may be out of reach.
        if system.memories() > 0 {
            return Ok(Self::Mixed);
        }
        if system.rule.is_some() {
            let least = Question::new(system, Quantity::Decay, None).and_then(|question| decay_at_least(&question));
            return Ok(if least.is_ok_and(|least| least > Rational::ONE) { Self::Diverges } else { Self::Mixed });
        }
        let limit = Rational::from(2) / system.required_step()?;
        let curvatures = pair_curvatures(system)?;
        Ok(if curvatures.iter().all(|curvature| *curvature < limit) {
            Self::UpdatesDescend
        } else if curvatures.iter().all(|curvature| *curvature > limit) {
            Self::Diverges
        } else {
            Self::Mixed
        })
    }
}

fn pair_curvatures(system: &Scenario) -> Result<Vec<Rational>> {
    let classes = system.agent_classes();
    if classes.runs().iter().all(|(class, _)| class.beta() == system.class.beta()) {
        return Ok(vec![system.class.beta().clone()]);
    }
    let betas = classes.expand(|class| class.beta().clone());
    Ok(system.graph.edges()?.map(|(i, j, _)| system.beta_group(&[i, j], &betas)).collect())
}
