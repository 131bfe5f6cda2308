//! The worst shift in ‖·‖†.
//!
//! The witness is read off the program's solution: the means along the budget's axis, and the
//! changes across it.

use nalgebra::DMatrix;

use super::shift;
use crate::error::Result;
use crate::exact::quantities::network_shift::{self, euclidean_ratio};
use crate::exact::{Changing, Question, ShiftProgram, Vector};
use crate::limits;
use crate::measure::sdp::principal_factor;
use crate::measure::worst::Reading;
use crate::measure::worst::by_agent::{ByAgent, Witnesses, only};
use crate::measure::worst::costs::{CostShape, WitnessBuilder};
use crate::measure::worst::duality::{Dual, ScaledProgram};
use crate::model::CostSpec;
use crate::number::rational::float;
use crate::number::{difference, dot, norm};
use crate::scenario::Scenario;

pub(in crate::measure::worst) struct NetworkShiftSolver;

impl ByAgent for NetworkShiftSolver {
    fn reading(&self, question: &Question) -> Reading {
        if euclidean_ratio(question.system()).is_some() { Reading::Shift } else { Reading::NetworkShift }
    }

    fn program(&self, question: &Question, agent: usize) -> Result<ScaledProgram> {
        Ok(shift::scaled(&network_shift::program(question, agent)?, question.system(), agent))
    }

    /// The Euclidean witness; then from the solution in two dimensions, in three, and so on up to
    /// its rank; in each, first with quadratics alone.
    fn witnesses<'a>(&self, question: &'a Question, agent: usize, dual: &'a Dual) -> Witnesses<'a> {
        let system = question.system();
        let euclidean = only(shift::witness(system, agent));
        if euclidean_ratio(system).is_some() {
            return euclidean;
        }
        let solved = match network_shift::program(question, agent) {
            Ok(replacement) => Solved::new(system, agent, replacement, &dual.gram),
            Err(error) => return only(Err(error)),
        };
        let most = system.dimension.unwrap_or(limits::DIMENSION.most).min(solved.unknowns.ncols());
        let choices = (2..=most).flat_map(|dimension| [(dimension, false), (dimension, true)]);
        Box::new(euclidean.chain(choices.map(move |(dimension, with_wedges)| solved.witness(dimension, with_wedges))))
    }
}

/// A solution of the program, as vectors.
struct Solved<'a> {
    system: &'a Scenario,
    agent: usize,
    replacement: ShiftProgram,
    scaled: ScaledProgram,
    /// A row for each scaled unknown. The first axis is the budget's, and the later ones matter less.
    unknowns: DMatrix<f64>,
}

fn index(unknown: &Vector) -> usize {
    unknown.entries()[0].0
}

impl<'a> Solved<'a> {
    fn new(system: &'a Scenario, agent: usize, replacement: ShiftProgram, gram: &DMatrix<f64>) -> Self {
        let changing: Vec<&Changing> =
            [&replacement.center, &replacement.own].into_iter().chain(&replacement.staying).collect();
        let changes: Vec<usize> = changing.iter().map(|vector| index(&vector.change)).collect();
        let across = principal_factor(&gram.select_rows(&changes).select_columns(&changes));

        let mut unknowns = DMatrix::zeros(gram.nrows(), 1 + across.ncols());
        let budget = index(&replacement.unspent);
        for mean in changing.iter().map(|vector| index(&vector.mean)).chain([budget]) {
            unknowns[(mean, 0)] = gram[(mean, budget)] / gram[(budget, budget)].sqrt();
        }
        for (row, &change) in changes.iter().enumerate() {
            unknowns.view_mut((change, 1), (1, across.ncols())).copy_from(&across.row(row));
        }
        Self { system, agent, scaled: shift::scaled(&replacement, system, agent), replacement, unknowns }
    }

    /// The mean and half the change, in the first few dimensions.
    fn parts(&self, vector: &Changing, dimension: usize) -> [Vec<f64>; 2] {
        [&vector.mean, &vector.change].map(|part| self.scaled.evaluate(part, &self.unknowns)[..dimension].to_vec())
    }

    fn before(&self, vector: &Changing, dimension: usize) -> Vec<f64> {
        let [mean, change] = self.parts(vector, dimension);
        mean.iter().zip(change).map(|(mean, change)| mean + change).collect()
    }

    fn witness(&self, dimension: usize, with_wedges: bool) -> Result<Scenario> {
        let ShiftProgram { center, own, staying, g, .. } = &self.replacement;
        let (builder, radius) = (WitnessBuilder::new(self.system, dimension), float(self.system.class.radius()));
        let leaving = CostShape {
            center: self.before(center, dimension).iter().map(|x| x / radius).collect(),
            spikes: CostShape::spikes_responding(
                builder.kappa(),
                &self.before(g, dimension),
                &self.before(own, dimension),
            ),
        };
        let mut costs = Vec::new();
        for w in staying {
            costs.push((staying_cost(&builder, self.parts(g, dimension), self.parts(w, dimension), with_wedges)?, 1));
        }
        costs.insert(self.agent, (builder.cost(&leaving)?, 1));
        let replacement = Some((self.agent, builder.cost(&leaving.mirrored())?));
        Ok(Scenario { replacement, ..builder.witness(costs.into_iter().collect()) })
    }
}

/// The cost of an agent that answers both parts of g with those of w.
fn staying_cost(builder: &WitnessBuilder, g: [Vec<f64>; 2], w: [Vec<f64>; 2], with_wedges: bool) -> Result<CostSpec> {
    let ([g_mean, g_change], [w_mean, w_change]) = (&g, &w);
    // A quadratic keeps both parts of w shorter than those of g. A wedge lets the mean be longer.
    if with_wedges && norm(w_mean) > norm(g_mean) {
        // It needs ‖w‖ = ‖g‖, which the solver leaves slack for an agent too light to matter.
        let mut ray = difference(g_change, w_change);
        ray[0] = g_mean[0] + (dot(g_mean, g_mean) + dot(g_change, g_change) - dot(w_change, w_change)).max(0.0).sqrt();
        return builder.wedge(&[-1.0], &ray);
    }
    let mut spikes = CostShape::spikes_responding(builder.kappa(), g_mean, w_mean);
    spikes.extend(CostShape::spikes_responding(builder.kappa(), g_change, w_change));
    builder.cost(&CostShape { center: vec![-1.0], spikes })
}
