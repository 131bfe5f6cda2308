//! What can be stated of a scenario. `admission` checks it.

use super::number::OneOrList;
use super::{CostBuilder, Norm, Number, Numbers, Scenario};
use crate::model::Topology;
use crate::rule::LinearRule;

/// A graph that its name and the number of agents determine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GraphKind {
    /// Every pair of agents.
    Complete,
    /// A path whose ends are joined.
    Ring,
    /// Each agent and the next.
    Path,
    /// The first agent and each other.
    Star,
    /// Rows of ⌈√n⌉ agents, of which the last may be short.
    Grid,
}

impl GraphKind {
    pub(crate) fn topology(self) -> Topology {
        match self {
            Self::Complete => Topology::Complete,
            Self::Ring => Topology::Ring,
            Self::Path => Topology::Path,
            Self::Star => Topology::Star,
            Self::Grid => Topology::Grid,
        }
    }
}

/// States a [`Scenario`] in typed values. Each method is the key of the same name in a scenario file,
/// with the same default, and nothing is checked before [`build`](Self::build).
///
/// Agents count from 0 here. An error reads as it would for the file, where they count from 1.
///
/// ```
/// use rcdcheck::{CostBuilder, GraphKind, Scenario};
///
/// let ring = Scenario::builder().agents(5).graph(GraphKind::Ring).kappa(2.5).step("1/30").build()?;
/// assert_eq!(ring.edges(), 5);
///
/// let cheap = CostBuilder::coefficients(0.1, 10, 0).limits(0, 60);
/// let dear = CostBuilder::coefficients(0.1, 20, 0);
/// let optimum = Scenario::builder().costs([cheap, dear]).budget(100).solve()?;
/// assert_eq!(optimum.solution().at_limit(), [0]);
/// # Ok::<(), rcdcheck::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ScenarioBuilder {
    pub(super) agents: Option<usize>,
    pub(super) dimension: Option<usize>,
    pub(super) names: Option<Vec<String>>,
    pub(super) weights: Option<Numbers>,
    pub(super) graph: Option<Topology>,
    pub(super) edges: Option<Vec<(usize, usize)>>,
    pub(super) probabilities: Option<Numbers>,
    pub(super) alpha: Option<Numbers>,
    pub(super) beta: Option<Numbers>,
    pub(super) kappa: Option<Numbers>,
    pub(super) radius: Option<Numbers>,
    pub(super) center: Option<OneOrList<Numbers>>,
    pub(super) variation: Option<Number>,
    pub(super) norm: Norm,
    pub(super) budget: Option<Numbers>,
    pub(super) step: Option<Number>,
    pub(super) update_probability: Option<Number>,
    pub(super) rule: Option<LinearRule>,
    pub(super) momentum: Option<Number>,
    pub(super) block_size: Option<usize>,
    pub(super) budget_probability: Option<Number>,
    pub(super) budget_radius: Option<Number>,
    pub(super) costs: Option<Vec<CostBuilder>>,
    pub(super) ignore_limits: bool,
    pub(super) start: Option<Vec<Numbers>>,
    pub(super) replacement: Option<(usize, CostBuilder)>,
}

impl Scenario {
    /// A builder on which nothing is stated yet.
    pub fn builder() -> ScenarioBuilder {
        ScenarioBuilder::default()
    }
}

impl ScenarioBuilder {
    /// The number of agents n. By default, that of the weights, the costs or the edges.
    pub fn agents(self, agents: usize) -> Self {
        Self { agents: Some(agents), ..self }
    }

    /// The dimension of an agent's variable. By default, worst cases range over every dimension.
    pub fn dimension(self, dimension: usize) -> Self {
        Self { dimension: Some(dimension), ..self }
    }

    /// One name an agent.
    pub fn names(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { names: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// The positive a_i of the constraint Σ a_i x_i = b. By default, ones.
    pub fn weights(self, weights: impl Into<Numbers>) -> Self {
        Self { weights: Some(weights.into()), ..self }
    }

    /// Who talks to whom. By default, the complete graph.
    pub fn graph(self, graph: GraphKind) -> Self {
        Self { graph: Some(graph.topology()), ..self }
    }

    /// Pairs of agents, in place of [`graph`](Self::graph).
    pub fn edges(self, edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        Self { edges: Some(edges.into_iter().collect()), ..self }
    }

    /// One probability an edge. They must sum to exactly 1, so write a third as `"1/3"`. By default, uniform.
    pub fn probabilities(self, probabilities: impl Into<Numbers>) -> Self {
        Self { probabilities: Some(probabilities.into()), ..self }
    }

    /// The least curvature α, for all agents or for each. By default, that of the costs, or 1.
    pub fn alpha(self, alpha: impl Into<Numbers>) -> Self {
        Self { alpha: Some(alpha.into()), ..self }
    }

    /// The greatest curvature β, for all agents or for each. By default, that of the costs.
    pub fn beta(self, beta: impl Into<Numbers>) -> Self {
        Self { beta: Some(beta.into()), ..self }
    }

    /// β/α, in place of [`beta`](Self::beta).
    pub fn kappa(self, kappa: impl Into<Numbers>) -> Self {
        Self { kappa: Some(kappa.into()), ..self }
    }

    /// The radius c of the ball that holds a cost's own minimizer, for all agents or for each. By
    /// default, that of the costs, or 1.
    pub fn radius(self, radius: impl Into<Numbers>) -> Self {
        Self { radius: Some(radius.into()), ..self }
    }

    /// The center of that ball for all agents, along the first axis. By default, the origin.
    pub fn center(self, center: impl Into<Number>) -> Self {
        Self { center: Some(OneOrList::One(center.into().into())), ..self }
    }

    /// One center an agent: a number along the first axis, or a vector.
    pub fn centers(self, centers: impl IntoIterator<Item = impl Into<Numbers>>) -> Self {
        Self { center: Some(OneOrList::List(centers.into_iter().map(Into::into).collect())), ..self }
    }

    /// Gives each agent the class of costs that are within this share of its own.
    pub fn variation(self, variation: impl Into<Number>) -> Self {
        Self { variation: Some(variation.into()), ..self }
    }

    /// The norm of the steady state. By default, the network's.
    pub fn norm(self, norm: Norm) -> Self {
        Self { norm, ..self }
    }

    /// The budget b: a vector, or a number along the first axis. By default, 1.
    pub fn budget(self, budget: impl Into<Numbers>) -> Self {
        Self { budget: Some(budget.into()), ..self }
    }

    /// The step h. By default, Proposition 4's largest.
    pub fn step(self, step: impl Into<Number>) -> Self {
        Self { step: Some(step.into()), ..self }
    }

    /// The probability that an event is an update, and not a replacement. By default, 0.95.
    pub fn update_probability(self, probability: impl Into<Number>) -> Self {
        Self { update_probability: Some(probability.into()), ..self }
    }

    /// What the agents do at an update. By default, the paper's rule.
    pub fn rule(self, rule: LinearRule) -> Self {
        Self { rule: Some(rule), ..self }
    }

    /// The value of `momentum` in the rule.
    pub fn momentum(self, momentum: impl Into<Number>) -> Self {
        Self { momentum: Some(momentum.into()), ..self }
    }

    /// The value of `block_size` in the rule.
    pub fn block_size(self, block_size: usize) -> Self {
        Self { block_size: Some(block_size), ..self }
    }

    /// The probability that an event moves the budget, out of the replacements' share. By default, 0.
    pub fn budget_probability(self, probability: impl Into<Number>) -> Self {
        Self { budget_probability: Some(probability.into()), ..self }
    }

    /// How far the budget can move from [`budget`](Self::budget). By default, 0.
    pub fn budget_radius(self, radius: impl Into<Number>) -> Self {
        Self { budget_radius: Some(radius.into()), ..self }
    }

    /// The agents' costs, in their order.
    pub fn costs(self, costs: impl IntoIterator<Item = CostBuilder>) -> Self {
        Self { costs: Some(costs.into_iter().collect()), ..self }
    }

    /// Whether to drop the limits of the costs.
    pub fn ignore_limits(self, ignore_limits: bool) -> Self {
        Self { ignore_limits, ..self }
    }

    /// A point that spends the budget exactly: a number or a vector for each agent.
    pub fn start(self, start: impl IntoIterator<Item = impl Into<Numbers>>) -> Self {
        Self { start: Some(start.into_iter().map(Into::into).collect()), ..self }
    }

    /// The agent that leaves, and the cost of the one that takes its place.
    pub fn replacement(self, agent: usize, cost: CostBuilder) -> Self {
        Self { replacement: Some((agent, cost)), ..self }
    }

    /// Whether a key of the class was given.
    pub(super) fn states(&self, key: &str) -> bool {
        self.class_numbers().iter().any(|(known, numbers)| *known == key && numbers.is_some())
            || (key == "center" && self.center.is_some())
    }

    /// Whether a key of the class has a value for each agent.
    pub(super) fn lists_classes(&self) -> bool {
        self.class_numbers().iter().any(|(_, numbers)| numbers.as_ref().is_some_and(|numbers| numbers.0.is_list()))
            || self.center.as_ref().is_some_and(OneOrList::is_list)
    }

    fn class_numbers(&self) -> [(&str, &Option<Numbers>); 4] {
        [("alpha", &self.alpha), ("beta", &self.beta), ("kappa", &self.kappa), ("radius", &self.radius)]
    }
}
