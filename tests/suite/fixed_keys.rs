//! What a user gave stays as given while a claim ranges over something else, or a note says why not.

use rcdcheck::{Conjecture, Quantity, Scenario, Verdict};

use crate::binary::{Folder, Run};
use crate::verdicts::{assert_verdict, check, claim};

/// Checks a true claim whose `where` describes the systems that should be meant, and counts those.
#[track_caller]
fn assert_systems(folder: &Folder, flags: &str, over: &str, condition: &str, count: u64) -> Run {
    let claim = "[[claim]]\nid = 'x'\nquantity = 'multiplier'\nbound = '1e12'";
    folder.write("c.toml", format!("{claim}\nwhere = '{condition}'\nover = {{{over}}}"));
    let run = folder.run(&format!("check --claims c.toml --format json {flags}"));
    assert_eq!(run.status, 0, "{flags}, {over}: {run:?}");
    assert_eq!(run.json()["claims"][0]["cases"], count, "{flags}, {over}: {run:?}");
    run
}

#[test]
fn a_class_that_is_given_as_a_list_stays_fixed() {
    let folder = Folder::new();
    for (flags, over, condition) in [
        ("--beta 10,10,10", "kappa = [2, 20]", "beta == 10"),
        ("--beta 5,10,10", "kappa = [2, 20]", "beta == 10 and (alpha == 2.5 or alpha == 0.25)"),
        ("--beta 0.5,0.25,0.5", "kappa = [2, 20]", "beta == 0.5"),
        ("--beta 10 --center 1", "kappa = [2, 20]", "beta == 10 and c == 2"),
        ("--kappa 2,2,4", "beta = [8, 16]", "kappa == 4 and alpha >= 2"),
        ("--kappa 2,2,4", "alpha = [2, 3]", "kappa == 4"),
        ("--alpha 1,2,2 --beta 10", "kappa = [2, 3]", "alpha == 1 and beta <= 6"),
    ] {
        assert_systems(&folder, &format!("--agents 3 {flags}"), over, condition, 2);
    }
    let tight = "[[claim]]\nid = 'x'\nquantity = 'multiplier'\nbound = '10*(b+c*a_sum)/a_norm^2'\nover.kappa = [2, 20]";
    assert_eq!(folder.write("c.toml", tight).run("check --claims c.toml --agents 3 --beta 10,10,10").status, 0);
}

#[test]
fn variation_can_range_and_stay() {
    let folder = Folder::new();
    folder.write("s.toml", "costs = [{minimizer = 1, curvature = 1}, {minimizer = 2, curvature = 2}]");
    let condition = "alpha == 0.95 and beta == 2.1 or alpha == 0.9 and beta == 2.2";
    for flags in ["", "--variation 0.3", "--kappa 5"] {
        let run =
            assert_systems(&folder, &format!("--scenario s.toml {flags}"), "variation = [0.05, 0.1]", condition, 2);
        assert_eq!(run.stderr.contains("the given `kappa` is not used"), flags.contains("kappa"), "{run:?}");
    }
    folder.write("t.csv", "minimizer,curvature\n1,10\n2,20");
    assert_systems(&folder, "--scenario s.toml --variation 0.1", "agents = 't.csv'", "alpha == 9 and beta == 22", 1);
    let claim = "[[claim]]\nid = 'x'\nquantity = 'steady-state'\nbound = 'gamma'\nover.variation =";
    for values in ["[0.05, 0.1]", "{from = 0.05, to = 0.1}"] {
        let run = folder
            .write("c.toml", format!("{claim} {values}"))
            .run("check --claims c.toml --scenario s.toml --cases 2");
        assert_eq!(run.status, 0, "{run:?}");
    }
}

#[test]
fn a_given_budget_goes_before_the_demand_of_a_case() {
    let folder = Folder::new();
    folder.write("v.m", include_str!("../../examples/scenarios/valley.m"));
    for (flags, over, condition) in [
        ("--budget 200", "agents = 'v.m'", "b == 200"),
        ("--agents 3 --budget 1 --beta 1 --alpha 0.01 --radius 1000", "agents = 'v.m'", "b == 1"),
        ("", "budget = 200, agents = 'v.m'", "b == 200"),
        ("", "agents = 'v.m'", "b == 300"),
    ] {
        assert_systems(&folder, flags, over, condition, 1);
    }
}

#[test]
fn a_graph_under_over_is_matched_as_the_flag_is() {
    let folder = Folder::new();
    folder.write("t.csv", "name,bus,weight\nP,3,10\nQ,1,1\nR,2,1").write("g.csv", "from,to\n1,2\n1,3");
    let lambda = folder.json("bounds --kappa 2 --weights 10,1,1 --edges 2-3,2-1")["lambda_2"].clone();
    let condition = format!("abs(lambda_2 - {lambda}) < 1e-9");
    for (flags, over) in [("--agents t.csv", "graph = 'g.csv'"), ("", "graph = 'g.csv', agents = 't.csv'")] {
        let run = assert_systems(&folder, &format!("--kappa 2 {flags}"), over, &condition, 1);
        assert!(run.stderr.contains("taken as the agents' buses"), "{run:?}");
    }
    assert_systems(&folder, "--scenario @examples/scenarios/valley.m", "graph = ['branches', 'ring']", "n == 4", 2);
    folder.write("u.csv", "bus\n1\n2\n3");
    folder
        .write("c.toml", folder.read("c.toml").replace("['branches', 'ring']", "'g.csv', agents = ['t.csv', 'u.csv']"));
    let run = folder.run("check --claims c.toml --kappa 2");
    assert!(run.status == 2 && run.stderr.contains("write a claim for each"), "{run:?}");
}

#[test]
fn a_step_that_gives_way_to_a_formula_is_named() {
    let folder = Folder::new();
    folder.write("c.toml", "[[claim]]\nid = 'x'\nquantity = 'rate'\nbound = '1'\nstep = '1/(3*beta)'");
    for flags in ["", "--step 0.6"] {
        let run = folder.run(&format!("check --claims c.toml --agents 3 --kappa 2 {flags}"));
        assert_eq!(
            (run.status, run.stderr.contains("the given `step` is not used")),
            (0, !flags.is_empty()),
            "{run:?}"
        );
    }
}

#[test]
fn a_stated_beta_stays_while_alpha_ranges() {
    let exact = "(b + c*a_sum) / a_norm^2";
    let system = "--agents 3 --beta 10";
    assert_verdict(
        &check("multiplier", &format!("10 * alpha * {exact}"), "over = {alpha = [0.1, 1]}", system),
        "refuted",
    );
    assert_verdict(&check("multiplier", &format!("10 * {exact}"), "over = {alpha = [1, 5]}", system), "holds");
}

#[test]
fn what_was_stated_stays_for_a_closure_and_in_a_report() {
    // The worst multiplier is 4β/3, so this bound is tight at β = 10.
    let with_costs = "[[costs]]\ncount = 3\nminimizer = 1\ncurvature = [1, 10]";
    for (text, verdict) in [
        ("agents = 3\nbeta = 10", Verdict::Holds),
        (with_costs, Verdict::Holds),
        ("agents = 3\nkappa = 10", Verdict::Refuted),
    ] {
        let conjecture = Conjecture::new(Quantity::Multiplier, |_| 40.0 / 3.0).on(&Scenario::from_toml(text).unwrap());
        assert_eq!(conjecture.over("alpha", [1, 5]).check().unwrap().verdict(), verdict, "{text}");
    }
    let folder = Folder::new();
    folder.write("c.toml", claim("x", "multiplier", "15", "over = {alpha = [1, 5]}"));
    let run = folder.run("report --claims c.toml --agents 2 --beta 10 --update-probability 1 --out out");
    assert_eq!(run.status, 0, "{run:?}");
}

#[test]
fn stated_probabilities_stay_while_the_graph_ranges() {
    let system = "--agents 3 --kappa 2 --probabilities 0.9,0.1";
    let rest = "where = 'lambda_2 < 0.1'\nover = {graph = ['path', 'star']}";
    assert_eq!(check("rate", "prop4", rest, system)["cases"], 2);
}

#[test]
fn a_fixed_key_that_cannot_stay_is_named() {
    let folder = Folder::new();
    for (over, system, note) in [
        ("kappa = [2, 3]", "--agents 3 --alpha 1 --beta 10", "the given `beta` is not used"),
        ("kappa = [2, 3]", "--agents 3 --beta 10", "`alpha` is taken as beta/kappa"),
        ("weights = [1, 2]", "--agents 3 --kappa 2", "the given `agents` is not used"),
        (
            "graph = 'ring'",
            "--edges 1-2,2-3 --probabilities 0.9,0.1 --kappa 2",
            "the given `probabilities` is not used",
        ),
    ] {
        folder.write("c.toml", claim("x", "shift", "psi", &format!("over = {{{over}}}")));
        let run = folder.run(&format!("check --claims c.toml {system}"));
        assert!(run.status == 0 && run.stderr.contains(note), "{run:?}");
    }
}
