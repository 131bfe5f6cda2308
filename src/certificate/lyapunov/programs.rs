//! The two programs behind a Lyapunov function, and what each way of building them starts from.

use crate::certificate::{Form, Program, Vector};
use crate::error::Result;
use crate::model::AgentClass;
use crate::model::lyapunov::{Gap, Moment, Part};
use crate::number::rational::{self, Rational};
use crate::scenario::Scenario;

/// What an unknown stands for, from which the solver guesses its length. Agents are indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Unspent,
    BudgetOffset,
    Memory(usize),
    Part(Part, usize),
    Gap(Gap, usize),
    /// What an update changes at an agent.
    StepSlope(usize),
    StepGap(usize),
    /// What replacing one agent, or else moving the budget, changes at another.
    ShiftBend {
        agent: usize,
        replaced: Option<usize>,
    },
    ShiftGap {
        agent: usize,
        replaced: Option<usize>,
    },
    /// Those changes of bends, summed over the staying agents or over the replaced ones.
    SpentBends {
        replaced: usize,
    },
    SummedBends {
        agent: usize,
    },
}

/// A program under construction, with the role of each unknown.
#[derive(Clone, Debug, Default)]
pub(super) struct Draft {
    pub program: Program,
    pub roles: Vec<Role>,
}

impl Draft {
    pub fn unknown_in(&mut self, block: usize, role: Role) -> Vector {
        self.roles.push(role);
        self.program.unknown_in(block)
    }

    pub fn unknown(&mut self, role: Role) -> Vector {
        self.unknown_in(0, role)
    }

    /// A number that is not negative.
    pub fn number(&mut self, role: Role) -> Form {
        let block = self.program.new_block();
        self.unknown_in(block, role).square()
    }

    pub fn errors(&mut self, system: &Scenario) -> Vec<Vector> {
        self.balanced(system, |agent| Role::Part(Part::Error, agent))
    }

    /// A vector for each agent, which together keep the budget.
    pub fn balanced(&mut self, system: &Scenario, role: impl Fn(usize) -> Role) -> Vec<Vector> {
        let weights: Vec<Rational> = system.weights.values().iter().cloned().collect();
        Vector::balanced(&weights, system.weights.heaviest(), |agent| self.unknown(role(agent)))
    }

    /// Any point of the ball that the budget moves in, less its center.
    pub fn budget_offset(&mut self, system: &Scenario) -> Vector {
        let Some(moves) = system.moving_budget() else { return Vector::default() };
        let offset = self.unknown(Role::BudgetOffset);
        self.program.at_most(offset.square(), moves.radius.sqr());
        offset
    }

    /// The vector b − Σ a_i ν_i. Where x* never moves it plays no part, and is left out.
    pub fn unspent(&mut self, system: &Scenario) -> Vector {
        let unspent = system.unspent_by_centers();
        let square = rational::dot(&unspent, &unspent);
        if square.is_zero() || is_closed(system) {
            return Vector::default();
        }
        let vector = self.unknown(Role::Unspent);
        self.program.equal(vector.square(), square);
        vector
    }
}

/// Whether the problem never changes: the budget stays, and nobody is replaced or no class has a second cost.
pub(crate) fn is_closed(system: &Scenario) -> bool {
    let is_single = |(class, _): &(AgentClass, usize)| class.alpha() == class.beta() && class.radius().is_zero();
    let costs_stay = system.replacement_probability().is_zero() || system.agent_classes().runs().iter().all(is_single);
    costs_stay && system.moving_budget().is_none()
}

/// An agent sits at x̄ + σaλ* + δw, for some ‖w‖ ≤ ‖aλ*‖. These are σ and δ.
pub(crate) fn compliance(class: &AgentClass) -> [Rational; 2] {
    let (soft, stiff) = (Rational::ONE / class.alpha(), Rational::ONE / class.beta());
    [&soft + &stiff, soft - stiff].map(|sum| sum / Rational::from(2))
}

/// A term of V, at the state and as the constraint that one event leaves its mean as it is.
#[derive(Clone, Debug)]
pub(crate) struct Stationary {
    pub moment: Moment,
    pub at_state: Form,
    pub constraint: usize,
}

/// Multipliers for `decrease` give a V with E V⁺ − V + C ≤ γ at every state, where γ is their bound.
#[derive(Clone, Debug)]
pub(crate) struct Programs {
    /// Maximizes C over a state and its successors, whose moments are the same on average.
    pub decrease: Program,
    /// The first unknowns and constraints of `decrease`: those of the state alone.
    pub(super) states: Program,
    pub roles: Vec<Role>,
    pub terms: Vec<Stationary>,
}

impl Programs {
    /// The coefficient of each of [`Self::terms`] in V.
    pub fn coefficients(&self, multipliers: &[Rational]) -> Vec<Rational> {
        self.terms.iter().map(|term| -&multipliers[term.constraint]).collect()
    }

    /// Maximizes −V over the states. Any bound on it shows that V is bounded below.
    pub fn floor(&self, multipliers: &[Rational]) -> Program {
        let terms = self.terms.iter().zip(self.coefficients(multipliers));
        let mut program = self.states.clone();
        program.objective = terms.map(|(term, coefficient)| term.at_state.clone() * &-coefficient).sum();
        program
    }

    /// The programs for E V⁺ − K·V + C ≤ γ.
    pub fn with_factor(&self, factor: &Rational) -> Self {
        let mut programs = self.clone();
        for term in &self.terms {
            let form = &mut programs.decrease.constraints[term.constraint].form;
            *form = form.clone() + term.at_state.clone() * &(Rational::ONE - factor);
        }
        programs
    }

    /// γ, and a bound on −V.
    pub fn proven_bounds(&self, decrease: &[Rational], floor: &[Rational]) -> Result<[Rational; 2]> {
        let gamma = self.decrease.proven_bound(decrease).map_err(|error| error.under("decrease"))?;
        Ok([gamma, self.floor(decrease).proven_bound(floor).map_err(|error| error.under("floor"))?])
    }
}
