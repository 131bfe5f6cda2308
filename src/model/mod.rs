//! The validated nouns: function class, weights, graph, network, costs, limits and problem.

mod agent_class;
mod agent_limits;
mod bypass;
mod class;
mod cost;
mod cost_spec;
mod dispatch;
mod elimination;
mod families;
mod graph;
mod inertia;
pub(crate) mod lyapunov;
pub(crate) mod minimizer;
mod network;
mod polyline;
mod problem;
mod ridge;
mod spectrum;
mod wedge;
mod weights;

pub(crate) use agent_class::{AgentClass, FloatClass, length_or_more};
pub(crate) use agent_limits::{LimitSpec, Limits};
pub(crate) use bypass::bypassed;
pub(crate) use class::Class;
pub use cost::Cost;
pub(crate) use cost_spec::{Coefficients, CostSpec, Profile};
pub(crate) use dispatch::{Dispatch, Unit, UnitCost};
pub use families::{PiecewiseQuadratic, Quadratic, Smooth, SmoothFamily};
pub(crate) use graph::{Graph, Topology};
pub(crate) use network::{Edge, Network};
pub(crate) use polyline::{Polyline, slope_between};
pub use problem::Problem;
pub(crate) use ridge::Ridge;
pub(crate) use spectrum::{Spectrum, largest_eigenvalue};
pub(crate) use wedge::Wedge;
pub(crate) use weights::{Runs, Weights};
