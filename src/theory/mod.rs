//! The formulas, as printed and as repaired. Each is evaluated in interval arithmetic, so a value
//! can both rank samples and confirm a counterexample.

mod open_system;
mod rates;
mod replacement;
#[cfg(test)]
mod tests;

pub(crate) use open_system::OpenSystem;
pub(crate) use rates::ClosedSystem;
pub(crate) use replacement::Allocation;
