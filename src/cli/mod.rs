//! The command line: arguments in, results and an exit status out.

mod arguments;
mod check;
mod evidence;
mod files;
mod output;
mod progress;
mod report;
mod simulate;
mod steady_state;
mod system;
mod tune;
mod verify;
mod worst;

use std::io::{ErrorKind as IoKind, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::error::{Error, ErrorKind, Result};
use crate::input::Notes;
use crate::scenario::Purpose;
use arguments::{Command, CommandLine, Format};
use output::{Output, Status};

/// Runs the `rcdcheck` binary on the process's arguments.
#[doc(hidden)]
pub fn run_command_line() -> ExitCode {
    let line = CommandLine::parse();
    let mut notes = Notes::default();
    let result = run(&line, &mut notes);
    notes.lines().for_each(|note| complain("note", &note));
    let status =
        result.and_then(|output| print(&output.render(line.format)).map(|()| output.status)).unwrap_or_else(|error| {
            let is_input = error.kind() == ErrorKind::Input;
            complain(if is_input { "error" } else { "inconclusive" }, &error);
            if is_input { Status::BadInput } else { Status::Inconclusive }
        });
    ExitCode::from(status.code())
}

fn run(line: &CommandLine, notes: &mut Notes) -> Result<Output> {
    if line.format == Format::Junit && !matches!(line.command, Command::Check(_)) {
        return Err(Error::at("--format", "`junit` is for `check` only"));
    }
    if let Some(threads) = line.threads {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads.into())
            .build_global()
            .map_err(|error| Error::at("--threads", error))?;
    }
    match &line.command {
        Command::Check(arguments) => check::check(arguments, notes),
        Command::List => Ok(check::list()),
        Command::Explain { id } => check::explain(id),
        Command::Solve(system) => system.with(Purpose::Solve, notes, system::solve),
        Command::Bounds(system) => system.with(Purpose::Bounds, notes, system::bounds),
        Command::Worst(arguments) => arguments.system.with(Purpose::Worst(arguments.quantity), notes, |scenario| {
            files::check_outputs(&evidence::paths(arguments))?;
            worst::worst(arguments, scenario)
        }),
        Command::Verify { files, explain } => Ok(verify::verify(files, *explain, notes)),
        Command::Simulate(arguments) => arguments.system.with(Purpose::Simulate, notes, |scenario| {
            files::check_outputs(arguments.csv.iter().chain(&arguments.svg))?;
            simulate::simulate(arguments, scenario)
        }),
        Command::Tune(arguments) => arguments.system.with(Purpose::Worst(arguments.quantity), notes, |scenario| {
            files::check_outputs(arguments.out.iter().chain(&arguments.svg))?;
            tune::tune(arguments, scenario)
        }),
        Command::Report(arguments) => report::report(arguments, notes),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut CommandLine::command(), "rcdcheck", &mut script);
            let script = String::from_utf8_lossy(&script).into_owned();
            Ok(Output::new(script.clone(), crate::json::json!({"script": script})))
        }
    }
}

/// A reader that has gone away, as `head` does, is no failure.
fn print(text: &str) -> Result<()> {
    let mut stdout = std::io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != IoKind::BrokenPipe => Err(Error::at("standard output", error)),
        _ => Ok(()),
    }
}

fn complain(kind: &str, message: &dyn std::fmt::Display) {
    // If standard error is closed too, there is nowhere left to say so.
    let _ = writeln!(std::io::stderr(), "{kind}: {message}");
}
