//! What the unit tests share.

use proptest::test_runner::{Config, RngSeed};

use crate::scenario::Scenario;

pub(crate) fn scenario(document: serde_json::Value) -> Scenario {
    Scenario::from_document(crate::json::to_value(&document).as_object().unwrap()).unwrap()
}

/// The same cases on every run, unless `PROPTEST_RNG_SEED` asks for others.
pub(crate) fn config(cases: u32) -> Config {
    let default = Config::default();
    let rng_seed = if default.rng_seed == RngSeed::Random { RngSeed::Fixed(0) } else { default.rng_seed };
    Config { cases, rng_seed, failure_persistence: None, max_shrink_iters: 200, ..default }
}

pub(crate) fn path(relative: &str) -> std::path::PathBuf {
    std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

#[track_caller]
pub(crate) fn assert_close(found: f64, expected: f64, relative: f64) {
    assert!((found - expected).abs() <= relative * expected.abs(), "{found} is not within {relative:e} of {expected}");
}
