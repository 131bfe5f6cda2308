//! The keys that say what the agents do: `rule`, `momentum` and `block_size`.

use std::collections::HashMap;
use std::sync::Arc;

use super::document::{Document, check_keys, count, list, optional, required, string, table, write_number};
use super::number::{given, positive};
use super::{Number, Scenario, ScenarioBuilder};
use crate::error::{Error, Result, excerpt};
use crate::json::{Value, json};
use crate::number::rational::{self, Rational};
use crate::rule::{Group, LinearRule, Parameter, ParsedRule, Update, connected_groups, name_among};

/// What to say beside the paper's bounds and verdicts, if the scenario has another rule.
pub(crate) const PAPERS_RULE: &str = "The paper's claims, its formulas and `rate` are about its own rule, `rcd`, and not \
    about this scenario's. The decay, the steady state and simulations follow the scenario's.";

/// A rule other than the paper's, with the numbers that it uses.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct OwnRule {
    parsed: ParsedRule,
    pub momentum: Option<Rational>,
    pub block_size: Option<usize>,
}

/// A group that can meet, and what it then does.
#[derive(Clone, Debug)]
pub(crate) struct Meeting {
    pub agents: Vec<usize>,
    /// Given that the event is an update.
    pub probability: Rational,
    pub update: Arc<Update>,
}

impl ScenarioBuilder {
    /// `None` for the paper's rule. A number that the rule does not use is checked, and not kept.
    pub(super) fn own_rule(&self) -> Result<Option<Arc<OwnRule>>> {
        let momentum = given("momentum", &self.momentum, Number::moderate)?;
        let block_size = given("block_size", &self.block_size, positive)?;
        let parsed = given("rule", &self.rule, |rule| ParsedRule::new(rule.clone()))?;
        let Some(parsed) = parsed.filter(|parsed| !parsed.is_rcd()) else { return Ok(None) };
        Ok(Some(Arc::new(OwnRule {
            momentum: if_used("momentum", momentum, parsed.uses(Parameter::Momentum))?,
            block_size: if_used("block_size", block_size, parsed.uses(Parameter::BlockSize))?,
            parsed,
        })))
    }
}

fn if_used<T>(key: &str, value: Option<T>, is_used: bool) -> Result<Option<T>> {
    match value {
        None if is_used => Err(Error::at(key, "is missing, and the rule needs it")),
        value => Ok(value.filter(|_| is_used)),
    }
}

impl Scenario {
    pub(super) fn check_rule(&self) -> Result<()> {
        let Some(rule) = &self.rule else { return Ok(()) };
        if let Some(size) = self.group_size().filter(|size| !(2..=self.agents()).contains(size)) {
            let key = if rule.parsed.written.group == Group::Block { "block_size" } else { "rule.group" };
            return Err(Error::at(key, format!("is {size}, but a group has from 2 to {} agents", self.agents())));
        }
        self.trial_update().map(drop)
    }

    /// Without a step the rule is tried at one that no sensible coefficient is singular at. It is
    /// checked again wherever it is used.
    fn trial_update(&self) -> Result<Update> {
        let step = self.step.clone().unwrap_or_else(|| rational::ratio(1, 1009) / self.class.beta());
        self.system().with_step(step).update_at(self.class.beta())
    }

    /// The same scenario with the paper's rule and a fixed budget.
    pub(crate) fn as_in_the_paper(&self) -> Self {
        Self { rule: None, budget_moves: None, ..self.clone() }
    }

    /// Whether the paper's theory describes its events.
    pub(crate) fn is_as_in_the_paper(&self) -> bool {
        self.rule.is_none() && self.budget_moves.is_none()
    }

    /// Whether the rule scales its step by each group's own curvature.
    pub(crate) fn has_relative_step(&self) -> bool {
        self.rule.as_ref().is_some_and(|rule| rule.parsed.uses(Parameter::BetaGroup))
    }

    pub(crate) fn momentum(&self) -> Option<&Rational> {
        self.rule.as_ref()?.momentum.as_ref()
    }

    /// It must have a momentum exactly if its rule uses one.
    pub(crate) fn with_momentum(self, momentum: Option<Rational>) -> Self {
        let rule = self.rule.as_deref().map(|rule| Arc::new(OwnRule { momentum, ..rule.clone() }));
        Self { rule, ..self }
    }

    /// Whether `step` plays a part.
    pub(crate) fn uses_step(&self) -> bool {
        self.rule.as_ref().is_none_or(|rule| rule.parsed.uses(Parameter::Step))
    }

    /// Whether the edges' probabilities play a part in the updates.
    pub(crate) fn uses_probabilities(&self) -> bool {
        self.group_size().is_none() || self.trial_update().is_ok_and(|update| update.uses_laplacian())
    }

    /// The vectors that each agent remembers.
    pub(crate) fn memories(&self) -> usize {
        self.rule.as_ref().map_or(0, |rule| rule.parsed.memories())
    }

    /// The rule in a sentence.
    pub(crate) fn rule_name(&self) -> &'static str {
        self.rule.as_ref().map_or(Some("rcd"), |rule| rule.parsed.written.name()).unwrap_or("the scenario's rule")
    }

    /// The size of the groups, unless edges are drawn by their probabilities.
    pub(crate) fn group_size(&self) -> Option<usize> {
        let rule = self.rule.as_ref()?;
        match rule.parsed.written.group {
            Group::Edge => None,
            Group::All => Some(self.agents()),
            Group::Connected(size) => Some(size),
            Group::Block => rule.block_size,
        }
    }

    /// The update of a group that has this `beta_group`.
    pub(crate) fn update_at(&self, beta_group: &Rational) -> Result<Update> {
        let (step, own) = (self.required_step()?, self.rule.as_deref());
        let value_of = |parameter: Parameter| match parameter {
            Parameter::Step => step.clone(),
            Parameter::Momentum => own.and_then(|rule| rule.momentum.clone()).unwrap_or_default(),
            Parameter::Alpha => self.class.alpha().clone(),
            Parameter::Beta => self.class.beta().clone(),
            Parameter::Kappa => self.class.kappa(),
            Parameter::Agents => self.agents().into(),
            Parameter::BlockSize => own.and_then(|rule| rule.block_size).unwrap_or_default().into(),
            Parameter::BetaGroup => beta_group.clone(),
        };
        let update = match own {
            Some(rule) => rule.parsed.update(&value_of),
            None => ParsedRule::new(LinearRule::rcd())?.update(&value_of),
        };
        update.map_err(|error| error.under("rule"))
    }

    /// Each group that can meet, with its probability.
    pub(crate) fn groups(&self) -> Result<Vec<(Vec<usize>, Rational)>> {
        let (n, edges) = (self.agents(), self.graph.edges()?);
        let groups = match self.group_size() {
            None => return Ok(edges.map(|(i, j, probability)| (vec![i, j], probability)).collect()),
            Some(size) if size == n => vec![(0..n).collect()],
            Some(size) => {
                connected_groups(n, &self.graph.topology().pairs(n), size).map_err(|error| error.under("rule"))?
            }
        };
        let probability = rational::ratio(1, groups.len() as u64);
        Ok(groups.into_iter().map(|group| (group, probability.clone())).collect())
    }

    /// Every update that can happen. There is at least one.
    pub(crate) fn meetings(&self) -> Result<Vec<Meeting>> {
        let betas = self.agent_classes().expand(|class| class.beta().clone());
        let (is_relative, mut meetings) = (self.has_relative_step(), Vec::new());
        let mut updates: HashMap<Rational, Arc<Update>> = HashMap::new();
        for (agents, probability) in self.groups()? {
            let beta_group = if is_relative { self.beta_group(&agents, &betas) } else { Rational::ONE };
            if !updates.contains_key(&beta_group) {
                updates.insert(beta_group.clone(), Arc::new(self.update_at(&beta_group)?));
            }
            meetings.push(Meeting { agents, probability, update: updates[&beta_group].clone() });
        }
        Ok(meetings)
    }

    /// vᵀdiag(β)v along a pair's one direction v. A larger group has its greatest β.
    pub(crate) fn beta_group(&self, agents: &[usize], betas: &[Rational]) -> Rational {
        let &[i, j] = agents else { return agents.iter().map(|&i| &betas[i]).max().cloned().unwrap_or_default() };
        let (square_i, square_j) = (self.weights.of(i).sqr(), self.weights.of(j).sqr());
        (&square_j * &betas[i] + &square_i * &betas[j]) / (square_i + square_j)
    }
}

/// A name, or a table.
pub(super) fn read(value: &Value) -> Result<LinearRule> {
    if let Some(name) = value.as_str() {
        return LinearRule::named(name);
    }
    let document = table(value)?;
    check_keys(document, &["group", "memory", "gradient_at", "next"])?;
    let names = optional(document, "memory", |value| list(value, string))?.unwrap_or_default();
    let rule = required(document, "next", |value| read_next(table(value)?, &names))?;
    let rule = rule.group(optional(document, "group", read_group)?.unwrap_or(Group::Edge));
    Ok(rule.gradient_at(optional(document, "gradient_at", string)?.unwrap_or("x")))
}

fn read_next(next: &Document, memory: &[&str]) -> Result<LinearRule> {
    let (known, mut respelled) = ([&["x"], memory].concat(), Document::new());
    for (key, value) in next {
        let name =
            name_among(key, &known).ok_or_else(|| Error::at(excerpt(key), "is neither `x` nor listed in `memory`"))?;
        if respelled.insert(name.to_owned(), value.clone()).is_some() {
            return Err(Error::at(excerpt(key), "is given twice"));
        }
    }
    let next = &respelled;
    let rule = LinearRule::new(required(next, "x", string)?);
    memory.iter().try_fold(rule, |rule, name| Ok(rule.memory(*name, required(next, name, string)?)))
}

fn read_group(value: &Value) -> Result<Group> {
    match value.as_str().map(|name| name.trim().to_lowercase()).as_deref() {
        Some("edge") => Ok(Group::Edge),
        Some("all") => Ok(Group::All),
        Some("block_size") => Ok(Group::Block),
        _ => count(value)
            .map(Group::Connected)
            .map_err(|_| Error::input("must be \"edge\", \"all\", \"block_size\" or a number of agents")),
    }
}

impl OwnRule {
    /// Its keys in a scenario.
    pub(super) fn write(&self) -> [(&'static str, Option<Value>); 3] {
        let written = &self.parsed.written;
        [
            ("rule", Some(written.name().map_or_else(|| write_table(written), Value::from))),
            ("momentum", self.momentum.as_ref().map(write_number)),
            ("block_size", self.block_size.map(Value::from)),
        ]
    }
}

fn write_table(rule: &LinearRule) -> Value {
    let group: Value = match rule.group {
        Group::Edge => "edge".into(),
        Group::All => "all".into(),
        Group::Block => "block_size".into(),
        Group::Connected(size) => size.into(),
    };
    let names: Vec<&str> = rule.memory.iter().map(|(name, _)| name.as_str()).collect();
    let mut next: Document = rule.memory.iter().map(|(name, next)| (name.clone(), next.as_str().into())).collect();
    next.insert("x".to_owned(), rule.next_x.as_str().into());
    json!({"group": group, "memory": names, "gradient_at": rule.gradient_at, "next": next})
}
