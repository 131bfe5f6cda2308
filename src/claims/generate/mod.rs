//! Strategies for proptest that give admissible problems, with shrinking.
//!
//! ```
//! use proptest::prelude::*;
//!
//! proptest!(ProptestConfig::with_cases(16), |(scenario in rcdcheck::generate::scenarios())| {
//!     prop_assert!(scenario.problem()?.solve()?.residual() <= 1e-10);
//! });
//! ```

mod agent;
mod draw;
#[cfg(test)]
mod tests;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

pub(crate) use draw::CaseDraw;

use crate::model::Problem;
use crate::scenario::Scenario;

/// Scenarios with costs, a start and a replacement: 2 to 40 agents in 1 to 4 dimensions, on every
/// kind of graph, with κ from exactly 1 to 10⁶. They shrink toward two unit quadratics.
pub fn scenarios() -> impl Strategy<Value = Scenario> {
    CaseDraw::strategy().prop_filter_map("an inadmissible draw", |draw| draw.scenario().ok())
}

/// The problems that [`scenarios`] pose.
pub fn problems() -> impl Strategy<Value = Problem> {
    scenarios().prop_filter_map("an inadmissible draw", |scenario| scenario.problem().ok())
}

/// A ChaCha20 stream for each case of each seed, so that no case depends on another's thread.
pub(crate) fn runner(seed: u64, case: usize) -> TestRunner {
    let key = [seed, case as u64, 0, 0].map(u64::to_le_bytes).concat();
    TestRunner::new_with_rng(
        Config { failure_persistence: None, ..Config::default() },
        TestRng::from_seed(RngAlgorithm::ChaCha, &key),
    )
}
