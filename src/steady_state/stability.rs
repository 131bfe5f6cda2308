//! What the step alone says of divergence.
//!
//! On the stiffest costs, a pair's joint cost has the curvature β_ij = vᵀdiag(β)v along its line. An
//! update then changes the total cost by −h t²(1 − hβ_ij/2), where t is the slope along that line.

use crate::error::Result;
use crate::number::Rational;
use crate::scenario::Scenario;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stability {
    /// Every pair has hβ_ij < 2, so every update lowers the cost. A replacement can raise it again.
    UpdatesDescend,
    /// Every pair has hβ_ij > 2. If the stiffest costs replace each other, the cost grows geometrically.
    Diverges,
    Mixed,
}

impl Stability {
    pub fn of(system: &Scenario) -> Result<Self> {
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
    let (betas, squares) =
        (classes.expand(|class| class.beta().clone()), system.weights.values().expand(Rational::sqr));
    let of_pair = |(i, j, _): (usize, usize, Rational)| {
        (&squares[j] * &betas[i] + &squares[i] * &betas[j]) / (&squares[i] + &squares[j])
    };
    Ok(system.graph.edges()?.map(of_pair).collect())
}
