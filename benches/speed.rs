//! The minimizer, each worst case, certificate checking and simulation.

use std::sync::Arc;
use std::time::Duration;

use criterion::{Criterion, Throughput};
use rcdcheck::{
    Cost, PiecewiseQuadratic, Problem, Quadratic, Quantity, Replacement, Result, Scenario, Simulation, Smooth,
    SmoothFamily,
};

type Family = fn(f64) -> Result<Arc<dyn Cost>>;

fn scenario(keys: &str) -> Result<Scenario> {
    Scenario::from_toml(&keys.replace("; ", "\n"))
}

fn minimizer(criterion: &mut Criterion) -> Result<()> {
    let families: [(&str, Family); 3] = [
        ("piecewise", |t| Ok(Arc::new(PiecewiseQuadratic::new(vec![t, -t], 1.0 + t, 1000.0)?))),
        ("quadratic", |t| Ok(Arc::new(Quadratic::new(vec![t, -t], vec![1000.0, t, t, 2.0])?))),
        ("pseudo-huber", |t| Ok(Arc::new(Smooth::new(SmoothFamily::PseudoHuber, vec![t, -t], 1000.0, 1.0, 0.1 + t)?))),
    ];
    for (name, family) in families {
        let costs = (0..30).map(|agent| family(f64::from(agent) / 30.0)).collect::<Result<_>>()?;
        let problem = Problem::new(vec![1.0; 30], vec![40.0, 5.0], costs)?;
        problem.solve()?;
        criterion.bench_function(&format!("minimizer/{name}"), |bencher| bencher.iter(|| problem.solve()));
    }
    Ok(())
}

fn worst_cases(criterion: &mut Criterion) -> Result<()> {
    const RING: &str = "agents = 30; kappa = 5; graph = 'ring'; step = 0.15";
    for (name, quantity, keys) in [
        ("shift", Quantity::Shift, "agents = 15; kappa = 5"),
        ("shift-million", Quantity::Shift, "agents = 1e6; kappa = 5"),
        ("shift-stiff", Quantity::Shift, "agents = 15; kappa = 1e6"),
        ("shift-scalar", Quantity::Shift, "agents = 10; kappa = 5; dimension = 1"),
        ("network-shift", Quantity::NetworkShift, "agents = 10; kappa = 5; graph = 'ring'"),
        ("minimizer", Quantity::Minimizer, "agents = 15; kappa = 5"),
        ("multiplier", Quantity::Multiplier, "agents = 15; kappa = 5"),
        ("agent", Quantity::Agent, "agents = 15; kappa = 5"),
        ("rate", Quantity::Rate, RING),
        ("rate-divergent", Quantity::Rate, "agents = 30; kappa = 5; graph = 'ring'; step = 0.3"),
        ("decay", Quantity::Decay, "agents = 5; kappa = 5; graph = 'ring'; step = '1/3'"),
        ("decay-nesterov", Quantity::Decay, "agents = 2; kappa = 10; step = 0.1; rule = 'nesterov'; momentum = 0.5195"),
        ("steady-state", Quantity::SteadyState, "agents = 3; kappa = 1.2; dimension = 1"),
    ] {
        let system = scenario(keys)?;
        let certificate = system.worst_case(quantity)?.certificate();
        criterion.bench_function(&format!("worst/{name}"), |bencher| bencher.iter(|| system.worst_case(quantity)));
        criterion.bench_function(&format!("verify/{name}"), |bencher| {
            bencher.iter(|| certificate.as_ref().map(rcdcheck::Certificate::verify))
        });
    }
    let ring = scenario(RING)?;
    let path = scenario("agents = 5; kappa = 5; graph = 'path'")?;
    criterion.bench_function("tune/decay", |bencher| bencher.iter(|| path.tune(Quantity::Decay)));
    criterion.bench_function("estimate/rate", |bencher| bencher.iter(|| ring.estimate_worst_case(Quantity::Rate)));
    Ok(())
}

fn simulation(criterion: &mut Criterion) -> Result<()> {
    let mut group = criterion.benchmark_group("simulate");
    for (name, keys, law, events) in [
        ("random", "", Replacement::Random, 2_000_000),
        ("random-planar", "dimension = 2", Replacement::Random, 200_000),
        ("best-of-100", "", Replacement::BestOf100, 5000),
        ("worst-planar", "dimension = 2", Replacement::Worst, 2000),
        ("blocks", "rule = 'block'; block_size = 4", Replacement::Random, 200_000),
        ("heavy-ball", "rule = 'heavy-ball'; momentum = 0.1", Replacement::Random, 20_000),
    ] {
        let system = scenario(&format!("agents = 30; kappa = 1.2; {keys}"))?;
        let simulation = Simulation::new(&system).replacement(law).runs(4).events(events);
        simulation.run()?;
        group
            .throughput(Throughput::Elements(4 * events))
            .bench_function(name, |bencher| bencher.iter(|| simulation.run()));
    }
    group.finish();
    Ok(())
}

fn main() -> Result<()> {
    let mut criterion = Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    minimizer(&mut criterion)?;
    worst_cases(&mut criterion)?;
    simulation(&mut criterion)?;
    criterion.final_summary();
    Ok(())
}
