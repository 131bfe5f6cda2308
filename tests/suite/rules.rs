//! Rules and a moving budget, through the commands.

use crate::binary::{Folder, assert_close};

const HEAVY_BALL: &str = "[rule]\nmemory = ['v']\nnext.v = 'momentum*v - h*Q(g)'\nnext.x = 'x + momentum*v - h*Q(g)'\n";
const SYSTEM: &str = "--agents 3 --graph path --kappa 2 --step 0.4 --momentum 0.2";

#[test]
fn a_rule_from_a_file_travels_with_its_certificate_and_its_witness() {
    let folder = Folder::new();
    folder.write("rules/own.toml", HEAVY_BALL).write("bare.toml", &HEAVY_BALL["[rule]\n".len()..]);
    let named = folder.json(&format!("worst decay {SYSTEM} --rule heavy-ball"));
    let own = folder.json(&format!("worst decay {SYSTEM} --rule rules/own.toml --certificate c.json --witness w.toml"));
    assert_eq!((&own["lower"], &own["upper"], &own["converges"]), (&named["lower"], &named["upper"], &true.into()));
    assert_eq!(folder.json(&format!("worst decay {SYSTEM} --rule bare.toml"))["upper"], own["upper"]);
    assert_eq!(folder.json("worst decay w.toml")["upper"], own["upper"]);
    assert_eq!(folder.json("verify c.json")["certificates"][0]["scenario"]["rule"]["memory"][0], "v");

    folder.write("rules/system.toml", "rule = 'own.toml'");
    assert_eq!(folder.json(&format!("worst decay rules/system.toml {SYSTEM}"))["upper"], own["upper"]);
}

#[test]
fn bad_keys_are_named() {
    let folder = Folder::new();
    folder.write("bad.toml", "next.x = 'x - h*g'");
    for (keys, cause) in [
        ("--rule bad.toml", "bad.toml: rule.next.x: breaks the budget"),
        ("--rule nestrov", "nesterov"),
        ("--rule nesterov", "momentum: is missing"),
        ("--rule block --block-size 4", "block_size: is 4"),
        ("--budget-probability 0.1 --budget-radius 1", "updates leave only 0.05"),
        ("--budget-probability 0.01", "budget_radius: is missing"),
        ("--budget-radius 1", "budget_probability: is missing"),
    ] {
        let run = folder.run(&format!("simulate --agents 3 --kappa 2 {keys}"));
        assert!(run.status == 2 && run.stderr.contains(cause), "{keys}: {run:?}");
    }
    assert!(folder.run("bounds --agents 3 --kappa 2 --momentum 0.5").stderr.contains("`momentum` has no effect"));
}

#[test]
fn the_papers_results_stay_about_its_rule_and_say_so() {
    let folder = Folder::new();
    for command in ["bounds", "worst rate"] {
        let plain = folder.json(&format!("{command} --agents 3 --kappa 2"));
        let mut other = folder.json(&format!("{command} --agents 3 --kappa 2 --rule rcd-local"));
        assert_eq!(other.as_object_mut().unwrap().remove("own_rule"), Some(true.into()));
        assert_eq!(other, plain);
    }
    let checked = folder.run("check prop4 --agents 3 --kappa 2 --rule rcd-local");
    assert!(checked.status == 0 && checked.stdout.contains("about its own rule"), "{checked:?}");
    let simulated = folder.json("simulate --agents 3 --kappa 2 --rule rcd-local --runs 4");
    assert!(
        simulated["gamma"].is_null() && simulated["gamma_uniform"].is_null() && simulated["certified_bound"].is_f64()
    );
}

#[test]
fn a_claim_on_the_decay_follows_the_rule() {
    let folder = Folder::new();
    let claim = |id: &str, bound: &str, expect: &str| {
        format!(
            "[[claim]]\nid = '{id}'\nquantity = 'decay'\nbound = '{bound}'\nstep = '1/beta'\nexpect = '{expect}'\n\
             [claim.over]\nagents = [3, 4]\nkappa = {{ from = 1.5, to = 4 }}\nrule = 'block'\nblock_size = 3\n"
        )
    };
    folder.write(
        "c.toml",
        claim("true", "1 - 2/((n-1)*kappa)", "holds") + &claim("false", "1 - 4/((n-1)*kappa)", "refuted"),
    );
    let claims = &folder.json("check --claims c.toml --cases 20")["claims"];
    assert_eq!((&claims[0]["verdict"], &claims[1]["verdict"]), (&"holds".into(), &"refuted".into()));
    assert_eq!(claims[0]["proved"], false);
}

#[test]
fn limits_are_kept_by_blocks_and_refused_with_momentum() {
    let folder = Folder::new();
    let costs = "costs = [{coefficients = [1, 0, 0], limits = [0, 1]}, {count = 3, coefficients = [1, 0, 0]}]";
    folder.write(
        "s.toml",
        format!("budget = 10\nupdate_probability = 1\nnorm = 'euclidean'\nstart = [0, 1, 2, 7]\n{costs}"),
    );
    let blocks = folder.json("simulate s.toml --rule block --block-size 3 --runs 4 --events 2000");
    assert_close(&(1.0 + blocks["steady_state"]["mean"].as_f64().unwrap()).into(), 1.0, 1e-12);
    assert!(folder.run("simulate s.toml --rule nesterov --momentum 0.1").stderr.contains("ignore_limits"));
}
