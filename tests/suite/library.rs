//! The crate as a dependent crate sees it.

use rcdcheck::{Claims, Harness, Input, Quantity, Report, Scenario, Values, Verdict};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::binary::{Folder, assert_close};

#[derive(Debug, Deserialize, PartialEq)]
#[serde(untagged)]
enum Setting {
    Number(f64),
    Text(String),
}

#[derive(Debug, Deserialize)]
struct Inner {
    step: f64,
}

#[derive(Debug, Deserialize)]
struct Outer {
    #[serde(flatten)]
    inner: Inner,
}

/// Cargo unites the features that crates ask of serde_json, so this sees any that rcdcheck turns on.
#[test]
fn a_dependent_crate_keeps_its_own_json() {
    assert_eq!(Scenario::from_toml("agents = 2\nkappa = 1.5").unwrap().agents(), 2);
    assert_eq!(serde_json::from_str::<Setting>("1.5").unwrap(), Setting::Number(1.5));
    assert_eq!(serde_json::from_str::<Outer>(r#"{"step": 1.5}"#).unwrap().inner.step, 1.5);
    assert_eq!(json!({"b": 1, "a": 2}).to_string(), r#"{"a":2,"b":1}"#);
}

#[test]
fn a_dependent_crate_keeps_its_own_toml() {
    let table = toml::de::DeTable::parse("b = 1\na = 2").unwrap();
    let keys: Vec<&str> = table.get_ref().keys().map(|key| key.get_ref().as_ref()).collect();
    assert_eq!(keys, ["a", "b"]);
}

/// serde_json may read a float one bit off.
#[track_caller]
fn assert_printed(printed: &Value, value: Option<f64>) {
    match value {
        Some(value) => assert_close(printed, value, 1e-15),
        None => assert!(printed.is_null(), "{printed}"),
    }
}

#[track_caller]
fn assert_all_printed(printed: &Value, values: &Values) {
    for key in values.keys() {
        assert_printed(printed.get(key).unwrap(), values.get(key).unwrap());
    }
}

#[test]
fn the_bounds_are_those_that_are_printed() {
    let system = Scenario::builder().agents(3).kappa(5).edges([(0, 1), (1, 2)]).build().unwrap();
    let (bounds, folder) = (system.bounds().unwrap(), Folder::new());
    let printed = folder.json("bounds --agents 3 --kappa 5 --graph path");
    assert_all_printed(&printed, &bounds);
    assert_printed(&printed["step"], system.step().ok());
    assert_printed(&printed["contracting_step"], system.contracting_step().ok());
    assert_eq!(bounds.meaning("lambda_n").unwrap(), "largest eigenvalue of L_p");
    assert!(bounds.get("lamda_2").unwrap_err().to_string().ends_with("did you mean `lambda_2`?"));

    // L_p is a quarter of the path's Laplacian, whose eigenvalues are 0, 1 and 3.
    let spectrum = system.spectrum().unwrap();
    assert_close(&json!(spectrum.lambda_2), 0.25, 1e-12);
    assert_close(&json!(spectrum.lambda_n), 0.75, 1e-12);
    assert_printed(&printed["omega"], Some(spectrum.omega));
}

#[test]
fn the_contracting_step_is_shown_rounded_down() {
    // For two agents it is 2/β.
    for command in ["bounds", "worst rate"] {
        let text = Folder::new().run(&format!("{command} --agents 2 --beta 3")).stdout;
        let line = text.lines().find(|line| line.starts_with("contracting_step")).unwrap();
        assert!(line.contains(" 0.666666 "), "{line}");
    }
}

#[test]
fn a_worst_case_is_the_one_that_is_printed() {
    let system = Scenario::builder().weights([3, 1]).kappa(2).build().unwrap();
    let (worst, folder) = (system.worst_case_for_agent(Quantity::Shift, 1).unwrap(), Folder::new());
    let printed = folder.json("worst shift --weights 3,1 --kappa 2 --agent 2 --sdpa p.dat-s --certificate c.json");
    let (paper, sdpa) = (worst.paper_bound().unwrap(), worst.to_sdpa().unwrap());
    assert_eq!((worst.agent(), paper.source), (Some(1), "Proposition 2"));
    assert_printed(&printed["bound"], system.bounds().unwrap().get("prop2").unwrap());
    assert_printed(&printed["gap"], paper.value.map(|bound| bound / worst.upper()));
    assert_printed(&printed["gap"], paper.gap);
    assert_printed(&printed["sdpa_scale"], Some(sdpa.scale));
    assert_eq!(folder.read("p.dat-s"), sdpa.text);

    let (certificate, verified) = (worst.certificate().unwrap(), folder.json("verify c.json"));
    let stated = &verified["certificates"][0];
    assert_eq!(json!(certificate.exact_ends()), json!([stated["lower"], stated["upper"]]));
    assert_eq!([certificate.lower(), certificate.upper()], [worst.lower(), worst.upper()]);
    assert_eq!(
        (certificate.quantity(), certificate.agent(), certificate.dimension()),
        (Quantity::Shift, Some(1), None)
    );
    assert_eq!(certificate.scenario(), &system);

    for (quantity, agent) in [(Quantity::Shift, 2), (Quantity::Shift, usize::MAX), (Quantity::SteadyState, 0)] {
        assert!(system.worst_case_for_agent(quantity, agent).unwrap_err().to_string().starts_with("agent: "));
    }
}

#[test]
fn a_dispatch_and_its_notes_are_those_that_are_printed() {
    let case = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/scenarios/valley.m");
    let (optimum, notes) = Input::file(case).set("budget", 200).solve().unwrap();
    let run = Folder::new().run("solve @examples/scenarios/valley.m --budget 200 --format json");
    assert_all_printed(&run.json(), optimum.values());
    assert_eq!(run.json()["names"], json!(optimum.names()));
    assert!(!notes.is_empty());
    assert_eq!(run.stderr, notes.iter().map(|note| format!("note: {note}\n")).collect::<String>());
    assert!(Input::file(case).set("bugdet", 1).scenario().unwrap_err().to_string().ends_with("did you mean `budget`?"));
}

#[test]
fn a_file_of_claims_gets_the_outcomes_that_are_printed() {
    let folder = Folder::new();
    folder.write(
        "c.toml",
        "[[claim]]\nid = 'mine'\nquantity = 'multiplier'\nbound = 1\nover = {kappa = [1.5], agents = [2]}",
    );
    let (claims, _) = Input::new().set("radius", 2).claims(folder.path("c.toml")).unwrap();
    let outcomes = Harness::new().check_claims(&claims, &[]).unwrap();
    assert_eq!(outcomes[0].verdict(), Verdict::Refuted);

    let run = folder.run("check --claims c.toml --radius 2 --format json");
    let serialized = serde_json::to_string(&outcomes).unwrap();
    assert_eq!(run.json()["claims"], serde_json::from_str::<Value>(&serialized).unwrap());
    assert!(serialized.contains(r#""at":{"kappa":1.5,"agents":2"#), "{serialized}");
}

#[test]
fn the_statements_are_those_that_are_explained() {
    let claims = Claims::of_paper();
    let statement = claims.statements().find(|statement| statement.id == "prop5").unwrap();
    let printed = Folder::new().json("explain prop5");
    assert_eq!((&printed["statement"], statement.expected), (&json!(statement.text), Verdict::Refuted));
    assert_eq!(printed["symbols"][0]["meaning"], statement.symbols[0].1);
    assert!(Report::new(None, Some(&claims)).is_err());
}

#[test]
fn a_report_has_the_files_that_are_written() {
    // With no replacements there is no adversary to simulate, which would take most of the time.
    let system = Scenario::builder().agents(2).beta(3).update_probability(1).build().unwrap();
    let folder = Folder::new();
    let report = Report::new(Some(&system), None).unwrap();
    let written = folder.json("report --agents 2 --beta 3 --update-probability 1 --out out");
    let files = report.files().unwrap();
    assert_eq!(files.len(), written["files"].as_array().unwrap().len());
    for (name, text) in files {
        assert_eq!(folder.read(&format!("out/{name}")), text, "{name}");
    }
    assert!(report.is_as_expected());

    // The contracting step is 2/3, rounded down.
    let stored = folder.read("out/report.json");
    assert!(stored.contains(r#"["contracting_step",0.66666,"#) && stored.contains("Steps below 0.666 contract"));
    assert_eq!(report.differences_from(&stored).unwrap(), [""; 0]);
    assert_eq!(
        report.differences_from(&stored.replace(r#"ing_step",0.66666,"#, r#"ing_step",0.7,"#)).unwrap().len(),
        1
    );
}
