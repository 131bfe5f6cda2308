//! The `rcdcheck` command.

fn main() -> std::process::ExitCode {
    rcdcheck::run_command_line()
}
