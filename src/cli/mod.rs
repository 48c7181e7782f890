//! The command line: one file per command.

mod status;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use status::{Failure, Status};

/// Plays the plant for a real controller, breaks wires on purpose and times the trips.
#[derive(Debug, Parser)]
#[command(name = "tripbench", version, after_help = status::HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let outcome: Result<Status, Failure> = match Arguments::parse().command {};
    outcome.unwrap_or_else(Failure::report).into()
}
