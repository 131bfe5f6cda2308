use proptest::prelude::*;
use serde::Serialize;

use super::{Numeral, Value, json, parse, parse_as, to_value};
use crate::testing::config;

#[test]
fn digits_and_the_order_of_keys_are_kept() {
    let text = r#"{"z":[0.10,-0,1e+400,0.000001,123456789012345678901234567890.5],"a\"1":"2\\","m":{"é":-3}}"#;
    let value = parse(text).unwrap();
    assert_eq!(value.to_string(), text);
    assert_eq!(json!({"b": value, "a": 1.0}).to_string(), format!(r#"{{"b":{text},"a":1.0}}"#));
    assert_eq!(parse("1E5").unwrap().to_string(), "1e+5");
}

#[test]
fn a_repeated_key_is_refused_with_its_place() {
    let error = parse("[1.2345, {\"a\": 10, \"\\u0061\": 2}]").unwrap_err().to_string();
    assert_eq!(error, "the key `a` is given twice at line 1 column 27");
    assert!(parse(&"[".repeat(100_000)).unwrap_err().to_string().contains("recursion limit"));
}

#[test]
fn types_take_the_shapes_that_serde_json_gives_them() {
    #[derive(Serialize)]
    enum Outline {
        Unit,
        One(f64),
        Two(u8, char),
        Named { z: Option<bool>, a: Vec<String>, nested: Value },
    }
    let named = Outline::Named { z: None, a: Vec::new(), nested: json!({"y": [1.5, 1e300], "x": json!({})}) };
    let shapes = (Outline::Unit, Outline::One(f64::NAN), Outline::Two(1, '\n'), named);
    assert_eq!(to_value(&shapes).to_string(), serde_json::to_string(&shapes).unwrap());
    assert_eq!(format!("{:#}", to_value(&shapes)), serde_json::to_string_pretty(&shapes).unwrap());
}

proptest! {
    #![proptest_config(config(4000))]

    #[test]
    fn the_grammar_is_that_of_serde_json(text in r#"[\[\],"\\ 01é.+-]{0,7}(e[+-]?1)?\]?"#) {
        let peer = serde_json::from_str::<serde_json::Value>(&text).ok();
        prop_assert_eq!(text.parse::<Numeral>().is_ok(), !text.contains(' ') && peer.as_ref().is_some_and(|x| x.is_number()));
        prop_assert_eq!(parse(&text).ok().map(|value| serde_json::from_str(&value.to_string()).unwrap()), peer);
    }

    #[test]
    fn a_float_reads_back_to_the_bit(x in prop::num::f64::NORMAL) {
        let text = json!(x).to_string();
        prop_assert_eq!(parse_as::<f64>(&text).unwrap(), x);
        prop_assert_eq!(parse_as::<Value>(&text).unwrap().to_string(), text);
    }
}
