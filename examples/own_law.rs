//! A replacement law of your own: a joining agent resembles the one that left.
//!
//! `cargo run --release --example own_law`

use std::sync::Arc;

use rcdcheck::{Arrival, Cost, PiecewiseQuadratic, Random, ReplacementLaw, Result, Scenario, Simulation};

/// Moves the minimizer by up to this fraction of the radius, and keeps the curvature.
struct Drift(f64);

impl ReplacementLaw for Drift {
    fn replace(&self, arrival: &Arrival<'_>, random: &mut Random) -> Result<Arc<dyn Cost>> {
        let (leaving, c) = (arrival.leaving(), arrival.radius());
        let center = leaving.minimizer()[0] + self.0 * c * (2.0 * random.uniform() - 1.0);
        let (low, high) = leaving.curvature_range();
        Ok(Arc::new(PiecewiseQuadratic::new(vec![center.clamp(-c, c)], low, high)?))
    }
}

fn main() -> Result<()> {
    let scenario = Scenario::builder().agents(5).kappa(5).build()?;
    for fraction in [0.1, 0.3, 1.0] {
        if let Some(error) = Simulation::new(&scenario).law(&Drift(fraction)).run()?.steady_state() {
            println!("drift {fraction}: steady state {:.4} ({:.4} to {:.4})", error.mean, error.low, error.high);
        }
    }
    Ok(())
}
