//! How long a rule takes to forget an error, measured, since no formula knows every rule.

use super::linear::Follower;
use super::{Random, World};
use crate::error::Result;

/// The squared error is timed between these shares of its first value.
const MARKS: [f64; 2] = [1e-4, 1e-10];

/// The operations on one agent that the measurement may take.
const WORK: usize = 20_000_000;

impl World {
    /// The updates in which the squared error shrinks by a factor e on the softest costs; `None` for
    /// the paper's rule. If it does not shrink in time, they are all that were tried.
    pub fn measured_relaxation(&self) -> Result<Option<f64>> {
        let Some(rule) = &self.rule else { return Ok(None) };
        let (problem, mut random) = (self.softest_problem(vec![0.0; self.dimension()], false)?, Random::new(0, 0));
        let origin = vec![0.0; self.agents() * self.dimension()];
        let mut x = problem.project(&origin.iter().map(|_| random.uniform()).collect::<Vec<f64>>());
        let (first, mut follower) = (self.distance_squared(&x, &origin), Follower::new(self, rule, random));

        let (most, mut updates, mut times) = (WORK / (rule.work(self) * self.dimension()), 0, Vec::new());
        while updates < most && times.len() < MARKS.len() {
            let batch = 1 + updates / 16;
            (0..batch).for_each(|_| follower.update(&problem, &mut x));
            updates += batch;
            let share = self.distance_squared(&x, &origin) / first;
            if share.is_nan() || share > 1.0 / MARKS[1] {
                break;
            }
            times.extend((share < MARKS[times.len()]).then_some(updates));
        }
        Ok(Some(match times[..] {
            [start, end] => ((end - start) as f64 / libm::log(MARKS[0] / MARKS[1])).max(1.0),
            [start] => start as f64 / -libm::log(MARKS[0]),
            _ => updates as f64,
        }))
    }
}
