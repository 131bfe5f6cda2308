//! The sets of agents that are connected among themselves.

use std::collections::BTreeSet;

use crate::error::{Error, Result};
use crate::limits;

/// Every such set of this size, each in increasing order. They grow by one neighbour at a time.
pub(crate) fn connected_groups(agents: usize, edges: &[(usize, usize)], size: usize) -> Result<Vec<Vec<usize>>> {
    let mut neighbours: Vec<Vec<usize>> = vec![Vec::new(); agents];
    for &(i, j) in edges {
        neighbours[i].push(j);
        neighbours[j].push(i);
    }
    let mut groups: BTreeSet<Vec<usize>> = (0..agents).map(|agent| vec![agent]).collect();
    for members in 2..=size {
        let mut larger = BTreeSet::new();
        for group in &groups {
            let adjacent: BTreeSet<usize> = group.iter().flat_map(|&member| &neighbours[member]).copied().collect();
            for agent in adjacent {
                if let Err(position) = group.binary_search(&agent) {
                    larger.insert([&group[..position], &[agent], &group[position..]].concat());
                }
            }
            if !limits::GROUP_MEMBERS.admits(larger.len() * members) {
                let most = limits::GROUP_MEMBERS.most / members;
                return Err(Error::input(format!(
                    "the limit is {most} connected groups of {members}, and this graph has more"
                )));
            }
        }
        groups = larger;
    }
    Ok(groups.into_iter().collect())
}
