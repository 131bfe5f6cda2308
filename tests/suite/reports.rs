//! `report`. CI also runs `report --check` on the whole committed report.

use crate::binary::Folder;

#[test]
fn a_report_on_one_system_is_checked_against_its_folder() {
    let folder = Folder::new();
    folder.write(
        "c.toml",
        "[[claim]]\nid = '=<i>mine</i>'\nquantity = 'shift'\nbound = 'psi / 2'\nover = {kappa = [2, 5, 9]}",
    );
    let report = |more: &str| folder.run(&format!("report --agents 2 --kappa 2 --claims c.toml --out out {more}"));
    assert_eq!(report("").status, 0);
    let (page, data) = (folder.read("out/index.html"), folder.read("out/report.json"));
    assert!(
        page.contains("=&lt;i&gt;mine")
            && !page.contains("<i>")
            && !page.contains("src=")
            && page.matches("<svg").count() == 10
    );
    assert!(folder.read("out/figures/claim-1.csv").contains("\n'=<i>mine</i>,2.0,"));
    assert_eq!(report("--check --threads 1").status, 0);

    let stale = data.replacen("[\"lambda_2\",1.0,", "[\"lambda_2\",1.01,", 1);
    folder.write("out/report.json", &stale).write("out/figures/steps.svg", "");
    let run = report("--check");
    assert!(
        run.status == 1
            && run.stdout.contains("lambda_2 / value: was 1.01, now 1.0")
            && run.stdout.contains("figures/steps.svg"),
        "{run:?}"
    );
    assert_eq!(folder.read("out/report.json"), stale, "--check writes nothing");
}

#[test]
fn a_readme_that_is_not_a_reports_is_left_alone() {
    let folder = Folder::new();
    assert_eq!(folder.write("README.md", "mine").run("report --out .").status, 2);
    assert_eq!(folder.read("README.md"), "mine");
}

#[cfg(unix)]
#[test]
fn ctrl_c_during_a_write_lets_the_files_land_whole() {
    use std::process::{Command, Stdio};

    // The program goes to a pipe that nobody reads yet, which holds the command between its files.
    let folder = Folder::new();
    assert!(Command::new("mkfifo").arg(folder.path("pipe")).status().unwrap().success());
    let line = "worst rate --agents 2 --kappa 2 --certificate c.json --sdpa pipe";
    let mut child = folder.command(line).stdout(Stdio::null()).spawn().unwrap();
    let entries = || std::fs::read_dir(folder.path("")).unwrap().count();
    while entries() < 2 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    assert!(folder.read("pipe").contains("rcdcheck"));
    assert!([Some(0), Some(130)].contains(&child.wait().unwrap().code()));
    assert_eq!((entries(), folder.run("verify c.json").status), (2, 0));
}
