//! Each bound's gap as one parameter varies, by all three kinds of evidence.

use super::{one_heavy, trace};
use crate::claims::{Bound, CertifiedComparison, WorstCases, best_sample, best_searched, find, registry};
use crate::error::{Error, Result};
use crate::number::round_significant;
use crate::report::content::{Axis, Figure, Section, Series, Style};
use crate::scenario::{GraphKind, Scenario};

const SAMPLES: usize = 200;

/// Beyond this many agents a system's rate is left out, and no samples are drawn.
const THOROUGH_AGENTS: usize = 60;

const KAPPAS: [f64; 7] = [1.0, 2.0, 5.0, 20.0, 100.0, 1000.0, 10_000.0];

const WEIGHTS: [f64; 6] = [0.1, 0.3, 1.0, 3.0, 10.0, 100.0];
const SIZES: [f64; 7] = [2.0, 3.0, 5.0, 8.0, 30.0, 100.0, 1000.0];
const RATE_SIZES: [f64; 6] = [2.0, 3.0, 5.0, 8.0, 15.0, 30.0];

/// The claim that a figure is about.
struct Plotted {
    id: &'static str,
    title: &'static str,
    /// The claims on the same quantity to show beside it.
    beside: &'static [&'static str],
}

const PLOTTED: [Plotted; 6] = [
    Plotted { id: "lemma1", title: "Lemma 1", beside: &[] },
    Plotted { id: "lemma2-multiplier", title: "Lemma 2, multiplier", beside: &[] },
    Plotted { id: "lemma2-agent", title: "Lemma 2, agent", beside: &[] },
    Plotted { id: "prop2", title: "Proposition 2", beside: &["prop2-psi", "prop2-chi", "prop2-theta"] },
    Plotted { id: "prop4", title: "Proposition 4", beside: &["cor1"] },
    Plotted { id: "leverage-rate", title: "Leverage rate", beside: &["prop5-corrected", "cor2-corrected"] },
];

const TITLE: &str = "The gap of each bound";

const READING: &str = "The line is the certified gap. The best of 200 random problems and the best \
    found by a search over real costs can only overstate it, and the figures show by how much. \
    Rates are at the largest step that their claim allows.";

fn bound_of(id: &str) -> Result<Bound> {
    let bound = find(&registry(), id)?.bound().cloned();
    bound.ok_or_else(|| Error::input(format!("`{id}` bounds no quantity")))
}

/// The parameter along a figure's axis, and the system at each of its values.
struct Varied<'a> {
    key: &'a str,
    label: &'a str,
    values: &'a [f64],
    system: &'a (dyn Fn(f64) -> Result<Scenario> + Sync),
}

impl Varied<'_> {
    fn certified(&self, bound: &Bound, cache: &WorstCases) -> Result<Vec<(f64, f64)>> {
        trace(self.values, &|x| Ok(CertifiedComparison::closest(bound, &(self.system)(x)?, cache)?.map(|one| one.gap)))
    }

    /// The gaps that another method leaves, at the step that the certified value used.
    fn by(&self, method: Method, bound: &Bound, cache: &WorstCases) -> Result<Vec<(f64, f64)>> {
        trace(self.values, &|x| {
            let system = (self.system)(x)?;
            let closest = CertifiedComparison::closest(bound, &system, cache)?;
            method(bound, &Scenario { step: closest.and_then(|certified| certified.comparison.step), ..system })
        })
    }
}

type Method = fn(&Bound, &Scenario) -> Result<Option<f64>>;

fn sampled(bound: &Bound, system: &Scenario) -> Result<Option<f64>> {
    Ok(if system.agents() > THOROUGH_AGENTS { None } else { best_sample(bound, system, SAMPLES) })
}

/// Searches end within a percent or so of their summit, so more digits would be noise.
fn searched(bound: &Bound, system: &Scenario) -> Result<Option<f64>> {
    Ok(best_searched(bound, system)?.map(|gap| round_significant(gap, 3)))
}

fn figure(plotted: &Plotted, along: &Varied, cache: &WorstCases) -> Result<Figure> {
    let bound = bound_of(plotted.id)?;
    let mut series = vec![
        Series::new("certified", 0, Style::Marked, along.certified(&bound, cache)?),
        Series::new("best search", 1, Style::Circles, along.by(searched, &bound, cache)?),
        Series::new("best random sample", 2, Style::Crosses, along.by(sampled, &bound, cache)?),
    ];
    for (colour, other) in (3..).zip(plotted.beside) {
        let style = if colour == 4 { Style::Dotted } else { Style::Dashed };
        let points = along.certified(&bound_of(other)?, cache)?;
        series.push(Series::new(format!("{other}, certified"), colour, style, points));
    }
    // A claim for equal weights has one point on an axis of weights, which draws no line.
    series.retain(|series| series.points.len() > 1);
    let y = if bound.is_rate() { "true progress / promised" } else { "bound / worst case" };
    let id = format!("gap-{}-{}", plotted.id, along.key);
    Ok(Figure::new(id, plotted.title, [Axis::log(along.label), Axis::log(y)], series))
}

pub(in crate::report) fn section(cache: &WorstCases) -> Result<Section> {
    let ring = Scenario::builder().graph(GraphKind::Ring).kappa(5);
    let mut figures = Vec::new();
    for plotted in &PLOTTED {
        let agents = Varied {
            key: "agents",
            label: "agents n (κ = 5)",
            values: if bound_of(plotted.id)?.is_rate() { &RATE_SIZES } else { &SIZES },
            system: &|n| ring.clone().agents(n as usize).build(),
        };
        let kappa = Varied {
            key: "kappa",
            label: "condition number κ (n = 5)",
            values: &KAPPAS,
            system: &|kappa| ring.clone().agents(5).kappa(kappa).build(),
        };
        let weight = Varied {
            key: "weight",
            label: "first weight a₁ (n = 5, κ = 5)",
            values: &WEIGHTS,
            system: &|a| ring.clone().weights(one_heavy(a, 5.0)).build(),
        };
        for along in [agents, kappa, weight] {
            figures.push(figure(plotted, &along, cache)?);
        }
    }
    let setting = "The graph is a ring, and α = c = ‖b‖ = 1.";
    Ok(Section { figures, ..Section::new("gaps", TITLE, &[READING, setting]) })
}

pub(in crate::report) fn on_system(system: &Scenario, cache: &WorstCases) -> Result<Section> {
    let at_default_step = Scenario { step: None, ..system.system() };
    let along = Varied {
        key: "kappa",
        label: "condition number κ",
        values: &KAPPAS,
        system: &|kappa| at_default_step.with_kappa(kappa),
    };
    let distinct_weights = system.weights.representatives().len();
    let mut figures = Vec::new();
    for plotted in &PLOTTED {
        let size = if bound_of(plotted.id)?.is_rate() { system.agents() } else { distinct_weights };
        if size <= THOROUGH_AGENTS {
            figures.push(figure(plotted, &along, cache)?);
        }
    }
    let setting = "This system's graph, weights and budget are kept, and κ varies.";
    Ok(Section { figures, ..Section::new("gaps", TITLE, &[READING, setting]) })
}
