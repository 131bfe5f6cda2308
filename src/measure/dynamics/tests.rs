use crate::testing::assert_close;
use crate::{Replacement, Scenario, Simulation};

fn steady(keys: &str, law: Replacement) -> f64 {
    let system = Scenario::from_toml(&format!("agents = 3; kappa = 2; {keys}").replace("; ", "\n")).unwrap();
    let tracking = Simulation::new(&system).replacement(law).runs(4).events(3000).run().unwrap();
    tracking.steady_state().unwrap_or_else(|| panic!("{keys} diverges")).mean
}

/// Where the minimizers hardly differ, the error is in proportion to the square of the budget's moves.
#[test]
fn a_budget_that_moves_far_beyond_the_minimizers_is_no_divergence() {
    let moving = "radius = 1e-9; budget = 0; budget_probability = 0.02";
    let [near, far] =
        [0.01, 1000.0].map(|far| steady(&format!("{moving}; budget_radius = {far}"), Replacement::Random));
    assert_close(far, near * 1e10, 1e-4);
    for far in ["center = [1e4, 0, -1e4]", "start = [1e4, 0, -1e4]"] {
        assert!(steady(&format!("radius = 1e-9; budget = 0; {far}"), Replacement::Random).is_finite());
    }
}

/// This rule moves x as the paper's does, so the adversary is about as strong against both.
#[test]
fn a_memory_that_overflows_unread_does_not_stop_the_guided_adversary() {
    let rule = "rule.memory = ['v']; rule.next.x = 'x - h*Q(g)'; rule.next.v = '2*v + Q(g)'";
    let [own, papers] =
        [rule, ""].map(|rule| steady(&format!("step = 0.4; dimension = 1; {rule}"), Replacement::Guided));
    assert_close(own, papers, 0.25);
}
