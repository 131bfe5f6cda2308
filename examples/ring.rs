//! How loose Proposition 4 is on rings: its promise beside the certified worst case.
//!
//! `cargo run --release --example ring`

use rcdcheck::{GraphKind, Quantity, Result, Scenario};

fn main() -> Result<()> {
    for agents in [3, 5, 8] {
        let ring = Scenario::builder().agents(agents).graph(GraphKind::Ring).kappa(5).build()?;
        let worst = ring.worst_case(Quantity::Rate)?;
        let (lambda_2, factor) = (ring.spectrum()?.lambda_2, worst.upper());
        if let Some(gap) = worst.paper_bound()?.gap {
            println!("n = {agents}: λ₂ = {lambda_2:.4}, factor {factor:.5}, {gap:.2} times the promised progress");
        }
    }
    Ok(())
}
