//! The contraction factor against the step.

use super::trace;
use crate::answer::bounds::{Arithmetic, PreparedSystem};
use crate::error::Result;
use crate::exact::Quantity;
use crate::measure::worst::contracting_step;
use crate::number::rational::{self, Round, float_towards};
use crate::number::{Interval, Rational, round_significant, round_towards, significant};
use crate::report::content::{Axis, Figure, Section, Series, Style};
use crate::scenario::{GraphKind, Scenario};
use crate::theory::Contraction;

const POINTS: u32 = 36;
const AGENTS: usize = 60;

const TITLE: &str = "Contraction against step size";

const READING: &str = "Each curve is a promise about one update, drawn over the steps that it is made \
    for. The black curve is the certified worst case, so a valid promise never lies below it. The \
    factor is shown less 1: below 0 the error contracts. Above 0 the L_p† norm can grow in one \
    update, and the method may still converge: the decay tells.";

const FINDING: &str = "Proposition 5 as printed falls below the truth on sparse graphs, and allows \
    steps at which one update increases the error in the L_p† norm. \
    On the complete graph of five it happens to hold. On a tree, its repair \
    coincides with the leverage rate.";

/// Evenly spaced steps above 0, up to the last. They are short, so that each is shown as it was used.
fn steps_up_to(last: f64, points: u32) -> Vec<f64> {
    (1..=points).map(|k| round_towards(last * f64::from(k) / f64::from(points), 6, Round::Down)).collect()
}

/// A promised factor less 1, from the step 0 to the last that it is made for.
fn promise(last: Interval, progress: impl Fn(Interval) -> Interval) -> Vec<(f64, f64)> {
    let mut steps = vec![0.0];
    steps.extend(steps_up_to(last.low(), 20));
    steps.into_iter().map(|h| (h, (-progress(h.into())).printed_end(Round::Up))).collect()
}

fn promises(contraction: &Contraction, is_homogeneous: bool) -> Vec<Series> {
    let leverage = promise(contraction.leverage_step(), |h| contraction.leverage_progress(h));
    let prop4 = promise(contraction.prop4_step(), |h| contraction.prop4_progress(h));
    let mut series = vec![
        Series::rounded(Round::Up, "leverage rate", 3, Style::Dashed, leverage),
        Series::rounded(Round::Up, "Proposition 4", 1, Style::Solid, prop4),
    ];
    if is_homogeneous {
        let repaired = promise(contraction.prop5_corrected_step(), |h| contraction.prop5_corrected_progress(h));
        let printed = promise(contraction.prop5_step(), |h| contraction.prop5_progress(h));
        series.push(Series::rounded(Round::Up, "Proposition 5, repaired", 4, Style::Dotted, repaired));
        series.push(Series::rounded(Round::Up, "Proposition 5, as printed", 2, Style::Dashed, printed));
    }
    series
}

/// The certified factor less 1, from the step 0 to the last.
fn worst_case(system: &Scenario, last: f64) -> Result<Series> {
    let mut points = trace(&steps_up_to(last, POINTS), &|h| {
        let stepped = system.with_step(rational::decimal(h, 6, Round::Nearest)?);
        let worst = stepped.worst_case(Quantity::Rate)?;
        Ok(Some(float_towards(&(&worst.upper - Rational::ONE), Round::Up)))
    })?;
    points.insert(0, (0.0, 0.0));
    Ok(Series::rounded(Round::Up, "exact worst case", 0, Style::Solid, points))
}

fn figure(id: &str, title: &str, system: &Scenario) -> Result<Figure> {
    let prepared = PreparedSystem::new(system, Arithmetic::Float);
    let contraction = prepared.contraction()?;
    let contracting = contracting_step(system)?;
    let mut last = contracting;
    if system.is_homogeneous() {
        last = last.max(contraction.prop5_step().mid());
    }
    let mut series = vec![worst_case(system, last * 1.03)?];
    series.extend(promises(contraction, system.is_homogeneous()));

    // Cut off the divergent steps' factors, which would flatten the rest.
    let points = series.iter().flat_map(|series| &series.points);
    let deepest = points.map(|(_, y)| -y).fold(0.0, f64::max);
    let ceiling = Some(round_significant(0.6 * deepest, 2));
    let y = Axis { ceiling, ..Axis::linear("contraction factor − 1") };
    let caption = format!(
        "Steps below {} contract; Proposition 4 allows {}.",
        significant(round_towards(contracting, 3, Round::Down), 3),
        significant(round_towards(prepared.below(contraction.prop4_step()), 3, Round::Down), 3)
    );
    Ok(Figure::new(id, title, [Axis::linear("step h"), y], series).captioned(caption))
}

pub(in crate::report) fn section() -> Result<Section> {
    let systems: [(GraphKind, usize, u32); 6] = [
        (GraphKind::Path, 3, 1),
        (GraphKind::Path, 3, 5),
        (GraphKind::Star, 6, 2),
        (GraphKind::Ring, 5, 5),
        (GraphKind::Ring, 30, 5),
        (GraphKind::Complete, 5, 5),
    ];
    let mut figures = Vec::new();
    for (kind, agents, kappa) in systems {
        let system = Scenario::builder().graph(kind).agents(agents).kappa(kappa).build()?;
        let graph = kind.topology().name().unwrap_or_default();
        let id = format!("steps-{graph}-{agents}-{kappa}");
        let title = format!("One update: {graph}, n = {agents}, κ = {kappa}");
        figures.push(figure(&id, &title, &system)?);
    }
    Ok(Section { figures, ..Section::new("steps", TITLE, &[READING, FINDING]) })
}

pub(in crate::report) fn on_system(system: &Scenario) -> Result<Option<Section>> {
    if system.agents() > AGENTS {
        return Ok(None);
    }
    let figures = vec![figure("steps", "One update", &system.system())?];
    Ok(Some(Section { figures, ..Section::new("steps", TITLE, &[READING]) }))
}
