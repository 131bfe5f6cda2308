//! What can one replacement do on average, when the agent is drawn uniformly?
//!
//! One program holds a state and all n replacements that could follow it. They cannot all be at
//! their worst together, and their shifts point in different directions.

use super::duality;
use crate::certificate::ExactNetwork;
use crate::certificate::allocation::Split;
use crate::certificate::program::{Program, Term, Vector};
use crate::error::Result;
use crate::number::rational::{Rational, float, ratio};
use crate::scenario::Scenario;

/// The program has order n² + 3n + 1, which takes about a second at this size.
pub(crate) const AGENTS: usize = 8;

/// A program under construction, with the expected length of each unknown.
#[derive(Default)]
struct Builder {
    program: Program,
    scales: Vec<f64>,
}

impl Builder {
    fn unknown(&mut self, scale: f64) -> Vector {
        self.scales.push(scale);
        Vector::unknown(self.scales.len() - 1)
    }

    /// A new unknown that is no longer than the radius.
    fn within(&mut self, radius: &Rational) -> Vector {
        let vector = self.unknown(float(radius));
        let name = self.program.name(&vector);
        self.program.bound_lengths(&[name], &[], radius);
        vector
    }

    fn no_longer(&mut self, w: &Vector, g: usize) {
        let name = self.program.name(w);
        self.program.bound_lengths(&[name], &[g], &Rational::ZERO);
    }
}

/// Proven bounds on ‖mean_r Δ_r‖†² and on mean_r ‖Δ_r‖†², where Δ_r is the shift if agent r is replaced.
pub(crate) fn bounds(system: &Scenario) -> Result<[Rational; 2]> {
    let (n, split, a) = (system.agents(), Split::new(system, 0), |i: usize| system.weights.of(i));
    let (sigma, delta, mass) = (split.sigma(), split.delta(), system.weights.sum_of_squares());
    let length = float(&((&split.b + &split.c * system.weights.sum()) / mass));
    // An agent sits at x̄ + a δ w + a σ g. Given the first two terms of each, the budget fixes g.
    let own_part = |i: usize, center: &Vector, w: &Vector| center.clone() + w * &(&delta * a(i));
    let gradient = |budget: Vector, parts: &[Vector]| {
        &parts.iter().enumerate().fold(budget, |left, (i, part)| left - part * a(i))
            * &(Rational::ONE / (&sigma * mass))
    };

    let mut builder = Builder::default();
    let budget = &builder.within(&Rational::ONE) * &split.b;
    let state: Vec<(Vector, Vector)> = (0..n).map(|_| (builder.within(&split.c), builder.unknown(length))).collect();
    let parts: Vec<Vector> = state.iter().enumerate().map(|(i, (center, w))| own_part(i, center, w)).collect();
    let g = gradient(budget, &parts);
    let before = builder.program.name(&g);
    state.iter().for_each(|(_, w)| builder.no_longer(w, before));

    let mut shifts: Vec<Vec<Vector>> = Vec::new();
    for r in 0..n {
        let joining = builder.within(&split.c);
        let bends: Vec<Vector> = (0..n).map(|_| builder.unknown(length)).collect();
        let moved = |i: usize| if i == r { joining.clone() - state[i].0.clone() } else { Vector::default() };
        let changes: Vec<Vector> = (0..n).map(|i| own_part(i, &moved(i), &bends[i])).collect();
        let change = gradient(Vector::default(), &changes);
        let [across, after] = [&change, &(g.clone() + change.clone())].map(|vector| builder.program.name(vector));
        for (i, bend) in bends.iter().enumerate() {
            builder.no_longer(&(state[i].1.clone() + bend.clone()), after);
            if i != r {
                builder.no_longer(bend, across);
            }
        }
        shifts.push(changes.into_iter().enumerate().map(|(i, own)| own + &change * &(&sigma * a(i))).collect());
    }

    let network = ExactNetwork::new(system)?;
    let share = ratio(1, n as u64);
    let mean: Vec<Vector> =
        (0..n).map(|i| shifts.iter().fold(Vector::default(), |sum, shift| sum + &shift[i] * &share)).collect();
    let prove = |vectors: &[Vec<Vector>], scale: &Rational| {
        let mut program = builder.program.clone();
        let objective: Vec<Term> =
            vectors.iter().flat_map(|shift| program.norm_terms(shift, &network, scale)).collect();
        duality::prove_quickly(&Program { objective, ..program }, &builder.scales)
    };
    let (drift, spread) = rayon::join(|| prove(&[mean], &Rational::ONE), || prove(&shifts, &share));
    Ok([drift?, spread?])
}
