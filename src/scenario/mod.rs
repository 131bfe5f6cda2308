//! A system and its optional costs, exactly as a user states them.

pub(crate) mod document;
mod read;
mod write;

pub(crate) use read::KEYS;

use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Class, CostSpec, Graph, Network, Problem, Runs, Weights};
use crate::number::rational::{self, Rational};

/// An admissible system: agents, weights, graph, function class and budget, in exact numbers.
/// It may also hold costs, a point to start from, and a replacement.
#[derive(Clone, PartialEq)]
pub struct Scenario {
    pub(crate) class: Class,
    pub(crate) weights: Weights,
    pub(crate) graph: Graph,
    /// `None` lets worst cases range over every dimension.
    pub(crate) dimension: Option<usize>,
    /// The leading coordinates of b; the rest are 0.
    pub(crate) budget: Vec<Rational>,
    pub(crate) step: Option<Rational>,
    pub(crate) update_probability: Rational,
    pub(crate) names: Option<Vec<String>>,
    pub(crate) costs: Option<Runs<CostSpec>>,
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

    /// The dimension d of an agent's variable: the stated one, or else that of the costs, the
    /// start or the budget.
    pub fn dimension(&self) -> usize {
        let of_costs = self.costs.as_ref().and_then(|costs| costs.iter().next()).map(|cost| cost.minimizer().len());
        let of_start = self.start.as_ref().and_then(|start| start.first()).map(Vec::len);
        let of_replacement = self.replacement.as_ref().map(|(_, cost)| cost.minimizer().len());
        self.dimension.or(of_costs).or(of_start).or(of_replacement).unwrap_or(self.budget.len())
    }

    /// The problem that the scenario's costs pose. Fails if it has none.
    pub fn problem(&self) -> Result<Problem> {
        let d = self.dimension();
        let costs = self.required_costs()?;
        limits::STATE_ENTRIES.check(self.agents() * d * d)?;
        let built = costs.expand(CostSpec::build).into_iter().collect::<Result<Vec<_>>>()?;
        Problem::new(self.weights.floats(), rational::floats(&self.budget_in(d)), built)
    }

    pub(crate) fn required_costs(&self) -> Result<&Runs<CostSpec>> {
        self.costs.as_ref().ok_or_else(|| Error::at("costs", "are needed here, but the scenario has none"))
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

    /// The system alone, without costs, start or replacement.
    pub(crate) fn system(&self) -> Self {
        Self {
            class: self.class.clone(),
            weights: self.weights.clone(),
            graph: self.graph.clone(),
            dimension: self.dimension,
            budget: self.budget.clone(),
            step: self.step.clone(),
            update_probability: self.update_probability.clone(),
            names: self.names.clone(),
            costs: None,
            start: None,
            replacement: None,
        }
    }

    pub(crate) fn with_step(&self, step: Rational) -> Self {
        Self { step: Some(step), ..self.clone() }
    }

    /// The scenario once its replacement has happened.
    pub(crate) fn after_replacement(&self) -> Result<Self> {
        let (agent, cost) = self.required_replacement()?;
        Ok(Self {
            costs: Some(self.required_costs()?.replacing(*agent, cost)),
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
        Some(rounded)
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
