//! A scenario's rule, applied exactly to vectors of unknowns.

use super::Vector;
use super::arithmetic::rational::{self, Rational};
use super::rule::{Operator, Term, Update, Variable};
use super::system::{Meeting, Scenario};
use crate::error::Result;

/// One list of vectors for each of a rule's memories, with one vector an agent.
pub(crate) type Memory = Vec<Vec<Vector>>;

/// The memories that can ever move x: those that an update reads, and those that feed one of them.
pub(crate) fn read_memories(system: &Scenario) -> Result<Vec<usize>> {
    let updates = match (system.memories(), system.has_relative_step()) {
        (0, _) => Vec::new(),
        (_, false) => vec![system.update_at(system.class.beta())?.into()],
        (_, true) => system.meetings()?.into_iter().map(|meeting| meeting.update).collect(),
    };
    let mut read: Vec<usize> = Vec::new();
    for _ in 0..system.memories() {
        let reads = |k: usize, update: &Update| {
            let sums = [&update.lookahead, &update.step].into_iter().chain(read.iter().map(|&j| &update.memory[j]));
            sums.flatten().any(|term| term.variable == Variable::Memory(k))
        };
        read = (0..system.memories()).filter(|&k| updates.iter().any(|update| reads(k, update))).collect();
    }
    Ok(read)
}

/// Whether x moves as it does under `rcd`, among agents that share their β. The rule may keep a memory.
pub(crate) fn moves_as_rcd(system: &Scenario) -> bool {
    let is_the_papers = |update: Update| {
        let step = system.step.iter().map(|h| Term {
            coefficient: -h,
            operators: vec![Operator::OnGroup],
            variable: Variable::Gradient,
        });
        update.lookahead.is_empty() && update.step.into_iter().eq(step)
    };
    system.rule.is_none()
        || (system.group_size().is_none() && system.update_at(system.class.beta()).is_ok_and(is_the_papers))
}

/// Every update that can happen on a system.
pub(crate) struct Meetings {
    weights: Vec<Rational>,
    edges: Vec<(usize, usize, Rational)>,
    pub all: Vec<Meeting>,
}

impl Meetings {
    pub fn new(system: &Scenario) -> Result<Self> {
        let (all, weights) = (system.meetings()?, system.weights.values().iter().cloned().collect());
        Ok(Self { weights, edges: system.graph.edges()?.collect(), all })
    }

    /// Where each agent takes its gradient, less its estimate.
    pub fn lookahead(&self, memory: &Memory) -> Vec<Vector> {
        self.sum(&self.all[0].update.lookahead, &[], &[], memory)
    }

    /// x⁺ − x, and the next memory.
    pub fn apply(&self, meeting: &Meeting, gradients: &[Vector], memory: &Memory) -> (Vec<Vector>, Memory) {
        let sum = |terms: &Vec<Term>| self.sum(terms, &meeting.agents, gradients, memory);
        (sum(&meeting.update.step), meeting.update.memory.iter().map(sum).collect())
    }

    /// x⁺ − x for a rule that reads no memory, at the agents that can move. It spares going through the others.
    pub fn moves(&self, meeting: &Meeting, gradients: &[Vector]) -> Vec<(usize, Vector)> {
        if !meeting.update.is_local() {
            return self
                .sum(&meeting.update.step, &meeting.agents, gradients, &Vec::new())
                .into_iter()
                .enumerate()
                .collect();
        }
        let gain = rational::sum(meeting.update.step.iter().map(|term| term.coefficient.clone()));
        self.projected(&meeting.agents, gradients).into_iter().map(|(agent, part)| (agent, part * &gain)).collect()
    }

    fn sum(&self, terms: &[Term], group: &[usize], gradients: &[Vector], memory: &Memory) -> Vec<Vector> {
        let mut sum = vec![Vector::default(); self.weights.len()];
        for term in terms {
            let mut image = match term.variable {
                Variable::Memory(k) => memory[k].clone(),
                Variable::Gradient => gradients.to_vec(),
                // An update has no such term.
                Variable::Estimate => continue,
            };
            for &operator in &term.operators {
                image = self.operate(operator, group, &image);
            }
            for (total, part) in sum.iter_mut().zip(image).filter(|(_, part)| !part.is_zero()) {
                *total = &*total + part * &term.coefficient;
            }
        }
        sum
    }

    fn operate(&self, operator: Operator, group: &[usize], x: &[Vector]) -> Vec<Vector> {
        let mut parts: Vec<Vec<(Rational, Vector)>> = vec![Vec::new(); x.len()];
        let mut add = |agents: &[usize], share: &Rational| {
            for (agent, part) in self.projected(agents, x) {
                parts[agent].push((share.clone(), part));
            }
        };
        match operator {
            Operator::OnGroup => add(group, &Rational::ONE),
            Operator::OnAll => add(&(0..x.len()).collect::<Vec<usize>>(), &Rational::ONE),
            Operator::Laplacian => self.edges.iter().for_each(|(i, j, probability)| add(&[*i, *j], probability)),
        }
        parts.iter().map(|own| Vector::combination(own.iter().map(|(share, part)| (share.clone(), part)))).collect()
    }

    /// x_i − a_i Σ a_j x_j / Σ a_j², for each i of the group and with the sums over it.
    fn projected(&self, group: &[usize], x: &[Vector]) -> Vec<(usize, Vector)> {
        let mass = rational::sum(group.iter().map(|&j| self.weights[j].sqr()));
        let along = Vector::combination(group.iter().map(|&j| (&self.weights[j] / &mass, &x[j])));
        group.iter().map(|&i| (i, &x[i] - &along * &self.weights[i])).collect()
    }
}
