//! The first release's functions, with the signatures that they had. Most of this test is that it compiles.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use proptest::strategy::Strategy;
use rcdcheck::{
    Arrival, Certificate, Conjecture, Cost, Error, ErrorKind, Estimate, Harness, Outcome, Pair, Parameters,
    PiecewiseQuadratic, Problem, Quadratic, Quantity, Random, Replacement, ReplacementLaw, Result, Scenario,
    Simulation, Smooth, SmoothFamily, Solution, Tracking, UpdateRule, Verdict, WorstCase, generate,
};

/// Implements only the methods that the release required.
#[derive(Debug)]
struct Own;

impl Cost for Own {
    fn minimizer(&self) -> &[f64] {
        &[0.0]
    }

    fn curvature_range(&self) -> (f64, f64) {
        (2.0, 2.0)
    }

    fn value(&self, x: &[f64]) -> f64 {
        x[0] * x[0]
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        out[0] = 2.0 * x[0];
    }
}

impl ReplacementLaw for Own {
    fn replace(&self, arrival: &Arrival<'_>, random: &mut Random) -> Result<Arc<dyn Cost>> {
        let _: (usize, &[f64], Arc<dyn Cost>) = (arrival.agent(), arrival.estimate(), arrival.leaving());
        let _: ((f64, f64), f64, f64) = (arrival.curvature_range(), arrival.radius(), random.uniform());
        let cost: Arc<dyn Cost> = Arc::new(Own);
        let _: f64 = arrival.error_with(&cost)?;
        Ok(cost)
    }
}

impl UpdateRule for Own {
    fn step(&self, pair: &Pair<'_>, t: &mut [f64]) {
        let _: ([f64; 2], [&dyn Cost; 2], [&[f64]; 2]) = (pair.direction(), pair.costs(), pair.points());
        let _: &[f64] = pair.slope();
        t.fill(0.0);
    }

    fn factor(&self) -> f64 {
        1.0
    }
}

#[test]
fn own_costs_laws_and_rules_still_run() -> Result<()> {
    let problem = Problem::new(vec![1.0, 1.0], vec![3.0], vec![Arc::new(Own), Arc::new(Own)])?;
    assert!((problem.solve()?.minimizer()[0] - 1.5).abs() < 1e-9);

    let scenario = Scenario::from_toml("agents = 2\nkappa = 2")?;
    let simulation = Simulation::new(&scenario).replacement(Replacement::Random).law(&Own).rule(&Own);
    let tracking: Tracking = simulation.runs(2_usize).events(100_u64).seed(1_u64).run()?;
    assert_eq!((tracking.runs(), tracking.events()), (2_usize, 100_u64));
    Ok(())
}

#[test]
fn the_quantities_keep_their_names() {
    use Quantity::{Agent, Minimizer, Multiplier, NetworkShift, Rate, Shift};
    let names: [&'static str; 6] = [Shift, NetworkShift, Rate, Minimizer, Multiplier, Agent].map(Quantity::name);
    assert_eq!(names, ["shift", "network-shift", "rate", "minimizer", "multiplier", "agent"]);
}

const _: fn() = || {
    let _ = [ErrorKind::Input, ErrorKind::Inconclusive];
    let _ = [Verdict::Holds, Verdict::Refuted, Verdict::Vacuous, Verdict::Inconclusive];
    let _ = [Replacement::Random, Replacement::BestOf100, Replacement::Worst];
    let _ = [SmoothFamily::LogCosh, SmoothFamily::PseudoHuber];
    let _: fn(&Error) -> ErrorKind = Error::kind;
    let _: fn(Result<()>) -> std::result::Result<(), Error> = |result| result;
    let _: fn() -> ExitCode = rcdcheck::run_command_line;

    let _: fn(PathBuf) -> Result<Scenario> = Scenario::load;
    let _: fn(&str) -> Result<Scenario> = Scenario::from_toml;
    let _: fn(&Scenario) -> String = Scenario::to_toml;
    let _: [fn(&Scenario) -> usize; 2] = [Scenario::agents, Scenario::dimension];
    let _: fn(&Scenario) -> Result<Problem> = Scenario::problem;
    let _: fn(&Scenario, Quantity) -> Result<WorstCase> = Scenario::worst_case;
    let _: fn(&Scenario, Quantity) -> Result<WorstCase> = Scenario::estimate_worst_case;
    let _ = generate::scenarios().prop_map(|_: Scenario| ());
    let _ = generate::problems().prop_map(|_: Problem| ());

    let _: [fn(&WorstCase) -> f64; 2] = [WorstCase::lower, WorstCase::upper];
    let _: fn(&WorstCase) -> bool = WorstCase::is_closed;
    let _: fn(&WorstCase) -> &Scenario = WorstCase::witness;
    let _: fn(&WorstCase) -> Option<Certificate> = WorstCase::certificate;
    let _: fn(&Certificate) -> String = Certificate::to_json;
    let _: fn(&str) -> Result<Certificate> = Certificate::from_json;
    let _: fn(&Certificate) -> Result<()> = Certificate::verify;
};

type Floats = Vec<f64>;
type Costs = Vec<Arc<dyn Cost>>;

const _: fn() = || {
    let _: fn(Floats, Floats) -> Result<Quadratic> = Quadratic::new;
    let _: fn(Floats, f64, f64) -> Result<PiecewiseQuadratic> = PiecewiseQuadratic::new;
    let _: fn(SmoothFamily, Floats, f64, f64, f64) -> Result<Smooth> = Smooth::new;
    let _: fn(&Own, &[f64], &mut [f64]) = Cost::hessian;
    let _: fn(Floats, Floats, Costs) -> Result<Problem> = Problem::new;
    let _: fn(&Problem) -> &[f64] = Problem::weights;
    let _: fn(&Problem) -> &[f64] = Problem::budget;
    let _: fn(&Problem) -> &[Arc<dyn Cost>] = Problem::costs;
    let _: fn(&Problem) -> usize = Problem::dimension;
    let _: fn(&Problem) -> Result<Solution> = Problem::solve;
    let _: fn(&Solution) -> &[f64] = Solution::minimizer;
    let _: fn(&Solution) -> &[f64] = Solution::multiplier;
    let _: fn(&Solution) -> f64 = Solution::residual;

    let _: fn(&Simulation<'static>) -> Result<Option<f64>> = Simulation::bound;
    let _: [fn(&Tracking) -> bool; 2] = [Tracking::has_diverged, Tracking::has_settled];
    let _: fn(&Tracking) -> Option<Estimate> = Tracking::steady_state;
    let _: fn(&Tracking) -> Vec<(u64, Estimate)> = Tracking::curve;
    let _: fn(&Tracking) -> f64 = Tracking::budget_drift;
    let _: fn(Estimate) -> [f64; 3] = |estimate| [estimate.mean, estimate.low, estimate.high];
};

const _: fn() = || {
    let _: fn() -> Harness = Harness::new;
    let _: fn(Harness, u64) -> Harness = Harness::seed;
    let _: fn(Harness, usize) -> Harness = Harness::cases;
    let _: fn(Harness, Scenario) -> Harness = Harness::scenario;
    let _: fn(&Harness, &[&str]) -> Result<Vec<Outcome>> = Harness::check;
    let _: fn(&Outcome) -> &str = Outcome::id;
    let _: fn(&Outcome) -> Verdict = Outcome::verdict;
    let _: fn(&Outcome) -> bool = Outcome::is_as_expected;
    let _: fn(&Outcome) -> Option<&Scenario> = Outcome::witness;
    let _: fn(&Outcome) -> Option<(f64, f64)> = Outcome::gap_range;

    let _: Conjecture = Conjecture::new(Quantity::Shift, every_parameter).over::<&str>("graph", vec!["ring"]);
    let _: fn(Conjecture, &Scenario) -> Conjecture = Conjecture::on;
    let _: fn(Conjecture, &str, f64, f64) -> Conjecture = Conjecture::between;
    let _: fn(&Conjecture) -> Result<Outcome> = Conjecture::check;
    let _: fn(&Conjecture) = Conjecture::assert_holds;
};

fn every_parameter(s: &Parameters<'_>) -> f64 {
    let class = s.n() + s.alpha() + s.beta() + s.kappa() + s.b() + s.c();
    let network = s.h() + s.p() + s.lambda_2() + s.lambda_n() + s.omega();
    let weights = s.a_max() + s.a_min() + s.a_norm() + s.a_sum() + s.a_i() + s.rho_a();
    let bounds = s.lemma1() + s.lemma2_multiplier() + s.lemma2_agent() + s.psi() + s.chi() + s.theta() + s.prop2();
    let rates = s.prop4() + s.prop4_step() + s.prop5() + s.prop5_step() + s.leverage_rate() + s.leverage_step();
    class + network + weights + bounds + rates + s.gamma()
}
