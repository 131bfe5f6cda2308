//! A search for a state at which a user's rule makes less progress than its factor promises.
//!
//! At each state the expected error after one update is summed over all edges, so one such state
//! refutes the factor. Finding none proves nothing.

use std::sync::Arc;

use super::{Random, Rule, UpdateRule, World};
use crate::error::Result;
use crate::model::{Cost, PiecewiseQuadratic, Problem};
use crate::number::{dot, norm};
use crate::tolerance;

/// The states tried, which are fewer if they would take more than [`UPDATES`] in all.
const STATES: [usize; 2] = [3, 120];
const UPDATES: usize = 5_000_000;

/// A rule with randomness of its own may fall short once by chance, but not this many times in a row.
const REPEATS: usize = 40;

/// Whether some state of a world without limits shows that the rule's factor is too small.
pub(crate) fn is_factor_refuted(world: &World, rule: &dyn UpdateRule) -> Result<bool> {
    let leverages = world.leverages();
    let mut random = Random::new(0, 0);
    let states = (UPDATES / (world.edges.len() * world.dimension())).clamp(STATES[0], STATES[1]);
    for index in 0..states {
        let state = TrialState::draw(world, index, &mut random)?;
        if (0..REPEATS).all(|_| state.falls_short(world, rule, &leverages)) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Admissible costs, a feasible point, and its offset from their minimizer.
struct TrialState {
    problem: Problem,
    x: Vec<f64>,
    error: Vec<f64>,
}

impl TrialState {
    /// The costs are in turn all soft, all stiff and random, and the errors span four decades.
    fn draw(world: &World, index: usize, random: &mut Random) -> Result<Self> {
        let ([.., c], d) = (world.class, world.dimension());
        let mut costs: Vec<Arc<dyn Cost>> = Vec::new();
        for agent in 0..world.weights.len() {
            let class = world.class_of(agent);
            costs.push(match [class.alpha, class.beta].get(index % 3) {
                Some(&curvature) => {
                    let minimizer = class.point_at(&random.in_ball(d, class.radius));
                    Arc::new(PiecewiseQuadratic::new(minimizer, curvature, curvature)?)
                }
                None => world.random_cost(agent, random)?,
            });
        }
        let problem = Problem::new(world.weights.clone(), world.budget.clone(), costs)?;
        let (minimizer, _) = problem.locate()?;
        let reach = (c + norm(&minimizer)) * libm::pow(10.0, random.between(-2.0, 2.0));
        let moved: Vec<f64> = minimizer.iter().map(|x| x + random.between(-reach, reach)).collect();
        let x = problem.project(&moved);
        Ok(Self { error: crate::number::difference(&x, &minimizer), problem, x })
    }

    /// E‖e⁺‖†² − ‖e‖†² is 2⟨e, m⟩† + Σ τ_ij ‖t_ij‖², for the mean move m and the leverages τ.
    fn falls_short(&self, world: &World, rule: &dyn UpdateRule, leverages: &[f64]) -> bool {
        let d = world.dimension();
        let (mut mean_move, mut noise, mut scratch) = (vec![0.0; self.x.len()], 0.0, vec![0.0; 2 * d]);
        for (edge, leverage) in world.edges.iter().zip(leverages) {
            let t = Rule::Custom(rule).propose(edge, self.problem.costs(), &self.x, &mut scratch);
            noise += leverage * dot(t, t);
            for (axis, t) in t.iter().enumerate() {
                mean_move[edge.i * d + axis] += edge.probability * edge.direction[0] * t;
                mean_move[edge.j * d + axis] += edge.probability * edge.direction[1] * t;
            }
        }
        let error = world.whiten(&self.error);
        let (before, drift) = (dot(&error, &error), 2.0 * dot(&error, &world.whiten(&mean_move)));
        let promised = (1.0 - rule.factor()) * before;
        // A true factor can be met with equality, and a gradient's rounding grows with κ.
        let [fixed, per_kappa] = tolerance::RULE_FACTOR;
        let relative_rounding = fixed + per_kappa * world.class[1] / world.class[0];
        let rounding = relative_rounding * (drift.abs() + noise) + f64::EPSILON * before;
        let shortfall = promised + drift + noise;
        !shortfall.is_finite() || shortfall > rounding
    }
}
