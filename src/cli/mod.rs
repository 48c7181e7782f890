//! The command line: one file per command.

mod simulate;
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
enum Command {
    /// Runs Structured Text alone, and prints its variables as CSV
    Simulate(simulate::Arguments),
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let outcome: Result<Status, Failure> = match Arguments::parse().command {
        Command::Simulate(arguments) => simulate::run(&arguments),
    };
    outcome.unwrap_or_else(Failure::report).into()
}
