//! The paper's four figures, recomputed.

use super::open_system::Trial;
use super::{log_spaced, one_heavy, sizes, trace};
use crate::error::Result;
use crate::exact::Quantity;
use crate::number::Interval;
use crate::number::rational::Round;
use crate::report::content::{Axis, Figure, Section, Series, Style};
use crate::scenario::Scenario;
use crate::theory::Allocation;

const SHIFT: &str = "squared shift ‖x⁽¹⁾ − x⁽²⁾‖²";

const ASSUMPTIONS: &str = "The paper leaves some settings out. Here α = c = ‖b‖ = 1 throughout, and \
    the values of n and κ in Figure 2 are ours. Figures 3 and 4 use Proposition 4's largest step, \
    start from x⁰ = ab/‖a‖² with random costs, and replace an agent drawn uniformly by one whose \
    minimizer is uniform in [−c, c]. As in the paper, p_U = 0.95 and there are 500 runs.";

type ShiftBound = fn(&Allocation) -> Interval;

/// The three bounds on the shift against n.
fn figure1(id: &str, title: &str, kappa: f64, first_weight: f64) -> Result<Figure> {
    let curves: [(&str, usize, Style, ShiftBound); 4] = [
        ("ψ", 1, Style::Solid, Allocation::psi),
        ("χ", 2, Style::Dashed, Allocation::chi),
        ("θ", 3, Style::Dotted, Allocation::theta),
        ("their minimum", 0, Style::Circles, Allocation::prop2),
    ];
    let mut series = Vec::new();
    for (name, colour, style, bound) in curves {
        let count = if style == Style::Circles { 16 } else { 40 };
        let points = trace(&sizes(2.0, 500.0, count), &|n| {
            let weights = one_heavy(first_weight, n);
            let system = Scenario::builder().weights(weights).kappa(kappa).build()?;
            Ok(Some(bound(&Allocation::of(&system)).printed_end(Round::Up)))
        })?;
        series.push(Series::rounded(Round::Up, name, colour, style, points));
    }
    Ok(Figure::new(id, title, [Axis::log("agents n"), Axis::log(SHIFT)], series))
}

/// Which of n and κ runs along the axis of Figure 2. The other is fixed on each curve.
#[derive(Clone, Copy)]
enum Along {
    Agents,
    Kappa,
}

impl Along {
    fn system(self, x: f64, fixed: f64, is_scalar: bool) -> Result<Scenario> {
        let (agents, kappa) = match self {
            Self::Agents => (x, fixed),
            Self::Kappa => (fixed, x),
        };
        let system = Scenario::builder().agents(agents as usize).kappa(kappa);
        if is_scalar { system.dimension(1).build() } else { system.build() }
    }
}

/// The worst shift and Proposition 2 against one of n and κ, for three values of the other.
fn figure2(along: Along, is_scalar: bool) -> Result<Figure> {
    let (key, label, xs, symbol, values) = match along {
        Along::Agents => ("agents", "agents n", sizes(2.0, 1000.0, 14), "κ", [1.2, 5.0, 50.0]),
        Along::Kappa => ("kappa", "condition number κ", log_spaced(1.0, 1e4, 13), "n", [2.0, 5.0, 30.0]),
    };
    let (kind, title, measured, caption) = if is_scalar {
        let caption = "The best scalar costs found by linear programs: exact for n = 2, and \
            otherwise a lower bound.";
        ("scalar", "Figure 2: scalar agents", "attained", caption)
    } else {
        let caption = "Certified worst cases, by their lower ends, in place of PESTO's.";
        ("any", "Figure 2: any dimension", "worst case", caption)
    };

    let mut series = Vec::new();
    for (colour, fixed) in (1..).zip(values) {
        let worst = trace(&xs, &|x| Ok(Some(along.system(x, fixed, is_scalar)?.worst_case(Quantity::Shift)?.lower())))?;
        let bound = trace(&xs, &|x| {
            let system = along.system(x, fixed, is_scalar)?;
            Ok(Some(Allocation::of(&system).prop2().printed_end(Round::Up)))
        })?;
        let setting = format!("{symbol} = {fixed}");
        series.push(Series::rounded(Round::Down, format!("{measured}, {setting}"), colour, Style::Marked, worst));
        series.push(Series::rounded(Round::Up, format!("Proposition 2, {setting}"), colour, Style::Dashed, bound));
    }
    let axes = [Axis::log(label), Axis::log(SHIFT)];
    Ok(Figure::new(format!("figure2-{key}-{kind}"), title, axes, series).captioned(caption))
}

pub(in crate::report) fn section(trials: &[Trial]) -> Result<Section> {
    let mut figures = vec![
        figure1("figure1-equal", "Figure 1: equal weights, κ = 50", 50.0, 1.0)?,
        figure1("figure1-heavy", "Figure 1: a₁ = 10, κ = 2", 2.0, 10.0)?,
    ];
    for along in [Along::Agents, Along::Kappa] {
        figures.extend([figure2(along, false)?, figure2(along, true)?]);
    }
    let panels = [(3, "left"), (3, "right"), (4, "left"), (4, "right")];
    for (trial, (number, side)) in trials.iter().zip(panels) {
        let title = format!("Figure {number}: {}", trial.name);
        figures.push(trial.figure(&format!("figure{number}-{side}"), &title)?);
    }
    Ok(Section { figures, ..Section::new("paper", "The paper's figures", &[ASSUMPTIONS]) })
}
