//! All that `verify` rests on, as a crate by itself. `cargo test` builds it, which fails if that
//! code calls a function, a method or a trait's implementation from anywhere else in rcdcheck.

#![allow(dead_code, unused_imports, missing_docs, unreachable_pub)]

#[path = "../src/error.rs"]
mod error;
#[path = "../src/exact/mod.rs"]
mod exact;
#[path = "../src/lazy.rs"]
mod lazy;
#[path = "../src/limits.rs"]
mod limits;

/// In rcdcheck a scenario prints as TOML, which no check asks for.
impl std::fmt::Debug for exact::system::Scenario {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Scenario")
    }
}

fn main() {}
