#![doc = include_str!("../README.md")]
// Some helpers serve the command line alone. The default build still finds what nothing uses.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod answer;
mod bounds;
mod certificate;
mod claims;
#[cfg(feature = "cli")]
mod cli;
mod dynamics;
mod error;
mod formula;
pub mod generate;
mod input;
mod json;
mod lazy;
mod library;
mod limits;
mod minimizer;
mod model;
mod number;
mod progress;
mod report;
mod rule;
mod scenario;
mod sdp;
mod simulation;
mod steady_state;
mod syntax;
#[cfg(test)]
mod testing;
mod theory;
mod tolerance;
mod tuning;
mod worst;

pub use answer::{Answer, WorstOptions};
pub use bounds::Values;
pub use certificate::{Certificate, Quantity};
pub use claims::{Conjecture, Harness, Outcome, Parameters, Verdict};
#[cfg(feature = "cli")]
pub use cli::run_command_line;
pub use dynamics::{Arrival, Estimate, Pair, Random, Replacement, ReplacementLaw, UpdateRule};
pub use error::{Error, ErrorKind, Result};
pub use library::{Claims, Input, Optimum, PaperBound, Report, Sdpa, Spectrum, Statement};
pub use minimizer::Solution;
pub use model::{Cost, PiecewiseQuadratic, Problem, Quadratic, Smooth, SmoothFamily};
pub use progress::Watch;
pub use rule::{Group, LinearRule};
pub use scenario::{CostBuilder, GraphKind, Norm, Number, Numbers, Scenario, ScenarioBuilder};
pub use simulation::{Simulation, Tracking};
pub use steady_state::{Bracket, SteadyState};
pub use tuning::Tuning;
pub use worst::WorstCase;
