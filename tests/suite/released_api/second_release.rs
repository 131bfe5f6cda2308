//! What the second release added, with the signatures that it had. Most of this test is that it compiles.

use std::path::Path;

use rcdcheck::{
    Arrival, Certificate, Claims, Conjecture, CostBuilder, GraphKind, Group, Harness, Input, LinearRule, Norm, Number,
    Numbers, Optimum, Outcome, PaperBound, Parameters, Quantity, Replacement, ReplacementLaw, Report, Result, Scenario,
    ScenarioBuilder, Sdpa, Simulation, SmoothFamily, Solution, Spectrum, Statement, SteadyState, Tracking, Tuning,
    UpdateRule, Values, Verdict, WorstCase,
};

#[test]
fn names_and_defaults_stay() {
    assert_eq!([Quantity::SteadyState, Quantity::Decay].map(Quantity::name), ["steady-state", "decay"]);
    assert_eq!(Norm::default(), Norm::Network);
    let verdicts = [Verdict::Holds, Verdict::Refuted, Verdict::Vacuous, Verdict::Inconclusive];
    assert_eq!(serde_json::json!(verdicts), serde_json::json!(["holds", "refuted", "vacuous", "inconclusive"]));
    for name in ["rcd", "rcd-local", "block", "weighted-gradient", "heavy-ball", "nesterov"] {
        assert!(LinearRule::named(name).is_ok(), "{name}");
    }
}

/// A result with the notes on its files.
type Noted<T> = Result<(T, Vec<String>)>;
type Pairs<A, B> = Result<Vec<(A, B)>>;
type Builder = ScenarioBuilder;

// Variants and public fields.
const _: fn() = || {
    let _ = [GraphKind::Complete, GraphKind::Ring, GraphKind::Path, GraphKind::Star, GraphKind::Grid];
    let _ = [Group::Edge, Group::All, Group::Connected(3_usize), Group::Block];
    let _ = ([Norm::Network, Norm::Euclidean], Replacement::Guided);
    let _: fn(Spectrum) -> [f64; 3] = |Spectrum { lambda_2, lambda_n, omega, .. }| [lambda_2, lambda_n, omega];
    let _: fn(PaperBound) -> ([Option<f64>; 2], &'static str) = |bound| ([bound.value, bound.gap], bound.source);
    let _: fn(Sdpa) -> (String, f64) = |Sdpa { text, scale, .. }| (text, scale);
    let _: fn(Statement) -> [String; 5] = |s| [s.id, s.text, s.source, s.domain, s.reason];
    let _: fn(Statement) -> Verdict = |statement| statement.expected;
    let _: fn(Statement) -> Vec<(&'static str, &'static str)> = |statement| statement.symbols;
};

// Describing a system.
const _: fn() = || {
    let _: fn() -> Builder = Scenario::builder;
    let _: [fn(Builder, usize) -> Builder; 3] = [Builder::agents, Builder::dimension, Builder::block_size];
    let _: fn(Builder, GraphKind) -> Builder = Builder::graph;
    let _: fn(Builder, Norm) -> Builder = Builder::norm;
    let _: fn(Builder, LinearRule) -> Builder = Builder::rule;
    let _: fn(Builder, bool) -> Builder = Builder::ignore_limits;
    let _: fn(Builder, usize, CostBuilder) -> Builder = Builder::replacement;
    let _: fn(&Builder) -> Result<Scenario> = Builder::build;
    let _: fn(CostBuilder, usize) -> CostBuilder = CostBuilder::count;
    let _: fn(&str) -> Result<LinearRule> = LinearRule::named;
    let _: fn(LinearRule, Group) -> LinearRule = LinearRule::group;

    let _: fn() -> Input = Input::new;
    let _: fn(&Input) -> Noted<Scenario> = Input::scenario;
    let _: fn(&Input) -> Noted<Optimum> = Input::solve;
    let _: fn(&Scenario) -> usize = Scenario::edges;
    let _: fn(&Scenario) -> Option<&[String]> = Scenario::names;
    let _: fn(&Scenario) -> Result<Scenario> = Scenario::after_replacement;
};

// A generic function is pinned inside another with the same bounds, so that no bound can be narrowed.
// Arguments that may differ in type are given different ones.

fn _keys_of_a_number<N: Into<Number>>() -> [fn(Builder, N) -> Builder; 7] {
    [
        Builder::center,
        Builder::variation,
        Builder::step,
        Builder::update_probability,
        Builder::momentum,
        Builder::budget_probability,
        Builder::budget_radius,
    ]
}

fn _keys_of_numbers<V: Into<Numbers>>() -> [fn(Builder, V) -> Builder; 7] {
    [
        Builder::weights,
        Builder::probabilities,
        Builder::alpha,
        Builder::beta,
        Builder::kappa,
        Builder::radius,
        Builder::budget,
    ]
}

fn _keys_of_lists<Names, Edges, Rows, Costs>()
where
    Names: IntoIterator<Item: Into<String>>,
    Edges: IntoIterator<Item = (usize, usize)>,
    Rows: IntoIterator<Item: Into<Numbers>>,
    Costs: IntoIterator<Item = CostBuilder>,
{
    let _: fn(Builder, Names) -> Builder = Builder::names;
    let _: fn(Builder, Edges) -> Builder = Builder::edges;
    let _: [fn(Builder, Rows) -> Builder; 2] = [Builder::centers, Builder::start];
    let _: fn(Builder, Costs) -> Builder = Builder::costs;
}

fn _costs<A: Into<Number>, B: Into<Number>, C: Into<Number>, U: Into<Numbers>, V: Into<Numbers>, W: Into<Numbers>>(
    rows: impl IntoIterator<Item = V>,
    minimizer: U,
) {
    let _: CostBuilder = CostBuilder::hessian(minimizer, rows);
    let _: fn(A, B, C) -> CostBuilder = CostBuilder::coefficients;
    let _: fn(U, A) -> CostBuilder = CostBuilder::quadratic;
    let _: fn(U, V, W) -> CostBuilder = CostBuilder::piecewise;
    let _: fn(U, SmoothFamily, [A; 2], B) -> CostBuilder = CostBuilder::smooth;
    let _: fn(U, [A; 2], [V; 2]) -> CostBuilder = CostBuilder::wedge;
    let _: fn(CostBuilder, A, B) -> CostBuilder = CostBuilder::limits;
}

fn _texts_and_paths<S: Into<String>, T: Into<String>, V: ToString, P: AsRef<Path>>() {
    let _: fn(S) -> LinearRule = LinearRule::new;
    let _: fn(LinearRule, S, T) -> LinearRule = LinearRule::memory;
    let _: fn(LinearRule, S) -> LinearRule = LinearRule::gradient_at;
    let _: fn(P) -> Input = Input::file;
    let _: fn(Input, &str, V) -> Input = Input::set;
    let _: fn(&Input, P) -> Noted<Claims> = Input::claims;
    let _: fn(P) -> Result<Scenario> = Scenario::load;
}

fn _conjectures<F: Fn(&Parameters<'_>) -> f64 + Send + Sync + 'static, T: ToString, I: IntoIterator<Item = T>>() {
    let _: fn(Quantity, F) -> Conjecture = Conjecture::new;
    let _: fn(Conjecture, &str, I) -> Conjecture = Conjecture::over::<T>;
}

// Minimizers and bounds.
const _: fn() = || {
    let _: fn(&Scenario) -> Result<Optimum> = Scenario::solve;
    let _: fn(&Builder) -> Result<Optimum> = Builder::solve;
    let _: fn(&Optimum) -> &Solution = Optimum::solution;
    let _: fn(&Optimum) -> Option<&[String]> = Optimum::names;
    let _: fn(&Optimum) -> &Values = Optimum::values;
    let _: fn(&Optimum) -> bool = Optimum::is_unique;
    let _: fn(&Solution) -> &[usize] = Solution::at_limit;

    let _: fn(&Scenario) -> Result<Spectrum> = Scenario::spectrum;
    let _: fn(&Scenario) -> Result<Values> = Scenario::bounds;
    let _: [fn(&Scenario) -> Result<f64>; 2] = [Scenario::step, Scenario::contracting_step];
    let _: fn(&Values, &str) -> Result<Option<f64>> = Values::get;
    let _: for<'a> fn(&'a Values, &str) -> Result<&'a str> = Values::meaning;
    let _: fn(&Values) -> Option<&str> = |values| values.keys().next();
};

// Worst cases and their proofs.
const _: fn() = || {
    let _: fn(&Scenario, Quantity, usize) -> Result<WorstCase> = Scenario::worst_case_for_agent;
    let _: fn(&WorstCase) -> Option<usize> = WorstCase::agent;
    let _: fn(&WorstCase) -> bool = WorstCase::lower_is_simulated;
    let _: fn(&WorstCase) -> Result<PaperBound> = WorstCase::paper_bound;
    let _: fn(&WorstCase) -> Result<Sdpa> = WorstCase::to_sdpa;
    let _: fn(&WorstCase) -> Result<f64> = WorstCase::search;

    let _: fn(&Certificate) -> Quantity = Certificate::quantity;
    let _: [fn(&Certificate) -> Option<usize>; 2] = [Certificate::agent, Certificate::dimension];
    let _: fn(&Certificate) -> &Scenario = Certificate::scenario;
    let _: [fn(&Certificate) -> f64; 2] = [Certificate::lower, Certificate::upper];
    let _: fn(&Certificate) -> [String; 2] = Certificate::exact_ends;

    let _: fn(&Scenario) -> Result<SteadyState> = Scenario::worst_steady_state;
    let _: fn(&SteadyState) -> Option<f64> = SteadyState::upper;
    let _: fn(&SteadyState) -> f64 = SteadyState::lower;
    let _: fn(&SteadyState) -> Option<bool> = SteadyState::diverges;
    let _: fn(&SteadyState) -> Option<Certificate> = SteadyState::certificate;
    let _: fn(&SteadyState) -> Option<&'static str> = SteadyState::method;
    let _: fn(&SteadyState) -> Option<(Replacement, &Tracking)> = SteadyState::adversary;
    let _: fn(&SteadyState) -> &Scenario = SteadyState::witness;
};

// Tuning.
const _: fn() = || {
    let _: fn(&Scenario, Quantity) -> Result<Tuning> = Scenario::tune;
    let _: fn(&Scenario, Quantity) -> Result<Tuning> = Scenario::tune_step;
    let _: [fn(&Tuning) -> Option<f64>; 2] = [Tuning::before, Tuning::momentum];
    let _: [fn(&Tuning) -> f64; 2] = [Tuning::after, Tuning::step];
    let _: fn(&Tuning) -> &Scenario = Tuning::scenario;
    let _: fn(&Tuning) -> &[(f64, f64)] = Tuning::curve;
    let _: fn(&Tuning) -> Result<[Option<f64>; 2]> = Tuning::simulate;
};

fn _simulations<'a>(_: &'a Scenario) {
    let _: fn(&'a Scenario) -> Simulation<'a> = Simulation::new;
    let _: fn(Simulation<'a>, Replacement) -> Simulation<'a> = Simulation::replacement;
    let _: fn(Simulation<'a>, &'a dyn ReplacementLaw) -> Simulation<'a> = Simulation::law;
    let _: fn(Simulation<'a>, &'a dyn UpdateRule) -> Simulation<'a> = Simulation::rule;
    let _: fn(Simulation<'a>, usize) -> Simulation<'a> = Simulation::runs;
    let _: [fn(Simulation<'a>, u64) -> Simulation<'a>; 2] = [Simulation::events, Simulation::seed];
    let _: fn(&Simulation<'a>) -> Result<Tracking> = Simulation::run;
    let _: fn(&Simulation<'a>, &Tracking) -> Result<bool> = Simulation::contradicts_factor;
    let _: fn(&Simulation<'a>, &Tracking) -> Pairs<&'static str, f64> = Simulation::gap_factors;
    let _: for<'b> fn(&'b Arrival<'a>) -> &'b [f64] = Arrival::center;
    let _: fn(&Parameters<'a>) -> f64 = Parameters::exact_shift;
}

// Claims and reports.
const _: fn() = || {
    let _: fn(Quantity, &str) -> Result<Conjecture> = Conjecture::formula;
    let _: fn(Conjecture, usize) -> Conjecture = Conjecture::boxes;
    let _: fn(&Conjecture) = Conjecture::assert_proved;
    let _: fn(&Conjecture, f64) = Conjecture::assert_proved_within;
    let _: fn(Harness, usize) -> Harness = Harness::boxes;
    let _: fn(Harness, f64) -> Harness = Harness::require_proof;
    let _: fn(&Harness, &Claims, &[&str]) -> Result<Vec<Outcome>> = Harness::check_claims;
    let _: fn(&Outcome) -> bool = Outcome::is_proved;
    let _: fn(&Outcome) -> Option<f64> = Outcome::proved_within;
    let _: fn() -> Claims = Claims::of_paper;
    let _: fn(&Claims) -> Option<Statement> = |claims| claims.statements().next();

    let _: fn(Option<&Scenario>, Option<&Claims>) -> Result<Report> = Report::new;
    let _: fn(&Report) -> Pairs<String, String> = Report::files;
    let _: fn(&Report) -> bool = Report::is_as_expected;
    let _: fn(&Report, &str) -> Result<Vec<String>> = Report::differences_from;
};
