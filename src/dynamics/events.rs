//! Which event comes next, in constant time whatever the size of the network.

use super::Random;
use crate::error::Result;
use crate::model::{Edge, Network};

/// What the events happen to.
pub(super) trait Population {
    fn update(&mut self, edge: &Edge);
    fn replace(&mut self, agent: usize, random: &mut Random) -> Result<()>;
    /// The squared error in ‖·‖†, and the relative drift of the budget, which is then undone.
    fn measure(&mut self) -> Result<(f64, f64)>;
}

/// The law of the events.
pub(super) struct Events<'a> {
    edges: &'a [Edge],
    agents: usize,
    /// Walker's table: edge k is kept below its threshold, and gives way to its alias above. It is
    /// empty if the probabilities are uniform.
    aliases: Vec<(u64, usize)>,
    /// 1/ln p_U.
    wait_scale: f64,
}

/// A run's place in the sequence of events.
pub(super) struct Clock {
    random: Random,
    updates_before_replacement: u64,
}

impl<'a> Events<'a> {
    pub fn new(network: &'a Network, replacement_probability: f64) -> Self {
        let edges = network.edges();
        let is_uniform = edges.iter().all(|edge| edge.probability == edges[0].probability);
        let aliases = if is_uniform { Vec::new() } else { alias_table(edges) };
        Self { edges, agents: network.agents(), aliases, wait_scale: 1.0 / libm::log1p(-replacement_probability) }
    }

    /// The updates between two replacements are geometric, so one draw stands for all their coins.
    #[inline]
    fn wait(&self, random: &mut Random) -> u64 {
        if self.wait_scale.is_finite() {
            (libm::log(1.0 - random.uniform()) * self.wait_scale) as u64
        } else {
            u64::MAX
        }
    }

    pub fn start(&self, mut random: Random) -> Clock {
        Clock { updates_before_replacement: self.wait(&mut random), random }
    }

    #[inline]
    fn edge(&self, random: &mut Random) -> &Edge {
        let (index, coin) = random.index(self.edges.len());
        match self.aliases.get(index) {
            Some(&(threshold, alias)) if coin > threshold => &self.edges[alias],
            _ => &self.edges[index],
        }
    }

    pub fn advance(&self, population: &mut impl Population, clock: &mut Clock, mut events: u64) -> Result<()> {
        // A local copy stays in registers.
        let (mut random, mut wait) = (clock.random.clone(), clock.updates_before_replacement);
        loop {
            let updates = wait.min(events);
            (0..updates).for_each(|_| population.update(self.edge(&mut random)));
            if updates == events {
                *clock = Clock { random, updates_before_replacement: wait - updates };
                return Ok(());
            }
            events -= updates + 1;
            wait = self.wait(&mut random);
            population.replace(random.index(self.agents).0, &mut random)?;
        }
    }
}

fn alias_table(edges: &[Edge]) -> Vec<(u64, usize)> {
    let mut mass: Vec<f64> = edges.iter().map(|edge| edge.probability * edges.len() as f64).collect();
    let (mut light, mut heavy): (Vec<usize>, Vec<usize>) = (0..edges.len()).partition(|&k| mass[k] < 1.0);
    let mut table: Vec<(u64, usize)> = (0..edges.len()).map(|k| (u64::MAX, k)).collect();
    while let (Some(small), Some(large)) = (light.pop(), heavy.pop()) {
        table[small] = ((mass[small] * u64::MAX as f64) as u64, large);
        mass[large] -= 1.0 - mass[small];
        if mass[large] < 1.0 { light.push(large) } else { heavy.push(large) }
    }
    table
}
