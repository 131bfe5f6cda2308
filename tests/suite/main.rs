//! Tests of the public API and of the real binary, linked once.

mod answers;
mod binary;
mod builder;
mod commands;
mod conjectures;
mod dispatch_files;
mod fixed_keys;
mod fixed_units;
mod generators;
mod graph_files;
mod inputs;
mod layers;
mod library;
mod limits;
mod manual;
mod own_claims;
mod released_api;
mod reports;
mod rules;
mod simulation;
mod steady_state;
mod trusted_base;
mod tuning;
mod unused_keys;
mod verdicts;
mod written_files;
