//! Each bound's gap as one parameter varies, by all three kinds of evidence.

use super::{one_heavy, trace};
use crate::claims::{Bound, CertifiedComparison, WorstCases, best_sample, best_searched, find, registry};
use crate::error::{Error, Result};
use crate::report::content::{Axis, Figure, Section, Series, Style};
use crate::scenario::{GraphKind, Scenario};

const SAMPLES: usize = 200;

/// Beyond this many agents a system's rate is left out, and no samples are drawn.
const THOROUGH_AGENTS: usize = 60;

const KAPPAS: [f64; 7] = [1.0, 2.0, 5.0, 20.0, 100.0, 1000.0, 10_000.0];

/// Each figure's claim and title, and the claims on the same quantity to show beside it.
const BOUNDS: [(&str, &str, &[&str]); 6] = [
    ("lemma1", "Lemma 1", &[]),
    ("lemma2-multiplier", "Lemma 2, multiplier", &[]),
    ("lemma2-agent", "Lemma 2, agent", &[]),
    ("prop2", "Proposition 2", &["prop2-psi", "prop2-chi", "prop2-theta"]),
    ("prop4", "Proposition 4", &["cor1"]),
    ("leverage-rate", "Leverage rate", &["prop5-corrected", "cor2-corrected"]),
];

const READING: &str = "The line is the certified gap. The best of 200 random problems and the best found by a search over real costs \
    can only overstate it, and the figures show by how much. Rates are at the largest step that their claim allows.";

fn bound_of(id: &str) -> Result<Bound> {
    find(&registry(), id)?.bound().cloned().ok_or_else(|| Error::input(format!("`{id}` bounds no quantity")))
}

fn figure(
    (id, title, beside): (&str, &str, &[&str]),
    (key, label): (&str, &str),
    xs: &[f64],
    system: impl Fn(f64) -> Result<Scenario> + Sync,
    cache: &WorstCases,
) -> Result<Figure> {
    let bound = bound_of(id)?;
    let certified = |bound: &Bound| {
        trace(xs, |x| Ok(CertifiedComparison::closest(bound, &system(x)?, cache)?.map(|certified| certified.gap())))
    };
    // The samples and the search must use the step that the certified value did.
    let stepped = |x: f64| {
        Ok::<_, Error>(Scenario {
            step: CertifiedComparison::closest(&bound, &system(x)?, cache)?
                .and_then(|certified| certified.comparison.step),
            ..system(x)?
        })
    };
    let sampled = trace(xs, |x| {
        Ok(Some(stepped(x)?)
            .filter(|system| system.agents() <= THOROUGH_AGENTS)
            .and_then(|system| best_sample(&bound, &system, SAMPLES)))
    })?;
    // Searches end within a percent or so of their summit, so more digits would be noise.
    let searched =
        trace(xs, |x| Ok(best_searched(&bound, &stepped(x)?)?.map(|gap| crate::number::round_significant(gap, 3))))?;
    let mut series = vec![
        Series::new("certified", 0, Style::Marked, certified(&bound)?),
        Series::new("best search", 1, Style::Circles, searched),
        Series::new("best random sample", 2, Style::Crosses, sampled),
    ];
    for (colour, other) in (3..).zip(beside) {
        series.push(Series::new(
            format!("{other}, certified"),
            colour,
            if colour == 4 { Style::Dotted } else { Style::Dashed },
            certified(&bound_of(other)?)?,
        ));
    }
    // A claim for equal weights has one point on an axis of weights, which draws no line.
    series.retain(|series| series.points.len() > 1);
    let y = if bound.is_rate() { "true progress / promised" } else { "bound / worst case" };
    Ok(Figure::new(format!("gap-{id}-{key}"), title, [Axis::log(label), Axis::log(y)], series))
}

pub(in crate::report) fn section(cache: &WorstCases) -> Result<Section> {
    let mut figures = Vec::new();
    for bound in BOUNDS {
        let is_rate = bound_of(bound.0)?.is_rate();
        let ring = Scenario::builder().graph(GraphKind::Ring).kappa(5);
        let sizes: &[f64] =
            if is_rate { &[2.0, 3.0, 5.0, 8.0, 15.0, 30.0] } else { &[2.0, 3.0, 5.0, 8.0, 30.0, 100.0, 1000.0] };
        figures.extend([
            figure(bound, ("agents", "agents n (κ = 5)"), sizes, |n| ring.clone().agents(n as usize).build(), cache)?,
            figure(
                bound,
                ("kappa", "condition number κ (n = 5)"),
                &KAPPAS,
                |kappa| ring.clone().agents(5).kappa(kappa).build(),
                cache,
            )?,
            figure(
                bound,
                ("weight", "first weight a₁ (n = 5, κ = 5)"),
                &[0.1, 0.3, 1.0, 3.0, 10.0, 100.0],
                |a| ring.clone().weights(one_heavy(a, 5.0)).build(),
                cache,
            )?,
        ]);
    }
    Ok(Section {
        figures,
        ..Section::new("gaps", "The gap of each bound", &[READING, "The graph is a ring, and α = c = ‖b‖ = 1."])
    })
}

pub(in crate::report) fn on_system(system: &Scenario, cache: &WorstCases) -> Result<Section> {
    let at_default_step = Scenario { step: None, ..system.system() };
    let with_kappa = |kappa: f64| at_default_step.with_kappa(kappa);
    let mut figures = Vec::new();
    for bound in BOUNDS {
        let is_affordable =
            if bound_of(bound.0)?.is_rate() { system.agents() } else { system.weights.representatives().len() }
                <= THOROUGH_AGENTS;
        figures.extend(
            is_affordable
                .then(|| figure(bound, ("kappa", "condition number κ"), &KAPPAS, with_kappa, cache))
                .transpose()?,
        );
    }
    Ok(Section {
        figures,
        ..Section::new(
            "gaps",
            "The gap of each bound",
            &[READING, "This system's graph, weights and budget are kept, and κ varies."],
        )
    })
}
