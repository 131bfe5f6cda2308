//! The open system in motion: updates, replacements and runs.

mod adversary;
mod best_of_100;
mod events;
mod factor;
mod guided;
mod laws;
mod linear;
mod populations;
mod random;
mod relaxation;
mod runs;
mod sampling;
pub(crate) mod statistics;
mod world;

pub(crate) use adversary::Adversary;
pub(crate) use events::Rule;
pub use events::{Arrival, Pair, UpdateRule};
pub(crate) use factor::is_factor_refuted;
pub(crate) use guided::{Guided, RANK as GUIDED_DIMENSIONS};
pub(crate) use laws::Law;
pub use laws::{Replacement, ReplacementLaw};
pub use random::Random;
pub(crate) use runs::{Plan, Trace};
pub use statistics::Estimate;
pub(crate) use world::World;
