//! The paper's remarks on growth in n and κ, against measured slopes and limits.

use serde_json::{Value, json};

use super::scenario;
use crate::certificate::Quantity;
use crate::claims::WorstCases;
use crate::error::Result;
use crate::number::Interval;
use crate::report::content::{Section, Table, cell};
use crate::scenario::Scenario;
use crate::theory::Allocation;

type Measure<'a> = Box<dyn Fn(Scenario) -> Result<f64> + 'a>;

pub(in crate::report) fn section(cache: &WorstCases) -> Result<Section> {
    let formula = |bound: fn(&Allocation) -> Interval| -> Measure {
        Box::new(move |system| Ok(bound(&Allocation::of(&system)).mid()))
    };
    let worst = |dimension: Option<usize>| -> Measure {
        Box::new(move |system| {
            Ok(cache.get(&Scenario { dimension, ..system }.question(Quantity::Shift, None)?)?.lower())
        })
    };
    let system = |agents: u32, kappa: f64| scenario(json!({"agents": agents, "kappa": kappa}));
    let quantities: [(&str, &str, Measure); 6] = [
        ("ψ", "O(nκ)", formula(Allocation::psi)),
        ("χ", "O(κ²)", formula(Allocation::chi)),
        ("θ", "O(κ² + κ³/n)", formula(Allocation::theta)),
        ("Proposition 2", "constant in n, linear in κ", formula(Allocation::prop2)),
        ("worst shift", "constant in n, linear in κ", worst(None)),
        ("worst scalar shift found", "not discussed", worst(Some(1))),
    ];
    let slopes = |(name, said, measure): &(&str, &str, Measure)| {
        let decades =
            [[(10_000, 5.0), (100_000, 5.0)], [(5, 1e5), (5, 1e6)], [(1_000_000, 100.0), (1_000_000, 1000.0)]];
        let slope = |[(n0, k0), (n1, k1)]: [(u32, f64); 2]| {
            Ok(cell((libm::log10(measure(system(n1, k1)?)? / measure(system(n0, k0)?)?) * 100.0).round() / 100.0 + 0.0))
        };
        [Ok(json!(name)), Ok(json!(said))].into_iter().chain(decades.map(slope)).collect::<Result<Vec<Value>>>()
    };
    let limits = |kappa: f64| {
        let (shift, theta) =
            (worst(None)(system(1_000_000, kappa)?)?, formula(Allocation::theta)(system(1_000_000, kappa)?)?);
        Ok(vec![cell(kappa), cell(shift), cell((kappa + 1.0).powi(2)), cell(theta), cell(theta / shift)])
    };
    let text = "The paper reads its Figure 2 as a shift that levels off in n and grows linearly in κ. The first holds. The second holds for \
        fixed n, and only in two dimensions or more: scalar shifts stay bounded, and with many agents the growth is quadratic.";
    let slope_columns = [
        "quantity",
        "the paper says",
        "in n (10⁴ to 10⁵; κ = 5)",
        "in κ (10⁵ to 10⁶; n = 5)",
        "in κ (10² to 10³; n = 10⁶)",
    ];
    Ok(Section {
        tables: vec![
            Table::new(
                "slopes",
                "Slopes on logarithmic axes",
                &slope_columns,
                quantities.iter().map(slopes).collect::<Result<_>>()?,
            ),
            Table::new(
                "limits",
                "The limit in n, measured at n = 10⁶",
                &["κ", "worst shift", "c²(κ + 1)²", "θ", "θ / worst shift"],
                [1.0, 1.2, 5.0, 50.0].into_iter().map(limits).collect::<Result<_>>()?,
            ),
        ],
        ..Section::new("growth", "Growth in n and κ", &[text])
    })
}
