//! The harness itself: true formulas hold and false ones are refuted, however they are stated.
