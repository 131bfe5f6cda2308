//! Runs the manual's `console` examples, and holds each to what the page shows.
//!
//! A line `…` stands for any lines, and `…` within a line for any text. Notes are compared if the page shows any.
//! The block after `<!-- file: NAME -->` is saved under that name, and one after `<!-- slow -->` is left to CI.

use std::path::Path;
use std::process::Command;

use crate::binary::Folder;

/// A fenced block, with the comment above it if there is one.
struct Block<'a> {
    comment: &'a str,
    language: &'a str,
    body: &'a str,
}

fn blocks(page: &str) -> Vec<Block<'_>> {
    let parts: Vec<&str> = page.split("\n```").collect();
    let mut blocks = Vec::new();
    for pair in parts.chunks_exact(2) {
        let (language, body) = pair[1].split_once('\n').unwrap_or((pair[1], ""));
        let above = pair[0].trim_end().lines().last().unwrap_or("");
        let comment = above.strip_prefix("<!-- ").and_then(|rest| rest.strip_suffix(" -->")).unwrap_or("");
        blocks.push(Block { comment, language, body });
    }
    blocks
}

fn shows(shown: &[&str], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((line, rest)) if line.trim() == "…" => (0..=printed.len()).any(|k| shows(rest, &printed[k..])),
        Some((line, rest)) => printed.split_first().is_some_and(|(actual, others)| {
            let is_same = match line.split_once('…') {
                Some((start, end)) => actual.strip_prefix(start).is_some_and(|more| more.ends_with(end)),
                None => line == actual,
            };
            is_same && shows(rest, others)
        }),
    }
}

fn copy(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy(&entry.path(), &to.join(entry.file_name())),
            false => drop(std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
        }
    }
}

/// What a command line leaves on the terminal.
fn terminal(folder: &Folder, line: &str, with_notes: bool) -> String {
    if let Some(example) = line.strip_prefix("cargo run --release --example ") {
        let built = Path::new(env!("CARGO_BIN_EXE_rcdcheck")).with_file_name("examples").join(example);
        return String::from_utf8(Command::new(built).output().unwrap().stdout).unwrap();
    }
    let (command, file) = line.split_once(" > ").map_or((line, None), |(command, file)| (command, Some(file)));
    let run = folder.run(command.strip_prefix("rcdcheck ").expect(line));
    let notes = if with_notes || run.status == 2 { run.stderr } else { String::new() };
    notes + if file.is_some() { "" } else { &run.stdout }
}

/// The number of commands that were run, and a message for each that is stale.
fn run_page(path: &Path, slow: bool) -> (usize, Vec<String>) {
    let (page, folder) = (std::fs::read_to_string(path).unwrap().replace("\r\n", "\n"), Folder::new());
    for shipped in ["examples", "fixtures"] {
        copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join(shipped), &folder.path(shipped));
    }
    let (mut count, mut stale) = (0, Vec::new());
    for Block { comment, language, body } in blocks(&page) {
        assert!(language == "console" || !body.starts_with("$ "), "{path:?} hides an example in a {language} block");
        if let Some(name) = comment.strip_prefix("file: ") {
            folder.write(name, format!("{body}\n"));
        }
        if language != "console" || (comment == "slow") != slow {
            continue;
        }
        for example in format!("\n{body}").split("\n$ ").skip(1) {
            let (line, shown) = example.split_once('\n').unwrap_or((example, ""));
            let printed = terminal(&folder, line, shown.starts_with("note: "));
            if !shows(&shown.lines().collect::<Vec<&str>>(), &printed.lines().collect::<Vec<&str>>()) {
                stale.push(format!("{}: `{line}` prints\n{printed}", path.display()));
            }
            count += 1;
        }
    }
    (count, stale)
}

fn run_manual(slow: bool) -> usize {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.chain([root.join("README.md")]).filter(|path| path.is_file());
    let (counts, stale): (Vec<usize>, Vec<Vec<String>>) = pages.map(|path| run_page(&path, slow)).unzip();
    assert!(stale.concat().is_empty(), "{}", stale.concat().join("\n"));
    counts.iter().sum()
}

#[test]
fn the_examples_print_what_the_manual_shows() {
    assert!(run_manual(false) >= 15);
}

#[test]
#[ignore = "a proof at full size, and a built example; CI runs it"]
fn so_do_the_slow_ones() {
    assert!(run_manual(true) >= 2);
}

#[test]
fn a_changed_missing_or_added_line_is_stale() {
    let shown = ["a", "…", "mean 1.2…."];
    assert!(shows(&shown, &["a", "mean 1.25."]) && shows(&shown, &["a", "b", "c", "mean 1.2."]));
    for printed in [&["b", "mean 1.2."][..], &["a", "mean 1.3."], &["a"], &["a", "mean 1.2.", "more"]] {
        assert!(!shows(&shown, printed), "{printed:?}");
    }
}
