//! What measures: a solver of programs, runs of the algorithm, and worst cases. None of it knows the paper's formulas.

pub(crate) mod dynamics;
mod sdp;
pub(crate) mod worst;
