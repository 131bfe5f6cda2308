//! A class for each agent: stated as lists, or derived from the costs by `variation`.

use super::admission::check_length;
use super::document::{write_number, write_vector};
use super::number::{OneOrList, given};
use super::{Number, Numbers, Scenario, ScenarioBuilder};
use crate::error::{Error, Result};
use crate::json::Value;
use crate::model::{AgentClass, Class, CostSpec, Runs, length_or_more};
use crate::number::rational::{Rational, text};

/// What to say beside a result that could not use the agents' own classes.
pub(crate) const SINGLE_CLASS: &str = "The agents have classes of their own. Only the steady state, the decay, simulations and \
    random cases use them. Formulas and other worst cases use the least single class that holds them all.";

const STATED_KEYS: [&str; 5] = ["alpha", "beta", "kappa", "radius", "center"];

impl Scenario {
    pub(crate) fn has_own_classes(&self) -> bool {
        self.own_classes.is_some()
    }

    /// Each agent's class, whether or not they differ.
    pub(crate) fn agent_classes(&self) -> Runs<AgentClass> {
        match &self.own_classes {
            Some(classes) => classes.clone(),
            None => Runs::from_iter([(AgentClass::of_all(&self.class), self.agents())]),
        }
    }

    pub(crate) fn class_of(&self, agent: usize) -> AgentClass {
        let own = self.own_classes.as_ref().and_then(|classes| classes.iter().nth(agent));
        own.cloned().unwrap_or_else(|| AgentClass::of_all(&self.class))
    }

    /// b − Σ a_i ν_i, for the centers ν_i. The error depends on the budget and the centers in no other way.
    pub(crate) fn unspent_by_centers(&self) -> Vec<Rational> {
        let mut unspent = self.budget_in(self.dimension());
        for (a, class, count) in self.weights.values().zip(&self.agent_classes()) {
            for (left, center) in unspent.iter_mut().zip(class.center()) {
                *left -= a * center * Rational::from(count);
            }
        }
        unspent
    }

    /// The scenario in the paper's terms: every agent has the least class that holds them all.
    pub(crate) fn with_single_class(self) -> Self {
        Self { own_classes: None, ..self }
    }

    /// The system with a single class, in which β is κ times α.
    pub(crate) fn with_kappa(&self, kappa: impl Into<Number>) -> Result<Self> {
        let (alpha, radius) = (self.class.alpha(), self.class.radius().clone());
        let class = Class::new(alpha.clone(), alpha * kappa.into().scale()?, radius)?;
        Ok(Self { class, ..self.system().with_single_class() })
    }

    /// Checks the centers' lengths, and that each cost is in the class of its place.
    pub(super) fn check_own_classes(&self) -> Result<()> {
        let Some(classes) = &self.own_classes else { return Ok(()) };
        for (class, _) in classes.runs().iter().filter(|(class, _)| class.center().len() != 1) {
            check_length("center", class.center().len(), self.dimension(), "dimension")?;
        }
        let mut agent = 0;
        for (cost, class, count) in self.costs.iter().flat_map(|costs| costs.zip(classes)) {
            class.check(cost).map_err(|error| error.under(format!("costs[{}]", agent + 1)))?;
            agent += count;
        }
        match &self.replacement {
            Some((agent, cost)) => self.class_of(*agent).check(cost).map_err(|error| error.under("replacement")),
            None => Ok(()),
        }
    }
}

/// The keys that state these classes.
pub(super) fn write(classes: &Runs<AgentClass>) -> [(&'static str, Value); 4] {
    let numbers = |part: fn(&AgentClass) -> &Rational| match classes.runs() {
        [(only, _)] => write_number(part(only)),
        _ => classes.expand(|class| write_number(part(class))).into(),
    };
    let centers = match classes.runs() {
        [(only, _)] if only.center().len() == 1 => write_vector(only.center()),
        _ => classes.expand(|class| write_vector(class.center())).into(),
    };
    [
        ("alpha", numbers(AgentClass::alpha)),
        ("beta", numbers(AgentClass::beta)),
        ("radius", numbers(AgentClass::radius)),
        ("center", centers),
    ]
}

/// The agents' own classes, if they were given any.
pub(super) fn own(
    builder: &ScenarioBuilder,
    agents: usize,
    costs: Option<&Runs<CostSpec>>,
) -> Result<Option<Runs<AgentClass>>> {
    if let Some(variation) = given("variation", &builder.variation, Number::moderate)? {
        if let Some(key) = STATED_KEYS.iter().find(|key| builder.states(key)) {
            return Err(Error::at(key, "is also set by `variation`; give only one of them"));
        }
        return derived(&variation, costs).map(Some).map_err(|error| error.under("variation"));
    }
    if builder.lists_classes() || builder.center.is_some() {
        stated(builder, agents, costs).map(Some)
    } else {
        Ok(None)
    }
}

fn derived(variation: &Rational, costs: Option<&Runs<CostSpec>>) -> Result<Runs<AgentClass>> {
    if *variation < Rational::ZERO || *variation >= Rational::ONE {
        return Err(Error::input(format!("must be at least 0 and below 1, but is {}", text(variation))));
    }
    let costs = costs.ok_or_else(|| Error::input("needs costs to vary, but the scenario has none"))?;
    costs.runs().iter().map(|(cost, count)| Ok((AgentClass::around(cost, variation)?, *count))).collect()
}

/// A key's value for every agent, or its list of one an agent.
struct PerAgent<T>(Vec<T>);

impl<T: Clone> PerAgent<T> {
    fn checked<S>(
        key: &str,
        stated: Option<&OneOrList<S>>,
        agents: usize,
        check: fn(&S) -> Result<T>,
    ) -> Result<Option<Self>> {
        if let Some(OneOrList::List(entries)) = stated {
            check_length(key, entries.len(), agents, "number of agents")?;
        }
        given(key, &stated, |stated| stated.try_map(check).map(Self))
    }

    fn of(&self, agent: usize) -> T {
        self.0[agent.min(self.0.len() - 1)].clone()
    }
}

fn scales(key: &str, stated: &Option<Numbers>, agents: usize) -> Result<Option<PerAgent<Rational>>> {
    PerAgent::checked(key, stated.as_ref().map(|numbers| &numbers.0), agents, Number::scale)
}

/// What is left out has its usual default, which is one value for all.
fn stated(builder: &ScenarioBuilder, agents: usize, costs: Option<&Runs<CostSpec>>) -> Result<Runs<AgentClass>> {
    let (alpha, beta) = (scales("alpha", &builder.alpha, agents)?, scales("beta", &builder.beta, agents)?);
    let (kappa, radius) = (scales("kappa", &builder.kappa, agents)?, scales("radius", &builder.radius, agents)?);
    let center = PerAgent::checked("center", builder.center.as_ref(), agents, Numbers::vector)?;
    let center = center.unwrap_or(PerAgent(vec![vec![Rational::ZERO]]));
    if beta.is_some() && kappa.is_some() {
        return Err(Error::at("kappa", "is an alternative to `beta`; give only one of them"));
    }

    let (mut lowest, mut highest, mut farthest) = (None, None, Rational::ZERO);
    for (agent, cost) in costs.iter().flat_map(|costs| costs.iter()).enumerate().take(agents) {
        let (low, high) = cost.curvature_range().map_err(|error| error.under(format!("costs[{}]", agent + 1)))?;
        lowest = Some(lowest.map_or(low.clone(), |lowest| low.min(lowest)));
        highest = highest.max(Some(high));
        let ball = AgentClass::new(Rational::ONE, Rational::ONE, center.of(agent), Rational::ZERO)?;
        farthest = farthest.max(length_or_more(&ball.offset(cost.minimizer())));
    }
    let alpha = alpha.unwrap_or_else(|| PerAgent(vec![lowest.unwrap_or(Rational::ONE)]));
    let radius = radius.unwrap_or_else(|| PerAgent(vec![if farthest.is_zero() { Rational::ONE } else { farthest }]));

    // Without a list, one class stands for all the agents.
    let has_list = builder.lists_classes();
    let mut classes = Vec::new();
    for agent in 0..if has_list { agents } else { 1 } {
        let own_beta = match (&beta, &kappa, &highest) {
            (Some(beta), ..) => beta.of(agent),
            (None, Some(kappa), _) => kappa.of(agent) * alpha.of(agent),
            (None, None, Some(highest)) => highest.clone().max(alpha.of(agent)),
            (None, None, None) => return Err(Error::at("kappa", "is missing; give it, or beta, or costs")),
        };
        let class = AgentClass::new(alpha.of(agent), own_beta, center.of(agent), radius.of(agent));
        let class = class.map_err(|error| Error::input(format!("{error} (for agent {})", agent + 1)))?;
        classes.push((class, if has_list { 1 } else { agents }));
    }
    Ok(classes.into_iter().collect())
}
