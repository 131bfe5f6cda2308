//! The rules about which module may use which.

use std::path::Path;

/// The code in a folder and below it, without its tests.
fn code_in(folder: &Path) -> String {
    let mut code = String::new();
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            code += &code_in(&path);
        } else if !path.to_str().unwrap().ends_with("tests.rs") {
            code += &std::fs::read_to_string(path).unwrap();
        }
    }
    code
}

fn source(module: &str) -> String {
    let code = code_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(module));
    assert!(code.contains("use "), "{module} has no code");
    code
}

/// serde_json's own tree would sort the keys and round the numbers of an output.
#[test]
fn results_do_not_pass_through_serde_json() {
    for module in ["certificate", "claims", "cli", "input", "library", "report", "scenario"] {
        assert!(!source(module).contains("serde_json"), "{module} uses serde_json, not crate::json");
    }
}

#[test]
fn what_measures_knows_no_formula_and_what_proves_knows_no_solver() {
    for module in ["minimizer", "dynamics", "worst", "certificate", "sdp"] {
        for above in ["theory", "bounds", "simulation", "claims"] {
            assert!(!source(module).contains(&format!("{above}::")), "{module} uses {above}");
        }
    }
    for forbidden in ["sdp::", "worst::", "nalgebra", "f64", "float("] {
        assert!(!source("certificate").contains(forbidden), "certificate uses {forbidden}");
    }
}

/// `verify` reads the rules in certificates with it.
#[test]
fn the_grammar_rests_on_exact_rationals_alone() {
    let code = source("syntax");
    assert!(["f64", "f32", "float"].iter().all(|float| !code.contains(float)));
    for used in code.split("crate::").skip(1) {
        assert!(
            ["error::", "limits", "number::rational"].iter().any(|allowed| used.starts_with(allowed)),
            "{used:.30}"
        );
    }
}
