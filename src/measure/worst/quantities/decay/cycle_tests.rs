use crate::exact::{Certificate, Meetings, Quantity};
use crate::measure::worst::{Effort, WorstCase};
use crate::number::Rational;
use crate::scenario::Scenario;

const HEAVY_BALL: &str =
    "[rule]; group = 'all'; memory = ['v']; next.v = 'momentum*v - h*L(g)'; next.x = 'x + momentum*v - h*L(g)'";

/// The step and the momentum are the best for quadratics.
const THREE: &str = "agents = 3; graph = 'path'; kappa = 10; budget = 0; step = 0.381366; momentum = 0.477793";
const FIVE: &str = "agents = 5; graph = 'path'; kappa = 4; budget = 0; step = 1.636294; momentum = 0.519105";

fn heavy_ball(keys: &str) -> Scenario {
    Scenario::from_toml(&format!("{keys}; {HEAVY_BALL}").replace("; ", "\n")).unwrap()
}

#[track_caller]
fn assert_certifies_a_cycle(worst: &WorstCase) {
    assert_eq!(worst.lower, Rational::ONE);
    Certificate::from_json(&worst.certificate().unwrap().to_json()).unwrap().verify().unwrap();
}

#[test]
fn a_scenarios_own_cycle_is_certified_wherever_its_minimizer_is() {
    let costs = |at: &str| {
        format!(
            "costs = [{{ minimizer = {at}, curvature = [10, 10, 1], breaks = [-1.2, 0.5] }}, \
             {{ minimizer = {at}, curvature = [10, 1, 10], breaks = [-2.2, -0.3] }}, \
             {{ minimizer = {at}, curvature = [1, 10, 10], breaks = [-1.8, 1.3] }}]"
        )
    };
    let open =
        WorstCase::compute(&heavy_ball(THREE).question(Quantity::Decay, None).unwrap(), Effort::Numerical).unwrap();
    assert!(open.lower() < 0.5 && open.upper() > 1.0);
    let moved = format!("{}; {}", THREE.replace("budget = 0", "budget = [3.1, 0]"), costs("[1, 0]"));
    for keys in [format!("{THREE}; start = [1.3, 3.9, -5.2]; {}", costs("0")), moved] {
        assert_certifies_a_cycle(&open.clone().trying_costs_of(&heavy_ball(&keys)).unwrap());
    }
    let quadratics = heavy_ball(&format!("{THREE}; costs = [{{ count = 3, minimizer = 0, curvature = 10 }}]"));
    assert_eq!(open.clone().trying_costs_of(&quadratics).unwrap().lower, open.lower);
}

#[test]
fn random_costs_find_a_cycle_where_none_are_given() {
    assert_certifies_a_cycle(&heavy_ball(THREE).worst_case(Quantity::Decay).unwrap());
    let unlike = "weights = [1, 1.1, 0.9]; graph = 'path'; alpha = [1, 1, 10]; beta = 10; step = 0.41; momentum = 0.48";
    let twelve = "agents = 12; graph = 'path'; kappa = 10; step = 2.0627; momentum = 0.8465";
    for keys in [FIVE, unlike, twelve] {
        let system = heavy_ball(keys).system();
        let found = super::any_cycle(&system, &Meetings::new(&system).unwrap(), Effort::Certified).unwrap();
        assert_eq!(found.map(|lower| lower.factor), Some(Rational::ONE), "{keys}");
    }
}
