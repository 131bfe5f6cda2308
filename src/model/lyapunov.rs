//! A Lyapunov function of the open system, in floating point.

pub(crate) use crate::exact::lyapunov::terms::*;

/// V in floating point, to guide an adversary.
#[derive(Clone, Debug)]
pub(crate) struct LyapunovFunction {
    pub terms: Vec<(f64, Moment)>,
    /// What [`Feature::Mode`] refers to: one number an agent.
    pub modes: Vec<Vec<f64>>,
}
