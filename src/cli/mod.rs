//! The command line: one file per command.

mod bench;
mod check;
mod console;
mod run;
mod simulate;
mod status;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Plays the plant for a real controller, breaks wires on purpose and times the trips.
#[derive(Debug, Parser)]
#[command(name = "tripbench", version, after_help = status::HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Log what the drivers and their libraries do, on stderr
    #[arg(short, long, global = true)]
    verbose: bool,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Runs a bench's test plan, and writes the record
    Run(run::Arguments),
    /// Validates a bench's files, and touches no hardware
    Check(check::Arguments),
    /// Runs Structured Text alone, and prints its variables as CSV
    Simulate(simulate::Arguments),
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    console::start_log(arguments.verbose);
    let outcome = match arguments.command {
        Command::Run(arguments) => run::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Simulate(arguments) => simulate::run(&arguments),
    };
    outcome.unwrap_or_else(status::Failure::report).into()
}
