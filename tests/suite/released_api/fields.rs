//! Every command's JSON fields, and the kind of value that each holds. A document may gain fields.

use serde_json::Value;

use crate::binary::Folder;

/// The values at a path such as `claims[].witness.bound`, where `[]` stands for the entries of a list.
fn at<'a>(value: &'a Value, path: &str) -> Vec<&'a Value> {
    let mut found = vec![value];
    for step in path.replace("[]", ".[]").split('.').filter(|step| !step.is_empty()) {
        found = match step {
            "[]" => found.into_iter().filter_map(Value::as_array).flatten().collect(),
            key => found.into_iter().filter_map(|value| value.get(key)).collect(),
        };
    }
    found
}

struct Printed {
    line: String,
    document: Value,
}

impl Printed {
    fn by(folder: &Folder, line: &str) -> Self {
        Self { line: line.to_owned(), document: folder.run(&format!("{line} --format json")).json() }
    }

    /// Each of the fields, which spaces separate, is of this kind somewhere under `parent`.
    #[track_caller]
    fn has(&self, is_of_kind: fn(&Value) -> bool, parent: &str, fields: &str) -> &Self {
        for field in fields.split_whitespace() {
            let found = at(&self.document, &format!("{parent}.{field}"));
            assert!(found.iter().copied().any(is_of_kind), "`{}`: {parent}.{field} is {found:?}", self.line);
        }
        self
    }
}

const NUMBER: fn(&Value) -> bool = Value::is_number;
const TEXT: fn(&Value) -> bool = Value::is_string;
const TRUTH: fn(&Value) -> bool = Value::is_boolean;
const NULL: fn(&Value) -> bool = Value::is_null;
const LIST: fn(&Value) -> bool = Value::is_array;

const PAIR: &str = "--agents 2 --kappa 2";
const DISPATCH: &str = "names = ['a', 'b']
budget = 3
costs = [{ coefficients = [1, 0, 0], limits = [0, 1] }, { coefficients = [2, 1, 0], limits = [0, 9] }]";
/// All that the paper's bounds leave out, on the dispatch.
const UNCOVERED: &str = "d.toml --variation 0.1 --rule rcd-local --budget-probability 0.01 --budget-radius 1";
const CAVEATS: &str = "own_classes own_rule moving_budget without_limits";

#[test]
fn list_explain_and_completions_keep_their_fields() {
    let (folder, claim) = (Folder::new(), "id statement source domain expected reason");
    Printed::by(&folder, "list").has(TEXT, "claims[]", claim);
    Printed::by(&folder, "explain prop2").has(TEXT, "", claim).has(TEXT, "symbols[]", "symbol meaning");
    Printed::by(&folder, "completions bash").has(TEXT, "", "script");
}

#[test]
fn solve_keeps_its_fields() {
    let folder = Folder::new();
    let scenario = "costs = [{ minimizer = 0, curvature = 1 }, { minimizer = 1, curvature = 2 }]
start = [1, 0]
replacement = { agent = 1, minimizer = 0.5, curvature = 2 }";
    folder.write("s.toml", scenario).write("d.toml", DISPATCH);
    let always = "minimizer[][] multiplier[] cost minimizer_norm multiplier_norm agent_norm residual";
    Printed::by(&folder, "solve s.toml")
        .has(NUMBER, "", always)
        .has(NUMBER, "", "shift network_shift error factor")
        .has(NULL, "", "names")
        .has(LIST, "", "at_limit");
    Printed::by(&folder, "solve d.toml")
        .has(NUMBER, "", always)
        .has(NUMBER, "", "at_limit[] price budget")
        .has(TEXT, "", "names[]")
        .has(TRUTH, "", "unique");
}

#[test]
fn bounds_keeps_its_fields() {
    let folder = Folder::new();
    Printed::by(folder.write("d.toml", DISPATCH), &format!("bounds {UNCOVERED}"))
        .has(NUMBER, "", "agents edges lambda_2 lambda_n omega lemma1 lemma2_multiplier lemma2_agent")
        .has(NUMBER, "", "psi chi theta prop2 exact_shift prop4 prop5_corrected leverage_rate")
        .has(NUMBER, "", "step prop4_step remark6_corrected_step prop5_corrected_step leverage_step contracting_step")
        .has(NUMBER, "", "gamma gamma_sharpened sharpened_shift sharpened_factor gamma_uniform")
        .has(TEXT, "", "sharpened_inputs.shift sharpened_inputs.factor note")
        .has(TRUTH, "", CAVEATS);
}

#[test]
fn worst_and_verify_keep_their_fields() {
    let folder = Folder::new();
    let worst = |arguments: &str| {
        let printed = Printed::by(&folder, &format!("worst {arguments} {PAIR}"));
        printed
            .has(NUMBER, "", "lower upper bound gap")
            .has(TEXT, "", "quantity")
            .has(TRUTH, "", "certified closed lower_is_simulated")
            .has(LIST, "", "witness_files");
        printed
    };
    worst("shift --agent 1 --dimension 2 --search --certificate chosen.json --witness w.toml --sdpa p.dat-s")
        .has(NUMBER, "", "agent searched sdpa_scale")
        .has(TEXT, "", "witness_files[]");
    for quantity in ["network-shift", "minimizer", "multiplier", "agent"] {
        worst(quantity).has(NULL, "", "sdpa_scale");
    }
    worst("rate --certificate rate.json").has(NUMBER, "", "step paper_step contracting_step").has(NULL, "", "agent");
    worst("decay").has(NUMBER, "", "step").has(TRUTH, "", "converges").has(NULL, "", "agent sdpa_scale");
    worst("steady-state --dimension 1 --update-probability 0.5")
        .has(NUMBER, "", "upper_over_lower gamma_uniform step")
        .has(NUMBER, "adversary", "dimension runs events seed mean")
        .has(TEXT, "", "norm method adversary.replacement")
        .has(TRUTH, "", "diverges adversary.settled")
        .has(NULL, "", "agent sdpa_scale");
    Printed::by(folder.write("d.toml", DISPATCH), &format!("worst shift {UNCOVERED}"))
        .has(TRUTH, "", CAVEATS)
        .has(TEXT, "", "note");

    Printed::by(&folder, "verify chosen.json rate.json missing.json")
        .has(TRUTH, "", "valid certificates[].valid")
        .has(TEXT, "certificates[]", "file reason quantity lower upper scenario.graph")
        .has(NUMBER, "certificates[]", "agent dimension")
        .has(NULL, "certificates[]", "reason agent dimension")
        .has(NUMBER, "certificates[].scenario", "agents alpha kappa radius budget update_probability");
}

#[test]
fn simulate_and_tune_keep_their_fields() {
    let folder = Folder::new();
    Printed::by(&folder, &format!("simulate {PAIR} --runs 20 --update-probability 0.5"))
        .has(NUMBER, "", "runs events seed budget_drift gamma gamma_sharpened gamma_uniform certified_bound")
        .has(NUMBER, "steady_state", "mean low high")
        .has(NUMBER, "gap_factors[]", "factor remaining")
        .has(TEXT, "", "replacement norm gap_factors[].cause")
        .has(TRUTH, "", "settled diverged within_limits");
    Printed::by(&folder, &format!("tune {PAIR} --for decay"))
        .has(
            NUMBER,
            "",
            "before after step edges[][] probabilities[] lambda_2 simulated_before simulated_after curve[][]",
        )
        .has(TEXT, "", "quantity")
        .has(TRUTH, "", "probabilities_tuned")
        .has(NULL, "", "norm momentum");
}

#[test]
fn check_keeps_its_fields() {
    let folder = Folder::new();
    Printed::by(folder.write("d.toml", DISPATCH), &format!("check prop1 --cases 20 --scenario {UNCOVERED}"))
        .has(NUMBER, "", "seed claims[].cases claims[].closest_approach")
        .has(LIST, "", "not_applicable claims[].certified_at")
        .has(TRUTH, "", CAVEATS)
        .has(TEXT, "", "note")
        .has(TEXT, "claims[]", "id verdict expected evidence")
        .has(TRUTH, "claims[]", "as_expected proved without_limits papers_events")
        .has(NULL, "claims[]", "proved_within smallest_gap largest_gap");

    let claims = "claim = [
{ id = 'unfinished', quantity = 'shift', bound = 'prop2', over = { agents = 2, kappa = { from = 1, to = 1e6 }, budget = { from = 1, to = 2 }, radius = { from = 1, to = 2 } } },
{ id = 'untried', quantity = 'decay', bound = '1', over = { agents = 2, rule = 'rcd-local', kappa = { from = 1, to = 1.01 } } },
{ id = 'undefined', quantity = 'shift', bound = '1 / 0', over = { agents = 2, kappa = 2 } },
{ id = 'false', quantity = 'steady-state', bound = '0.01', over = { agents = 2, kappa = 2, dimension = 1, update_probability = 0.5 } },
]";
    Printed::by(folder.write("c.toml", claims), "check --claims c.toml --cases 20 --boxes 1 --require-proof")
        .has(
            NUMBER,
            "claims[]",
            "proved_within boxes unmet_demand witness.measured witness.bound witness.scenario.agents",
        )
        .has(NUMBER, "claims[]", "smallest_gap.ratio largest_gap.ratio certified_at[].ratio")
        .has(NUMBER, "claims[]", "smallest_gap.at.agents largest_gap.at.agents certified_at[].at.agents")
        .has(NUMBER, "claims[].open", "count within.kappa[] worst.kappa[]")
        .has(TRUTH, "claims[].open", "out_of_boxes")
        .has(TEXT, "claims[]", "note unproved_because open.scaled_together[][] witness.statistics");
}

/// With no stored report, `--check` still prints its fields.
#[test]
fn report_keeps_its_fields() {
    let (folder, report) = (Folder::new(), format!("report {PAIR} --dimension 1 --update-probability 1"));
    Printed::by(&folder, &format!("{report} --check")).has(TRUTH, "", "stale").has(TEXT, "", "differences[]");
    Printed::by(&folder, &report).has(TEXT, "", "files[]");
}
