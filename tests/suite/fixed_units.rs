//! Units that their limits fix at one value.

use rcdcheck::{Certificate, Quantity, Scenario};
use serde_json::{Value, json};

use crate::binary::{Folder, assert_close};
use crate::dispatch_files::{assert_dispatch, assert_noted, assert_refused};
use crate::generators::{PAIR, case, lines};

#[test]
fn a_fixed_unit_blocks_no_command() {
    let folder = Folder::new();
    folder.write("fixed.m", case(&[PAIR[0], ("10 10", "2 0 0 2 3 1 0"), PAIR[1]]));
    folder.write("others.m", case(&PAIR).replace(" 2 100 ", " 2 90 "));
    folder.write("claims.toml", "[[claim]]\nid = 'wide'\nquantity = 'multiplier'\nbound = '1e3 * n'");
    for command in [
        "bounds",
        "worst shift",
        "simulate --runs 2 --events 50",
        "check prop2 --cases 3 --scenario",
        "check --claims claims.toml --scenario",
    ] {
        for flags in ["--graph branches", "--variation 0.1"] {
            let [fixed, others] =
                ["fixed.m", "others.m"].map(|file| folder.run(&format!("{command} {file} {flags} --format json")));
            assert_noted(&fixed, "agent 2 (`2`) at 10. Every command but `solve` leaves such an agent out");
            let numbers = |json: Value| {
                json.as_object().unwrap().values().filter(|value| value.is_number()).cloned().collect::<Vec<_>>()
            };
            assert_eq!(numbers(fixed.json()), numbers(others.json()), "{command} {flags}");
        }
    }
    for flags in ["", "--variation 0.1"] {
        let solved = folder.json(&format!("solve fixed.m {flags}"));
        assert_dispatch(&solved, &[54.0, 10.0, 36.0]);
        assert_close(&solved["cost"], 274.32 + 31.0 + 182.88, 1e-12);
    }
    assert_refused(
        &folder.run("bounds fixed.m --alpha 0.01 --beta 0.05"),
        "fixed.m: line 14: coefficients: the curvature",
    );
    folder.write("curved.m", case(&[PAIR[0], ("10 10", "2 0 0 3 0.01 3 1"), PAIR[1]]));
    assert_noted(&folder.run("bounds curved.m"), "bounds, which know no limits, let it move");
    assert_eq!(folder.json("bounds curved.m")["agents"], 3);
}

#[test]
fn every_key_with_a_value_for_each_agent_loses_the_fixed_ones() {
    let (curved, fixed) = ("{minimizer = 0, curvature = 2}", "{points = [[0, 0], [1, 5]], limits = [3, 3]}");
    let read = |keys: &str, costs: &[&str]| {
        Scenario::from_toml(&format!("{}\ncosts = [{}]", keys.replace("; ", "\n"), costs.join(", ")))
    };
    let all = [curved, fixed, curved, curved];
    for (with, without) in [
        (
            "budget = 10; weights = [1, 2, 3, 4]; names = ['a', 'b', 'c', 'd']",
            "budget = 4; weights = [1, 3, 4]; names = ['a', 'c', 'd']",
        ),
        (
            "budget = 3; alpha = [1, 9, 2, 1]; kappa = [2, 1, 3, 4]; center = [1, 7, 0, -1]",
            "budget = 0; alpha = [1, 2, 1]; kappa = [2, 3, 4]; center = [1, 0, -1]",
        ),
        (
            "budget = 6; start = [1, 3, 0, 2]; replacement = {agent = 3, minimizer = 1, curvature = 1}",
            "budget = 3; start = [1, 0, 2]; replacement = {agent = 2, minimizer = 1, curvature = 1}",
        ),
        ("budget = 4; graph = 'ring'; ignore_limits = true", "graph = 'ring'"),
        ("budget = 4; graph = 'star'", "edges = [[1, 2], [1, 3]]"),
        ("budget = 4; edges = [[2, 1], [2, 3], [2, 4]]", "edges = [[1, 2], [1, 3], [2, 3]]"),
        ("budget = 4; graph = 'path'; probabilities = [0.4, 0.4, 0.2]", "edges = [[1, 2], [2, 3]]"),
    ] {
        assert_eq!(read(with, &all).unwrap(), read(without, &[curved; 3]).unwrap(), "{with}");
    }
    for (keys, costs, cause) in [
        ("alpha = [1, 1, 1]", &all[..], "alpha: has 3 entries"),
        ("replacement = {agent = 2, minimizer = 1, curvature = 1}", &all[..], "replacement.agent: must be one of"),
        ("", &all[..2], "fewer than 2 agents are free to trade"),
    ] {
        assert!(read(keys, costs).unwrap_err().to_string().contains(cause), "{keys}");
    }
}

#[test]
fn a_witness_cannot_lose_an_agent_by_fixing_it() {
    let system = Scenario::from_toml("agents = 3\nkappa = 2\ndimension = 1").unwrap();
    let certificate = system.worst_case(Quantity::Multiplier).unwrap().certificate().unwrap().to_json();
    let mut document: Value = serde_json::from_str(&certificate).unwrap();
    document["witness"]["costs"] =
        json!([{"count": 2, "minimizer": -1, "curvature": 2}, {"coefficients": [0, 0, 0], "limits": [0, 0]}]);
    let error = Certificate::from_json(&document.to_string()).and_then(|altered| altered.verify()).unwrap_err();
    assert_eq!(error.key(), Some("witness.costs[2].limits"), "{error}");
}

#[test]
fn a_fixed_unit_needs_no_edge_and_no_convex_cost() {
    let folder = Folder::new();
    let header = "name,c2,c1,min,max|A,0.02,4,0,200";
    let others = "C,0.03,4,0,200|D,0.03,40,0,200";
    folder.write("others.csv", lines(&format!("{header}|{others}")));
    for (fixed, cost) in [("0,5", 100.0), (",", 0.0), ("-0.1,5", 60.0)] {
        folder.write("t.csv", lines(&format!("{header}|B,{fixed},20,20|{others}")));
        for graph in ["A C|C D", "from,to,probability|D,C,0.25|A,C,0.75"] {
            folder.write("g.txt", lines(graph));
            let solved = folder.json("solve --agents t.csv --graph g.txt --budget 120");
            assert_dispatch(&solved, &[60.0, 20.0, 40.0, 0.0]);
            assert_close(&solved["cost"], 520.0 + cost, 1e-12);
            let [with, without] = [("t", 120), ("others", 100)].map(|(name, budget)| {
                folder.json(&format!("bounds --agents {name}.csv --graph g.txt --budget {budget}"))
            });
            assert_close(&with["lambda_2"], without["lambda_2"].as_f64().unwrap(), 1e-12);
        }
    }
    assert_refused(&folder.run("solve --agents t.csv --ignore-limits"), "not convex");
    assert_refused(
        &folder.write("g.txt", "A C").run("bounds --agents t.csv --graph g.txt --budget 120"),
        "has no edge",
    );
    folder.write("c.m", case(&[PAIR[0], PAIR[1], ("0 0", "2 0 0 3 0 0 0")]));
    assert_noted(&folder.run("solve c.m --ignore-limits"), "`solve` does not hold it there");
}
