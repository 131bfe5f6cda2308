//! The rules about which module may use which.

use std::path::Path;

/// The code of a module, without its tests.
fn source(module: &str) -> String {
    let folder = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(module)).unwrap();
    let files = folder.map(|entry| entry.unwrap().path()).filter(|path| path.is_file() && !path.ends_with("tests.rs"));
    let code: String = files.map(|path| std::fs::read_to_string(path).unwrap()).collect();
    assert!(code.contains("use "), "{module} has no code");
    code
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
