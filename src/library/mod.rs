//! What the commands print, for callers in Rust. Whatever is public here is promised, so the types
//! are opaque or open to new fields.

mod claims;
mod input;
mod optimum;
mod report;
mod system;
mod worst;

pub use claims::{Claims, Statement};
pub use input::Input;
pub use optimum::Optimum;
pub use report::Report;
pub use system::Spectrum;
pub use worst::{PaperBound, Sdpa};
