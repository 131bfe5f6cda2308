//! Rationals, and the matrices whose semidefiniteness a proof comes down to.

pub(crate) mod fixed_point;
mod matrix;
pub(crate) mod rational;

pub(crate) use matrix::ExactMatrix;
pub(crate) use rational::Rational;
