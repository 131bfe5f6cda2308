//! Worst cases for scalar agents, by linear programs.
//!
//! Fix the signs of the multipliers before and after a replacement. They cut the axis into two
//! stretches, and across a stretch of length ℓ an agent moves by a_i(ℓ/κ + (1 − 1/κ)t) for some t
//! in [0, ℓ]. So the feasible set is a polytope, on which each quantity is a sum of squares.
//! Maximizing its tangent plane again and again climbs to a vertex.

use std::ops::Range;

use good_lp::solvers::{SolutionStatus, WithTimeLimit};
use good_lp::{Expression, ProblemVariables, Solution, SolverModel, Variable, microlp, variable};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Reading;
use super::costs::{WitnessBuilder, rounded, stiffness};
use crate::error::{Error, Result};
use crate::model::{CostSpec, Network, Profile};
use crate::number::rational::{self, Rational, Round, float};
use crate::number::{dot, larger};
use crate::scenario::Scenario;

/// Up to this many agents each choose for themselves; more choose in groups of 1, 2, 4, ….
const INDIVIDUALS: usize = 30;

const STARTS: usize = 8;

/// Coefficients this far below the largest of their row make the simplex method cycle. Dropping
/// them can only cost a slightly worse vertex, since the witness is evaluated exactly.
const NEGLIGIBLE: f64 = 1e-7;

/// Seconds after which a program that takes a millisecond is taken to be cycling.
const PATIENCE: f64 = 2.0;

/// The directions of the two stretches. If they agree the second continues the first, and if not,
/// both start from 0.
const PATTERNS: [[f64; 2]; 3] = [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0]];

/// Neighbouring agents that make the same choices.
#[derive(Clone, Debug)]
struct ScalarMember {
    agents: Range<usize>,
    /// The sum of their weights, and of the squares of those.
    sum: f64,
    squares: f64,
}

impl ScalarMember {
    fn new(weights: &[f64], agents: Range<usize>) -> Self {
        let own = &weights[agents.clone()];
        Self { agents, sum: own.iter().sum(), squares: dot(own, own) }
    }
}

/// A linear function of the variables: the two lengths, then for each member x̄/c and its two t.
type LinearFunction = Vec<f64>;

/// Where a member's x̄/c stands among the variables.
fn center_index(member: usize) -> usize {
    2 + 3 * member
}

/// Where a member's t for a stretch stands.
fn softness_index(member: usize, stretch: usize) -> usize {
    3 + 3 * member + stretch
}

/// Σ scale·form.
fn combined(terms: impl IntoIterator<Item = (f64, LinearFunction)>) -> LinearFunction {
    let mut sum = Vec::new();
    for (scale, form) in terms {
        sum.resize(form.len(), 0.0);
        for (total, term) in sum.iter_mut().zip(form) {
            *total += scale * term;
        }
    }
    sum
}

fn largest_coefficient(form: &LinearFunction) -> f64 {
    form.iter().map(|c| c.abs()).fold(f64::MIN_POSITIVE, larger)
}

/// The form over its largest coefficient, without the negligible ones.
fn normalized(form: &LinearFunction, variables: &[Variable]) -> Expression {
    let scale = largest_coefficient(form);
    let kept = form.iter().zip(variables).filter(|(c, _)| c.abs() > NEGLIGIBLE * scale);
    kept.map(|(&c, &variable)| c / scale * variable).sum()
}

fn values_at(forms: &[LinearFunction], vertex: &[f64]) -> Vec<f64> {
    forms.iter().map(|form| dot(form, vertex)).collect()
}

/// A vertex at which a climb ended, and the sum of squares there.
struct Summit {
    value: f64,
    vertex: Vec<f64>,
}

struct Polytope<'a> {
    system: &'a Scenario,
    /// The agents before the replacement, and last the one that joins.
    members: &'a [ScalarMember],
    replaced: usize,
    signs: [f64; 2],
    kappa: f64,
    c: f64,
    b: f64,
    /// The typical length of each stretch, which its variables are measured in.
    units: [f64; 2],
}

impl Polytope<'_> {
    fn form(&self, entries: &[(usize, f64)]) -> LinearFunction {
        let mut form = vec![0.0; 2 + 3 * self.members.len()];
        for &(index, coefficient) in entries {
            form[index] += coefficient;
        }
        form
    }

    fn center(&self, member: usize) -> LinearFunction {
        self.form(&[(center_index(member), self.c)])
    }

    /// (x_i − x̄_i)/a_i, before (stage 0) or after (stage 1).
    fn displacement(&self, member: usize, stage: usize) -> LinearFunction {
        let mut terms = Vec::new();
        for stretch in 0..=stage {
            if self.signs[stretch] == self.signs[stage] {
                let stiff = (stretch, 1.0 / self.kappa);
                let soft = (softness_index(member, stretch), 1.0 - 1.0 / self.kappa);
                terms.push((self.signs[stretch] * self.units[stretch], self.form(&[stiff, soft])));
            }
        }
        combined(terms)
    }

    /// Who holds a member's place at a stage.
    fn holder(&self, member: usize, stage: usize) -> usize {
        if member == self.replaced && stage == 1 { self.members.len() - 1 } else { member }
    }

    /// `center`·x̄ + `displacement`·(x − x̄)/a for the holder of a place.
    fn position(&self, member: usize, stage: usize, center: f64, displacement: f64) -> LinearFunction {
        let holder = self.holder(member, stage);
        combined([(center, self.center(holder)), (displacement, self.displacement(holder, stage))])
    }

    fn places(&self) -> impl Iterator<Item = (usize, &ScalarMember)> {
        self.members[..self.members.len() - 1].iter().enumerate()
    }

    /// The forms whose squares sum to the quantity, up to a constant factor.
    fn objective(&self, reading: Reading, network: Option<&Network>) -> Vec<LinearFunction> {
        match (reading, network) {
            (Reading::Multiplier, _) => vec![self.form(&[(0, 1.0)])],
            (Reading::Agent, _) => {
                let weight = self.members[self.replaced].sum;
                vec![self.position(self.replaced, 0, 1.0, weight)]
            }
            (Reading::Minimizer, _) => self.minimizer_forms(),
            (Reading::Shift | Reading::NetworkShift, None) => self.shift_forms(),
            (Reading::Shift | Reading::NetworkShift, Some(network)) => self.network_shift_forms(network),
        }
    }

    /// Two forms a member: for its agents' mean position, and for their scatter about it.
    fn minimizer_forms(&self) -> Vec<LinearFunction> {
        let mut forms = Vec::new();
        for (k, member) in self.places() {
            let count = member.agents.len() as f64;
            let scatter = (member.squares - member.sum.powi(2) / count).max(0.0).sqrt();
            forms.push(self.position(k, 0, count.sqrt(), member.sum / count.sqrt()));
            forms.push(self.position(k, 0, 0.0, scatter));
        }
        forms
    }

    /// How far each member moves. Only the replaced agent's x̄ changes.
    fn shift_forms(&self) -> Vec<LinearFunction> {
        let mut forms = Vec::new();
        for (k, member) in self.places() {
            let center = if k == self.replaced { 1.0 } else { 0.0 };
            let before = self.position(k, 0, center, member.squares.sqrt());
            let after = self.position(k, 1, center, member.squares.sqrt());
            forms.push(combined([(1.0, after), (-1.0, before)]));
        }
        forms
    }

    /// The shift's n − 1 coordinates in which ‖·‖† is Euclidean. Each variable is whitened as an axis.
    fn network_shift_forms(&self, network: &Network) -> Vec<LinearFunction> {
        let shifts = self.shift_forms();
        let whitened = network.whiten(&shifts.concat());
        let coordinates = shifts.len() - 1;
        let mut forms = Vec::new();
        for k in 0..coordinates {
            forms.push(whitened[k..].iter().step_by(coordinates).copied().collect());
        }
        forms
    }

    /// Σ a_i x_i at a stage.
    fn spent(&self, stage: usize) -> LinearFunction {
        let mut terms = Vec::new();
        for (k, member) in self.places() {
            terms.push((1.0, self.position(k, stage, member.sum, member.squares)));
        }
        combined(terms)
    }

    /// The vertex that lies furthest in a direction.
    fn maximize(&self, direction: &LinearFunction) -> Option<Vec<f64>> {
        let mut problem = ProblemVariables::new();
        let mut variables = Vec::new();
        for index in 0..direction.len() {
            let is_center = index % 3 == 2;
            let bounded = if is_center { variable().min(-1).max(1) } else { variable().min(0) };
            variables.push(problem.add(bounded));
        }
        let objective = normalized(direction, &variables);
        let mut model = problem.maximise(objective).using(microlp).with_time_limit(PATIENCE);

        // The budget is spent before the replacement, and after it.
        let before = self.spent(0);
        let change = combined([(1.0, self.spent(1)), (-1.0, self.spent(0))]);
        let budget = self.b / largest_coefficient(&before);
        model.add_constraint(normalized(&before, &variables).eq(budget));
        model.add_constraint(normalized(&change, &variables).eq(0));
        // t ≤ ℓ.
        for member in 0..self.members.len() {
            for stretch in [0, 1] {
                let t = variables[softness_index(member, stretch)];
                model.add_constraint(Expression::from(t).leq(variables[stretch]));
            }
        }

        let solution = model.solve().ok()?;
        if !matches!(solution.status(), SolutionStatus::Optimal) {
            return None;
        }
        Some(variables.iter().map(|&variable| solution.value(variable)).collect())
    }

    /// The vertex at which the sum of squares stops growing, from these first slopes.
    fn climb(&self, forms: &[LinearFunction], mut slopes: Vec<f64>) -> Option<Summit> {
        let mut best: Option<Summit> = None;
        loop {
            let tangent = combined(slopes.iter().copied().zip(forms.iter().cloned()));
            let Some(vertex) = self.maximize(&tangent) else { return best };
            slopes = values_at(forms, &vertex);
            let value = dot(&slopes, &slopes);
            let has_stalled = best.as_ref().is_some_and(|best| value <= best.value * (1.0 + 1e-12));
            if !value.is_finite() || has_stalled {
                return best;
            }
            best = Some(Summit { value, vertex });
        }
    }

    /// A higher summit, if giving one form the next slope up or down leads to any.
    fn higher_than(&self, forms: &[LinearFunction], summit: &Summit) -> Option<Summit> {
        let slopes = values_at(forms, &summit.vertex);
        // Agents that are alike have equal slopes, and one of them is enough to try.
        let mut kinds: Vec<usize> = (0..slopes.len()).collect();
        kinds.sort_by(|&a, &b| slopes[a].total_cmp(&slopes[b]));
        kinds.dedup_by(|a, b| (slopes[*a] - slopes[*b]).abs() <= 1e-9 * summit.value.sqrt());
        for pair in kinds.windows(2) {
            for (changed, neighbour) in [(pair[0], pair[1]), (pair[1], pair[0])] {
                let mut kicked = slopes.clone();
                kicked[changed] = slopes[neighbour];
                if let Some(found) = self.climb(forms, kicked)
                    && found.value > summit.value * (1.0 + 1e-9)
                {
                    return Some(found);
                }
            }
        }
        None
    }

    /// A member's curvature across a stretch, at a vertex.
    fn curvature(&self, vertex: &[f64], member: usize, stretch: usize) -> Result<Rational> {
        let (length, t) = (vertex[stretch], vertex[softness_index(member, stretch)]);
        let softness = if length > 0.0 { t / length } else { 0.0 };
        let fraction = rounded(stiffness(self.kappa, softness))?;
        Ok(self.system.class.curvature_at(&fraction))
    }

    /// A member's cost at a vertex, for an agent of weight a. `stretches` counts those that matter.
    fn cost(&self, vertex: &[f64], member: usize, a: f64, stretches: usize) -> Result<CostSpec> {
        let near = self.curvature(vertex, member, 0)?;
        let far = self.curvature(vertex, member, stretches - 1)?;
        let profile = if near == far || self.signs[0] != self.signs[1] {
            Profile::two_sided(near, far)
        } else {
            let offset = a * dot(&self.displacement(member, 0), vertex);
            Profile::Piecewise {
                curvatures: if self.signs[0] > 0.0 { vec![near, far] } else { vec![far, near] },
                breaks: vec![rational::decimal(offset, 15, Round::Nearest)?],
            }
        };
        let center = rounded(vertex[center_index(member)].clamp(-1.0, 1.0))?;
        CostSpec::new(vec![center * self.system.class.radius()], profile)
    }

    fn witness(&self, vertex: &[f64], is_shift: bool) -> Result<Scenario> {
        let owners = self.places().map(|(k, member)| (k, member.agents.len())).collect();
        let mut costs = Vec::new();
        for (weight, &k, count) in self.system.weights.values().zip(&owners) {
            // Only an agent that stays through a replacement sees the second stretch.
            let stretches = if is_shift && k != self.replaced { 2 } else { 1 };
            costs.push((self.cost(vertex, k, float(weight), stretches)?, count));
        }
        let ScalarMember { agents, sum, .. } = &self.members[self.replaced];
        let joining = self.cost(vertex, self.members.len() - 1, *sum, 2)?;
        Ok(Scenario {
            replacement: is_shift.then_some((agents.start, joining)),
            ..WitnessBuilder::new(self.system, 1).witness(costs.into_iter().collect())
        })
    }
}

/// The agent in a member of its own, the others in theirs, and last the agent's successor.
fn members(weights: &[f64], agent: usize) -> Vec<ScalarMember> {
    let n = weights.len();
    let mut cuts = vec![0, agent, agent + 1, n];
    cuts.extend((0..n).filter(|i| n <= INDIVIDUALS || i.is_power_of_two()));
    cuts.sort_unstable();
    cuts.dedup();
    let mut members = Vec::new();
    for ends in cuts.windows(2) {
        members.push(ScalarMember::new(weights, ends[0]..ends[1]));
    }
    members.push(ScalarMember::new(weights, agent..agent + 1));
    members
}

/// One polytope for each pattern of signs.
fn polytopes<'a>(system: &'a Scenario, members: &'a [ScalarMember], agent: usize) -> [Polytope<'a>; 3] {
    let a = float(system.weights.of(agent));
    let b = float(&system.budget[0]);
    let c = float(system.class.radius());
    let kappa = float(&system.class.kappa());
    let mass = float(system.weights.sum_of_squares());
    // The typical size of the multiplier, and of its change in a replacement.
    let whole = (b.abs() + c * float(system.weights.sum())) / mass;
    let change = a * (c + a * whole * (1.0 - 1.0 / kappa)) / mass;
    let replaced = members.iter().position(|member| member.agents.start == agent).unwrap_or(0);
    PATTERNS.map(|signs| {
        let units = [whole, if signs[0] == signs[1] { change } else { whole }];
        Polytope { system, members, replaced, signs, kappa, c, b, units }
    })
}

/// The slopes that a climb starts with: all up, all down, and from then on random.
fn first_slopes(start: usize, count: usize, random: &mut impl Rng) -> Vec<f64> {
    match start {
        0 => vec![0.5; count],
        1 => vec![-0.5; count],
        _ => (0..count).map(|_| random.random::<f64>() - 0.5).collect(),
    }
}

/// The best scalar costs found for one agent's case.
pub(super) fn witness(system: &Scenario, reading: Reading, agent: usize) -> Result<Scenario> {
    let members = members(&system.weights.floats(), agent);
    let network = if reading == Reading::NetworkShift { Some(system.network()?) } else { None };
    let polytopes = polytopes(system, &members, agent);

    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut summits = Vec::new();
    for polytope in &polytopes {
        let forms = polytope.objective(reading, network.as_ref());
        let starts = if forms.len() == 1 { 2 } else { STARTS };
        for start in 0..starts {
            let slopes = first_slopes(start, forms.len(), &mut random);
            if let Some(summit) = polytope.climb(&forms, slopes) {
                summits.push((summit, polytope));
            }
        }
    }
    let best = summits.into_iter().max_by(|(a, _), (b, _)| a.value.total_cmp(&b.value));
    let Some((mut summit, polytope)) = best else {
        return Err(Error::inconclusive("no linear program was solved"));
    };

    let forms = polytope.objective(reading, network.as_ref());
    while let Some(higher) = polytope.higher_than(&forms, &summit) {
        summit = higher;
    }
    polytope.witness(&summit.vertex, reading.is_shift())
}
