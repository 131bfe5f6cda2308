//! Graph files of each format, through the binary.

use crate::binary::{Folder, assert_close};

/// Each fixture is a triangle with a tail. Its Laplacian has the eigenvalues 0, 1, 3 and 4, and L_p is that
/// Laplacian times p/2, with p = 1/4.
#[test]
fn one_graph_has_one_eigenvalue_in_every_format() {
    let folder = Folder::new();
    let fixtures = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/graphs")).unwrap();
    let names: Vec<String> = fixtures.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    assert!(names.len() >= 13);
    for name in names {
        let run = folder.run(&format!("bounds --kappa 2 --graph @fixtures/graphs/{name} --format json"));
        assert!(run.status == 0 && run.stderr.ends_with(": 4 agents and 4 edges\n"), "{name}: {run:?}");
        assert_close(&run.json()["lambda_2"], 1.0 / 8.0, 1e-12);
    }
}

#[test]
fn row_names_are_no_ends() {
    let folder = Folder::new();
    folder.write("star.csv", "\"\",\"V1\",\"V2\"\n\"1\",1,4\n\"2\",2,4\n\"3\",3,4\n");
    assert_close(&folder.json("bounds --kappa 2 --graph star.csv")["lambda_2"], 1.0 / 6.0, 1e-12);
}

#[test]
fn an_error_names_the_file_and_the_line() {
    let folder = Folder::new();
    let run = folder.write("wells.txt", "# wells\nWell 1 Well 2 {}\n").run("bounds --kappa 2 --graph wells.txt");
    assert!(run.status == 2 && run.stderr.starts_with("error: wells.txt: line 2: has 4 words"), "{run:?}");
}

#[test]
fn the_extension_says_that_a_file_is_an_adjacency_list() {
    let folder = Folder::new();
    folder.write("net.adjlist", "1 2 3\n3 4 5\n").write("net.txt", "1 2 3\n2 3 5\n");
    for (name, read) in [("net.adjlist", "list: 5 agents and 4 edges"), ("net.txt", "edges: 3 agents and 2 edges")] {
        let run = folder.run(&format!("bounds --kappa 2 --graph {name}"));
        assert!(run.status == 0 && run.stderr.contains(read), "{run:?}");
    }
}

#[test]
fn probabilities_pass_by_a_unit_out_of_service() {
    let folder = Folder::new();
    folder.write("t.csv", "name,status\nP,1\nQ,0\nR,1\nS,1");
    folder.write("g.csv", "from,to,probability\nP,Q,0.4\nQ,R,0.4\nR,S,0.2");
    let run = folder.run("bounds --agents t.csv --graph g.csv --kappa 2 --format json");
    assert!(run.stderr.contains("as conductances would"), "{run:?}");
    // What is left is a path of three with equal probabilities.
    assert_close(&run.json()["lambda_2"], 0.25, 1e-12);
}

#[cfg(unix)]
#[test]
fn a_piped_graph_is_tried_in_every_way() {
    let folder = Folder::new();
    folder.write("t.csv", "bus,weight\n30,1\n10,1\n40,1");
    let (reader, mut writer) = std::io::pipe().unwrap();
    std::io::Write::write_all(&mut writer, b"1 2\n2 3\n").unwrap();
    drop(writer);
    let output = folder.command("bounds --agents t.csv --graph /dev/stdin --kappa 2").stdin(reader).output().unwrap();
    let notes = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success() && notes.contains("in the order of their rows"), "{notes}");
}
