//! Where the minimizer lies, and how far a replacement moves it.

use super::{EVERYWHERE, Entry};
use crate::certificate::Quantity;
use crate::claims::Verdict::{Holds, Refuted};
use crate::claims::{Bound, Case, Check, Claim, Comparison, RightSide, TheoryFormula};
use crate::error::Result;
use crate::number::Interval;
use crate::theory::Allocation;

fn at_most(quantity: Quantity, formula: fn(&Allocation) -> Interval) -> [Check; 1] {
    [Check::Bound(Bound::new(quantity, RightSide::Theory(TheoryFormula::new(move |s| Ok(formula(s.allocation()))))))]
}

/// The replaced agent's part of the squared shift, and the others' part, against one bound.
fn both_parts(formula: fn(&Allocation, Interval) -> Interval) -> [Check; 1] {
    [Check::sampled(move |case| {
        let (own, bound) = (
            case.own_shift()?,
            formula(&case.prepared.allocation, case.weight(case.scenario.required_replacement()?.0)),
        );
        Ok(Some(Comparison::new(own.max(case.quantity(Quantity::Shift)? - own), bound)))
    })]
}

fn simplified(case: &Case) -> Result<Option<Comparison>> {
    let system = case.prepared.allocation;
    let dominated = [system.psi(), system.chi(), system.theta()]
        .into_iter()
        .zip(system.simplified())
        .map(|(exact, simple)| Comparison::new(exact, simple));
    let meeting = Allocation { kappa: system.kappa_where_chi_meets_theta(), ..system };
    let coincide = meeting
        .kappa
        .is_defined()
        .then(|| Comparison::new((meeting.chi() / meeting.theta() - 1.0).abs(), crate::tolerance::IDENTITY));
    Ok(Comparison::closest(dominated.chain(coincide)))
}

pub(super) fn claims() -> Vec<Claim> {
    let per_agent = Bound::new(
        Quantity::Agent,
        RightSide::Theory(TheoryFormula::new(|s| Ok(s.allocation().lemma2_agent(s.weight())))),
    );
    let shift = |id: &'static str, statement: &'static str, reason: &'static str| Entry {
        id,
        source: "Proposition 2",
        statement,
        domain: EVERYWHERE,
        expected: Holds,
        reason,
    };
    vec![
        Entry {
            id: "lemma1",
            source: "Lemma 1",
            statement: "‖x*‖ ≤ √(nκ)(c + c/√κ + ‖b‖/(√n‖a‖))",
            domain: EVERYWHERE,
            expected: Holds,
            reason: "A point farther out costs more than the feasible point nearest the origin.",
        }
        .checked_by(at_most(Quantity::Minimizer, Allocation::lemma1)),
        Entry {
            id: "lemma2-multiplier",
            source: "Lemma 2",
            statement: "‖λ*‖ ≤ β(‖b‖ + c‖a‖₁)/‖a‖²",
            domain: EVERYWHERE,
            expected: Holds,
            reason: "It is tight: give every agent curvature β, and a minimizer opposite the budget.",
        }
        .checked_by(at_most(Quantity::Multiplier, Allocation::lemma2_multiplier)),
        Entry {
            id: "lemma2-agent",
            source: "Lemma 2",
            statement: "‖x_i*‖ ≤ a_i κ(‖b‖ + c‖a‖₁)/‖a‖² + c",
            domain: EVERYWHERE,
            expected: Holds,
            reason: "An agent lies within a_i‖λ*‖/α of its own minimizer.",
        }
        .checked_by([Check::Bound(Bound { is_per_agent: true, ..per_agent })]),
        shift("prop2", "the squared shift is at most min(ψ, χ, θ)", "Each of the three is a bound.").checked_by(at_most(Quantity::Shift, Allocation::prop2)),
        shift("prop2-psi", "the squared shift is at most ψ", "Both minimizers lie in Lemma 1's ball.").checked_by(at_most(Quantity::Shift, Allocation::psi)),
        shift("prop2-chi", "the squared shift is at most χ", "Two lines of its proof lack a square, but the result has it.").checked_by(at_most(Quantity::Shift, Allocation::chi)),
        shift("prop2-theta", "the squared shift is at most θ", "The others move by a bounded multiple of the replaced agent's move.").checked_by(at_most(Quantity::Shift, Allocation::theta)),
        Entry {
            id: "prop2-simplified",
            source: "after Proposition 2",
            statement: "the three O(·) forms dominate ψ, χ and θ; and χ = θ where (κ + 1)²ρ_a = 4κ",
            domain: EVERYWHERE,
            expected: Holds,
            reason: "They follow from κ ≥ 1 and from the inequalities between the means of the weights.",
        }
        .checked_by([Check::sampled(simplified)]),
        Entry {
            id: "prop2-proof-step",
            source: "Appendix C, proof of χ",
            statement: "each part of the squared shift is at most 4(a_r κ(‖b‖ + c‖a‖₁)/‖a‖² + c)",
            domain: EVERYWHERE,
            expected: Refuted,
            reason: "The bracket lacks a square, so the two sides scale differently with c. With two agents, b = 0 and c = 9, \
                     a minimizer that moves from 9 to −9 gives 81 against 72.",
        }
        .checked_by(both_parts(Allocation::proof_step)),
        Entry {
            id: "prop2-proof-step-corrected",
            source: "rcdcheck (docs/errata.md)",
            statement: "each part of the squared shift is at most 4(a_r κ(‖b‖ + c‖a‖₁)/‖a‖² + c)²",
            domain: EVERYWHERE,
            expected: Holds,
            reason: "Each part is a product of two factors, which Lemma 2 bounds by twice the bracket.",
        }
        .checked_by(both_parts(Allocation::proof_step_corrected)),
    ]
}
