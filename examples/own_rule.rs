//! An update rule of your own, with the bound that Remark 9 gives for it: RCD for agents that
//! meet at a step of 1/β, but go only part of the way.
//!
//! `cargo run --release --example own_rule`

use rcdcheck::{GraphKind, Pair, Quantity, Result, Scenario, ScenarioBuilder, Simulation, UpdateRule};

fn system() -> ScenarioBuilder {
    Scenario::builder().agents(6).kappa(5).graph(GraphKind::Ring)
}

struct Damped {
    step: f64,
    factor: f64,
}

impl Damped {
    /// The rule is RCD with a shorter step, so its factor K can be computed and certified.
    fn new(share: f64) -> Result<Self> {
        let step = share / 5.0;
        let factor = system().step(step).build()?.worst_case(Quantity::Rate)?.upper();
        Ok(Self { step, factor })
    }
}

impl UpdateRule for Damped {
    fn step(&self, pair: &Pair<'_>, t: &mut [f64]) {
        t.iter_mut().zip(pair.slope()).for_each(|(t, slope)| *t = -self.step * slope);
    }

    fn factor(&self) -> f64 {
        self.factor
    }
}

fn main() -> Result<()> {
    let scenario = system().build()?;
    for share in [0.25, 0.5, 1.0] {
        let rule = Damped::new(share)?;
        let simulation = Simulation::new(&scenario).rule(&rule);
        let tracking = simulation.run()?;
        // The bound is only as true as the factor that the rule states.
        if simulation.contradicts_factor(&tracking)? {
            println!("share {share}: K = {:.4} is false", rule.factor);
        } else if let (Some(error), Some(bound)) = (tracking.steady_state(), simulation.bound()?) {
            println!("share {share}: K = {:.4}, steady state {:.3}, bound {bound:.0}", rule.factor, error.mean);
        }
    }
    Ok(())
}
