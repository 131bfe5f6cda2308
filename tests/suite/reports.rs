//! `report`. CI also runs `report --check` on the whole committed report.

use crate::binary::Folder;

#[test]
fn a_report_on_one_system_is_checked_against_its_folder() {
    let folder = Folder::new();
    folder.write(
        "c.toml",
        "[[claim]]\nid = '=<i>mine</i>'\nquantity = 'shift'\nbound = 'psi / 2'\nover = {kappa = [2, 5, 9]}",
    );
    let report = |more: &str| {
        folder.run(&format!("report --agents 2 --kappa 2 --update-probability 1 --claims c.toml --out out {more}"))
    };
    assert_eq!(report("").status, 0);
    let (page, data) = (folder.read("out/index.html"), folder.read("out/report.json"));
    assert!(
        page.contains("=&lt;i&gt;mine")
            && !page.contains("<i>")
            && !page.contains("src=")
            && page.matches("<svg").count() == 11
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

const SMALL: &str = "report --agents 2 --kappa 2 --update-probability 1 --out out";

#[track_caller]
fn assert_refused(folder: &Folder, name: &str, text: &str) {
    let run = folder.write(name, text).run(SMALL);
    assert!(run.status == 2 && run.stderr.contains(&format!("{name}: is not part of a report")), "{run:?}");
    assert_eq!(folder.read(name), text);
}

#[test]
fn a_file_that_no_report_wrote_is_left_alone() {
    for (name, text) in [
        ("out/README.md", "mine"),
        ("out/index.html", "<title>Mine</title>"),
        ("out/report.json", r#"{"format_version": 1, "title": "Coverage", "sections": []}"#),
        ("out/figures/steps.csv", "series,x,y\nmine,1,2\n"),
    ] {
        let folder = Folder::new();
        assert_refused(&folder, name, text);
        assert_eq!(std::fs::read_dir(folder.path("out")).unwrap().count(), 1, "nothing else is written");
    }
    assert_refused(Folder::new().write("out/report.json", "{}"), "out/README.md", "mine");
}

#[test]
fn a_users_file_among_a_reports_is_left_alone() {
    let folder = Folder::new();
    assert_eq!(folder.run(SMALL).status, 0);
    for name in ["out/README.md", "out/figures/steps.svg"] {
        let generated = folder.read(name);
        assert_refused(&folder, name, "<svg>mine</svg>");
        folder.write(name, generated);
    }
}

#[test]
fn an_input_is_left_alone_even_if_it_looks_like_a_figure() {
    let (folder, table) = (Folder::new(), "series,weight\na,1\nb,1\n");
    folder.write(
        "out/report.json",
        "{\"format_version\": 1, \"title\": \"How tight are the bounds on Random Coordinate Descent",
    );
    let run =
        folder.write("out/figures/steps.csv", table).run(&SMALL.replace("agents 2", "agents out/figures/steps.csv"));
    assert!(run.status == 2 && run.stderr.contains("steps.csv: cannot be written"), "{run:?}");
    assert_eq!(folder.read("out/figures/steps.csv"), table);
}

#[test]
fn a_stored_report_is_rewritten_even_if_it_is_damaged() {
    // The first lines of each kind of file, as version 0.1.0 wrote them. The data is cut short.
    let title = "How tight are the bounds on Random Coordinate Descent on one system?";
    let svg = "<svg width=\"520\" height=\"408\" viewBox=\"0 0 1040 816\" xmlns=\"http://www.w3.org/2000/svg\">\n\
               <rect x=\"0\" y=\"0\" width=\"1040\" height=\"816\" fill=\"#FFFFFF\" stroke=\"none\"/>\n";
    let folder = Folder::new();
    folder
        .write("out/README.md", format!("# {title}\r\n\r\nWritten by `rcdcheck report`. [index.html]"))
        .write("out/index.html", format!("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<title>{title}</title>"))
        .write("out/report.json", format!("{{\n  \"format_version\": 1,\n  \"title\": \"{title}\",\n  \"sec"))
        .write("out/figures/steps.svg", svg)
        .write("out/figures/steps.csv", "series,h,factor\n");
    assert_eq!(folder.run(SMALL).status, 0);
    assert_eq!(folder.run(&format!("{SMALL} --check")).status, 0);
}

#[test]
fn a_fresh_report_is_up_to_date_whatever_its_claims_are_called() {
    let folder = Folder::new();
    folder.write(
        "c.toml",
        "[[claim]]\nid = \"my\\u00a0bound\"\nquantity = 'shift'\nbound = 'psi'\nover = {kappa = [2, 5]}",
    );
    let check = format!("{SMALL} --claims c.toml --check");
    assert_eq!(folder.run(&format!("{SMALL} --claims c.toml")).status, 0);
    let readme = folder.read("out/README.md");
    assert!(readme.contains("my\u{a0}bound"));
    folder.write("out/README.md", readme.replace('\n', "\r\n"));
    assert_eq!(folder.run(&check).status, 0, "line ends do not count");
    folder.write("out/README.md", readme.replace('\u{a0}', " "));
    assert_eq!(folder.run(&check).status, 1, "another kind of space does");
}
