//! Scenarios that are refused, and files that refer to each other.

use crate::binary::{Folder, assert_close};

#[test]
fn an_inadmissible_scenario_exits_2_and_names_the_file_the_key_and_the_cause() {
    let folder = Folder::new();
    for (text, cause) in [
        ("kappa = 2\nedges = [[1, 2], [3, 4]]", "edges: the graph is disconnected"),
        ("kappa = 2\nedges = [[1, 2], [2, 1]]", "edges: edge 2 (2, 1) repeats edge 1"),
        ("kappa = 2\nedges = [[0, 1]]", "edges[1][1]: expected a whole number from 1"),
        ("agents = 3\nalpha = 2\nbeta = 1", "beta: 1 is below alpha = 2"),
        ("agents = 3\nbeta = 3\nkappa = 2", "kappa: implies beta = 2, but beta is 3"),
        ("kappa = 2\nweights = [1, 0]", "weights: agent 2 has weight 0"),
        ("kappa = 2\nagents = 3\nweights = [1, 2]", "weights: there are 2 for 3 agents"),
        ("agents = 3\nkappa = nan", "kappa: `nan` is not a finite number"),
        ("agents = 3\nkappa = 1e31", "kappa: 1e+31 is beyond the limit"),
        ("agents = 3\nkapa = 2", "kapa: unknown key; did you mean `kappa`?"),
        ("agents = 3", "kappa: is missing"),
        (
            "agents = 3\nkappa = 2\ngraph = 'rnig'",
            "graph: `rnig` is neither a known graph nor a file; did you mean `ring`?",
        ),
        ("agents = 3\nkappa = 2\nprobabilities = [0.5, 0.5, 0.5]", "probabilities: they sum to 1.5, not 1"),
        ("agents = 3\nkappa = 2\nupdate_probability = 0", "update_probability: must be above 0"),
        ("agents = 3\nkappa = 2\ndimension = 2\nbudget = [1, 2, 3]", "budget: has 3 entries, but the dimension is 2"),
        ("agents = 1e12\nkappa = 2", "agents: the limit is 10000000 agents"),
        ("agents = 1e6\nkappa = 2\ngraph = 'ring'", "agents: the limit is 20000 agents where the graph is needed"),
        ("agents = 3\nkappa = 2\ndimension = 1e9", "dimension: the limit is 64"),
        (
            "beta = 2\ncosts = [{minimizer = 0, curvature = 1}, {minimizer = 0, curvature = [1, 3]}]",
            "costs[2].curvature: is outside the class",
        ),
        (
            "radius = 1\ncosts = [{count = 2, minimizer = [1, 0.001], curvature = 1}]",
            "costs[1].minimizer: is outside the class",
        ),
        (
            "costs = [{count = 2, minimizer = [0, 0], hessian = [[1, 2], [2, 1]]}]",
            "costs[1].hessian: must be positive definite",
        ),
        ("start = [1, 1]\ncosts = [{count = 2, minimizer = 0, curvature = 1}]", "start: must spend the budget exactly"),
        ("agents = 3\nkappa = 1,5", "line 2, column 10: not valid TOML"),
    ] {
        let run = folder.write("bad.toml", text).run("bounds bad.toml");
        assert!(
            run.status == 2 && run.stdout.is_empty() && run.stderr.starts_with(&format!("error: bad.toml: {cause}")),
            "{text}: {run:?}"
        );
    }
}

#[test]
fn bad_usage_exits_2() {
    let folder = Folder::new();
    std::fs::File::create(folder.path("huge.toml")).unwrap().set_len(65 << 20).unwrap();
    for (line, cause) in [
        ("check prop55", "did you mean `prop5`?"),
        ("solve --agents 3 --kappa 2", "costs: are needed here"),
        ("bounds --agents 3 --kappa 2 --format junit", "for `check` only"),
        ("bounds --agents 3 --kappa 2 --graph nowhere.csv", "nowhere.csv: cannot be read"),
        ("bounds huge.toml", "huge.toml: the limit is 67108864 bytes"),
        ("worst rate --agents 1000000 --kappa 2", "the limit is 300"),
        ("worst shift --agents 3 --kappa 2 --agent 4", "agent: is 4, but there are 3"),
        ("simulate --agents 3 --kappa 2 --runs 1", "runs: must be at least 2"),
        ("simulate --agents 10000 --kappa 2", "the limit is 2000000 edges"),
        ("check --agents 1e6 --kappa 2", "the limit is 20000 agents"),
        ("report --agents 1e6 --kappa 2", "the limit is 20000 agents"),
        ("list --threads 0", "--threads"),
    ] {
        let run = folder.run(line);
        assert!(run.status == 2 && run.stderr.contains(cause), "{line}: {run:?}");
    }
}

#[test]
fn a_flag_overrides_the_file_and_displaces_its_alternative() {
    let folder = Folder::new();
    folder.write("s.toml", "beta = 9\nedges = [[1, 2], [2, 3]]\nprobabilities = [0.9, 0.1]");
    assert_eq!(
        folder.json("bounds s.toml --kappa 5 --graph ring --agents 4"),
        folder.json("bounds --kappa 5 --graph ring --agents 4")
    );
    assert_eq!(folder.json("bounds s.toml"), folder.json("bounds --beta 9 --edges 1-2,2-3 --probabilities 9/10,0.1"));
}

#[test]
fn paths_are_relative_to_the_scenario_and_names_join_its_files() {
    let folder = Folder::new();
    folder.write("case/s.toml", "agents = 'data\\agents.csv'\ngraph = 'data/lines.txt'\nbudget = 6");
    folder.write(
        "case/data/agents.csv",
        b"Name;Weight;Minimizer;Curvature\r\nZ\xfcrich;1;0;0,5\r\nBern;1;0;1\r\nChur;1;0;1\r\n",
    );
    folder.write("case/data/lines.txt", "\u{feff}chur bern {'weight': 1}\nBERN ZÜRICH {'weight': 9}");
    let solved = folder.run("solve case/s.toml --format json");
    assert_eq!(solved.json()["names"][0], "Zürich");
    assert_close(&solved.json()["minimizer"][0][0], 3.0, 1e-12);
    assert!(solved.stderr.contains("agents.csv: is not UTF-8") && solved.stderr.contains("weights sum to 10"));
    assert_eq!(
        folder.json("bounds case/s.toml")["lambda_2"],
        folder.json("bounds --kappa 2 --edges 3-2,2-1 --probabilities 0.1,0.9")["lambda_2"]
    );
}
