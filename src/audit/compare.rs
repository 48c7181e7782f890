//! Does a survivor matter? Runs it beside the original, and compares every output and mapped point.

use std::time::Duration;

use serde::Serialize;

use super::cases::{Case, Cases};
use super::{SEED, time_limit};
use crate::clock::show_duration;
use crate::config::{Bench, VirtualRtu};
use crate::signal::show_number;
use crate::source::Problem;
use crate::virtual_rig::BareRtu;

/// Finer than a REAL, so that an input can land exactly on a limit.
const IDEAL_CONVERTER_BITS: u8 = 48;

/// Whether a survivor matters, and the evidence.
#[derive(Debug, Serialize)]
pub struct Finding {
    /// No input was found on which it differs by more than the plan's tolerances.
    pub harmless: bool,
    /// What the comparison showed. For a harmful one, the inputs that give it away.
    pub reason: String,
}

pub struct Comparison<'a> {
    bench: &'a Bench,
    original: &'a VirtualRtu,
    cases: Cases,
    /// The time allowed for a trip.
    limit: Duration,
}

/// The worst that a series of cases showed.
enum Difference {
    None,
    /// A change came sooner or later, but in time.
    Timing(String),
    Value(String),
}

impl<'a> Comparison<'a> {
    pub fn new(bench: &'a Bench, original: &'a VirtualRtu) -> Self {
        Self { bench, original, cases: Cases::new(bench, SEED), limit: time_limit::on_trips(bench) }
    }

    /// `excuse` may say why a mutant that never differs does not.
    pub fn with(&self, mutant: &VirtualRtu, excuse: impl FnOnce() -> Option<String>) -> Result<Finding, Problem> {
        let (clear, marginal) = (self.run(mutant, &self.cases.clear)?, self.run(mutant, &self.cases.marginal)?);
        let tried = self.cases.clear.len() + self.cases.marginal.len();
        let tolerance = show_number(self.bench.plan.tolerances.trip_point * 100.0);
        let reason = match (clear, marginal) {
            (Difference::Value(reason), _) => return Ok(Finding { harmless: false, reason }),
            (Difference::Timing(example), _) => {
                let limit = show_duration(self.limit);
                format!("away from the trip limits it differs only in timing, inside the {limit} allowed: {example}")
            }
            (Difference::None, Difference::Timing(example) | Difference::Value(example)) => {
                format!("it differs only within {tolerance} % of span of a trip limit: {example}")
            }
            (Difference::None, Difference::None) => {
                let why = excuse().map(|excuse| format!(": {excuse}")).unwrap_or_default();
                format!("no output or mapped point differs on {tried} sets of inputs{why}")
            }
        };
        Ok(Finding { harmless: true, reason })
    }

    /// Whether any of the inputs tells this set-up from the original.
    pub fn differs(&self, other: &VirtualRtu) -> Result<bool, Problem> {
        let differs = |cases| Ok(!matches!(self.run(other, cases)?, Difference::None));
        Ok(differs(&self.cases.marginal)? || differs(&self.cases.clear)?)
    }

    fn run(&self, mutant: &VirtualRtu, cases: &[Case]) -> Result<Difference, Problem> {
        let start = |setup: &VirtualRtu| {
            BareRtu::new(&VirtualRtu { converter_bits: IDEAL_CONVERTER_BITS, ..setup.clone() }, &self.bench.rig)
        };
        let (mut right, mut wrong) = (start(self.original)?, start(mutant)?);
        let (subjects, scan) = (right.subjects(), self.original.scan);
        // A cause may just miss a scan, and the output takes its time after that.
        let grace = self.limit.saturating_sub(scan + self.original.output_delay);
        let (mut worst, mut now, mut previous) = (Difference::None, Duration::ZERO, &Case::default());
        for case in cases {
            for (signal, level) in self.cases.levels(self.bench, case) {
                right.apply(now, signal, level);
                wrong.apply(now, signal, level);
            }
            let (began, before) = (now, right.results().collect::<Vec<_>>());
            let mut early = Vec::new();
            let tell = |index: usize, seen: f64, due: f64, after: Duration| {
                let subject = subjects[index];
                let (name, seen, due) =
                    (self.bench.name_of(subject), self.bench.show(subject, seen), self.bench.show(subject, due));
                format!("{}, {name} is {seen}, not {due}", self.situation(previous, case, after))
            };
            while now - began <= case.dwell.max(2 * self.limit) {
                right.run_until(now)?;
                if let Err(fault) = wrong.run_until(now) {
                    let situation = self.situation(previous, case, now - began);
                    return Ok(Difference::Value(format!("{situation}, the program stops: {}", fault.cause())));
                }
                for (index, (due, seen)) in right.results().zip(wrong.results()).enumerate() {
                    if seen == due || (seen.is_nan() && due.is_nan()) {
                        continue;
                    }
                    if now - began + scan > grace {
                        return Ok(Difference::Value(tell(index, seen, due, now - began)));
                    }
                    early.push((index, seen, due, now - began));
                }
                now += scan;
            }
            // An early difference is one of timing if it shows the old value or the new. Anything else is a glitch.
            for (index, seen, due, after) in early {
                if before.get(index) != Some(&seen) && right.results().nth(index) != Some(seen) {
                    return Ok(Difference::Value(tell(index, seen, due, after)));
                }
                if matches!(worst, Difference::None) {
                    worst = Difference::Timing(tell(index, seen, due, after));
                }
            }
            previous = case;
        }
        Ok(worst)
    }

    fn situation(&self, previous: &Case, case: &Case, after: Duration) -> String {
        let (from, to) = (previous.describe(self.bench), case.describe(self.bench));
        let when = if after.is_zero() { "on".into() } else { format!("{} after", show_duration(after)) };
        match (previous.upsets.is_empty(), case.upsets.is_empty()) {
            (true, true) => format!("{when} starting with {to}"),
            (true, false) => format!("{when} going to {to}"),
            (false, _) => format!("{when} going from {from} to {to}"),
        }
    }
}
