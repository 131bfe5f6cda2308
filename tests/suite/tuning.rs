//! `tune`, through the command line.

use crate::binary::Folder;

#[test]
fn the_written_scenario_has_the_printed_bound() {
    let folder = Folder::new();
    for (quantity, keys) in [
        ("decay", "--agents 4 --graph path --kappa 3"),
        ("steady-state", "--agents 3 --graph path --kappa 1.5 --probabilities 0.8,0.2 --norm euclidean --dimension 1"),
    ] {
        let tuned = folder.json(&format!("tune {keys} --for {quantity} --out tuned.toml --svg curve.svg"));
        assert_eq!(folder.json(&format!("worst {quantity} tuned.toml"))["upper"], tuned["after"]);
        assert_eq!(folder.json("bounds tuned.toml")["lambda_2"], tuned["lambda_2"]);
        let [before, after, simulated] = ["before", "after", "simulated_after"].map(|key| tuned[key].as_f64().unwrap());
        assert!(simulated < after && after < before, "{tuned}");
        assert!(folder.read("curve.svg").contains("The bound against the step"));
    }
}

#[test]
fn probabilities_are_kept_on_request() {
    let tuned = Folder::new()
        .json("tune --agents 3 --graph path --kappa 2 --probabilities 0.8,0.2 --for decay --keep-probabilities");
    assert_eq!(tuned["probabilities"], serde_json::json!([0.8, 0.2]));
}
