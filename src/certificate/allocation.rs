//! The programs for the shift and for Lemmas 1 and 2. docs/worst-cases.md derives them.
//!
//! With g = λ*/α, an agent of the class sits at x_i = x̄_i + a_i(σg + δw_i) for some ‖w_i‖ ≤ ‖g‖,
//! where σ = (1 + 1/κ)/2 and δ = (1 − 1/κ)/2. Nothing divides by δ, so κ = 1 is no special case.

use super::network::ExactNetwork;
use super::program::{Program, Vector};
use crate::number::rational::{self, Rational, Round, ratio};
use crate::scenario::Scenario;

/// A system as one singled-out agent sees it.
#[derive(Clone, Debug)]
pub(crate) struct Split {
    /// The agent's weight.
    pub a: Rational,
    /// The sum of the others' weights.
    pub s: Rational,
    /// The sum of their squares.
    pub m: Rational,
    pub kappa: Rational,
    pub c: Rational,
    /// ‖b‖, rounded up if it is irrational.
    pub b: Rational,
}

impl Split {
    pub fn new(system: &Scenario, agent: usize) -> Self {
        let a = system.weights.of(agent).clone();
        Self {
            s: system.weights.sum() - &a,
            m: system.weights.sum_of_squares() - a.sqr(),
            kappa: system.class.kappa(),
            c: system.class.radius().clone(),
            b: rational::sqrt(&system.budget_squared(), Round::Up),
            a,
        }
    }

    /// The longest that B = b − Σ a_i x̄_i can be, summed over the other agents.
    pub fn reach(&self) -> Rational {
        &self.b + &self.s * &self.c
    }

    pub fn sigma(&self) -> Rational {
        (&self.kappa + Rational::ONE) / (ratio(2, 1) * &self.kappa)
    }

    pub fn delta(&self) -> Rational {
        Rational::ONE - self.sigma()
    }

    /// σg + δw.
    fn displacement(&self, g: &Vector, w: &Vector) -> Vector {
        g * &self.sigma() + w * &self.delta()
    }

    /// Solves the budget for g, given B, the agent's x̄ and w, and Σ a_i² w_i over the others.
    fn gradient(&self, unspent: Vector, center: &Vector, own: &Vector, others: Vector) -> Vector {
        let bent = &(others + own * &self.a.sqr()) * &self.delta();
        &(unspent - center * &self.a - bent) * &(Rational::ONE / (self.sigma() * (&self.m + self.a.sqr())))
    }
}

/// The unknowns of a shift program. Each vector that differs before and after the replacement is
/// split into its mean and half its change, which no term of the program multiplies together.
pub(crate) mod shift_unknown {
    pub const UNSPENT: usize = 0;
    pub const CENTER: [usize; 2] = [1, 2];
    pub const OWN: [usize; 2] = [3, 4];

    /// The w of a group of staying agents.
    pub fn staying(group: usize) -> [usize; 2] {
        [5 + 2 * group, 6 + 2 * group]
    }
}

/// The first named vectors of a shift program: the mean of g, and half its change.
pub(crate) const SHIFT_GRADIENTS: [usize; 2] = [0, 1];

/// The constraints of a replacement, for groups of staying agents with these sums of a_i². Also
/// gives half the change of σg + δw in each group. `spread` is the scatter of w's change in a group.
fn replacement(split: &Split, masses: &[Rational], spread: Option<&Vector>) -> (Program, Vec<Vector>) {
    use shift_unknown::{CENTER, OWN, UNSPENT, staying};
    let gradient = |part: usize, unspent: Vector| {
        let bent = masses.iter().enumerate().map(|(group, mass)| &Vector::unknown(staying(group)[part]) * mass);
        let others = bent.fold(Vector::default(), |sum, term| sum + term);
        split.gradient(unspent, &Vector::unknown(CENTER[part]), &Vector::unknown(OWN[part]), others)
    };
    let (mean, change) = (gradient(0, Vector::unknown(UNSPENT)), gradient(1, Vector::default()));
    let mut program = Program::default();
    let g = [program.name(&mean), program.name(&change)];
    let spread: Vec<usize> = spread.map(|vector| program.name(vector)).into_iter().collect();
    let mut name = |index: usize| program.name(&Vector::unknown(index));
    let (unspent, center, own) = (name(UNSPENT), CENTER.map(&mut name), OWN.map(&mut name));
    let groups: Vec<[usize; 2]> = (0..masses.len()).map(|group| staying(group).map(&mut name)).collect();
    program.bound_lengths(&[unspent], &[], &split.reach());
    program.bound_lengths(&center, &[], &split.c);
    program.bound_lengths(&own, &g, &Rational::ZERO);
    for w in groups {
        let both = [&w[..], &spread].concat();
        program.bound_lengths(&both, &g, &Rational::ZERO);
        program.bound_lengths(&both[1..], &g[1..], &Rational::ZERO);
    }
    (program, (0..masses.len()).map(|group| split.displacement(&change, &Vector::unknown(staying(group)[1]))).collect())
}

/// `scale` times the squared Euclidean shift, in a program whose size does not depend on n.
pub(super) fn shift(split: &Split, scale: &Rational) -> Program {
    let spread = Vector::unknown(shift_unknown::staying(1)[0]);
    let (mut program, moves) = replacement(split, std::slice::from_ref(&split.m), Some(&spread));
    let (mean, spread) = (program.name(&moves[0]), program.name(&spread));
    let others = ratio(4, 1) * scale * &split.m;
    // The replaced agent undoes the others' move, so its own is m/a times their mean.
    let own = &others * &split.m / split.a.sqr();
    program.objective = vec![(&others + own, mean, mean), (others * split.delta().sqr(), spread, spread)];
    program
}

/// The squared shift in ‖·‖†, with every staying agent in a group of its own.
pub(super) fn network_shift(system: &Scenario, network: &ExactNetwork, agent: usize) -> Program {
    let split = Split::new(system, agent);
    let staying: Vec<&Rational> = (0..system.agents()).filter(|&i| i != agent).map(|i| system.weights.of(i)).collect();
    let (mut program, moves) = replacement(&split, &staying.iter().map(|a| a.sqr()).collect::<Vec<Rational>>(), None);
    let mut halves: Vec<Vector> = moves.iter().zip(&staying).map(|(u, a)| u * *a).collect();
    let undone = halves.iter().zip(&staying).fold(Vector::default(), |sum, (half, a)| sum - half * *a);
    halves.insert(agent, &undone * &(Rational::ONE / &split.a));
    program.objective = program.norm_terms(&halves, network, &ratio(4, 1));
    program
}

/// The first named vector of a lemma's program.
const GRADIENT: usize = 0;

/// The constraints on one minimizer, whose unknowns are b/‖b‖, the agent's x̄ and w, and the others'
/// mean x̄ and w. Also gives the agent's point, and Σ a_i x_i over the others.
fn located(split: &Split) -> (Program, Vector, Vector) {
    let [budget, center, own, mean_center, mean_bend] = [0, 1, 2, 3, 4].map(Vector::unknown);
    let unspent = &budget * &split.b - &mean_center * &split.s;
    let g = split.gradient(unspent, &center, &own, &mean_bend * &split.m);
    let mut program = Program::default();
    let gradient = program.name(&g);
    for (vector, radius) in [(&budget, &Rational::ONE), (&center, &split.c), (&mean_center, &split.c)] {
        let name = program.name(vector);
        program.bound_lengths(&[name], &[], radius);
    }
    for w in [&own, &mean_bend] {
        let name = program.name(w);
        program.bound_lengths(&[name], &[gradient], &Rational::ZERO);
    }
    let point = center + &split.displacement(&g, &own) * &split.a;
    let others = &budget * &split.b - &point * &split.a;
    (program, point, others)
}

/// ‖λ*‖².
pub(super) fn multiplier(split: &Split, alpha: &Rational) -> Program {
    Program { objective: vec![(alpha.sqr(), GRADIENT, GRADIENT)], ..located(split).0 }
}

/// ‖x_i*‖².
pub(super) fn agent(split: &Split) -> Program {
    let (mut program, point, _) = located(split);
    let point = program.name(&point);
    Program { objective: vec![(Rational::ONE, point, point)], ..program }
}

/// ‖x*‖². Each other agent lies within δa_i‖g‖ + c of σa_i g, so the sum of their squares is at
/// most (n − 1)c² + 2δsc‖g‖ − m‖g‖²/κ + 2σ⟨g, Σ a_i x_i⟩.
pub(super) fn minimizer(split: &Split, agents: usize) -> Program {
    let (mut program, point, others) = located(split);
    // The largest product of g with a vector of length c is c‖g‖.
    let [point, others, aligned] = [point, others, Vector::unknown(5)].map(|vector| program.name(&vector));
    program.bound_lengths(&[aligned], &[], &split.c);
    let objective = vec![
        (Rational::ONE, point, point),
        (ratio(2, 1) * split.delta() * &split.s, aligned, GRADIENT),
        (-&split.m / &split.kappa, GRADIENT, GRADIENT),
        (ratio(2, 1) * split.sigma(), others, GRADIENT),
    ];
    Program { objective, constant: Rational::from(agents - 1) * split.c.sqr(), ..program }
}
