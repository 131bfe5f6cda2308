//! From the branches between buses to a graph on the generators.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::{Error, Result, excerpt};
use crate::limits;
use crate::number::rational;
use crate::scenario::input::table::name_key;

/// Buses, numbered from 0, and the branches in service between them.
#[derive(Debug)]
pub(super) struct Grid {
    neighbours: Vec<Vec<usize>>,
    /// The generators at each bus.
    generators: Vec<Vec<usize>>,
}

/// A bus or a name as it is compared, so that `7` and `7.0` are one.
pub(super) fn label_key(label: &str) -> String {
    rational::parse(label).map_or_else(|_| name_key(label), |number| rational::text(&number))
}

/// The agents at each bus, by its [`label_key`].
pub(super) fn agents_by_bus(buses: &[String]) -> BTreeMap<String, Vec<usize>> {
    let mut agents: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for (agent, bus) in buses.iter().enumerate() {
        agents.entry(label_key(bus)).or_default().push(agent);
    }
    agents
}

impl Grid {
    /// `seats` has each generator's bus.
    pub(super) fn new(bus_count: usize, branches: &[(usize, usize)], seats: &[usize]) -> Self {
        let mut grid = Self { neighbours: vec![Vec::new(); bus_count], generators: vec![Vec::new(); bus_count] };
        for &(from, to) in branches {
            grid.neighbours[from].push(to);
            grid.neighbours[to].push(from);
        }
        for (generator, &bus) in seats.iter().enumerate() {
            grid.generators[bus].push(generator);
        }
        grid
    }

    /// The pairs of generators that share a bus, or whose buses are linked without passing a third generator's.
    /// `buses` names each generator's bus, for the error if they are not all connected.
    pub(super) fn edges(&self, buses: &[String]) -> Result<Vec<(usize, usize)>> {
        self.check_connected(buses)?;
        let mut edges = BTreeSet::new();
        let mut is_visited = vec![false; self.neighbours.len()];
        for bus in 0..self.neighbours.len() {
            if self.has_generator(bus) {
                self.join(&BTreeSet::from([bus]), &mut edges)?;
                for &next in &self.neighbours[bus] {
                    if next > bus && self.has_generator(next) {
                        self.join(&BTreeSet::from([bus, next]), &mut edges)?;
                    }
                }
            } else {
                let region = self.region(bus, &mut is_visited, |bus| !self.has_generator(bus));
                let border = region.iter().flat_map(|&bus| &self.neighbours[bus]).copied().collect();
                self.join(&border, &mut edges)?;
            }
        }
        Ok(edges.into_iter().collect())
    }

    fn has_generator(&self, bus: usize) -> bool {
        !self.generators[bus].is_empty()
    }

    /// The buses not yet visited that branches link to `start`, through those that `passes` admits.
    fn region(&self, start: usize, is_visited: &mut [bool], passes: impl Fn(usize) -> bool) -> Vec<usize> {
        let (mut region, mut pending) = (Vec::new(), vec![start]);
        while let Some(bus) = pending.pop() {
            if passes(bus) && !std::mem::replace(&mut is_visited[bus], true) {
                region.push(bus);
                pending.extend(&self.neighbours[bus]);
            }
        }
        region.sort_unstable();
        region
    }

    /// Joins every two generators at these buses.
    fn join(&self, buses: &BTreeSet<usize>, edges: &mut BTreeSet<(usize, usize)>) -> Result<()> {
        let members: Vec<usize> = buses.iter().flat_map(|&bus| &self.generators[bus]).copied().collect();
        limits::EDGES.check(members.len() * members.len().saturating_sub(1) / 2)?;
        for (position, &first) in members.iter().enumerate() {
            for &second in &members[position + 1..] {
                edges.insert((first.min(second), first.max(second)));
            }
        }
        limits::EDGES.check(edges.len())
    }

    /// The sets of buses that branches link, each in order.
    pub(super) fn islands(&self) -> Vec<Vec<usize>> {
        let mut is_visited = vec![false; self.neighbours.len()];
        let regions = (0..self.neighbours.len()).map(|start| self.region(start, &mut is_visited, |_| true));
        regions.filter(|region| !region.is_empty()).collect()
    }

    fn check_connected(&self, buses: &[String]) -> Result<()> {
        let islands = self.islands();
        let mut firsts =
            islands.iter().filter_map(|island| island.iter().find_map(|&bus| self.generators[bus].first()));
        match (firsts.next(), firsts.next()) {
            (Some(&here), Some(&there)) => {
                let [here, there] = [here, there].map(|generator| excerpt(&buses[generator]));
                Err(Error::input(format!("no branches in service link the generators at buses {here} and {there}")))
            }
            _ => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;

    const BUSES: usize = 8;

    /// The definition, for one pair: spread from one bus, never leaving from another generator's.
    fn are_joined(from: usize, to: usize, branches: &[(usize, usize)], seats: &[usize]) -> bool {
        let mut reached = BTreeSet::from([from]);
        for _ in 0..BUSES {
            for (a, b) in branches.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
                if reached.contains(&a) && (a == from || !seats.contains(&a)) {
                    reached.insert(b);
                }
            }
        }
        reached.contains(&to)
    }

    proptest! {
        #![proptest_config(crate::testing::config(500))]

        #[test]
        fn the_edges_are_those_of_the_definition(
            branches in vec((0..BUSES, 0..BUSES), 5..16),
            seats in vec(0..BUSES, 2..6),
        ) {
            let mut expected = Vec::new();
            for first in 0..seats.len() {
                for second in first + 1..seats.len() {
                    if are_joined(seats[first], seats[second], &branches, &seats) {
                        expected.push((first, second));
                    }
                }
            }
            let is_connected = seats.iter().all(|&bus| are_joined(seats[0], bus, &branches, &[]));
            let labels: Vec<String> = seats.iter().map(usize::to_string).collect();
            let found = Grid::new(BUSES, &branches, &seats).edges(&labels).ok();
            prop_assert_eq!(found, is_connected.then_some(expected));
        }
    }
}
