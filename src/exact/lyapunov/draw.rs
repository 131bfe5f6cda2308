//! What follows from drawing three of n like agents uniformly, for whatever was there before the draw.

use super::moments::{pairs, part_name};
use super::programs::{Draft, Role, label};
use super::state::{OpenProgram, State};
use crate::exact::arithmetic::rational::{Rational, ratio};
use crate::exact::lyapunov::terms::{Height, Part};
use crate::exact::{Program, Vector};

/// The member that stands for all but the first two agents.
pub(super) const REST: usize = 2;

/// A vector of each agent: the first has mean + common + apart, and the second mean + common − apart.
/// Labels call these three M, A and B.
#[derive(Clone, Default)]
pub(super) struct Components {
    name: &'static str,
    mean: Vector,
    common: Vector,
    apart: Vector,
    /// The spread of the rest about their own mean.
    spread: Vector,
}

impl Components {
    pub fn new(draft: &mut Draft, part: Part, spread_block: usize) -> Self {
        let role = Role::Part(part, 0);
        // The budget keeps the mean error at 0.
        let mean = if part == Part::Error { Vector::default() } else { draft.unknown(role) };
        Self {
            name: part_name(part),
            mean,
            common: draft.unknown(role),
            apart: draft.unknown(role),
            spread: draft.unknown_in(spread_block, role),
        }
    }

    pub fn of_member(&self, member: usize, rest: &Rational) -> Vector {
        match member {
            0 => &self.mean + &self.common + &self.apart,
            1 => &self.mean + &self.common - &self.apart,
            _ => &self.mean - &self.common * &(Rational::from(2) / rest) + &self.spread,
        }
    }
}

/// All that is known not to depend on the draw.
pub(super) struct Draw {
    n: Rational,
    /// Vectors that belong to no agent, with their names.
    shared: Vec<(String, Vector)>,
    parts: Vec<Components>,
}

impl Draw {
    pub fn new(n: Rational) -> Self {
        Self { n, shared: Vec::new(), parts: Vec::new() }
    }

    /// Adds these, and requires what holds between them and all that is here, whatever their values are.
    fn add(&mut self, program: &mut Program, event: &str, shared: &[(&str, Vector)], parts: &[Components]) {
        let (old_shared, old_parts) = (self.shared.len(), self.parts.len());
        self.shared.extend(shared.iter().map(|(name, vector)| ((*name).to_owned(), vector.clone())));
        self.shared.extend(parts.iter().map(|part| (format!("M({})", part.name), part.mean.clone())));
        self.shared.retain(|(_, vector)| !vector.is_zero());
        self.parts.extend(parts.iter().filter(|part| !part.common.is_zero()).cloned());
        let mut require = |form, statement: String| {
            program.equal(form, Rational::ZERO).labelled(format!("{event}: {statement}"));
        };

        // The deviations from the mean average to 0, and swapping the first two agents negates `apart` alone.
        for (k, Components { name: p, common, apart, .. }) in self.parts.iter().enumerate() {
            let (seen_shared, seen_parts) = if k < old_parts { (old_shared, old_parts) } else { (0, 0) };
            for (q, vector) in &self.shared[seen_shared..] {
                require(common.dot(vector), format!("<A({p}), {q}> = 0"));
                require(apart.dot(vector), format!("<B({p}), {q}> = 0"));
            }
            for other in &self.parts[seen_parts..] {
                require(common.dot(&other.apart), format!("<A({p}), B({})> = 0", other.name));
            }
        }
        let (rest, all) = (&self.n - Rational::from(2), (0..self.parts.len()).collect::<Vec<usize>>());
        for (left, right) in pairs(&all).into_iter().filter(|&(_, right)| right >= old_parts) {
            let (left, right) = (&self.parts[left], &self.parts[right]);
            let (common, apart) = (left.common.dot(&right.common), left.apart.dot(&right.apart));
            let [a, b, r] = ["A", "B", "R"].map(|of| format!("<{of}({}), {of}({})>", left.name, right.name));
            // The deviations of two distinct agents have −1/(n − 1) times the product of one agent's.
            require(common.clone() * &self.n - apart.clone() * &rest, format!("n {a} = (n - 2) {b}"));
            // The deviation R of one of the rest has the same second moments as the first agent's.
            let of_rest = common.clone() * &(Rational::from(4) / rest.sqr()) + left.spread.dot(&right.spread);
            require((of_rest - common - apart).simplified(), format!("{r} = {a} + {b}"));
        }
    }
}

/// These do nothing in a program that keeps every agent, where what is chosen first is simply one unknown.
impl OpenProgram {
    /// Requires that these vectors, and these vectors of each agent, do not depend on the draw.
    pub fn require_undrawn_vectors(&mut self, event: &str, shared: &[(&str, Vector)], parts: &[Components]) {
        if let Some(draw) = &mut self.draw {
            draw.add(&mut self.draft.program, event, shared, parts);
        }
    }

    /// The same for one of a state's heights, which has this name.
    pub fn require_undrawn_height(&mut self, event: &str, state: &State, height: Height, name: &str) {
        for (member, own) in state.members.iter().enumerate().skip(1).filter(|_| self.draw.is_some()) {
            let equal = self.draft.program.equal(state.members[0].height(height) - own.height(height), Rational::ZERO);
            equal.labelled(label(event, member, &format!("{name}[1] = {name}")));
        }
    }

    /// The components of a vector that is given member by member.
    pub fn components(&self, name: &'static str, of_members: &[Vector]) -> Components {
        let (Some(Draw { n, .. }), [first, second, rest]) = (&self.draw, of_members) else {
            return Components::default();
        };
        let of_rest = self.mean(rest);
        let mean = (first + second + &of_rest * &(n - Rational::from(2))) * &(Rational::ONE / n);
        let (common, apart) = ((first + second) * &ratio(1, 2) - &mean, (first - second) * &ratio(1, 2));
        Components { name, mean, common, apart, spread: rest - of_rest }
    }
}
