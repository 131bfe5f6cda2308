//! Every built-in claim, in the order of the paper.

pub(crate) mod example;
mod open_system;
mod r_linear;
mod rates;
mod replacement;
mod structure;
mod total_cost;
mod wording;

use super::Claim;

pub(crate) fn registry() -> Vec<Claim> {
    [
        structure::claims(),
        replacement::claims(),
        r_linear::claims(),
        example::claims(),
        rates::claims(),
        open_system::claims(),
        total_cost::claims(),
    ]
    .concat()
}
