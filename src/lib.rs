//! Checks the bounds on Random Coordinate Descent in open multi-agent systems.

mod certificate;
mod error;
mod limits;
mod minimizer;
mod model;
mod number;
mod scenario;
mod sdp;
mod theory;
mod tolerance;
mod worst;

pub use certificate::{Certificate, Quantity};
pub use error::{Error, ErrorKind, Result};
pub use minimizer::Solution;
pub use model::{Cost, PiecewiseQuadratic, Problem, Quadratic, Smooth, SmoothFamily};
pub use scenario::Scenario;
pub use worst::WorstCase;
