//! Tests of the public API and of the real binary, linked once.

mod binary;
mod commands;
mod conjectures;
mod inputs;
mod layers;
mod own_claims;
mod reports;
mod simulation;
