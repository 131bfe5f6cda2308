//! The paper's four figures, recomputed.

use super::open_system::Trial;
use super::{log_spaced, one_heavy, sizes, trace};
use crate::certificate::Quantity;
use crate::claims::WorstCases;
use crate::error::Result;
use crate::number::Interval;
use crate::report::content::{Axis, Figure, Section, Series, Style};
use crate::scenario::Scenario;
use crate::theory::Allocation;

const SHIFT: &str = "squared shift ‖x⁽¹⁾ − x⁽²⁾‖²";

fn figure1(id: &str, title: &str, kappa: f64, first_weight: f64) -> Result<Figure> {
    let curve = |name: &str, colour: usize, style: Style, count: u32, bound: fn(&Allocation) -> Interval| {
        let at = |n: f64| {
            let system = Scenario::builder().weights(one_heavy(first_weight, n)).kappa(kappa).build()?;
            Ok(Some(bound(&Allocation::of(&system)).mid()))
        };
        Ok(Series::new(name, colour, style, trace(&sizes(2.0, 500.0, count), at)?))
    };
    let series: [Result<Series>; 4] = [
        curve("ψ", 1, Style::Solid, 40, Allocation::psi),
        curve("χ", 2, Style::Dashed, 40, Allocation::chi),
        curve("θ", 3, Style::Dotted, 40, Allocation::theta),
        curve("their minimum", 0, Style::Circles, 16, Allocation::prop2),
    ];
    Ok(Figure::new(id, title, [Axis::log("agents n"), Axis::log(SHIFT)], series.into_iter().collect::<Result<_>>()?))
}

/// The worst shift and Proposition 2 against `key`, for three values of the other of n and κ.
fn figure2(key: &str, is_scalar: bool, cache: &WorstCases) -> Result<Figure> {
    let (label, xs, symbol, values) = match key {
        "agents" => ("agents n", sizes(2.0, 1000.0, 14), "κ", [1.2, 5.0, 50.0]),
        _ => ("condition number κ", log_spaced(1.0, 1e4, 13), "n", [2.0, 5.0, 30.0]),
    };
    let mut series = Vec::new();
    for (colour, value) in (1..).zip(values) {
        let system = |x: f64| {
            let (agents, kappa) = if key == "agents" { (x, value) } else { (value, x) };
            let system = Scenario::builder().agents(agents as usize).kappa(kappa);
            if is_scalar { system.dimension(1).build() } else { system.build() }
        };
        let worst = trace(&xs, |x| Ok(Some(cache.get(&system(x)?.question(Quantity::Shift, None)?)?.lower())))?;
        series.push(Series::new(
            format!("{}, {symbol} = {value}", if is_scalar { "attained" } else { "worst case" }),
            colour,
            Style::Marked,
            worst,
        ));
        let bound = trace(&xs, |x| Ok(Some(Allocation::of(&system(x)?).prop2().mid())))?;
        series.push(Series::new(format!("Proposition 2, {symbol} = {value}"), colour, Style::Dashed, bound));
    }
    let (kind, title, caption) = match is_scalar {
        true => (
            "scalar",
            "scalar agents",
            "The best scalar costs found by linear programs: exact for n = 2, and otherwise a lower bound.",
        ),
        false => ("any", "any dimension", "Certified worst cases, in place of PESTO's."),
    };
    Ok(Figure::new(
        format!("figure2-{key}-{kind}"),
        format!("Figure 2: {title}"),
        [Axis::log(label), Axis::log(SHIFT)],
        series,
    )
    .captioned(caption))
}

pub(in crate::report) fn section(trials: &[Trial], cache: &WorstCases) -> Result<Section> {
    let mut figures = vec![
        figure1("figure1-equal", "Figure 1: equal weights, κ = 50", 50.0, 1.0)?,
        figure1("figure1-heavy", "Figure 1: a₁ = 10, κ = 2", 2.0, 10.0)?,
    ];
    for key in ["agents", "kappa"] {
        figures.extend([figure2(key, false, cache)?, figure2(key, true, cache)?]);
    }
    for (k, trial) in trials.iter().take(4).enumerate() {
        let number = 3 + k / 2;
        figures.push(trial.figure(
            &format!("figure{number}-{}", ["left", "right"][k % 2]),
            &format!("Figure {number}: {}", trial.name),
        )?);
    }
    let assumptions = "The paper leaves some settings out. Here α = c = ‖b‖ = 1 throughout, and the values of n and κ in Figure 2 are ours. \
        Figures 3 and 4 use Proposition 4's largest step, start from x⁰ = ab/‖a‖² with random costs, and replace an agent drawn \
        uniformly by one whose minimizer is uniform in [−c, c]. As in the paper, p_U = 0.95 and there are 500 runs.";
    Ok(Section { figures, ..Section::new("paper", "The paper's figures", &[assumptions]) })
}
