//! A system and its optional costs, exactly as a user states them.

mod admission;
mod budget_moves;
mod builder;
mod classes;
mod cost_builder;
mod costs;
pub(crate) mod document;
mod fixed;
pub(crate) mod input;
pub(crate) mod keys;
mod linear;
mod number;
mod places;
mod read;
mod relevance;
mod rule;
mod write;

pub(crate) use admission::counted_from_one;
pub(crate) use budget_moves::{BudgetMoves, FIXED_BUDGET};
pub use builder::{GraphKind, ScenarioBuilder};
pub(crate) use classes::SINGLE_CLASS;
pub use cost_builder::CostBuilder;
pub(crate) use fixed::notes_on_fixed_agents;
pub(crate) use linear::Solvable;
pub use number::{Number, Numbers};
pub(crate) use relevance::Purpose;
pub(crate) use rule::{Meeting, OwnRule, PAPERS_RULE};

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::limits;
use crate::model::{
    AgentClass, Class, CostSpec, Dispatch, Graph, LimitSpec, Network, Problem, Runs, Unit, UnitCost, Weights,
};
use crate::number::rational::{self, Rational};

/// What to say beside a bound or a verdict, if the scenario has limits.
pub(crate) const WITHOUT_LIMITS: &str =
    "The paper has no limits: every bound and verdict here concerns the problem without the agents' limits.";

/// How the error of the open system is measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Norm {
    /// ‖·‖†, which the paper's bounds are in.
    #[default]
    Network,
    /// The usual length, which does not depend on the graph.
    Euclidean,
}

impl Norm {
    pub(crate) const ALL: [Self; 2] = [Self::Network, Self::Euclidean];

    /// The value of the key `norm`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Network => "network",
            Self::Euclidean => "euclidean",
        }
    }

    /// Its name in a sentence.
    pub(crate) fn phrase(self) -> &'static str {
        match self {
            Self::Network => "the L_p† norm",
            Self::Euclidean => "the Euclidean norm",
        }
    }
}

/// An admissible system: agents, weights, graph, function class and budget, in exact numbers.
/// It may also hold costs with their limits, a point to start from, and a replacement.
#[derive(Clone, PartialEq)]
pub struct Scenario {
    /// The class of every agent; with `own_classes`, the least that holds them all.
    pub(crate) class: Class,
    pub(crate) own_classes: Option<Runs<AgentClass>>,
    pub(crate) norm: Norm,
    pub(crate) weights: Weights,
    pub(crate) graph: Graph,
    /// `None` lets worst cases range over every dimension.
    pub(crate) dimension: Option<usize>,
    /// The leading coordinates of b; the rest are 0.
    pub(crate) budget: Vec<Rational>,
    pub(crate) step: Option<Rational>,
    pub(crate) update_probability: Rational,
    /// `None` for the paper's rule.
    pub(crate) rule: Option<Arc<OwnRule>>,
    pub(crate) budget_moves: Option<BudgetMoves>,
    pub(crate) names: Option<Vec<String>>,
    pub(crate) costs: Option<Runs<CostSpec>>,
    /// Each place's limits, which stay through a replacement. `None` unless there are costs, and some limit is finite.
    pub(crate) limits: Option<Runs<LimitSpec>>,
    /// A feasible point, one vector an agent.
    pub(crate) start: Option<Vec<Vec<Rational>>>,
    /// The agent that leaves, and the cost of the one that joins.
    pub(crate) replacement: Option<(usize, CostSpec)>,
}

impl Scenario {
    /// The number of agents n.
    pub fn agents(&self) -> usize {
        self.weights.count()
    }

    /// The number of edges.
    pub fn edges(&self) -> usize {
        self.graph.edge_count()
    }

    /// Each edge's two agents, from 0, and the probability that an update draws it. Fails past the limit on edges.
    pub fn edge_list(&self) -> Result<Vec<(usize, usize, f64)>> {
        Ok(self.graph.edges()?.map(|(i, j, probability)| (i, j, rational::float(&probability))).collect())
    }

    /// The agents' names, if they have any.
    pub fn names(&self) -> Option<&[String]> {
        self.names.as_deref()
    }

    /// The dimension d of an agent's variable: the stated one, or else that of the costs, the
    /// start or the budget.
    pub fn dimension(&self) -> usize {
        let of_costs = self.costs.as_ref().and_then(|costs| costs.iter().next()).map(|cost| cost.minimizer().len());
        let of_start = self.start.as_ref().and_then(|start| start.first()).map(Vec::len);
        let of_replacement = self.replacement.as_ref().map(|(_, cost)| cost.minimizer().len());
        let centers = self.own_classes.iter().flat_map(|classes| classes.runs()).map(|(class, _)| class.center().len());
        self.dimension
            .or(of_costs)
            .or(of_start)
            .or(of_replacement)
            .unwrap_or(centers.fold(self.budget.len(), usize::max))
    }

    /// The problem that the scenario's costs pose, within their limits. Each cost is less its least
    /// value. Fails if there are no costs, or if the limits do not allow the budget or the start.
    pub fn problem(&self) -> Result<Problem> {
        let d = self.dimension();
        let costs = self.stated_costs()?;
        limits::STATE_ENTRIES.check(self.agents() * d * d)?;
        self.check_limits()?;
        let built = costs.expand(CostSpec::build).into_iter().collect::<Result<Vec<_>>>()?;
        let problem = Problem::new(self.weights.floats(), rational::floats(&self.budget_in(d)), built)?;
        Ok(problem.within(self.limits.as_ref().map(|limits| limits.expand(LimitSpec::build).into())))
    }

    /// The same problem with its constants, if it has limits or some cost has coefficients.
    pub(crate) fn dispatch(&self) -> Result<Option<Dispatch>> {
        let costs = self.stated_costs()?;
        if !self.has_limits() && costs.runs().iter().all(|(cost, _)| cost.coefficients().is_none()) {
            return Ok(None);
        }
        self.check_limits()?;
        let limits = match &self.limits {
            Some(limits) => limits.expand(LimitSpec::build),
            None => vec![LimitSpec::default().build(); self.agents()],
        };
        let mut units = Vec::new();
        for ((cost, weight), limits) in costs.expand(UnitCost::of).into_iter().zip(self.weights.floats()).zip(limits) {
            units.push(Unit { weight, cost: cost?, limits });
        }
        Ok(Some(Dispatch { units, budget: rational::float(&self.budget[0]) }))
    }

    /// Made only where the limits are honoured, since the paper's bounds need neither to fit.
    fn check_limits(&self) -> Result<()> {
        let Some(limits) = &self.limits else { return Ok(()) };
        LimitSpec::check_budget(limits, &self.weights, &self.budget[0])?;
        for (agent, (x, own)) in self.start.iter().flatten().zip(limits.iter()).enumerate() {
            if !own.contains(&x[0]) {
                let cause = format!("is {}, outside the agent's limits of {own}", rational::text(&x[0]));
                return Err(Error::at(format!("start[{}]", agent + 1), cause));
            }
        }
        Ok(())
    }

    /// Whether some agent has a finite limit.
    pub(crate) fn has_limits(&self) -> bool {
        self.limits.is_some()
    }

    /// The problem that the paper is about: the same costs, start and replacement, with no limits.
    pub(crate) fn without_limits(&self) -> Self {
        Self { limits: None, ..self.clone() }
    }

    fn stated_costs(&self) -> Result<&Runs<CostSpec>> {
        self.costs.as_ref().ok_or_else(|| Error::at("costs", "are needed here, but the scenario has none"))
    }

    /// The costs, for a computation that knows no limits. So a witness that has some is refused.
    pub(crate) fn required_costs(&self) -> Result<&Runs<CostSpec>> {
        if self.has_limits() {
            return Err(Error::at("costs", "have `limits`, but the paper's problem has none"));
        }
        self.stated_costs()
    }

    pub(crate) fn required_step(&self) -> Result<&Rational> {
        self.step.as_ref().ok_or_else(|| Error::at("step", "is needed here, but the scenario has none"))
    }

    /// b, as a vector of this length.
    pub(crate) fn budget_in(&self, dimension: usize) -> Vec<Rational> {
        (0..dimension).map(|axis| self.budget.get(axis).cloned().unwrap_or_default()).collect()
    }

    /// ‖b‖².
    pub(crate) fn budget_squared(&self) -> Rational {
        rational::dot(&self.budget, &self.budget)
    }

    pub(crate) fn network(&self) -> Result<Network> {
        Network::new(&self.weights, &self.graph)
    }

    /// Assumption 4: equal weights and uniform probabilities.
    pub(crate) fn is_homogeneous(&self) -> bool {
        self.weights.are_equal() && self.graph.unequal_probabilities().is_none()
    }

    /// Whether L_p is the projection on the feasible directions, divided by n − 1.
    pub(crate) fn is_homogeneous_complete(&self) -> bool {
        self.is_homogeneous() && self.graph.is_complete()
    }

    /// The system alone, without costs, limits, start or replacement.
    pub(crate) fn system(&self) -> Self {
        Self {
            class: self.class.clone(),
            own_classes: self.own_classes.clone(),
            norm: self.norm,
            weights: self.weights.clone(),
            graph: self.graph.clone(),
            dimension: self.dimension,
            budget: self.budget.clone(),
            step: self.step.clone(),
            update_probability: self.update_probability.clone(),
            rule: self.rule.clone(),
            budget_moves: self.budget_moves.clone(),
            names: self.names.clone(),
            costs: None,
            limits: None,
            start: None,
            replacement: None,
        }
    }

    pub(crate) fn with_step(&self, step: Rational) -> Self {
        Self { step: Some(step), ..self.clone() }
    }

    /// The scenario once its replacement has happened. Fails if it has no costs, or no replacement.
    pub fn after_replacement(&self) -> Result<Self> {
        let (agent, cost) = self.required_replacement()?;
        Ok(Self {
            costs: Some(self.stated_costs()?.replacing(*agent, cost)),
            limits: self.limits.clone(),
            start: self.start.clone(),
            ..self.system()
        })
    }

    pub(crate) fn required_replacement(&self) -> Result<&(usize, CostSpec)> {
        self.replacement.as_ref().ok_or_else(|| Error::at("replacement", "is needed here, but the scenario has none"))
    }

    pub(crate) fn required_start(&self) -> Result<&[Vec<Rational>]> {
        self.start.as_deref().ok_or_else(|| Error::at("start", "is needed here, but the scenario has none"))
    }

    /// The same system with shorter numbers in its costs and its start, if they are still admissible.
    pub(crate) fn rounded(&self, digits: isize) -> Option<Self> {
        let short = |cost: &CostSpec| cost.rounded(digits, &self.class).ok();
        let point =
            |x: &Vec<Rational>| x.iter().map(|x| rational::round(x, digits, rational::Round::Nearest)).collect();
        let mut rounded = self.system();
        rounded.costs = Some(
            self.costs
                .as_ref()?
                .runs()
                .iter()
                .map(|(cost, count)| Some((short(cost)?, *count)))
                .collect::<Option<_>>()?,
        );
        rounded.start = self.start.as_ref().map(|start| self.make_feasible(start.iter().map(point).collect()));
        if let Some((agent, cost)) = &self.replacement {
            rounded.replacement = Some((*agent, short(cost)?));
        }
        rounded.check_own_classes().ok().map(|()| rounded)
    }

    /// Moves the heaviest agent so that a point spends the budget exactly.
    pub(crate) fn make_feasible(&self, mut point: Vec<Vec<Rational>>) -> Vec<Vec<Rational>> {
        let heaviest = self.weights.heaviest();
        for (axis, missing) in self.unspent_budget(&point).into_iter().enumerate() {
            point[heaviest][axis] += missing / self.weights.of(heaviest);
        }
        point
    }

    /// b − Σ a_i x_i.
    fn unspent_budget(&self, point: &[Vec<Rational>]) -> Vec<Rational> {
        let spent = |axis: usize| rational::sum(self.weights.values().iter().zip(point).map(|(a, x)| a * &x[axis]));
        self.budget_in(point[0].len()).into_iter().enumerate().map(|(axis, b)| b - spent(axis)).collect()
    }
}

/// A scenario prints as the file that states it, so that a failing test can be replayed.
impl std::fmt::Debug for Scenario {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "\n{}", self.to_toml())
    }
}
