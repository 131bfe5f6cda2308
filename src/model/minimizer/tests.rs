use std::sync::Arc;

use proptest::prelude::*;

use super::*;
use crate::claims::generate::scenarios;
use crate::exact::ExactSolution;
use crate::model::{Cost, Quadratic};
use crate::number::rational::floats;
use crate::testing::config;

/// A cost as a user would write it: without a Hessian, and unknown to the closed forms.
#[derive(Debug)]
struct Opaque(Arc<dyn Cost>, f64);

impl Cost for Opaque {
    fn minimizer(&self) -> &[f64] {
        self.0.minimizer()
    }
    fn curvature_range(&self) -> (f64, f64) {
        self.0.curvature_range()
    }
    fn value(&self, x: &[f64]) -> f64 {
        self.0.value(x)
    }
    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        self.0.gradient(x, out);
        out[0] += self.1 * x[0].signum();
    }
}

fn opaque(problem: &Problem, jump: f64) -> Problem {
    let costs = problem.costs().iter().map(|cost| Arc::new(Opaque(cost.clone(), jump)) as Arc<dyn Cost>).collect();
    Problem::new(problem.weights().to_vec(), problem.budget().to_vec(), costs).unwrap()
}

proptest! {
    #![proptest_config(config(1500))]

    #[test]
    fn newton_alone_reaches_the_residual_and_the_closed_forms(scenario in scenarios()) {
        let problem = scenario.problem()?;
        let iterated = newton::refine(&problem, newton::cold_start(&problem))?;
        prop_assert!(iterated.residual() <= 1e-10, "{}", iterated.residual());
        let size = norm(iterated.minimizer()) + norm(&problem.free_minimizer());
        let near = |point: &[f64]| norm(&difference(point, iterated.minimizer())) <= 1e-8 * size;
        prop_assert!(closed_form::solve(&problem).is_none_or(|(point, _)| near(&point)));
        prop_assert!(near(opaque(&problem, 0.0).solve()?.minimizer()));
        if let Some(exact) = (scenario.agents() <= 6).then(|| ExactSolution::new(&scenario).ok()).flatten() {
            prop_assert!(near(&exact.points.expand(|x| floats(x)).concat()));
        }
    }

    #[test]
    fn derivatives_match_finite_differences(scenario in scenarios()) {
        let (cost, d) = (scenario.problem()?.costs()[0].clone(), scenario.dimension());
        let c = scenario.class.floats()[2];
        let x: Vec<f64> = cost.minimizer().iter().zip([0.37, -0.81, 0.23, -0.11]).map(|(center, offset)| center + c * offset).collect();
        let (mut gradient, mut hessian, mut differenced) = (vec![0.0; d], vec![0.0; d * d], vec![0.0; d * d]);
        cost.gradient(&x, &mut gradient);
        let (step, beta) = (1e-6 * c, cost.curvature_range().1);
        for (axis, slope) in gradient.iter().enumerate() {
            let at = |shift: f64| cost.value(&x.iter().enumerate().map(|(k, x)| x + shift * f64::from(k == axis)).collect::<Vec<_>>());
            prop_assert!(((at(step) - at(-step)) / (2.0 * step) - slope).abs() <= 1e-7 * beta * c);
        }
        cost.hessian(&x, &mut hessian);
        Opaque(cost.clone(), 0.0).hessian(&x, &mut differenced);
        prop_assert!(norm(&difference(&hessian, &differenced)) <= 1e-6 * beta);
        prop_assert_eq!(cost.value(cost.minimizer()), 0.0);
    }
}

#[test]
fn a_solve_that_misses_the_residual_is_an_error() {
    let cost = |center: f64| Arc::new(Quadratic::new(vec![center], vec![1.0]).unwrap()) as Arc<dyn Cost>;
    let problem = Problem::new(vec![1.0, 1.0], vec![0.0], vec![cost(0.5), cost(-0.5)]).unwrap();
    // A gradient that jumps over the solution, and one that is not a number.
    for jump in [3.0, f64::NAN] {
        assert_eq!(opaque(&problem, jump).solve().unwrap_err().kind(), crate::ErrorKind::Inconclusive);
    }
}

#[test]
fn constructors_refuse_nan_and_name_the_parameter() {
    use crate::model::{PiecewiseQuadratic, Smooth, SmoothFamily::LogCosh};
    let errors = [
        Quadratic::new(vec![f64::NAN], vec![1.0]).unwrap_err(),
        Quadratic::new(vec![0.0; 2], vec![1.0, 2.0, 2.0, 1.0]).unwrap_err(),
        PiecewiseQuadratic::new(vec![0.0], f64::NAN, 1.0).unwrap_err(),
        Smooth::new(LogCosh, vec![0.0], 1.0, 1.0, f64::NAN).unwrap_err(),
        Problem::new(vec![f64::NAN], vec![0.0], Vec::new()).unwrap_err(),
    ];
    assert_eq!(
        errors.map(|error| error.to_string().split(':').next().unwrap().to_owned()),
        ["minimizer", "hessian", "curvature", "width", "weights"]
    );
}
