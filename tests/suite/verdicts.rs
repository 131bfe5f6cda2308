//! The harness itself: true formulas hold and false ones are refuted, however they are stated.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rcdcheck::{Conjecture, Harness, Quantity, Scenario, Verdict};
use serde_json::{Value, json};

use crate::binary::{Folder, assert_close};

/// The same cases on every run, unless `PROPTEST_RNG_SEED` asks for others.
fn config(cases: u32) -> Config {
    let default = Config::default();
    let rng_seed = if default.rng_seed == RngSeed::Random { RngSeed::Fixed(0) } else { default.rng_seed };
    Config { cases, rng_seed, failure_persistence: None, max_shrink_iters: 20, ..default }
}

pub fn claim(id: &str, quantity: &str, bound: &str, rest: &str) -> String {
    format!("[[claim]]\nid = '{id}'\nquantity = '{quantity}'\nbound = '{bound}'\n{rest}\n")
}

/// The entry of one claim, checked with these flags.
pub fn check(quantity: &str, bound: &str, rest: &str, flags: &str) -> Value {
    let folder = Folder::new();
    folder.write("c.toml", claim("x", quantity, bound, rest));
    folder.run(&format!("check --claims c.toml --cases 16 --format json {flags}")).json()["claims"][0].take()
}

#[track_caller]
pub fn assert_verdict(found: &Value, verdict: &str) {
    assert_eq!(found["verdict"], verdict, "{found}");
}

/// A small system, in whole numbers but for α, which is in tenths.
#[derive(Clone, Debug)]
struct System {
    weights: Vec<u32>,
    graph: &'static str,
    alpha_tenths: u32,
    kappa: u32,
    radius: u32,
    budget: u32,
}

fn systems() -> impl Strategy<Value = System> {
    let weights = prop_oneof![prop::collection::vec(Just(1), 2..=4), prop::collection::vec(1..9_u32, 2..=4)];
    let graph = prop::sample::select(vec!["complete", "path", "star", "ring"]);
    let kappa = prop_oneof![1 => Just(1), 3 => 2..20_u32, 1 => 20..5000_u32];
    (weights, graph, 1..60_u32, kappa, 1..5_u32, 0..9_u32).prop_map(
        |(weights, graph, alpha_tenths, kappa, radius, budget)| System {
            weights,
            graph,
            alpha_tenths,
            kappa,
            radius,
            budget,
        },
    )
}

/// Keys with their values, as TOML writes them.
type Keys = Vec<(&'static str, String)>;

fn toml(keys: &Keys) -> String {
    keys.iter().map(|(key, value)| format!("{key} = {value}\n")).collect()
}

fn flags(keys: &Keys) -> String {
    keys.iter().map(|(key, value)| format!(" --{key} {}", value.replace([' ', '"'], ""))).collect()
}

/// One way to state a system: a scenario file, flags, and the rest of a claim.
struct Statement {
    file: String,
    flags: String,
    rest: String,
}

impl System {
    fn class_key(&self, key: &'static str) -> (&'static str, String) {
        let tenths = match key {
            "alpha" => self.alpha_tenths,
            "beta" => self.alpha_tenths * self.kappa,
            _ => 10 * self.kappa,
        };
        (key, format!("{}", f64::from(tenths) / 10.0))
    }

    /// The keys of the system, with these of α, β and κ.
    fn keys(&self, class: &[&'static str]) -> Keys {
        let mut keys = vec![
            ("weights", format!("{:?}", self.weights)),
            ("graph", format!("{:?}", self.graph)),
            ("radius", self.radius.to_string()),
            ("budget", self.budget.to_string()),
        ];
        keys.extend(class.iter().map(|key| self.class_key(key)));
        keys
    }

    /// Costs whose curvatures reach from α to β.
    fn costs(&self) -> String {
        let (alpha, beta) = (self.class_key("alpha").1, self.class_key("beta").1);
        format!("[[costs]]\ncount = {}\nminimizer = 1\ncurvature = [{alpha}, {beta}]\n", self.weights.len())
    }

    fn statements(&self) -> Vec<Statement> {
        let statement = |file: String, flags: String, rest: String| Statement { file, flags, rest };
        let none = String::new;
        let mut statements = vec![statement(toml(&self.keys(&[])) + &self.costs(), none(), none())];
        for class in [["alpha", "beta"], ["alpha", "kappa"]] {
            let keys = self.keys(&class);
            statements.push(statement(toml(&keys), none(), none()));
            statements.push(statement(none(), flags(&keys), none()));
            statements.push(statement(none(), none(), format!("[claim.over]\n{}", toml(&keys))));
        }
        // One of α, β and κ is fixed, and the claim sets another. With costs, the given scenario is whole.
        for fixed in ["alpha", "beta", "kappa"] {
            for varied in ["alpha", "beta", "kappa"].into_iter().filter(|varied| *varied != fixed) {
                let (keys, value) = (self.keys(&[fixed]), self.class_key(varied).1);
                let listed = format!("over = {{{varied} = [{value}]}}");
                let ranged = format!("over = {{{varied} = {{from = {value}, to = {value}}}}}");
                statements.push(statement(none(), flags(&keys), listed));
                statements.push(statement(toml(&keys) + &self.costs(), none(), ranged));
            }
        }
        // The claim overrides a key of the file, and the other stays.
        let mut other_alpha = self.keys(&["beta"]);
        other_alpha.push(("alpha", "0.05".to_owned()));
        let alpha = self.class_key("alpha").1;
        statements.push(statement(toml(&other_alpha), none(), format!("over = {{alpha = {alpha}}}")));
        statements
    }

    fn scenario(&self) -> Scenario {
        Scenario::from_toml(&toml(&self.keys(&["alpha", "kappa"]))).unwrap()
    }
}

/// Numbers a thousandth above and below a worst case; for a rate, a thousandth of its progress.
fn around_the_truth(scenario: &Scenario, quantity: Quantity) -> [f64; 2] {
    let worst = scenario.worst_case(quantity).unwrap();
    assert!(worst.is_closed(), "{scenario:?}");
    let size = if quantity == Quantity::Rate { 1.0 - worst.upper() } else { worst.upper() };
    [worst.upper() + size / 1000.0, worst.upper() - size / 1000.0]
}

const QUANTITIES: [Quantity; 6] = [
    Quantity::Shift,
    Quantity::NetworkShift,
    Quantity::Rate,
    Quantity::Minimizer,
    Quantity::Multiplier,
    Quantity::Agent,
];

proptest! {
    #![proptest_config(config(8))]

    /// The bounds are plain numbers, so a verdict is right only if the system is the one that was stated.
    #[test]
    fn a_thousandth_decides_however_the_system_is_stated(system in systems()) {
        let bounds = QUANTITIES.map(|quantity| (quantity.name(), around_the_truth(&system.scenario(), quantity)));
        for Statement { file, flags, rest } in system.statements() {
            let mut claims = String::new();
            for (name, [above, below]) in bounds {
                claims += &claim(&format!("{name}-above"), name, &format!("{above:e}"), &rest);
                claims += &claim(&format!("{name}-below"), name, &format!("{below:e}"), &format!("expect = 'refuted'\n{rest}"));
            }
            let folder = Folder::new();
            folder.write("c.toml", claims).write("s.toml", &file);
            let scenario = if file.is_empty() { "" } else { "--scenario s.toml" };
            let run = folder.run(&format!("check --claims c.toml --cases 1 {scenario}{flags}"));
            prop_assert!(run.status == 0, "{file}{flags}\n{rest}\n{}{}", run.stdout, run.stderr);
        }
    }

    #[test]
    fn a_thousandth_decides_for_a_closure(system in systems()) {
        for quantity in QUANTITIES {
            let [above, below] = around_the_truth(&system.scenario(), quantity);
            for (bound, verdict) in [(above, Verdict::Holds), (below, Verdict::Refuted)] {
                let on_scenario = Conjecture::new(quantity, move |_| bound).on(&system.scenario());
                let mut by_keys = Conjecture::new(quantity, move |_| bound);
                for (key, value) in system.keys(&["beta", "kappa"]) {
                    by_keys = by_keys.over(key, [value.replace('"', "")]);
                }
                for conjecture in [on_scenario, by_keys] {
                    let outcome = conjecture.check().unwrap();
                    prop_assert!(outcome.verdict() == verdict, "{quantity:?}: {outcome}");
                }
            }
        }
    }

    #[test]
    fn every_claim_gets_a_verdict_on_a_small_system(
        system in systems(),
        costs in prop::sample::select(vec![None, Some(""), Some("family = 'log-cosh'"), Some("family = 'pseudo-huber'")]),
        events in prop::sample::select(vec!["", "update_probability = 1", "step = 1e-7", "step = 3", "dimension = 1"]),
    ) {
        let costs = costs.map(|family| system.costs() + family).unwrap_or_default();
        let text = format!("{}{events}\n{costs}", toml(&system.keys(&["alpha", "kappa"])));
        for outcome in Harness::new().cases(24).scenario(Scenario::from_toml(&text).unwrap()).check(&[]).unwrap() {
            let is_not_applicable = outcome.to_string().contains("the domain is empty");
            prop_assert!(outcome.is_as_expected() || is_not_applicable, "{text}\n{outcome}");
        }
    }
}

#[test]
fn the_r_linear_rate_is_refuted_over_several_steps_and_on_smooth_costs() {
    let folder = Folder::new();
    assert_verdict(&folder.json("check r-linear --agents 3 --kappa 2")["claims"][0], "refuted");
    let costs = "[[costs]]\ncount = 2\nminimizer = 90\nfamily = 'log-cosh'\ncurvature = [3, 4]\n";
    let found = folder.write("s.toml", costs).json("check r-linear prop2-proof-step --scenario s.toml --cases 60");
    for claim in found["claims"].as_array().unwrap() {
        assert_eq!([&claim["verdict"], &claim["evidence"]], ["refuted", "exact"], "{claim}");
    }
}

#[test]
fn a_start_at_the_minimizer_leaves_no_claim_out() {
    let folder = Folder::new();
    folder.write("s.toml", "budget = 0\nstart = [0, 0]\n[[costs]]\ncount = 2\nminimizer = 0\ncurvature = 1");
    assert_eq!(folder.json("check --scenario s.toml --cases 24")["not_applicable"], json!(["example"]));
}

#[test]
fn a_tight_formula_holds_at_the_default_step() {
    let pair = "((kappa - 1) / (kappa + 1))^2";
    for over in ["agents = 2, kappa = 18.1507", "weights = [1, 3], alpha = 0.37, kappa = {from = 1, to = 1e5}"] {
        let found = check("rate", pair, &format!("over = {{{over}}}"), "");
        assert_verdict(&found, "holds");
        assert_close(&found["smallest_gap"]["ratio"], 1.0, 1e-5);
    }
    // At κ = 1 the progress on the ring of five is 2hλ₂ − 4h²λ₂², and the step λ₂/λₙ is irrational.
    let ring = "1 - lambda_2^2 / lambda_n * (2 - 4 * lambda_2^2 / lambda_n)";
    let found = check("rate", ring, "over = {agents = 5, graph = 'ring', kappa = 1}", "");
    assert_verdict(&found, "holds");
    assert_close(&found["smallest_gap"]["ratio"], 1.0, 1e-5);
    let closure = Conjecture::new(Quantity::Rate, |s| ((s.kappa() - 1.0) / (s.kappa() + 1.0)).powi(2));
    closure.over("agents", [2]).over("kappa", [18.1507, 1.001, 777.77]).assert_holds();
}

#[test]
fn a_tiny_progress_is_judged_by_its_own_size() {
    let over = "over = {agents = 3, kappa = 1e6, graph = 'path', probabilities = [0.9999999, 0.0000001]}";
    let too_fast = check("rate", "1 - 100*h*alpha*lambda_2", over, "");
    assert_verdict(&too_fast, "refuted");
    assert!(too_fast["note"].as_str().unwrap().contains("e-20 against a promised 1.12"), "{too_fast}");
    assert_verdict(&check("rate", "prop4", over, ""), "holds");
    let small_step = "over = {agents = 4, kappa = 1, step = 1e-20}";
    assert_verdict(&check("rate", "1 - 0.999 * 2*h*lambda_2", small_step, ""), "holds");
    assert_verdict(&check("rate", "1 - 1.001 * 2*h*lambda_2", small_step, ""), "refuted");
    // A float cannot hold such a factor, so a closure can be neither proved nor refuted.
    let closure = Conjecture::new(Quantity::Rate, |s| 1.0 - 100.0 * s.h() * s.lambda_2());
    let outcome = closure.over("agents", [4]).over("kappa", [1]).over("step", ["1e-20"]).check().unwrap();
    assert!(outcome.verdict() == Verdict::Inconclusive && outcome.to_string().contains("too few digits"), "{outcome}");
}

#[test]
fn a_point_is_in_a_domain_only_if_it_surely_is() {
    let ring = "agents = 5, kappa = 2, graph = 'ring'";
    for (condition, over, verdict, note) in [
        ("prop4 >= 1", "agents = 3, kappa = 5, step = 1e-20", "inconclusive", "the domain is empty"),
        ("kappa >= 1.10000000000000000001", "agents = 3, kappa = 1.1", "inconclusive", "the domain is empty"),
        ("lambda_2 > 1/4", "agents = 3, kappa = 2, graph = 'path'", "inconclusive", "the domain is empty"),
        ("lambda_2 + lambda_n >= 1/2", ring, "inconclusive", "cannot tell"),
        ("not lambda_2 + lambda_n > 1/2", ring, "inconclusive", "cannot tell"),
        ("kappa >= 1.1 and beta <= 0.33", "agents = 3, alpha = 0.3, kappa = 1.1", "refuted", ""),
        ("lambda_2 == 1/4 and omega == 3/2", "agents = 3, kappa = 2, graph = 'path'", "refuted", ""),
        ("h <= 2 / (alpha + beta)", "agents = 9, kappa = 18.1507", "refuted", ""),
        ("h <= prop4_step", ring, "refuted", ""),
    ] {
        let found = check("rate", "0", &format!("where = '{condition}'\nover = {{{over}}}"), "");
        assert!(found["verdict"] == verdict && found["note"].to_string().contains(note), "{condition}: {found}");
    }
}

#[test]
fn a_narrow_domain_is_found() {
    let wide = "over = {agents = 3, kappa = {from = 1, to = 1000}}";
    let two_ranges = "over = {agents = 3, kappa = {from = 1, to = 1000}, radius = {from = 0.01, to = 100}}";
    for (condition, over) in [
        ("5 < kappa < 5.01", wide),
        ("5 < kappa < 5.000001", wide),
        ("kappa == 7.5", wide),
        ("5 < kappa < 5.01", two_ranges),
        ("abs(kappa - 3*c) < 0.001", two_ranges),
        ("n == 777", "over = {agents = {from = 2, to = 5000}, kappa = 2}"),
    ] {
        let rest = format!("where = '{condition}'\n{over}");
        assert_verdict(&check("multiplier", "lemma2_multiplier", &rest, ""), "holds");
        assert_verdict(&check("multiplier", "0.999 * lemma2_multiplier", &rest, ""), "refuted");
    }
    // The samples find the first piece of this domain, and the bound fails in the second only.
    let pieces = format!("where = 'kappa < 2 or 500 < kappa < 500.1'\n{wide}");
    assert_verdict(&check("multiplier", "min(lemma2_multiplier, 100)", &pieces, ""), "refuted");
}

#[test]
fn every_name_follows_the_claims_own_step() {
    let gamma = |step: &str| Folder::new().json(&format!("bounds --agents 3 --kappa 2 {step}"))["gamma"].to_string();
    assert_ne!(gamma("--step 0.01"), gamma(""));
    let rest = format!("step = '0.01'\nwhere = 'abs(gamma / {} - 1) < 1e-9'", gamma("--step 0.01"));
    assert_verdict(&check("rate", "prop4", &rest, "--agents 3 --kappa 2"), "holds");

    let range = "over = {agents = 3, kappa = {from = 1, to = 9}}";
    let pole = check("rate", "2 + 1 / (h - 0.0037)^2", &format!("step = 'kappa / 1000'\n{range}"), "");
    assert!(pole["note"].as_str().unwrap().contains("kappa = 3.7"), "{pole}");
    let guarded = "step = 'min(0.1, 1 / (beta - alpha))'\nwhere = 'kappa > 1'\nover = {agents = 3, kappa = [1, 2]}";
    assert_verdict(&check("rate", "prop4", guarded, ""), "holds");
}

#[test]
fn a_system_with_limits_is_checked_without_them_and_says_so() {
    let folder = Folder::new();
    let limited = "budget = 3\n[[costs]]\ncount = 2\nminimizer = 1\ncurvature = [1, 2]\nlimits = [0, 2]\n";
    let free = limited.replace("limits = [0, 2]", "");
    folder.write("limited.toml", limited).write("free.toml", free).write("c.toml", claim("x", "shift", "psi", ""));
    let says_so = |text: &str| text.contains("The paper has no limits");
    for command in ["check prop2 prop3 --cases 24", "check --claims c.toml"] {
        for format in ["text", "json", "junit"] {
            let output = |file: &str| folder.run(&format!("{command} --scenario {file} --format {format}")).stdout;
            assert!(says_so(&output("limited.toml")) && !says_so(&output("free.toml")), "{command}: {format}");
        }
        let first = |file: &str| folder.json(&format!("{command} --scenario {file}"))["claims"][0].take();
        assert_eq!(first("limited.toml")["certified_at"], first("free.toml")["certified_at"]);
    }
    let scenario = Scenario::from_toml(limited).unwrap();
    let conjectured = Conjecture::new(Quantity::Shift, |s| s.psi()).on(&scenario).check().unwrap();
    let checked = Harness::new().cases(24).scenario(scenario).check(&["prop3"]).unwrap().remove(0);
    for outcome in [conjectured, checked] {
        assert!(outcome.verdict() == Verdict::Holds && says_so(&outcome.to_string()), "{outcome}");
    }
}
