//! The arguments and steps that every command which drives a bench shares.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

use super::status::Failure;
use crate::config::{Options, Target};
use crate::record::RigKind;
use crate::source::Problem;

/// Which bench, and with which wiring.
#[derive(Debug, clap::Args)]
pub struct Files {
    /// A bench.toml. Without it: the built-in gas station, on the virtual rig
    bench: Option<PathBuf>,
    /// Use this wiring file, or the shipped one of this name, in place of the bench's own
    #[arg(long, value_name = "FILE")]
    wiring: Option<PathBuf>,
}

impl Files {
    pub fn options(&self, target: Target) -> Options {
        Options { bench: self.bench.clone(), wiring: self.wiring.clone(), target, ..Options::default() }
    }
}

/// A bench, and what it runs on.
#[derive(Debug, clap::Args)]
pub struct Choice {
    #[command(flatten)]
    files: Files,
    /// Use emulated boards and the virtual RTU, not hardware
    #[arg(long = "virtual")]
    is_virtual: bool,
    /// The virtual RTU's program, in place of the bench's own
    #[arg(long, value_name = "FILE.st")]
    controller: Option<PathBuf>,
    /// The Modbus address of the real controller
    #[arg(long, value_name = "HOST:PORT")]
    rtu: Option<String>,
}

impl Choice {
    /// A named bench never falls back to the virtual rig.
    pub fn rig(&self) -> RigKind {
        if self.is_virtual || self.files.bench.is_none() { RigKind::Virtual } else { RigKind::Hardware }
    }

    pub fn options(&self) -> Result<Options, Problem> {
        let target = match self.rig() {
            RigKind::Virtual if self.rtu.is_some() => {
                return Err(Problem::new("--rtu names a real controller, but this would run on the virtual rig")
                    .remedy("to use hardware, name the bench.toml and leave --virtual out"));
            }
            RigKind::Hardware if self.controller.is_some() => {
                return Err(Problem::new("--controller is for the virtual RTU, but this would run on hardware")
                    .remedy("add --virtual"));
            }
            RigKind::Virtual => Target::Virtual,
            RigKind::Hardware => Target::Hardware,
        };
        Ok(Options { controller: self.controller.clone(), rtu: self.rtu.clone(), ..self.files.options(target) })
    }
}

/// Turns every signal that would end the process into a request to stop, so that the outputs go safe first.
pub fn catch_signals() -> Result<Arc<AtomicBool>, Failure> {
    let interrupt = Arc::<AtomicBool>::default();
    for signal in [SIGINT, SIGTERM, SIGHUP, SIGQUIT] {
        signal_hook::flag::register(signal, interrupt.clone())
            .map_err(|error| Failure::Bench(Problem::new(format!("cannot catch signal {signal}: {error}")).into()))?;
    }
    Ok(interrupt)
}
