mod damage_tests;

use std::path::Path;

use proptest::prelude::*;
use serde_json::{Value, json};

use super::scenario::Resolved;
use super::*;
use crate::error::Result;
use crate::exact::Certificate;
use crate::scenario::Scenario;
use crate::testing::config;

fn graph(text: &str) -> Result<Value> {
    graph::parse(text, None, &mut Notes::default()).map(|keys| json!(keys))
}

fn fleet(text: &str) -> Result<Value> {
    agents::parse(text, &mut Notes::default()).map(|keys| json!(keys))
}

#[test]
fn one_graph_reads_the_same_however_it_was_saved() {
    let expected = json!({"edges": [[1, 2], [2, 3]], "probabilities": [0.75, 0.25]});
    for text in [
        "1 2 0.75\n2 3 0.25",
        "# from NetworkX\n0 1 {'weight': 3, 'colour': 'red'}\n1 2 {'weight': 1} # last\n",
        "0,1,{'p': 0.75, 'weight': 9}\n1,2,{'p': np.float64(0.25), 'weight': 9}",
        "1 2 0,75\n2 3 0,25",
        "source,target,probability\n1,2,0.75\n2,3,0.25",
        "My network;;\n;;\nFROM;TO;Probability\n\n1;2;0,75\n2;3;0,25;\n",
        "sep=;\n\"p\";\"Target\";\"Source\"\n\"75%\";\"2\";\"1\"\n\"25 %\";\"3\";\"2\"",
        ",source,target,weight\n0,1.0,2.0,6\n1,2.0,3.0,2",
        "Lines of the grid\n1\t2\t3/4\n2\t3\t1/4",
        "a,b,probability\n1,2,\"0,75\"\n2,3,\"0,25\"",
        "1 2 0.7425\n2 3 0.2475",
    ] {
        assert_eq!(graph(text).unwrap(), expected, "{text}");
    }
    assert_eq!(graph("1 2 {}\n2 3 {}").unwrap(), json!({"edges": [[1, 2], [2, 3]]}));
    assert_eq!(graph("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}").unwrap()["names"], json!(["(0, 0)", "(0, 1)", "(1, 1)"]));
    assert_eq!(graph("Cafe\u{301} b\nB. c\nｃ café").unwrap()["edges"], json!([[1, 2], [2, 3], [3, 1]]));
    assert_eq!(graph("u v\nV w").unwrap(), json!({"edges": [[1, 2], [2, 3]], "names": ["u", "v", "w"]}));
    assert_eq!(
        graph("\"Rome, IT\",New York\nnew york,Oslo").unwrap()["names"],
        json!(["Rome, IT", "New York", "Oslo"])
    );
}

#[test]
fn a_doubtful_graph_is_refused_with_its_line_and_cause() {
    for (text, cause) in [
        ("1 2\n\n2 2", "line 3: is a self-loop"),
        ("1 2\n3 4", "disconnected"),
        ("a b\nc d\nd e", "disconnected"),
        ("source target p\n1 2 0.9\n2 3 0.9", "sum to 1.8, not 1"),
        ("1 2 1\n2 3", "line 2: has no probability"),
        ("1 2 1\n2 3 0", "line 2: the probability must be positive"),
        ("source,target,p\n1,2,0,5\n2,3,0,5", "line 2: has more cells than the header"),
        ("source;target;weight\n1;2;1.500\n2;3;2", "line 2: `1.500` is ambiguous"),
        ("%%MatrixMarket\n99999999999 99999999999 1\n1 2", "line 2: the limit is"),
        ("source,target", "has no edges"),
        ("source,target,probabilty\n1,2,1", "did you mean `probability`?"),
    ] {
        assert!(graph(text).unwrap_err().to_string().contains(cause), "{text}: {:?}", graph(text));
    }
}

#[test]
fn a_table_of_agents_gives_weights_and_costs() {
    let table = "Fleet\n\nName;Weight;Minimizer 1;Minimizer 2;Hessian 1 1;Hessian 1 2;Hessian 2 2;Curvature;Remarks\nA;1,5;0;1;2;0,5;3;\nB;2;1;0;;;;4;new";
    let costs = json!([{"minimizer": [0, 1], "hessian": [[2, 0.5], [0.5, 3]]}, {"minimizer": [1, 0], "curvature": 4}]);
    assert_eq!(fleet(table).unwrap(), json!({"agents": 2, "names": ["A", "B"], "weights": [1.5, 2], "costs": costs}));
    for (text, cause) in [
        ("name,wieght\na,1", "line 1: unknown column `wieght`; did you mean `weight`?"),
        ("name,weight\na,1\nA,2", "line 3: repeats the name"),
        ("name,weight\na,1\nb,", "line 3: has no `weight`"),
        ("weight,minimizer\n1,0", "line 2: needs exactly one of"),
        ("name,weight\na,heavy", "line 2: `heavy` is not a number"),
        ("1,2\n3,4", "has no header row"),
        ("name,weight\na,1\nb,2\nTotal,3", "line 4: looks like a row of totals"),
        ("name,weight\n\"a,1\n\"b\",1", "line 2: has an unclosed quotation mark"),
        ("name,Weight in kg\na,1", "unknown column `Weight in kg`"),
        ("name,weight", "no agents under it"),
    ] {
        assert!(fleet(text).unwrap_err().to_string().contains(cause), "{text}");
    }
}

#[test]
fn a_quoted_cell_may_hold_anything() {
    let text =
        "name,size,note\n\"#1 Hydro\",1,\"two\n# lines\"\n\"Coal :(\",2, \"a, \"\"b\"\"\"\n12\" pipe (old, thin),3,\n";
    let rows = table::Table::parse(text).unwrap().rows;
    assert_eq!(rows.iter().map(|row| row.line).collect::<Vec<usize>>(), [1, 2, 4, 5]);
    assert_eq!(rows[1].cells, ["#1 Hydro", "1", "two # lines"]);
    assert_eq!(rows[2].cells, ["Coal :(", "2", "a, \"b\""]);
    assert_eq!(rows[3].cells, ["12\" pipe (old, thin)", "3"]);
}

#[test]
fn only_a_comment_that_could_be_a_row_gets_a_note() {
    let text = "# Boilers, by size\n\"# saved by Excel, twice\",,\nname,minimizer,curvature\nKiln,10,1\n#2 Boiler,20,2\n\
                # old, cold, sold\nDam,30,2";
    let table = table::Table::parse(text).unwrap();
    let mut notes = Notes::default();
    table.note_comments(&mut notes);
    let notes: Vec<String> = notes.lines().collect();
    assert_eq!((table.rows.len(), notes.len()), (3, 1));
    assert!(notes[0].starts_with("line 5: skipped as a comment"), "{notes:?}");
}

#[test]
fn xml_is_read_in_the_encoding_that_it_declares() {
    let text = text::decode(b"<?xml version='1.0' encoding='ISO-8859-2'?>\xa3\xf3d\xbc", &mut Notes::default());
    assert!(text.unwrap().ends_with("Łódź"));
}

#[test]
fn every_encoding_gives_the_same_text() {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    for bytes in [
        "\u{feff}café\r\n1\r\n".into(),
        b"caf\xe9\r1\r".to_vec(),
        utf16("\u{feff}café\n1\n", u16::to_le_bytes),
        utf16("\u{feff}café\n1\n", u16::to_be_bytes),
        utf16("café\r\n1\r\n", u16::to_le_bytes),
        utf16("café\n1\n", u16::to_be_bytes),
    ] {
        assert_eq!(text::decode(&bytes, &mut Notes::default()).unwrap(), "café\n1\n");
    }
    assert!(text::decode(b"PK\x03\x04\x14\0\x06\0 a workbook's bytes", &mut Notes::default()).is_err());
}

#[test]
fn numbers_are_exact_and_a_class_is_fitted_to_the_costs() {
    let typed =
        Scenario::from_toml("Agents = 2\nkappa = 1.000000000000000000001\nalpha = \"1/3\"\nbudget = 1_000.5").unwrap();
    assert!(
        typed.to_toml().contains("alpha = \"1/3\"\nkappa = \"1.000000000000000000001\"\nradius = 1\nbudget = 1000.5")
    );
    let fitted = Scenario::from_toml(
        "costs = [{minimizer = [3, 4], hessian = [[2, 1], [1, 2]]}, {minimizer = [0, 1], curvature = 2}]",
    )
    .unwrap();
    assert_eq!((fitted.class.floats(), fitted.dimension()), ([1.0, 3.0, 5.0], 2));
}

#[test]
fn a_bad_claim_names_its_key() {
    let message = |lines: &str| {
        let text = format!("[[claim]]\nid = 'x'\nquantity = 'shift'\n{lines}");
        crate::claims::file::parse(&text, Path::new("c.toml"), &Resolved::default(), &mut Notes::default())
            .err()
            .unwrap()
            .to_string()
    };
    let many: Vec<u32> = (2..100).collect();
    for (lines, start) in [
        ("", "claim `x`.bound: is missing"),
        ("bound = 'kapa'", "claim `x`.bound: column 1: unknown name `kapa`; did you mean `kappa`?"),
        ("bound = 1\nstep = 1", "claim `x`.step: applies only to a quantity that depends on the step"),
        (
            "bound = 1\nover = {agents = 2, kappa = {from = 3, to = 2}}",
            "claim `x`.over.kappa: the range from 3 to 2 is empty",
        ),
        ("bound = 1\nover = {agents = [2, 1], kappa = 2}", "claim `x`.over: agents: at least 2 are needed"),
        ("bound = 1\nover = {agent = 2}", "claim `x`.over.agent: unknown key; did you mean `agents`?"),
        (
            &format!("bound = 1\nover = {{agents = {many:?}, kappa = {many:?}, budget = {many:?}}}"),
            "claim `x`.over: the limit is 200000",
        ),
    ] {
        assert!(message(lines).starts_with(start), "{}", message(lines));
    }
}

proptest! {
    #![proptest_config(config(1500))]

    #[test]
    fn any_bytes_are_read_or_refused(bytes in proptest::collection::vec(prop_oneof![any::<u8>(), proptest::sample::select(&b"012 ,;\n\"{}(.#a"[..])], 0..60)) {
        if let Ok(text) = text::decode(&bytes, &mut Notes::default()) {
            for result in [graph(&text).map(drop), fleet(&text).map(drop), Scenario::from_toml(&text).map(drop), Certificate::from_json(&text).map(drop)] {
                prop_assert!(result.err().is_none_or(|error| !error.to_string().is_empty()));
            }
        }
    }
}
