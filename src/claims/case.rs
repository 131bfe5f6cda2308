//! One problem under test. It answers in floats while sampling, and in proven intervals when a
//! violation is being confirmed, so that a claim is written once for both.

use std::sync::Arc;

use crate::bounds::{Arithmetic, PreparedSystem};
use crate::certificate::{Enclosure, ExactSolution, Quantity, Question, StepTerms};
use crate::error::{Error, Result};
use crate::lazy::Lazy;
use crate::minimizer::Solution;
use crate::model::{CostSpec, Problem};
use crate::number::rational::{self, Rational, floats};
use crate::number::{Interval, difference, dot, norm};
use crate::scenario::Scenario;

/// The terms of E‖e⁺‖†² = `error` − 2h·`alignment` + h²·`noise`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Descent {
    pub error: Interval,
    pub alignment: Interval,
    pub noise: Interval,
}

impl Descent {
    /// E‖e⁺‖†² − ‖e‖†².
    pub fn change(&self, h: Interval) -> Interval {
        h * (h * self.noise - 2.0 * self.alignment)
    }
}

pub(crate) struct Case {
    pub scenario: Scenario,
    pub prepared: Arc<PreparedSystem>,
    /// Where in a claim's range of steps to test, if the scenario states no step.
    pub step_fraction: f64,
    /// The position among the cases drawn. Costly checks take only the first few.
    pub index: usize,
    /// Whether other cases are on the same system.
    pub shares_system: bool,
    problem: Lazy<Result<Problem>>,
    solutions: [Lazy<Result<Solution>>; 2],
    exact_solutions: [Lazy<Result<ExactSolution>>; 2],
    descent: Lazy<Result<Descent>>,
}

fn enclose([low, high]: &Enclosure<Rational>) -> Interval {
    Interval::from(low).hull(high.into())
}

impl Case {
    /// A case with a prepared system of its own, or on a `shared` one.
    pub fn new(scenario: Scenario, arithmetic: Arithmetic, shared: Option<Arc<PreparedSystem>>) -> Self {
        let (problem, solutions, exact_solutions, descent) = Default::default();
        let (shares_system, prepared) =
            (shared.is_some(), shared.unwrap_or_else(|| Arc::new(PreparedSystem::new(&scenario, arithmetic))));
        Self {
            scenario,
            prepared,
            step_fraction: 1.0,
            index: 0,
            shares_system,
            problem,
            solutions,
            exact_solutions,
            descent,
        }
    }

    pub fn alone(scenario: Scenario, arithmetic: Arithmetic) -> Self {
        Self::new(scenario, arithmetic, None)
    }

    pub fn is_enclosed(&self) -> bool {
        self.prepared.arithmetic == Arithmetic::Enclosed
    }

    /// The problem in floats. Whatever is computed from it proves nothing, so a confirmation fails here.
    pub fn problem(&self) -> Result<&Problem> {
        if self.is_enclosed() {
            return Err(Error::inconclusive("this check has no exact form"));
        }
        self.problem.try_get(|| self.scenario.problem())
    }

    pub fn start(&self) -> Result<Vec<f64>> {
        Ok(self.scenario.required_start()?.iter().flat_map(|point| floats(point)).collect())
    }

    pub fn solution(&self) -> Result<&Solution> {
        self.solutions[0].try_get(|| self.problem()?.solve())
    }

    /// The minimizer if this cost took an agent's place.
    pub fn solution_with(&self, agent: usize, cost: &CostSpec) -> Result<Solution> {
        let mut problem = self.problem()?.clone();
        problem.replace(agent, cost.build()?)?;
        problem.solve()
    }

    fn solution_after(&self) -> Result<&Solution> {
        self.solutions[1]
            .try_get(|| self.scenario.required_replacement().and_then(|(agent, cost)| self.solution_with(*agent, cost)))
    }

    fn exact_solution(&self) -> Result<&ExactSolution> {
        self.exact_solutions[0].try_get(|| ExactSolution::new(&self.scenario))
    }

    fn exact_solution_after(&self) -> Result<&ExactSolution> {
        self.exact_solutions[1].try_get(|| ExactSolution::new(&self.scenario.after_replacement()?))
    }

    pub fn weight(&self, agent: usize) -> Interval {
        self.scenario.weights.of(agent).into()
    }

    /// A shift or a norm; a shift's and an agent's is that of the replaced agent and the largest.
    pub fn quantity(&self, quantity: Quantity) -> Result<Interval> {
        if self.is_enclosed() {
            let square = Interval::from(&Question::new(&self.scenario, quantity, None)?.attained(&self.scenario)?);
            return Ok(if quantity.is_norm() { square.sqrt() } else { square });
        }
        let solution = self.solution()?;
        let shift = || Ok(difference(self.solution_after()?.minimizer(), solution.minimizer()));
        Ok(match quantity {
            Quantity::Minimizer => norm(solution.minimizer()).into(),
            Quantity::Multiplier => norm(solution.multiplier()).into(),
            Quantity::Agent => self.agent_norms()?.into_iter().fold(0.0.into(), Interval::max),
            Quantity::NetworkShift => self.prepared.network()?.norm_squared(&shift()?).into(),
            _ => shift().map(|shift: Vec<f64>| dot(&shift, &shift))?.into(),
        })
    }

    /// ‖x_i*‖ for each agent.
    pub fn agent_norms(&self) -> Result<Vec<Interval>> {
        if self.is_enclosed() {
            return Ok(self.exact_solution()?.points.expand(|x| Interval::from(&rational::dot(x, x)).sqrt()));
        }
        Ok(self.solution()?.minimizer().chunks(self.scenario.dimension()).map(|x| norm(x).into()).collect())
    }

    /// The replaced agent's own part of the squared shift.
    pub fn own_shift(&self) -> Result<Interval> {
        let (agent, d) = (self.scenario.required_replacement()?.0, self.scenario.dimension());
        let moved = if self.is_enclosed() {
            self.exact_solution_after()?.error(self.exact_solution()?.points.iter())[agent]
                .iter()
                .map(Interval::from)
                .collect()
        } else {
            intervals(&difference(self.solution_after()?.minimizer(), self.solution()?.minimizer())[agent * d..][..d])
        };
        Ok(moved.into_iter().map(Interval::square).sum())
    }

    /// e = x − x*, and ∇f(x), at the start.
    pub fn error_and_gradient(&self) -> Result<[Vec<Interval>; 2]> {
        if !self.is_enclosed() {
            let start = self.start()?;
            return Ok([difference(&start, self.solution()?.minimizer()), self.problem()?.gradient(&start)]
                .map(|x| intervals(&x)));
        }
        let start = self.scenario.required_start()?;
        let gradients =
            self.scenario.required_costs()?.iter().zip(start).map(|(cost, x)| crate::certificate::gradient(cost, x));
        Ok([self.exact_solution()?.error(start), gradients.collect::<Result<_>>()?]
            .map(|x| x.iter().flatten().map(Interval::from).collect()))
    }

    /// The exact expectation over edges, or `None` if the start is the minimizer up to rounding.
    pub fn descent(&self) -> Result<Option<&Descent>> {
        let descent = self.descent.try_get(|| {
            if self.is_enclosed() {
                let terms = StepTerms::new(&self.scenario, self.prepared.exact_network()?, self.exact_solution()?)?;
                return Ok(Descent {
                    error: enclose(&terms.error),
                    alignment: (&terms.alignment).into(),
                    noise: enclose(&terms.noise),
                });
            }
            let (problem, network, start, optimum) =
                (self.problem()?, self.prepared.network()?, self.start()?, self.solution()?.minimizer());
            let (e, g) =
                (difference(&start, optimum), difference(&problem.gradient(&start), &problem.gradient(optimum)));
            let is_resolved = norm(&e) > 1e-6 * (norm(&start) + norm(&problem.free_minimizer()));
            let error = if is_resolved { network.norm_squared(&network.project(&e)) } else { 0.0 };
            Ok(Descent { error: error.into(), alignment: dot(&e, &g).into(), noise: network.noise(&g).into() })
        })?;
        Ok((descent.error != 0.0.into()).then_some(descent))
    }

    /// ‖x − x*‖†² at the start, once the replacement has moved x*.
    pub fn error_after_replacement(&self) -> Result<Interval> {
        if self.is_enclosed() {
            let e = self.exact_solution_after()?.error(self.scenario.required_start()?);
            return Ok(enclose(&self.prepared.exact_network()?.norm_squared(&e)));
        }
        self.error_from(self.solution_after()?)
    }

    /// ‖x − x*‖†² at the start, for some minimizer.
    pub fn error_from(&self, solution: &Solution) -> Result<Interval> {
        let network = self.prepared.network()?;
        Ok(network.norm_squared(&network.project(&difference(&self.start()?, solution.minimizer()))).into())
    }
}

fn intervals(x: &[f64]) -> Vec<Interval> {
    x.iter().map(|&x| x.into()).collect()
}
