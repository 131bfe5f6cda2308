//! Every bound and safe step of one system, as named numbers.

use super::{Arithmetic, Line, PreparedSystem};
use crate::certificate::Quantity;
use crate::error::Result;
use crate::number::Interval;
use crate::theory::{OpenSystem, exact_shift};
use crate::worst::{WorstCase, contracting_step};

/// The largest contracting step takes a program, which is solved up to this size.
const STEP_PROGRAM_AGENTS: usize = 60;

impl PreparedSystem {
    /// Groups of lines: the network, the replacement bounds, the steps, the factors and the open system.
    pub fn overview(&self) -> Result<Vec<Vec<Line>>> {
        let (a, s, h) = (&self.allocation, self.closed()?, Interval::from(&self.step()?));
        let if_homogeneous = |step: Interval| if self.system.is_homogeneous() { step } else { Interval::UNDEFINED };
        let factor =
            |limit: Interval, progress: Interval| Ok(self.step_is_within(limit)?.then(|| 1.0 - progress.mid()));
        let gamma = |open: Option<OpenSystem>| open.map(|open| open.best_gamma().mid());
        let contracting =
            (self.system.agents() <= STEP_PROGRAM_AGENTS).then(|| contracting_step(&self.system).ok()).flatten();
        let sharpened = self.sharpened()?;
        let inputs = sharpened.open(self);
        let factors: [Result<Option<f64>>; 3] = [
            factor(s.prop4_step(), s.prop4_progress(h)),
            factor(if_homogeneous(s.prop5_corrected_step()), s.prop5_corrected_progress(h)),
            factor(s.leverage_step(), s.leverage_progress(h)),
        ];
        let [prop4, prop5, leverage] = factors;
        Ok(vec![
            vec![
                Line::new("lambda_2", s.lambda_2.mid(), "smallest positive eigenvalue of L_p"),
                Line::new("lambda_n", s.lambda_n.mid(), "largest eigenvalue of L_p"),
                Line::new("omega", s.omega.mid(), "largest eigenvalue of the leverage matrix"),
            ],
            vec![
                Line::new("lemma1", a.lemma1().mid(), "bounds ‖x*‖"),
                Line::new("lemma2_multiplier", a.lemma2_multiplier().mid(), "bounds ‖λ*‖"),
                Line::new("lemma2_agent", a.lemma2_agent(a.a_max).mid(), "bounds every ‖x_i*‖"),
                Line::new("psi", a.psi().mid(), "bounds the squared shift"),
                Line::new("chi", a.chi().mid(), "bounds the squared shift"),
                Line::new("theta", a.theta().mid(), "bounds the squared shift"),
                Line::new("prop2", a.prop2().mid(), "the least of the three"),
                Line::new(
                    "exact_shift",
                    exact_shift(&self.system).mid(),
                    "the worst squared shift, in two dimensions or more",
                ),
            ],
            vec![
                Line::new("prop4_step", s.prop4_step().mid(), "safe by Proposition 4"),
                Line::new(
                    "remark6_corrected_step",
                    s.remark6_corrected_step().mid(),
                    "safe below this by Remark 6, repaired",
                ),
                Line::new(
                    "prop5_corrected_step",
                    if_homogeneous(s.prop5_corrected_step()).mid(),
                    "safe by Proposition 5, repaired",
                ),
                Line::new("leverage_step", s.leverage_step().mid(), "safe by the leverage rate"),
                Line::new("contracting_step", contracting, "every smaller step contracts (numerical)").rounded_down(),
            ],
            vec![
                Line::new("step", h.mid(), "the step for what follows"),
                Line::new("prop4", prop4?, "contraction factor by Proposition 4"),
                Line::new("prop5_corrected", prop5?, "contraction factor by Proposition 5, repaired"),
                Line::new("leverage_rate", leverage?, "contraction factor by the leverage rate"),
            ],
            vec![
                Line::new("gamma", gamma(self.printed()?), "steady state by Corollary 3 as printed"),
                Line::new("gamma_sharpened", gamma(inputs), "the same from the next two inputs"),
                Line::new(
                    "sharpened_shift",
                    inputs.map(|open| open.m.mid()),
                    format!("M, from {}", sharpened.shift_source),
                ),
                Line::new(
                    "sharpened_factor",
                    inputs.map(|open| 1.0 - open.progress.mid()),
                    format!("K, from {}", sharpened.factor_source),
                ),
                Line::new(
                    "gamma_uniform",
                    gamma(self.uniform()?),
                    "steady state if replaced agents are drawn uniformly",
                ),
            ],
        ])
    }
}

/// The paper's bound on a worst case, and where it is made. Only a rate or a network shift builds the graph.
pub(crate) fn paper_bound(worst: &WorstCase) -> Result<(Option<f64>, &'static str)> {
    let prepared = PreparedSystem::new(worst.question.system(), Arithmetic::Float);
    let a = &prepared.allocation;
    let (bound, source) = match worst.question.quantity() {
        Quantity::Shift => (Some(a.prop2()), "Proposition 2"),
        Quantity::NetworkShift => (Some(a.prop2() / prepared.closed()?.lambda_2.square()), "Theorem 1's M²"),
        Quantity::Decay | Quantity::SteadyState if !prepared.system.is_as_in_the_paper() => (None, "the paper"),
        Quantity::Rate | Quantity::Decay => (prepared.printed()?.map(|open| 1.0 - open.progress), "Proposition 4"),
        Quantity::SteadyState => {
            (prepared.printed()?.map(|open| prepared.in_chosen_norm(open.best_gamma())).transpose()?, "Theorem 1's Γ")
        }
        Quantity::Minimizer => (Some(a.lemma1()), "Lemma 1"),
        Quantity::Multiplier => (Some(a.lemma2_multiplier()), "Lemma 2"),
        Quantity::Agent => (Some(a.lemma2_agent(prepared.system.weights.of(worst.agent).into())), "Lemma 2"),
    };
    Ok((bound.map(Interval::mid), source))
}
