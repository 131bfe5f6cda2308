//! Brackets on the shift and on the lemmas' norms: one program a case, and the worst case's witness.

use rayon::prelude::*;

use super::duality::{self, Dual};
use super::{Bracket, lemmas, network_shift, scalar, shift};
use crate::certificate::allocation::Split;
use crate::certificate::program::Program;
use crate::certificate::{Proof, Quantity, Subject};
use crate::error::{Error, Result};
use crate::number::rational::{Rational, float};
use crate::scenario::Scenario;

/// In one dimension the worst agent is not known, so this many of the likeliest are tried.
const SCALAR_CASES: usize = 12;

/// One case's program, and the expected lengths of its unknowns.
pub(super) fn scaled_program(subject: &Subject, agent: usize) -> Result<(Program, Vec<f64>)> {
    let (program, split) = (subject.program(agent)?, Split::new(subject.question.system(), agent));
    let scales = if subject.question.quantity().is_norm() { lemmas::scales } else { shift::scales };
    let scales = scales(&split, program.order());
    Ok((program, scales))
}

pub(super) fn bracket(subject: &Subject) -> Result<Bracket> {
    let cases = subject.question.cases();
    let kappa = float(&subject.question.system().class.kappa());
    let prove = |&agent: &usize| {
        scaled_program(subject, agent).and_then(|(program, scales)| duality::prove(&program, &scales, kappa))
    };
    let duals: Vec<Dual> =
        cases.par_iter().map(prove).collect::<Vec<Result<Dual>>>().into_iter().collect::<Result<_>>()?;
    let mut bounds: Vec<Rational> = duals.iter().map(|dual| dual.bound.clone()).collect();
    let mut proof = Proof::Semidefinite(duals.iter().map(|dual| dual.multipliers.clone()).collect());
    let closed_forms: Option<Vec<Rational>> = cases.iter().map(|&agent| subject.scalar_bound(agent)).collect();
    if let Some(closed_forms) = closed_forms.filter(|forms| forms.iter().max() <= bounds.iter().max()) {
        (bounds, proof) = (closed_forms, Proof::Scalar);
    }

    let mut ranking: Vec<usize> = (0..cases.len()).collect();
    ranking.sort_by(|&i, &j| bounds[j].cmp(&bounds[i]));
    let upper = bounds[ranking[0]].clone();
    let mut best: Option<(Rational, Scenario, usize)> = None;
    for &case in ranking.iter().take(SCALAR_CASES) {
        let mut candidates = witnesses(subject, cases[case], &duals[case])?;
        let has_room = |best: &Option<(Rational, Scenario, usize)>| {
            best.as_ref().is_none_or(|(value, ..)| float(&(value / &bounds[case])) < 1.0 - 30.0 * duality::ACCURACY)
        };
        while has_room(&best)
            && let Some(witness) = candidates.next().transpose()?
        {
            // A witness that cannot be evaluated exactly attains nothing.
            let Ok(value) = subject.attained(&witness) else { continue };
            if best.as_ref().is_none_or(|(most, ..)| value > *most) {
                best = Some((value, witness, cases[case]));
            }
        }
    }
    let (lower, witness, agent) = best.ok_or_else(|| Error::inconclusive("no witness was found"))?;
    Ok(Bracket { lower, upper, proof: Some(proof), witness, agent })
}

/// The witnesses to try for one case; each is built only when it is asked for.
fn witnesses<'a>(
    subject: &'a Subject,
    agent: usize,
    dual: &Dual,
) -> Result<Box<dyn Iterator<Item = Result<Scenario>> + 'a>> {
    let system = subject.question.system();
    let build = move || match subject.question.quantity() {
        _ if subject.question.is_scalar() => scalar::witness(&subject.question, agent),
        Quantity::Multiplier => lemmas::multiplier_witness(system),
        Quantity::Agent => lemmas::agent_witness(system, agent),
        Quantity::Minimizer => lemmas::minimizer_witness(system),
        _ => shift::witness(system, agent),
    };
    let geometric = std::iter::once_with(build);
    if subject.euclidean_scale().is_some() || subject.question.is_scalar() {
        return Ok(Box::new(geometric));
    }
    let (program, scales) = scaled_program(subject, agent)?;
    Ok(Box::new(geometric.chain(network_shift::witnesses(system, agent, program, scales, &dual.gram))))
}
