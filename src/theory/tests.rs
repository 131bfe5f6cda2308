//! The formulas' algebra, and their values on a fixed grid.

use std::fmt::Write;

use quickcheck::{Arbitrary, Gen, quickcheck};
use serde_json::json;

use super::*;
use crate::model::Eigenvalues;
use crate::number::Interval;
use crate::testing::scenario;

fn close(a: Interval, b: Interval) -> bool {
    (a.mid() - b.mid()).abs() <= 1e-9 * a.mid().abs().max(b.mid().abs())
}

/// A number from 1 to 1000, uniform in its logarithm.
#[derive(Clone, Copy, Debug)]
struct Factor(f64);

impl Arbitrary for Factor {
    fn arbitrary(source: &mut Gen) -> Self {
        Self(1000f64.powf(f64::from(u16::arbitrary(source)) / 65535.0))
    }
}

/// Free parameters, from which to build each of the three systems.
#[derive(Clone, Copy, Debug)]
struct TestSystem([f64; 8]);

impl Arbitrary for TestSystem {
    fn arbitrary(source: &mut Gen) -> Self {
        Self([(); 8].map(|()| Factor::arbitrary(source).0))
    }
}

impl TestSystem {
    fn allocation(self, [weight, length, curvature]: [f64; 3]) -> Allocation {
        let [alpha, kappa, b, c, a1, a2, a3, _] = self.0;
        Allocation::of(&scenario(
            json!({"alpha": alpha * curvature, "kappa": kappa, "budget": (b - 1.0) * weight * length,
            "radius": c * length, "weights": [a1 * weight, a2 * weight, a3 * weight]}),
        ))
    }

    fn contraction(self, curvature: f64) -> Contraction {
        let [alpha, kappa, top, spread, omega, ..] = self.0;
        let spectrum = Eigenvalues { lambda_2: 1.0 / top / spread, lambda_n: 1.0 / top, omega }.map(Interval::from);
        Contraction::of(&scenario(json!({"agents": 4, "alpha": alpha * curvature, "kappa": kappa})), spectrum)
    }

    fn open(self, rho: f64) -> OpenSystem {
        let p_u = 1.0 / (1.0 + rho);
        OpenSystem {
            p_u: p_u.into(),
            p_r: (rho * p_u).into(),
            m: self.0[0].into(),
            jump: self.0[2].into(),
            progress: (1.0 / self.0[1]).into(),
        }
    }
}

quickcheck! {
    fn shift_bounds_scale_with_length_squared_and_nothing_else(point: TestSystem, s: Factor, t: Factor, u: Factor) -> bool {
        let (plain, scaled) = (point.allocation([1.0; 3]), point.allocation([s.0, t.0, u.0]));
        [Allocation::psi, Allocation::chi, Allocation::theta].iter().all(|bound| close(bound(&plain) * t.0 * t.0, bound(&scaled)))
            && close(plain.lemma2_multiplier() * t.0 * u.0 / s.0, scaled.lemma2_multiplier())
    }

    fn shift_bounds_grow_with_kappa_budget_and_radius(point: TestSystem, growth: Factor) -> bool {
        (1..4).all(|index| {
            let mut larger = point;
            larger.0[index] *= growth.0;
            !point.allocation([1.0; 3]).prop2().exceeds(larger.allocation([1.0; 3]).prop2())
        })
    }

    fn chi_is_the_sum_of_the_repaired_proof_steps(point: TestSystem) -> bool {
        let system = point.allocation([1.0; 3]);
        close(system.chi(), 2.0 * system.proof_step_corrected(system.a_max))
    }

    fn corollaries_follow_from_their_propositions(point: TestSystem) -> bool {
        let s = point.contraction(1.0);
        let slack = 4.0 * s.kappa.square() / (1.0 + s.kappa).square();
        close(s.prop4_progress(s.prop4_step()), s.cor1_sharpened_progress())
            && close(s.cor1_sharpened_progress(), s.cor1_progress() * slack)
            && close(s.prop5_progress(s.prop5_step()), s.cor2_progress() * slack)
            && close(s.prop5_corrected_progress(s.prop5_corrected_step()), s.cor2_corrected_progress() * slack)
    }

    fn the_leverage_rate_contains_propositions_4_and_5(point: TestSystem, h: Factor) -> bool {
        let (s, h) = (point.contraction(1.0), Interval::from(1e-9 * h.0));
        let (four, five) = (Contraction { omega: s.lambda_n / s.lambda_2, ..s }, Contraction { omega: s.lambda_n / s.p, ..s });
        close(four.leverage_progress(h), s.prop4_progress(h)) && close(four.leverage_step(), s.prop4_step())
            && close(five.leverage_progress(h), s.prop5_corrected_progress(h)) && close(five.leverage_step(), s.prop5_corrected_step())
    }

    fn the_repaired_remark_6_starts_at_proposition_4_and_ends_at_no_progress(point: TestSystem) -> bool {
        let s = point.contraction(1.0);
        close(s.remark6_corrected_progress(s.prop4_step()), s.prop4_progress(s.prop4_step()))
            && close(1.0 + s.remark6_corrected_progress(s.remark6_corrected_step()), 1.0.into())
    }

    fn only_the_printed_r_linear_rate_depends_on_the_unit_of_cost(point: TestSystem) -> bool {
        let (s, t, k) = (point.contraction(1.0), point.contraction(8.0), Interval::from(1.0));
        close(s.prop4_progress(s.prop4_step()), t.prop4_progress(t.prop4_step()))
            && close(s.r_linear_corrected_factor(k), t.r_linear_corrected_factor(k))
            && !close(s.r_linear_factor(k), t.r_linear_factor(k))
    }

    fn the_best_eta_minimizes_gamma(point: TestSystem, rho: Factor, other: Factor) -> bool {
        let s = point.open(rho.0 / 30.0);
        close(s.gamma(s.best_eta()), s.best_gamma())
            && close(s.event_progress(s.best_eta()), s.best_event_progress())
            && !s.best_gamma().exceeds(s.gamma(s.eta_bar() * (1.001 * other.0)))
    }

    fn gamma_grows_with_replacements_from_zero_toward_four_eta_bar_squared(point: TestSystem, rho: Factor) -> bool {
        let (contraction, flooded) = (point.open(0.0), point.open(1e12));
        contraction.best_gamma() == 0.0.into() && close(contraction.best_event_progress(), contraction.progress)
            && point.open(2.0 * rho.0).best_gamma().exceeds(point.open(rho.0).best_gamma())
            && close(flooded.best_gamma(), flooded.gamma_limit_corrected())
    }

    fn the_envelope_solves_the_recurrence(point: TestSystem, k: u8) -> bool {
        let [gamma, initial, slowness, ..] = point.0.map(Interval::from);
        let at = |k: f64| OpenSystem::envelope(gamma, 1.0 / slowness, initial, k.into());
        close(at(0.0), initial) && close(at(f64::from(k) + 1.0), gamma + (1.0 - 1.0 / slowness) * (at(k.into()) - gamma))
    }
}

#[test]
fn figure_1_switches_bounds_where_the_paper_shows() {
    let smallest = |kappa: u32, first: u32, n: usize| {
        let weights: Vec<u32> = (0..n).map(|i| if i == 0 { first } else { 1 }).collect();
        let s = Allocation::of(&scenario(json!({"kappa": kappa, "weights": weights})));
        [("psi", s.psi()), ("chi", s.chi()), ("theta", s.theta())]
            .iter()
            .find(|(_, bound)| *bound == s.prop2())
            .unwrap()
            .0
    };
    assert_eq!([50, 51].map(|n| smallest(50, 1, n)), ["psi", "theta"]);
    assert_eq!([4, 5, 113, 114].map(|n| smallest(2, 10, n)), ["psi", "chi", "chi", "theta"]);
}

/// The rows make each of ψ, χ and θ the minimum, and reach κ = 1, b = 0 and p_U = 1.
#[test]
fn every_formula_keeps_its_values() {
    let mut table = String::new();
    for document in [
        json!({"agents": 3, "alpha": 0.7, "kappa": 50, "radius": 1.3, "budget": [3, 5], "update_probability": 0.9}),
        json!({"weights": [10, 3, 3, 3, 3, 3, 3, 2], "alpha": 3, "kappa": 1.5, "radius": 0.3, "budget": 7, "update_probability": 0.2}),
        json!({"agents": 70, "graph": "ring", "alpha": 1.1, "kappa": 1, "radius": 5, "budget": 0, "update_probability": 1}),
    ] {
        let scenario = scenario(document.clone());
        let a = Allocation::of(&scenario);
        let s =
            Contraction::of(&scenario, Eigenvalues { lambda_2: 0.11, lambda_n: 0.37, omega: 1.7 }.map(Interval::from));
        let (h, k) = (Interval::from(0.013), Interval::from(3.0));
        let o = OpenSystem::printed(&scenario, &s, h);
        let eta = 3.0 * o.eta_bar() + 7.0;
        writeln!(table, "{document}").unwrap();
        macro_rules! record {
            ($($value:expr),*) => { $(writeln!(table, "  {:<60} {:.9e}", stringify!($value), $value.mid()).unwrap();)* };
        }
        record!(a.lemma1(), a.lemma2_multiplier(), a.lemma2_agent(a.a_min), a.psi(), a.chi(), a.theta(), a.prop2());
        record!(a.psi_simplified(), a.chi_simplified(), a.theta_simplified(), a.kappa_where_chi_meets_theta());
        record!(a.proof_step(a.a_min), a.proof_step_corrected(a.a_min));
        record!(
            s.prop4_step(),
            s.prop4_progress(h),
            s.cor1_progress(),
            s.cor1_sharpened_progress(),
            s.remark5_progress(a.n, h),
            s.remark5_weaker_progress(a.n, h)
        );
        record!(s.remark6_step(), s.remark6_progress(h), s.remark6_corrected_step(), s.remark6_corrected_progress(h));
        record!(
            s.prop5_step(),
            s.prop5_progress(h),
            s.cor2_progress(),
            s.prop5_corrected_step(),
            s.prop5_corrected_progress(h),
            s.cor2_corrected_progress()
        );
        record!(s.leverage_step(), s.leverage_progress(h), s.r_linear_factor(k), s.r_linear_corrected_factor(k));
        record!(
            o.m,
            o.eta_bar(),
            o.event_progress(eta),
            o.gamma(eta),
            o.best_eta(),
            o.best_gamma(),
            o.best_event_progress()
        );
        record!(o.gamma_limit(), o.gamma_limit_corrected(), OpenSystem::shift_in_network_norm(a.prop2(), s.lambda_2));
        record!(OpenSystem::drift(&a, o.m), o.averaged(a.c, a.n).best_gamma());
        record!(OpenSystem::envelope(o.best_gamma(), o.best_event_progress(), a.c, k));
    }
    insta::with_settings!({prepend_module_to_snapshot => false}, { insta::assert_snapshot!("formulas", table) });
}

#[test]
fn an_event_that_is_no_update_is_a_replacement() {
    let system = scenario(json!({"agents": 2, "kappa": 2, "update_probability": 0.75}));
    let open = OpenSystem::new(&system, 1.0.into(), 0.5.into());
    assert_eq!([open.p_u, open.p_r], [0.75, 0.25].map(Interval::from));
}
