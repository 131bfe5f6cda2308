//! The contraction factor against the step.

use super::trace;
use crate::bounds::{Arithmetic, PreparedSystem};
use crate::certificate::Quantity;
use crate::claims::WorstCases;
use crate::error::Result;
use crate::number::rational::{self, Round, float};
use crate::number::{Interval, Rational, round_towards, significant};
use crate::report::content::{Axis, Figure, Section, Series, Style};
use crate::scenario::{GraphKind, Scenario};
use crate::theory::ClosedSystem;
use crate::worst::contracting_step;

const POINTS: u32 = 36;
const AGENTS: usize = 60;

const READING: &str = "Each curve is a promise about one update, drawn over the steps that it is made for. The black curve is the certified \
    worst case, so a valid promise never lies below it. The factor is shown less 1: below 0 the error contracts.";

fn figure(id: &str, title: &str, system: &Scenario, cache: &WorstCases) -> Result<Figure> {
    let prepared = PreparedSystem::new(system, Arithmetic::Float);
    let (closed, contracting) = (prepared.closed()?, contracting_step(system)?);
    let up_to =
        |last: f64, points: u32| (1..=points).map(|k| last * f64::from(k) / f64::from(points)).collect::<Vec<f64>>();
    let promise =
        |name: &str, colour: usize, style: Style, last: Interval, progress: fn(&ClosedSystem, Interval) -> Interval| {
            Series::new(
                name,
                colour,
                style,
                [0.0].into_iter().chain(up_to(last.mid(), 20)).map(|h| (h, -progress(closed, h.into()).mid())),
            )
        };
    let last = if system.is_homogeneous() { closed.prop5_step().mid().max(contracting) } else { contracting } * 1.03;
    let exact = trace(&up_to(last, POINTS), |h| {
        let worst =
            cache.get(&system.with_step(rational::decimal(h, 6, Round::Nearest)?).question(Quantity::Rate, None)?)?;
        Ok(Some(float(&(&worst.upper - Rational::ONE))))
    })?;
    let mut series = vec![
        Series::new("exact worst case", 0, Style::Solid, [(0.0, 0.0)].into_iter().chain(exact)),
        promise("leverage rate", 3, Style::Dashed, closed.leverage_step(), ClosedSystem::leverage_progress),
        promise("Proposition 4", 1, Style::Solid, closed.prop4_step(), ClosedSystem::prop4_progress),
    ];
    if system.is_homogeneous() {
        series.push(promise(
            "Proposition 5, repaired",
            4,
            Style::Dotted,
            closed.prop5_corrected_step(),
            ClosedSystem::prop5_corrected_progress,
        ));
        series.push(promise(
            "Proposition 5, as printed",
            2,
            Style::Dashed,
            closed.prop5_step(),
            ClosedSystem::prop5_progress,
        ));
    }
    let deepest = series.iter().flat_map(|series| &series.points).map(|point| -point.1).fold(0.0, f64::max);
    let y = Axis {
        ceiling: Some(crate::number::round_significant(0.6 * deepest, 2)),
        ..Axis::linear("contraction factor − 1")
    };
    let caption = format!(
        "Steps below {} contract; Proposition 4 allows {}.",
        significant(round_towards(contracting, 3, Round::Down), 3),
        significant(closed.prop4_step().mid(), 3)
    );
    Ok(Figure::new(id, title, [Axis::linear("step h"), y], series).captioned(caption))
}

pub(in crate::report) fn section(cache: &WorstCases) -> Result<Section> {
    let systems = [
        (GraphKind::Path, 3, 1),
        (GraphKind::Path, 3, 5),
        (GraphKind::Star, 6, 2),
        (GraphKind::Ring, 5, 5),
        (GraphKind::Ring, 30, 5),
        (GraphKind::Complete, 5, 5),
    ];
    let draw = |(kind, agents, kappa): (GraphKind, usize, u32)| {
        let system = Scenario::builder().graph(kind).agents(agents).kappa(kappa).build()?;
        let graph = kind.topology().name().unwrap_or_default();
        figure(
            &format!("steps-{graph}-{agents}-{kappa}"),
            &format!("One update: {graph}, n = {agents}, κ = {kappa}"),
            &system,
            cache,
        )
    };
    let verdict = "Proposition 5 as printed falls below the truth on sparse graphs, and allows steps that diverge. On the complete graph of five it happens to hold. On a tree, its repair coincides with the leverage rate.";
    Ok(Section {
        figures: systems.into_iter().map(draw).collect::<Result<_>>()?,
        ..Section::new("steps", "Contraction against step size", &[READING, verdict])
    })
}

pub(in crate::report) fn on_system(system: &Scenario, cache: &WorstCases) -> Result<Option<Section>> {
    let drawn =
        (system.agents() <= AGENTS).then(|| figure("steps", "One update", &system.system(), cache)).transpose()?;
    Ok(drawn.map(|figure| Section {
        figures: vec![figure],
        ..Section::new("steps", "Contraction against step size", &[READING])
    }))
}
