//! The open system: simulations beside the bounds, and the gap factor by factor.

use serde_json::{Value, json};

use super::scenario;
use crate::bounds::{Arithmetic, GapFactor, PreparedSystem};
use crate::dynamics::Replacement;
use crate::error::Result;
use crate::number::round_significant;
use crate::report::content::{Axis, Figure, Section, Series, Style, Table, cell};
use crate::scenario::Scenario;
use crate::simulation::{Simulation, Tracking};
use crate::theory::OpenSystem;

const READING: &str = "Theorem 1's Γ is far above any error seen. It is lowered in four provable steps: M̄/√λ₂ for M̄/λ₂, the worst Euclidean \
    shift for Proposition 2, the worst shift in the L_p† norm itself, and the worst contraction factor for Proposition 4. The result \
    is the sharpened Γ. The uniform Γ also uses that the replaced agent is drawn uniformly, as it is in every simulation here.";

/// One system under each replacement law.
pub(in crate::report) struct Trial {
    pub name: String,
    prepared: PreparedSystem,
    runs: Vec<(&'static str, Tracking)>,
}

impl Trial {
    /// `higher` is the same system in more dimensions, where the worst law has more room.
    fn new(
        name: &str,
        system: &Scenario,
        higher: Option<Scenario>,
        prepare: impl Fn(Simulation) -> Simulation,
    ) -> Result<Self> {
        let mut runs = Vec::new();
        for law in Replacement::ALL {
            runs.push((law.name(), prepare(Simulation::new(system).replacement(law)).run()?));
        }
        if let Some(plane) = higher {
            runs.push(("worst, in the plane", prepare(Simulation::new(&plane).replacement(Replacement::Worst)).run()?));
        }
        Ok(Self { name: name.to_owned(), prepared: PreparedSystem::new(system, Arithmetic::Float), runs })
    }

    pub fn figure(&self, id: &str, title: &str) -> Result<Figure> {
        tracking_figure(
            id,
            title,
            &self.prepared,
            &self.runs.iter().map(|(law, tracking)| (*law, tracking)).collect::<Vec<_>>(),
        )
    }

    fn errors(&self) -> impl Iterator<Item = Option<f64>> {
        self.runs.iter().map(|(_, tracking)| tracking.steady_state().map(|steady| steady.mean))
    }

    /// The printed Γ, and its factors down to the paper's adversary.
    fn factors(&self) -> Result<Option<(f64, Vec<GapFactor>)>> {
        let printed = self.prepared.printed()?.filter(|open| open.p_r.exceeds(0.0));
        let (Some(printed), Some(Some(measured))) = (printed, self.errors().nth(1)) else { return Ok(None) };
        Ok(Some((printed.best_gamma().mid(), self.prepared.sharpened()?.attribute(printed, measured))))
    }
}

/// Each bound with its name, if it applies.
fn bounds(prepared: &PreparedSystem) -> Result<[(&'static str, Option<OpenSystem>); 3]> {
    Ok([
        ("printed Γ", prepared.printed()?),
        ("sharpened Γ", prepared.sharpened()?.open(prepared)),
        ("uniform Γ", prepared.uniform()?),
    ])
}

/// Mean squared errors over time, under the bounds' envelopes from the same first error.
pub(crate) fn tracking_figure(
    id: &str,
    title: &str,
    prepared: &PreparedSystem,
    runs: &[(&str, &Tracking)],
) -> Result<Figure> {
    let curves: Vec<Vec<(f64, f64)>> = runs.iter().map(|(_, tracking)| mean_errors(tracking)).collect();
    let first = curves.iter().filter_map(|curve| curve.first()).map(|point| point.1).fold(0.0, f64::max);
    let mut series = Vec::new();
    for ((name, open), (colour, style)) in
        bounds(prepared)?.into_iter().zip([(0, Style::Dashed), (0, Style::Dotted), (5, Style::Dashed)])
    {
        let envelope = |open: OpenSystem, events: f64| {
            OpenSystem::envelope(open.best_gamma(), open.best_event_progress(), first.into(), events.into()).mid()
        };
        series.push(Series::new(
            name,
            colour,
            style,
            curves[0].iter().filter_map(|&(events, _)| Some((events, envelope(open?, events)))),
        ));
    }
    series.extend(
        runs.iter()
            .zip(curves)
            .zip(1..)
            .map(|(((law, _), curve), colour)| Series::new(*law, colour, Style::Solid, curve)),
    );
    Ok(Figure::new(id, title, tracking_axes(), series))
}

/// Mean squared errors within the agents' limits. No bound is drawn, since none is for that system.
pub(crate) fn limited_tracking_figure(law: &str, tracking: &Tracking) -> Figure {
    let series = Series::new(law, 1, Style::Solid, mean_errors(tracking));
    Figure::new("error", "Tracking error within the agents' limits", tracking_axes(), vec![series])
}

fn mean_errors(tracking: &Tracking) -> Vec<(f64, f64)> {
    tracking.curve().iter().map(|(events, error)| (*events as f64, error.mean)).collect()
}

fn tracking_axes() -> [Axis; 2] {
    [Axis::linear("events k"), Axis::log("mean squared error, L_p† norm")]
}

pub(in crate::report) fn paper_trials() -> Result<Vec<Trial>> {
    let settings = [
        ("complete, n = 5, κ = 5", json!({"agents": 5, "kappa": 5}), 1000),
        ("complete, n = 30, κ = 1.2", json!({"agents": 30, "kappa": 1.2}), 3000),
        ("ring, n = 5, κ = 1.2", json!({"agents": 5, "kappa": 1.2, "graph": "ring"}), 1000),
        ("complete, a₁ = 10, n = 5, κ = 1.2", json!({"weights": [10, 1, 1, 1, 1], "kappa": 1.2}), 1000),
    ];
    let run = |(name, keys, events): (&str, Value, u64)| {
        let system = scenario(keys)?;
        Trial::new(name, &system, Some(Scenario { dimension: Some(2), ..system.clone() }), |simulation| {
            simulation.runs(500).events(events)
        })
    };
    settings.into_iter().map(run).collect()
}

fn rough(x: impl Into<Option<f64>>) -> Value {
    cell(x.into().map(|x| round_significant(x, 3)))
}

pub(in crate::report) fn section(trials: &[Trial]) -> Result<Section> {
    let (mut levels, mut factors, mut series, mut causes) = (Vec::new(), Vec::new(), Vec::new(), vec!["setting"]);
    for (colour, trial) in (1..).zip(trials) {
        let gammas = bounds(&trial.prepared)?.map(|(_, open)| open.map(|open| open.best_gamma().mid()));
        let ratio =
            gammas[2].zip(trial.errors().flatten().reduce(f64::max)).map(|(bound, strongest)| bound / strongest);
        let settled = if trial.runs.iter().all(|(_, tracking)| tracking.has_settled()) { "yes" } else { "no" };
        levels.push(
            [json!(trial.name)]
                .into_iter()
                .chain(gammas.map(cell))
                .chain(trial.errors().map(rough))
                .chain([rough(ratio), json!(settled)])
                .collect(),
        );
        let Some((printed, parts)) = trial.factors()? else { continue };
        causes = ["setting"].into_iter().chain(parts.iter().map(|part| part.cause)).chain(["product"]).collect();
        let product: f64 = parts.iter().map(|part| part.factor).product();
        factors.push(
            [json!(trial.name)]
                .into_iter()
                .chain(parts.iter().map(|part| rough(part.factor)))
                .chain([rough(product)])
                .collect(),
        );
        let remaining = [printed].into_iter().chain(parts.iter().map(|part| part.remaining));
        series.push(Series::new(
            trial.name.replace("complete, a", "a"),
            colour,
            Style::Marked,
            (0..).map(f64::from).zip(remaining),
        ));
    }
    let laws = trials[0].runs.iter().map(|(law, _)| *law);
    let columns: Vec<&str> = ["setting", "printed Γ", "sharpened Γ", "uniform Γ"]
        .into_iter()
        .chain(laws)
        .chain(["uniform Γ / strongest", "settled"])
        .collect();
    let mut section = Section::new("open", "The open system's gap", &[READING]);
    section.tables.push(Table::new(
        "steady-state",
        "Steady-state squared error: three bounds, and simulations",
        &columns,
        levels,
    ));
    if !factors.is_empty() {
        let stages = Axis {
            categories: ["printed", "√λ₂", "shift", "norm", "factor", "simulated"].map(str::to_owned).to_vec(),
            ..Axis::linear("after this step")
        };
        section.tables.push(Table::new(
            "factors",
            "Printed Γ over the error under best-of-100, factor by factor",
            &causes,
            factors,
        ));
        section.figures.push(Figure::new(
            "open-gap",
            "From the printed Γ to the simulated error",
            [stages, Axis::log("steady-state squared error")],
            series,
        ));
    }
    Ok(section)
}

pub(in crate::report) fn on_system(system: &Scenario) -> Result<Section> {
    let trial = [Trial::new("this system", system, None, |simulation| simulation)?];
    let mut section = section(&trial)?;
    section.figures.insert(0, trial[0].figure("tracking", "Tracking error")?);
    Ok(section)
}
