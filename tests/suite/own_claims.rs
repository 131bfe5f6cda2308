//! `check --claims`.

use serde_json::Value;

use crate::binary::{Folder, Run, assert_close};
use crate::verdicts::claim;

/// The exit status, and the claim's entry.
fn check(quantity: &str, bound: &str, rest: &str) -> (i32, Value) {
    let text = format!("[[claim]]\nid = 'mine'\nquantity = '{quantity}'\nbound = '{bound}'\n{rest}");
    let run = Folder::new().write("c.toml", text).run("check --claims c.toml --cases 24 --boxes 20000 --format json");
    (run.status, run.json()["claims"][0].take())
}

#[test]
fn a_twentieth_of_a_percent_decides_and_a_tight_bound_holds() {
    let wide = "[claim.over]\nagents = [2, 7]\nkappa = {from = 1, to = 1e4}\nalpha = 0.3\nradius = 0.7";
    let complete = "step = '1/β'\n[claim.over]\nagents = [2, 3, 8]\nkappa = {from = 1, to = 100}";
    for (quantity, tight, rest) in [
        ("multiplier", "β * (b + c*a_sum) / a_norm^2 * SCALE", wide),
        ("shift", "4 * c^2 * (1 - 1/n) * SCALE", "over = {agents = {from = 2, to = 1e6}, kappa = 1, radius = 0.1}"),
        ("minimizer", "sqrt(n*c^2 + b^2/n) * SCALE", "over = {agents = [2, 3, 4], kappa = 1}"),
        ("rate", "1 - (2*h*α - h^2*α^2) * lambda_2 / SCALE", complete),
    ] {
        for (scale, status, verdict) in [("0.9995", 1, "refuted"), ("1", 0, "holds"), ("1.0005", 0, "holds")] {
            let (found, claim) = check(quantity, &tight.replace("SCALE", scale), rest);
            assert_eq!((found, &claim["verdict"]), (status, &Value::from(verdict)), "{tight} at {scale}: {claim}");
            match status {
                0 => ["smallest_gap", "largest_gap"]
                    .iter()
                    .for_each(|end| assert_close(&claim[end]["ratio"], scale.parse().unwrap(), 1e-5)),
                _ => assert_eq!(
                    (&claim["evidence"], &claim["witness"]["scenario"]["agents"]),
                    (&Value::from("exact"), &Value::from(2))
                ),
            }
        }
    }
}

#[test]
fn the_search_finds_a_dip_between_the_samples() {
    let (status, claim) = check(
        "multiplier",
        "lemma2_multiplier * (0.9995 + (log(kappa/37))^2 * 3)",
        "over = {agents = 3, kappa = {from = 1, to = 1e4}}",
    );
    assert_eq!(status, 1);
    assert_close(&claim["witness"]["scenario"]["kappa"], 37.0, 0.02);
}

#[test]
fn what_is_empty_undefined_or_undecided_is_named_and_never_passes() {
    let range = "over = {agents = 3, kappa = {from = 1, to = 100}}";
    for (bound, rest, note) in [
        ("psi", format!("where = 'kappa > 100'\n{range}"), "the domain is empty"),
        ("psi", "over = {agents = [], kappa = 2}".to_owned(), "the domain is empty"),
        ("psi + 1/(kappa - 1)", range.to_owned(), "undefined at agents = 3, kappa = 1"),
        ("psi + 1/(kappa - 3.7)^2", range.to_owned(), "near agents = 3, kappa = 3.7"),
        ("psi + sqrt(abs(kappa - 50) - 0.001)", range.to_owned(), "kappa = 50"),
        ("psi + 1/(n - 777)^2", "over = {agents = {from = 2, to = 5000}, kappa = 2}".to_owned(), "agents = 777"),
        (
            "psi / p",
            "over = {agents = 3, kappa = 2, probabilities = [0.5, 0.25, 0.25]}".to_owned(),
            "`p` needs uniform probabilities",
        ),
        ("13", "over = {agents = 3, kappa = 5, dimension = 1}".to_owned(), "not above the bracket"),
    ] {
        let (status, claim) = check("shift", bound, &rest);
        assert!(
            status == 3 && claim["verdict"] == "inconclusive" && claim["note"].as_str().unwrap().contains(note),
            "{bound}: {claim}"
        );
    }
    for (bound, condition) in [
        ("psi + 1/(kappa - 1)", "kappa > 1"),
        ("psi + sqrt(beta - alpha)", "kappa >= 1"),
        ("psi + 1/(n - 2.5)^2", "n > 0"),
    ] {
        let rest = format!(
            "where = '{condition}'\nover = {{agents = {{from = 2, to = 4}}, alpha = {{from = 0.1, to = 3}}, kappa = {{from = 1, to = 9}}}}"
        );
        assert_eq!(check("shift", bound, &rest).0, 0, "{bound}");
    }
}

#[test]
fn the_worked_example_is_within_nineteen_percent() {
    let found = Folder::new().json("check --claims @examples/claims.toml --cases 60 --boxes 1 shift-closed-form");
    let largest = found["claims"][0]["largest_gap"]["ratio"].as_f64().unwrap();
    assert!(1.1 < largest && largest < 1.19, "{largest}");
}

#[test]
fn an_id_stays_text_in_junit_and_a_scenario_fills_in_the_rest() {
    let folder = Folder::new();
    folder.write("c.toml", "[[claim]]\nid = '<b>&\"]]>'\nquantity = 'shift'\nbound = 1\nover = {kappa = 2}");
    let run = folder.run("check --claims c.toml --scenario @examples/scenarios/ring.toml --format junit");
    let junit = roxmltree::Document::parse(&run.stdout).unwrap();
    let failure = junit.descendants().find(|node| node.has_tag_name("failure")).unwrap();
    assert_eq!((run.status, failure.parent().unwrap().attribute("name")), (1, Some("<b>&\"]]>")));
    folder.write(
        "d.toml",
        "[[claim]]\nid = 'a'\nquantity = 'shift'\nbound = 'psi'\nover = {weights = [[1, 2], [1, 2, 3]], kappa = 2}",
    );
    assert_eq!(folder.json("check --claims d.toml --scenario @examples/scenarios/ring.toml")["claims"][0]["cases"], 2);
    assert!(failure.text().unwrap().contains("agents = 12"));
}

#[test]
fn a_narrow_dip_is_refuted() {
    let dip = "prop2 * min(1, 0.01 + 1000*abs(kappa - 7.3217))";
    let (status, claim) = check("shift", dip, "over = {agents = 5, kappa = {from = 1, to = 100}}");
    assert!(status == 1 && claim["evidence"] == "exact" && claim["proved"] == false, "{claim}");
    assert_eq!(claim.get("proved_within"), Some(&Value::Null));
    assert_close(&claim["witness"]["scenario"]["kappa"], 7.3217, 1e-4);
}

#[test]
fn proposition_2_is_proved_on_its_range() {
    let found =
        Folder::new().json("check --claims @examples/claims.toml --cases 16 prop2-equal-weights --require-proof");
    assert_eq!(found["claims"][0]["proved"], true, "{found}");
}

#[test]
#[ignore = "millions of boxes; CI runs it"]
fn every_example_claim_is_proved_and_the_conjectures_nearly() {
    let found = Folder::new().json("check --claims @examples/claims.toml --cases 16 --require-proof 1.001");
    let claims = found["claims"].as_array().unwrap();
    let proved: Vec<bool> = claims.iter().map(|claim| claim["proved"] == true).collect();
    assert_eq!(proved, [false, false, false, true, true], "{found}");
    for conjecture in &claims[..2] {
        let factor = conjecture["proved_within"].as_f64().unwrap();
        assert!(1.0 < factor && factor <= 1.001 && conjecture["evidence"] == "certified", "{conjecture}");
    }
}

#[test]
fn a_required_proof_that_is_missing_fails_and_names_the_open_boxes() {
    let folder = Folder::new();
    let tight = "bound = 'exact_shift'\nover = {agents = 3, kappa = {from = 1, to = 100}}";
    folder.write("c.toml", format!("[[claim]]\nid = 'tight'\nquantity = 'shift'\n{tight}"));
    let run = |flags: &str| folder.run(&format!("check --claims c.toml --cases 8 {flags}"));
    assert_eq!(["", "--require-proof 1.0001", "--require-proof"].map(|flags| run(flags).status), [0, 0, 3]);
    let text = run("--require-proof").stdout;
    for words in ["proved within 1.0000", "the worst open box is agents = 3, kappa = [", "a proof was required"] {
        assert!(text.contains(words), "{text}");
    }
    assert!(run("--require-proof --format junit").stdout.contains("<error type=\"unproved\""));

    let starved = run("--boxes 20 --require-proof 1.001 --format json");
    let claim = &starved.json()["claims"][0];
    assert!(starved.status == 3 && claim["verdict"] == "holds" && claim["open"]["out_of_boxes"] == true, "{claim}");
    assert_eq!(["--boxes 0", "--require-proof 0.5", "--require-proof nan"].map(|flags| run(flags).status), [2; 3]);
}

#[test]
fn the_papers_claims_are_not_called_proved() {
    let found = Folder::new().json("check prop2 --cases 24");
    let claim = &found["claims"][0];
    assert_eq!([claim.get("proved"), claim.get("proved_within")], [Some(&false.into()), Some(&Value::Null)]);
}

#[test]
fn the_steady_state_is_certified_at_points_only() {
    let (status, claim) = check("steady-state", "gamma", "over = {agents = 2, kappa = {from = 1, to = 2}}");
    assert!(status == 0 && claim["proved"] == false && claim["unproved_because"].is_string(), "{claim}");
}

#[test]
fn a_step_that_names_one_agents_weight_is_not_proved_for_another() {
    let folder = Folder::new();
    let over = "over = {weights = [1, 2, 3], kappa = {from = 1, to = 2}}";
    folder.write("c.toml", format!("[[claim]]\nid = 'x'\nquantity = 'rate'\nbound = 1\nstep = '0.1 * a_i'\n{over}"));
    let claim = &folder.json("check --claims c.toml --cases 8")["claims"][0];
    assert!(claim["proved"] == false && claim["unproved_because"].as_str().unwrap().contains("a_max"), "{claim}");
}

/// The whole run of one claim.
fn run_claim(quantity: &str, bound: &str, rest: &str, flags: &str) -> Run {
    Folder::new().write("c.toml", claim("x", quantity, bound, rest)).run(&format!("check --claims c.toml {flags}"))
}

#[test]
fn a_rate_is_searched_and_required_by_its_progress() {
    // Near one κ it promises five times the true progress, and there the factor is within 1.0002 of the truth.
    let spike = "1 - lambda_2 / kappa * (1 + 9 * max(0, 1 - abs(kappa - 37000) / 50))";
    let rings = "step = '1/beta'\nover = {graph = 'ring', agents = {from = 3, to = 4}, kappa = {from = 1, to = 1e5}}";
    let run = run_claim("rate", spike, rings, "--cases 8 --require-proof 1.001 --format json");
    assert_eq!(run.status, 1, "{run:?}");
    assert_close(&run.json()["claims"][0]["witness"]["scenario"]["kappa"], 37_000.0, 2e-3);

    // With too few boxes to find that, the factor on the rate is close, and the demand is still not met.
    let narrow = "step = '1/beta'\nover = {agents = 4, kappa = {from = 2e4, to = 1e5}}";
    let spike = spike.replace("/ 50", "/ 1e-6");
    let run = run_claim("rate", &spike, narrow, "--cases 8 --boxes 9 --require-proof 1.001 --format json");
    let found = &run.json()["claims"][0];
    assert!(run.status == 3 && found["proved_within"].as_f64().unwrap() < 1.001, "{found}");
    assert!(found["progress_proved_within"].as_f64().unwrap() >= 5.0, "{found}");
    assert!(run_claim("rate", &spike, narrow, "--cases 8 --boxes 9").stdout.contains("progress proved within"));
}

#[test]
fn a_decay_is_judged_like_a_rate() {
    let spike = "1 - lambda_2 / kappa * (1 + 9 * max(0, 1 - abs(kappa - 37000) / 50))";
    let over = "step = '1/beta'\nover = {agents = 40, kappa = {from = 1, to = 1e5}}";
    assert_eq!(check("decay", spike, over).1["verdict"], "refuted");
    assert_eq!(check("decay", "1 - lambda_2 / kappa", over).1["proved"], true);
}

#[test]
fn the_corner_where_a_rate_and_its_formula_reach_zero_is_closed() {
    let over = "step = '1/beta'\nover = {agents = {from = 2, to = 10}, kappa = {from = 1, to = 100}}";
    let run = run_claim("rate", "1 - lambda_2/kappa", over, "--cases 8 --require-proof --format json");
    assert!(run.status == 0 && run.json()["claims"][0]["proved_within"] == 1.0, "{run:?}");
    // Among many numbers of agents it stays tight, and both factors are still close.
    let (_, found) = check("rate", "1 - lambda_2/kappa", &over.replace("to = 10}", "to = 1e6}"));
    for figure in ["proved_within", "progress_proved_within"] {
        assert!(found[figure].as_f64().is_some_and(|factor| factor <= 1.001), "{found}");
    }
}

#[test]
fn the_rate_on_the_complete_graph_is_known_at_any_size() {
    for agents in [301, 1_000_000] {
        let over = format!("step = '1/beta'\nover = {{agents = {agents}, kappa = {{from = 1, to = 100}}}}");
        let (status, found) = check("rate", "1 - 1/((n-1)*kappa)", &over);
        assert!(status == 0 && found["verdict"] == "holds" && found["proved"] == true, "{found}");
        // At κ = 100 the true progress is 1.99 times the promised.
        assert_close(&found["largest_gap"]["ratio"], 1.99, 1e-9);
        let (status, found) = check("rate", "1 - 1.0005/((n-1)*kappa)", &over);
        assert!(status == 1 && found["evidence"] == "exact", "{}", found["note"]);
        assert_close(&found["witness"]["measured"], 1.0 - 1.0 / f64::from(agents - 1), 1e-15);
    }
}

#[test]
fn a_box_is_split_until_the_one_value_that_fails_is_found() {
    let pinhole = "lemma2_multiplier * min(1.5, 0.5 + 1e8 * (abs(n - 3) + sqrt(abs(b - 0.4))))";
    let over = "over = {agents = {from = 2, to = 6}, kappa = 2, budget = {from = 0, to = 40}}";
    let (status, found) = check("multiplier", pinhole, over);
    let witness = &found["witness"]["scenario"];
    assert!(status == 1 && witness["agents"] == 3, "{found}");
    assert_close(&witness["budget"], 0.4, 0.0);
}

/// Two scalar agents, whose steady state takes a small program.
const PAIR: &str = "agents = 2, dimension = 1";

#[test]
fn the_steady_state_searches_its_condition() {
    let range = format!("over = {{{PAIR}, kappa = {{from = 1, to = 100}}}}");
    let (status, found) = check("steady-state", "gamma", &format!("where = '9 <= kappa <= 9.5'\n{range}"));
    assert!(status == 0 && found["verdict"] == "holds", "{found}");
    // The bound is true in the piece that the samples find. In the other it is negative, which takes no simulation.
    let pieces = format!("where = 'kappa <= 1.5 or 9 <= kappa <= 9.5'\n{range}");
    let (status, found) = check("steady-state", "10 * (5 - kappa)", &pieces);
    assert_eq!(status, 1, "{found}");
    assert_close(&found["witness"]["scenario"]["kappa"], 9.25, 0.03);
}

#[test]
fn a_dip_in_a_bound_on_the_steady_state_is_found() {
    let dip = "min(gamma, 1e9 * abs(kappa - 3.21) - 1)";
    let (status, found) = check("steady-state", dip, &format!("over = {{{PAIR}, kappa = {{from = 1, to = 9}}}}"));
    assert_eq!(status, 1, "{found}");
    assert_close(&found["witness"]["scenario"]["kappa"], 3.21, 1e-6);
}

#[test]
fn a_condition_guards_the_step_of_every_quantity() {
    let rest = format!("where = 'kappa > 1'\nstep = '0.1/(kappa - 1)'\nover = {{{PAIR}, kappa = [1, 2]}}");
    for quantity in ["steady-state", "decay", "rate"] {
        let (status, found) = check(quantity, "1e6", &rest);
        assert!(status == 0 && found["cases"] == 1, "{found}");
    }
}

#[test]
fn a_formula_can_name_the_probability_of_an_update() {
    let over = format!("over = {{{PAIR}, kappa = 2, update_probability = {{from = 0.5, to = 0.999}}}}");
    let (status, found) = check("steady-state", "40 * (1 - update_probability) * n^2", &over);
    assert!(status == 0 && found["verdict"] == "holds", "{found}");
    let names = "where = 'p_U == 0.8 and update_probability == 0.8 and rho_R == 1/4'";
    let over = "over = {agents = 2, kappa = 2, update_probability = [0.5, 0.8]}";
    assert_eq!(check("shift", "psi", &format!("{names}\n{over}")).1["cases"], 1);
}

#[test]
fn only_costs_of_the_agents_own_classes_refute() {
    let folder = Folder::new();
    let run = |quantity: &str, bound: &str, flags: &str| {
        folder.write("c.toml", claim("x", quantity, bound, "over = {kappa = 1.1}"));
        folder.run(&format!("check --claims c.toml --agents 2 --alpha 1,10 {flags}"))
    };
    // One class that holds both agents has a shift far above 10, and their own have one near 7.
    let open = run("shift", "10", "--format json");
    let found = open.json();
    assert!(open.status == 3 && found["own_classes"] == true && found["claims"][0]["own_classes"] == true, "{found}");
    for format in ["text", "junit"] {
        assert!(run("shift", "10", &format!("--format {format}")).stdout.contains("classes of their own"));
    }
    for (quantity, bound) in [("shift", "6"), ("multiplier", "2"), ("rate", "0.001")] {
        let refuted = run(quantity, bound, "--center 0,0.5 --budget -3");
        assert_eq!(refuted.status, 1, "{refuted:?}");
        // Reading the witness checks each cost against the class of its place.
        let lines = refuted.stdout.lines().filter_map(|line| line.strip_prefix("    "));
        let witness = lines.collect::<Vec<_>>().join("\n");
        assert!(witness.contains("alpha = [1, 10]") && witness.contains("budget = -3"), "{witness}");
        rcdcheck::Scenario::from_toml(&witness).unwrap();
    }
}

#[test]
fn a_witness_shows_its_violation_with_true_digits() {
    // The worst multiplier is 8/3, and the worst rate 2/3.
    for (quantity, bound, keys, shown) in [
        ("multiplier", "0.9", "kappa = 2", "measured 2.66666 against the bound 0.9,"),
        ("multiplier", "2.666664", "kappa = 2", "measured 2.666666 against the bound 2.666664,"),
        ("rate", "1/3", "kappa = 1, step = 1", "measured 0.666666 against the bound 0.333334,"),
    ] {
        let agents = if quantity == "rate" { 4 } else { 3 };
        let text = run_claim(quantity, bound, &format!("over = {{agents = {agents}, {keys}}}"), "").stdout;
        assert!(text.contains(shown), "{text}");
    }
}

#[test]
fn a_witness_keeps_the_budget_that_its_claim_depends_on() {
    let (status, found) = check("rate", "0", "where = 'b > 1'\nover = {agents = 3, kappa = 2, budget = 5}");
    assert!(status == 1 && found["witness"]["scenario"]["budget"] == 5, "{found}");
}

#[test]
fn what_plays_no_part_in_a_verdict_is_named() {
    let point = "over = {agents = 3, kappa = 2}";
    let with = |keys: &str| point.replace('}', &format!(", {keys}}}"));
    for (quantity, bound, rest, flags, note) in [
        ("shift", "psi", point.to_owned(), "--kappa 5", "the given `kappa` is not used"),
        ("shift", "psi", with("graph = 'ring'"), "", "`graph` plays no part"),
        ("rate", "1", point.to_owned(), "--norm euclidean", "`norm` plays no part"),
        ("rate", "1", with("budget = 2"), "", "`budget` plays no part"),
        ("rate", "1", with("rule = 'rcd-local'"), "", "`rule` plays no part"),
        ("decay", "1", with("momentum = 0.5"), "", "`momentum` plays no part"),
        ("shift", "psi", point.to_owned(), "--cases 9", "--cases plays no part"),
        ("shift", "psi", point.to_owned(), "--boxes 9", "--boxes plays no part"),
        ("shift", "psi", point.to_owned(), "--seed 9", "--seed plays no part"),
        ("shift", "0", format!("expect = 'refuted'\n{point}"), "--require-proof", "--require-proof plays no part"),
    ] {
        let run = run_claim(quantity, bound, &rest, flags);
        assert!(run.status == 0 && run.stderr.contains(note) && run.stderr.lines().count() == 1, "{note}: {run:?}");
    }
    let used = "over = {agents = 3, kappa = {from = 1, to = 2}, graph = 'ring', update_probability = 0.9}";
    let run = run_claim("shift", "psi / lambda_2 / p_U", used, "--budget 2 --cases 8 --boxes 900 --seed 9");
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
    let run = Folder::new().run("check prop2 --agents 3 --kappa 2 --step 0.1 --cases 24");
    assert_eq!(run.stderr, "note: `step` plays no part in the claims that were checked\n");
}
