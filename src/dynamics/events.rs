//! Which event comes next, in constant time whatever the size of the network.

use super::{Random, World};
use crate::error::Result;
use crate::model::Edge;

/// The updates between two replacements are geometric, so one draw stands for all their coins. A
/// draw of this many means that there is no replacement yet, and the law has no memory of it.
const LONGEST_WAIT: usize = 255;

/// What the events happen to.
pub(super) trait Population {
    fn update(&mut self, edge: &Edge);
    /// An event that is no update, at this agent.
    fn replace(&mut self, agent: usize, random: &mut Random) -> Result<()>;
    /// The squared error in ‖·‖†, and the relative drift of the budget, which is then undone.
    fn measure(&mut self) -> Result<(f64, f64)>;
}

/// Walker's method: a uniform index is kept below its threshold, and gives way to its alias above.
#[derive(Debug)]
pub(super) struct AliasTable(Vec<(u64, usize)>);

impl AliasTable {
    pub fn new(probabilities: impl ExactSizeIterator<Item = f64>) -> Self {
        let count = probabilities.len();
        let mut mass: Vec<f64> = probabilities.map(|probability| probability * count as f64).collect();
        let (mut light, mut heavy): (Vec<usize>, Vec<usize>) = (0..count).partition(|&k| mass[k] < 1.0);
        let mut table: Vec<(u64, usize)> = (0..count).map(|k| (u64::MAX, k)).collect();
        while let (Some(small), Some(large)) = (light.pop(), heavy.pop()) {
            table[small] = ((mass[small] * u64::MAX as f64) as u64, large);
            mass[large] -= 1.0 - mass[small];
            if mass[large] < 1.0 { light.push(large) } else { heavy.push(large) }
        }
        Self(table)
    }

    #[inline]
    pub fn draw(&self, random: &mut Random) -> usize {
        let (index, coin) = split(random.bits(), self.0.len());
        let (threshold, alias) = self.0[index];
        std::hint::select_unpredictable(coin < threshold, index, alias)
    }
}

/// From uniform bits, a uniform index below `count`, and the uniform bits that are left over.
#[inline]
pub(super) fn split(bits: u64, count: usize) -> (usize, u64) {
    let product = u128::from(bits) * count as u128;
    ((product >> 64) as usize, product as u64)
}

/// The law of the events.
pub(super) struct Events<'a> {
    edges: &'a [Edge],
    agents: usize,
    /// `None` if the probabilities are uniform.
    uneven_edges: Option<AliasTable>,
    waits: AliasTable,
}

impl<'a> Events<'a> {
    pub fn new(world: &'a World) -> Self {
        let (edges, replacement_probability) = (&world.edges, world.replacement_probability);
        let is_uneven = edges.iter().any(|edge| edge.probability != edges[0].probability);
        let wait = |k: usize| {
            libm::pow(1.0 - replacement_probability, k as f64)
                * if k < LONGEST_WAIT { replacement_probability } else { 1.0 }
        };
        Self {
            edges,
            agents: world.weights.len(),
            uneven_edges: is_uneven.then(|| AliasTable::new(edges.iter().map(|edge| edge.probability))),
            waits: AliasTable::new((0..LONGEST_WAIT + 1).map(wait)),
        }
    }

    #[inline]
    fn update(&self, population: &mut impl Population, random: &mut Random, count: usize) {
        if let Some(table) = &self.uneven_edges {
            return (0..count).for_each(|_| population.update(&self.edges[table.draw(random)]));
        }
        // One number has bits enough for two edges.
        for _ in 0..count / 2 {
            let (first, rest) = split(random.bits(), self.edges.len());
            population.update(&self.edges[first]);
            population.update(&self.edges[split(rest, self.edges.len()).0]);
        }
        if count % 2 == 1 {
            population.update(&self.edges[split(random.bits(), self.edges.len()).0]);
        }
    }

    pub fn advance(&self, population: &mut impl Population, stream: &mut Random, mut events: usize) -> Result<()> {
        // A local copy stays in registers. Each wait is drawn a round early, so that the processor
        // knows where the loop ends before it gets there.
        let mut random = stream.clone();
        let mut next = self.waits.draw(&mut random);
        while events > 0 {
            let updates = std::mem::replace(&mut next, self.waits.draw(&mut random)).min(events);
            self.update(population, &mut random, updates);
            events -= updates;
            if updates < LONGEST_WAIT && events > 0 {
                population.replace(split(random.bits(), self.agents).0, &mut random)?;
                events -= 1;
            }
        }
        *stream = random;
        Ok(())
    }
}
