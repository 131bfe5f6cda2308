//! The crate as a dependent crate sees it.

use serde::Deserialize;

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
    assert_eq!(rcdcheck::Scenario::from_toml("agents = 2\nkappa = 1.5").unwrap().agents(), 2);
    assert_eq!(serde_json::from_str::<Setting>("1.5").unwrap(), Setting::Number(1.5));
    assert_eq!(serde_json::from_str::<Outer>(r#"{"step": 1.5}"#).unwrap().inner.step, 1.5);
    assert_eq!(serde_json::json!({"b": 1, "a": 2}).to_string(), r#"{"a":2,"b":1}"#);
}

#[test]
fn a_dependent_crate_keeps_its_own_toml() {
    let table = toml::de::DeTable::parse("b = 1\na = 2").unwrap();
    let keys: Vec<&str> = table.get_ref().keys().map(|key| key.get_ref().as_ref()).collect();
    assert_eq!(keys, ["a", "b"]);
}
