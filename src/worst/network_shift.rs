//! How far can one replacement move the minimizer in ‖·‖†? Theorem 1 bounds this by M.
//!
//! The norm tells the staying agents apart, so the program keeps them all, and the witness is read
//! off its solution: the means along the budget's axis, and the changes across it.

use nalgebra::DMatrix;

use super::costs::{Frame, Shape};
use crate::certificate::allocation::{SHIFT_GRADIENTS, shift_unknown};
use crate::certificate::program::Program;
use crate::error::Result;
use crate::number::rational::float;
use crate::number::{difference, dot, norm};
use crate::scenario::Scenario;
use crate::sdp::principal_factor;

/// Witnesses in two dimensions, then three, and so on up to the rank of the solution; in each,
/// first with quadratics alone.
pub(super) fn witnesses<'a>(
    system: &'a Scenario,
    agent: usize,
    program: Program,
    scales: Vec<f64>,
    gram: &DMatrix<f64>,
) -> impl Iterator<Item = Result<Scenario>> + use<'a> {
    use shift_unknown::{CENTER, OWN, UNSPENT, staying};
    let part = |part: usize| {
        [CENTER, OWN].into_iter().chain((0..system.agents() - 1).map(staying)).map(move |pair| pair[part])
    };
    let changes: Vec<usize> = part(1).collect();
    let across = principal_factor(&gram.select_rows(&changes).select_columns(&changes));
    let along: Vec<(usize, f64)> =
        part(0).chain([UNSPENT]).map(|k| (k, gram[(k, UNSPENT)] / gram[(UNSPENT, UNSPENT)].sqrt())).collect();
    let most = system.dimension.unwrap_or(crate::limits::DIMENSION.most).min(across.ncols() + 1);
    (2..=most).flat_map(|dimension| [(dimension, false), (dimension, true)]).map(move |(dimension, with_wedges)| {
        let mut unknowns = DMatrix::zeros(scales.len(), dimension);
        along.iter().for_each(|&(k, length)| unknowns[(k, 0)] = scales[k] * length);
        for (row, &k) in changes.iter().enumerate() {
            (1..dimension).for_each(|axis| unknowns[(k, axis)] = scales[k] * across[(row, axis - 1)]);
        }
        witness(system, agent, &program, &unknowns, with_wedges)
    })
}

fn witness(
    system: &Scenario,
    agent: usize,
    program: &Program,
    unknowns: &DMatrix<f64>,
    with_wedges: bool,
) -> Result<Scenario> {
    let dimension = unknowns.ncols();
    let frame = Frame::new(system, dimension);
    let row = |k: usize| unknowns.row(k).iter().copied().collect::<Vec<f64>>();
    let whole = |[mean, change]: [Vec<f64>; 2]| {
        mean.iter().zip(change).map(|(mean, change)| mean + change).collect::<Vec<f64>>()
    };
    let g = SHIFT_GRADIENTS.map(|name| {
        let along =
            |axis: usize| program.named[name].0.iter().enumerate().map(|(k, c)| float(c) * unknowns[(k, axis)]).sum();
        (0..dimension).map(along).collect::<Vec<f64>>()
    });
    let radius = float(system.class.radius());
    let before = Shape {
        center: whole(shift_unknown::CENTER.map(row)).iter().map(|x| x / radius).collect(),
        spikes: Shape::spikes_responding(frame.kappa(), &whole(g.clone()), &whole(shift_unknown::OWN.map(row))),
    };
    let staying = |group: usize| {
        let w = shift_unknown::staying(group).map(row);
        // A quadratic keeps both parts of w shorter than those of g. A wedge lets the mean be longer.
        if with_wedges && norm(&w[0]) > norm(&g[0]) {
            // It needs ‖w‖ = ‖g‖, which the solver leaves slack for an agent too light to matter.
            let mut ray = difference(&g[1], &w[1]);
            ray[0] = g[0][0] + (dot(&g[0], &g[0]) + dot(&g[1], &g[1]) - dot(&w[1], &w[1])).max(0.0).sqrt();
            return frame.wedge(&[-1.0], &ray);
        }
        let spikes = [0, 1].map(|part| Shape::spikes_responding(frame.kappa(), &g[part], &w[part])).concat();
        frame.cost(&Shape { center: vec![-1.0], spikes })
    };
    let mut costs = (0..system.agents() - 1).map(staying).collect::<Result<Vec<_>>>()?;
    costs.insert(agent, frame.cost(&before)?);
    let costs = costs.into_iter().map(|cost| (cost, 1)).collect();
    Ok(Scenario { replacement: Some((agent, frame.cost(&before.mirrored())?)), ..frame.witness(costs) })
}
