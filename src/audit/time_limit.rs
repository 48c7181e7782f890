//! How long a plan lets the controller take.

use std::time::Duration;

use crate::config::{Bench, Procedure, Step, Subject};

/// Stands in where the plan sets no limit, so that a delay still shows up as a survivor.
const UNSTATED: Duration = Duration::from_secs(1);

/// How far beyond a limit a slow mutant is.
pub const OVERRUN: f64 = 1.2;

/// The tightest limit on an output or a flag taking this value.
pub fn on(bench: &Bench, subject: Subject, value: bool) -> Duration {
    stated(bench).filter(|limit| limit.0 == (subject, value)).map(|limit| limit.1).min().unwrap_or(UNSTATED)
}

/// The tightest limit on any trip.
pub fn on_trips(bench: &Bench) -> Duration {
    let outputs = bench.each_signal().filter_map(|(id, signal)| Some((Subject::Terminal(id), signal.acted_value()?)));
    outputs.map(|(output, value)| on(bench, output, value)).min().unwrap_or(UNSTATED)
}

fn stated(bench: &Bench) -> impl Iterator<Item = ((Subject, bool), Duration)> {
    bench.plan.tests.iter().flat_map(|test| match &test.procedure {
        Procedure::ResponseTime(test) => {
            vec![((Subject::Terminal(test.effect.output), test.effect.value), test.within)]
        }
        Procedure::Sequence(test) => test.steps.iter().flat_map(of_step).collect(),
        Procedure::CauseEffect(test) => {
            let cells = test.causes.iter().flat_map(|cause| test.effects.iter().zip(&cause.marks));
            cells.filter_map(|(&effect, &within)| Some((effect, within?))).collect()
        }
        _ => Vec::new(),
    })
}

fn of_step(step: &Step) -> Vec<((Subject, bool), Duration)> {
    match step {
        Step::Trip(trip) => vec![((Subject::Terminal(trip.effect.output), trip.effect.value), trip.within)],
        Step::Expect(conditions, within) => {
            conditions.iter().map(|condition| ((condition.subject, condition.comparison.holds(1.0)), *within)).collect()
        }
        _ => Vec::new(),
    }
}
