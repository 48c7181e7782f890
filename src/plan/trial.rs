//! A test while it runs: its checks so far, and the rules that turn them into a verdict.

use crate::config::{Assignment, Bench, SignalId};
use crate::engine::{Command, Halt, Session, Stimulus};
use crate::record::{Check, TestResult, Trip, Verdict};

/// Why a test ends before its last step.
#[derive(Debug)]
pub enum Stop {
    /// A check did not pass, and what follows builds on it.
    Decided,
    Halted(Halt),
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        Self::Halted(halt)
    }
}

pub type Step<T = ()> = Result<T, Stop>;

pub struct Trial<'s, 'a> {
    pub session: &'s mut Session<'a>,
    pub bench: &'a Bench,
    /// By signal: what stood at its terminal after the reset.
    pub healthy: Vec<Option<f64>>,
    pub checks: Vec<Check>,
    pub trips: Vec<Trip>,
}

impl<'s, 'a> Trial<'s, 'a> {
    pub fn new(session: &'s mut Session<'a>) -> Self {
        Self { bench: session.bench(), session, healthy: Vec::new(), checks: Vec::new(), trips: Vec::new() }
    }

    /// Notes a check, and goes on whatever its verdict.
    pub fn note(
        &mut self,
        verdict: Verdict,
        expected: impl Into<String>,
        seen: impl Into<String>,
        likely_cause: Option<String>,
    ) {
        self.checks.push(Check { expected: expected.into(), seen: seen.into(), verdict, likely_cause });
    }

    pub fn pass(&mut self, expected: impl Into<String>, seen: impl Into<String>) {
        self.note(Verdict::Pass, expected, seen, None);
    }

    /// Notes a failure, and gives the reason to stop.
    pub fn fail(&mut self, expected: impl Into<String>, seen: impl Into<String>, likely_cause: String) -> Stop {
        self.note(Verdict::Fail, expected, seen, Some(likely_cause));
        Stop::Decided
    }

    /// Notes that the evidence does not decide, and gives the reason to stop.
    pub fn undecided(&mut self, expected: impl Into<String>, seen: impl Into<String>) -> Stop {
        self.note(Verdict::Inconclusive, expected, seen, None);
        Stop::Decided
    }

    pub fn set(&mut self, assignments: &[Assignment]) -> Result<Stimulus, Halt> {
        let order = |assignment: &Assignment| match assignment {
            Assignment::Signal(id, value) => {
                let signal = self.bench.signal(*id);
                let shown = if signal.meter().is_some() { format!("a flow of {value}") } else { signal.show(*value) };
                (format!("{} to {shown}", signal.tag), Command::Force(*id, *value))
            }
            Assignment::Variable(name, variable, value) => {
                (format!("{name} to {value}"), Command::SetVariable(*variable, *value))
            }
        };
        let (words, commands): (Vec<_>, Vec<_>) = assignments.iter().map(order).unzip();
        self.session.command(format!("set {}", words.join(", ")), &commands)
    }

    pub fn force(&mut self, signal: SignalId, value: f64) -> Result<Stimulus, Halt> {
        self.set(&[Assignment::Signal(signal, value)])
    }

    /// The bench's fault is never the controller's, and missing evidence is never a pass.
    pub fn conclude(mut self, halt: Option<&Halt>, result: &mut TestResult) {
        let lost_edges = self.session.evidence().lost_edges().map(str::to_owned);
        let cloud = match (halt, lost_edges) {
            (Some(Halt::Fault(message) | Halt::Fatal(message)), _) => {
                Some((Verdict::Error, "the bench stays healthy", message.clone()))
            }
            (Some(Halt::Interrupted), _) => {
                Some((Verdict::Aborted, "the test runs to its end", "the run was interrupted".into()))
            }
            (None, Some(reason)) => Some((Verdict::Inconclusive, "every edge is seen", reason)),
            (None, None) if self.checks.is_empty() => {
                Some((Verdict::Inconclusive, "something is checked", "nothing was".into()))
            }
            (None, None) => None,
        };
        if let Some((verdict, expected, seen)) = cloud {
            let verdicts = self
                .checks
                .iter_mut()
                .map(|check| &mut check.verdict)
                .chain(self.trips.iter_mut().map(|trip| &mut trip.verdict));
            // What passed before an interruption did pass. After a fault, nobody knows when it began.
            verdicts.filter(|old| **old != Verdict::Pass || verdict != Verdict::Aborted).for_each(|old| *old = verdict);
            self.note(verdict, expected, seen.clone(), None);
            (result.verdict, result.reason) = (verdict, Some(seen));
        } else if let Some(worst) = self.checks.iter().rev().max_by_key(|check| check.verdict) {
            let reason = || format!("expected: {}; seen: {}", worst.expected, worst.seen);
            (result.verdict, result.reason) = (worst.verdict, (worst.verdict != Verdict::Pass).then(reason));
        }
        (result.checks, result.trips) = (self.checks, self.trips);
    }
}
