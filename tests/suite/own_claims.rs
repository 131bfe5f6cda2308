//! `check --claims`.

use serde_json::Value;

use crate::binary::{Folder, assert_close};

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
