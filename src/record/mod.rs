//! The evidence of a run: the journal and the trace, from which every report is built.

mod event;
mod result;
mod run_info;

pub use event::{Entry, Event, Origin};
pub use result::{Check, TestResult, Trip, Verdict};
pub use run_info::{BoardInfo, Ending, Health, InputInfo, RigKind, RunInfo, SignalInfo, TestInfo};

/// The version of every stored record.
pub const FORMAT: u32 = 1;
