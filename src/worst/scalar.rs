//! Worst cases for scalar agents, by linear programs.
//!
//! Fix the signs of the multipliers before and after a replacement. They cut the axis into two
//! stretches, and across a stretch of length ℓ an agent moves by a_i(ℓ/κ + (1 − 1/κ)t) for some t
//! in [0, ℓ]. So the feasible set is a polytope, on which each quantity is a sum of squares.
//! Maximizing its tangent plane again and again climbs to a vertex.

use good_lp::solvers::{SolutionStatus, WithTimeLimit};
use good_lp::{Expression, ProblemVariables, Solution, SolverModel, Variable, microlp, variable};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Reading;
use super::costs::{WitnessBuilder, rounded, stiffness};
use crate::error::{Error, Result};
use crate::model::{CostSpec, Network, Profile};
use crate::number::rational::{self, Round, float};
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
struct Member {
    agents: std::ops::Range<usize>,
    sum: f64,
    squares: f64,
}

/// A linear function of the variables: the two lengths, then for each member x̄/c and its two t.
type Form = Vec<f64>;

fn combined(terms: impl IntoIterator<Item = (f64, Form)>) -> Form {
    terms.into_iter().fold(Vec::new(), |mut sum, (scale, form)| {
        sum.resize(form.len(), 0.0);
        sum.iter_mut().zip(form).for_each(|(sum, term)| *sum += scale * term);
        sum
    })
}

struct Polytope<'a> {
    system: &'a Scenario,
    /// The agents before the replacement, and last the one that joins.
    members: &'a [Member],
    replaced: usize,
    signs: [f64; 2],
    kappa: f64,
    c: f64,
    b: f64,
    /// The typical length of each stretch, which its variables are measured in.
    units: [f64; 2],
}

impl Polytope<'_> {
    fn form(&self, entries: &[(usize, f64)]) -> Form {
        let mut form = vec![0.0; 2 + 3 * self.members.len()];
        entries.iter().for_each(|&(index, coefficient)| form[index] += coefficient);
        form
    }

    fn center(&self, member: usize) -> Form {
        self.form(&[(2 + 3 * member, self.c)])
    }

    /// (x_i − x̄_i)/a_i, before (stage 0) or after (stage 1).
    fn displacement(&self, member: usize, stage: usize) -> Form {
        let crossed = (0..=stage).filter(|&stretch| self.signs[stretch] == self.signs[stage]);
        let across = |stretch: usize| {
            self.form(&[(stretch, 1.0 / self.kappa), (3 + 3 * member + stretch, 1.0 - 1.0 / self.kappa)])
        };
        combined(crossed.map(|stretch| (self.signs[stretch] * self.units[stretch], across(stretch))))
    }

    /// Who holds a member's place at a stage.
    fn holder(&self, member: usize, stage: usize) -> usize {
        if member == self.replaced && stage == 1 { self.members.len() - 1 } else { member }
    }

    /// `center`·x̄ + `displacement`·(x − x̄)/a for the holder of a place.
    fn position(&self, member: usize, stage: usize, center: f64, displacement: f64) -> Form {
        let holder = self.holder(member, stage);
        combined([(center, self.center(holder)), (displacement, self.displacement(holder, stage))])
    }

    fn places(&self) -> impl Iterator<Item = (usize, &Member)> {
        self.members[..self.members.len() - 1].iter().enumerate()
    }

    /// The forms whose squares sum to the quantity, up to a constant factor.
    fn objective(&self, reading: Reading, network: Option<&Network>) -> Vec<Form> {
        let shift = |(k, member): (usize, &Member)| {
            let at = |stage: usize| self.position(k, stage, f64::from(k == self.replaced), member.squares.sqrt());
            combined([(1.0, at(1)), (-1.0, at(0))])
        };
        let square = |(k, member): (usize, &Member)| {
            let count = member.agents.len() as f64;
            let scatter = (member.squares - member.sum.powi(2) / count).max(0.0).sqrt();
            [self.position(k, 0, count.sqrt(), member.sum / count.sqrt()), self.position(k, 0, 0.0, scatter)]
        };
        match (reading, network) {
            (Reading::Multiplier, _) => vec![self.form(&[(0, 1.0)])],
            (Reading::Agent, _) => vec![self.position(self.replaced, 0, 1.0, self.members[self.replaced].sum)],
            (Reading::Minimizer, _) => self.places().flat_map(square).collect(),
            (Reading::Shift | Reading::NetworkShift, None) => self.places().map(shift).collect(),
            (Reading::Shift | Reading::NetworkShift, Some(network)) => {
                let shifts: Vec<Form> = self.places().map(shift).collect();
                let whitened = network.whiten(&shifts.concat());
                (0..shifts.len() - 1)
                    .map(|k| whitened[k..].iter().step_by(shifts.len() - 1).copied().collect())
                    .collect()
            }
        }
    }

    fn maximize(&self, direction: &Form) -> Option<Vec<f64>> {
        let mut problem = ProblemVariables::new();
        let bounded = |index: usize| {
            if index % 3 == 2 { variable().min(-1).max(1) } else { variable().min(0) }
        };
        let variables: Vec<Variable> = (0..direction.len()).map(|index| problem.add(bounded(index))).collect();
        let expression = |form: &Form, scale: f64| {
            form.iter()
                .zip(&variables)
                .filter(|(c, _)| c.abs() > NEGLIGIBLE * scale)
                .map(|(&c, &variable)| c / scale * variable)
                .sum::<Expression>()
        };
        let size = |form: &Form| form.iter().map(|c| c.abs()).fold(f64::MIN_POSITIVE, larger);
        let mut model =
            problem.maximise(expression(direction, size(direction))).using(microlp).with_time_limit(PATIENCE);
        let spent = |stage: usize| {
            combined(self.places().map(|(k, member)| (1.0, self.position(k, stage, member.sum, member.squares))))
        };
        let (before, change) = (spent(0), combined([(1.0, spent(1)), (-1.0, spent(0))]));
        model.add_constraint(expression(&before, size(&before)).eq(self.b / size(&before)));
        model.add_constraint(expression(&change, size(&change)).eq(0));
        for (member, stretch) in (0..self.members.len()).flat_map(|member| [(member, 0), (member, 1)]) {
            model.add_constraint(Expression::from(variables[3 + 3 * member + stretch]).leq(variables[stretch]));
        }
        let solution = model.solve().ok().filter(|solution| matches!(solution.status(), SolutionStatus::Optimal))?;
        Some(variables.iter().map(|&variable| solution.value(variable)).collect())
    }

    /// The vertex at which the sum of squares stops growing, from these first slopes.
    fn climb(&self, forms: &[Form], mut slopes: Vec<f64>) -> Option<(f64, Vec<f64>)> {
        let mut best: Option<(f64, Vec<f64>)> = None;
        while let Some(vertex) = self.maximize(&combined(slopes.iter().copied().zip(forms.iter().cloned()))) {
            slopes = forms.iter().map(|form| dot(form, &vertex)).collect();
            let value = dot(&slopes, &slopes);
            if !value.is_finite() || best.as_ref().is_some_and(|(most, _)| value <= most * (1.0 + 1e-12)) {
                break;
            }
            best = Some((value, vertex));
        }
        best
    }

    /// Leaves a summit for a higher one, as long as giving one form the next slope up or down leads to any.
    fn escape(&self, forms: &[Form], mut summit: (f64, Vec<f64>)) -> (f64, Vec<f64>) {
        loop {
            let slopes: Vec<f64> = forms.iter().map(|form| dot(form, &summit.1)).collect();
            // Agents that are alike have equal slopes, and one of them is enough to try.
            let mut kinds: Vec<usize> = (0..slopes.len()).collect();
            kinds.sort_by(|&a, &b| slopes[a].total_cmp(&slopes[b]));
            kinds.dedup_by(|a, b| (slopes[*a] - slopes[*b]).abs() <= 1e-9 * summit.0.sqrt());
            let changes = kinds.windows(2).flat_map(|pair| [(pair[0], slopes[pair[1]]), (pair[1], slopes[pair[0]])]);
            let kicked = |(k, slope): (usize, f64)| {
                self.climb(forms, slopes.iter().enumerate().map(|(j, &old)| if j == k { slope } else { old }).collect())
            };
            match changes.filter_map(kicked).find(|(value, _)| *value > summit.0 * (1.0 + 1e-9)) {
                Some(higher) => summit = higher,
                None => return summit,
            }
        }
    }

    /// A member's cost at a vertex, for an agent of weight a. `stretches` counts those that matter.
    fn cost(&self, vertex: &[f64], member: usize, a: f64, stretches: usize) -> Result<CostSpec> {
        let class = &self.system.class;
        let curvature = |stretch: usize| {
            let softness = if vertex[stretch] > 0.0 { vertex[3 + 3 * member + stretch] / vertex[stretch] } else { 0.0 };
            rounded(stiffness(self.kappa, softness)).map(|fraction| class.curvature_at(&fraction))
        };
        let (near, far) = (curvature(0)?, curvature(stretches - 1)?);
        let profile = if near == far || self.signs[0] != self.signs[1] {
            Profile::two_sided(near, far)
        } else {
            let offset = rational::decimal(a * dot(&self.displacement(member, 0), vertex), 15, Round::Nearest)?;
            Profile::Piecewise {
                curvatures: if self.signs[0] > 0.0 { vec![near, far] } else { vec![far, near] },
                breaks: vec![offset],
            }
        };
        CostSpec::new(vec![rounded(vertex[2 + 3 * member].clamp(-1.0, 1.0))? * class.radius()], profile)
    }

    fn witness(&self, vertex: &[f64], is_shift: bool) -> Result<Scenario> {
        let owners = self.places().map(|(k, member)| (k, member.agents.len())).collect();
        let cost = |(weight, &k, count): (&rational::Rational, &usize, usize)| {
            Ok((self.cost(vertex, k, float(weight), 1 + usize::from(is_shift && k != self.replaced))?, count))
        };
        let costs = self.system.weights.values().zip(&owners).map(cost).collect::<Result<_>>()?;
        let Member { agents, sum, .. } = &self.members[self.replaced];
        let joining = self.cost(vertex, self.members.len() - 1, *sum, 2)?;
        Ok(Scenario {
            replacement: is_shift.then_some((agents.start, joining)),
            ..WitnessBuilder::new(self.system, 1).witness(costs)
        })
    }
}

/// The agent in a member of its own, the others in theirs, and last the agent's successor.
fn members(weights: &[f64], agent: usize) -> Vec<Member> {
    let member = |agents: std::ops::Range<usize>| {
        let own = &weights[agents.clone()];
        Member { agents, sum: own.iter().sum(), squares: dot(own, own) }
    };
    let n = weights.len();
    let mut cuts: Vec<usize> =
        (0..n).filter(|i| n <= INDIVIDUALS || i.is_power_of_two()).chain([0, agent, agent + 1, n]).collect();
    cuts.sort_unstable();
    cuts.dedup();
    cuts.windows(2).map(|ends| ends[0]..ends[1]).chain(std::iter::once(agent..agent + 1)).map(member).collect()
}

/// The best scalar costs found for one agent's case.
pub(super) fn witness(system: &Scenario, reading: Reading, agent: usize) -> Result<Scenario> {
    let members = members(&system.weights.floats(), agent);
    let network = (reading == Reading::NetworkShift).then(|| system.network()).transpose()?;
    let (b, c) = (float(&system.budget[0]), float(system.class.radius()));
    let (a, mass, kappa) =
        (float(system.weights.of(agent)), float(system.weights.sum_of_squares()), float(&system.class.kappa()));
    let whole = (b.abs() + c * float(system.weights.sum())) / mass;
    let change = a * (c + a * whole * (1.0 - 1.0 / kappa)) / mass;
    let polytopes = PATTERNS.map(|signs| Polytope {
        system,
        members: &members,
        replaced: members.iter().position(|member| member.agents.start == agent).unwrap_or(0),
        signs,
        kappa,
        c,
        b,
        units: [whole, if signs[0] == signs[1] { change } else { whole }],
    });
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut summits = Vec::new();
    for polytope in &polytopes {
        let forms = polytope.objective(reading, network.as_ref());
        for start in 0..if forms.len() == 1 { 2 } else { STARTS } {
            let mut slope = || if start < 2 { f64::from(start == 0) - 0.5 } else { random.random::<f64>() - 0.5 };
            let slopes = forms.iter().map(|_| slope()).collect();
            summits.extend(polytope.climb(&forms, slopes).map(|(value, vertex)| (value, vertex, polytope)));
        }
    }
    let best = summits.into_iter().max_by(|a, b| a.0.total_cmp(&b.0));
    let (value, vertex, polytope) = best.ok_or_else(|| Error::inconclusive("no linear program was solved"))?;
    let (_, vertex) = polytope.escape(&polytope.objective(reading, network.as_ref()), (value, vertex));
    polytope.witness(&vertex, reading.is_shift())
}
