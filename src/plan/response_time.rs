//! The `response-time` test: a clean step in one signal, with the plant held, again and again.

use std::time::Duration;

use super::diagnose;
use super::trial::{Step, Trial};
use super::trip::{self, Cause};
use crate::clock::{Interval, Latency, Timestamp, show_duration};
use crate::config::{Effect, ResponseTime};
use crate::record::{Trip, Verdict};

/// Multiples of this, modulo one, spread evenly over any scan period without knowing it.
const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
const SHORTEST_REST: Duration = Duration::from_millis(100);
const WIDEST_SWEEP: Duration = Duration::from_secs(1);

pub fn run(trial: &mut Trial, test: &ResponseTime) -> Step {
    let signal = trial.bench.signal(test.cause);
    let words = format!("{} to {}", signal.show(test.from), signal.show(test.to));
    let sweep = (2 * test.within).min(WIDEST_SWEEP);
    for repeat in 0..test.repeat {
        // The output clears on a scan, so a rest counted from that edge sets the stimulus's phase.
        let cleared = make_healthy(trial, test)?;
        trial
            .session
            .wait_until(cleared + SHORTEST_REST + sweep.mul_f64((f64::from(repeat) * GOLDEN_RATIO).fract()))?;
        let stimulus = trial.force(test.cause, test.to)?;
        let window = Interval::new(cleared, trip::deadline(stimulus.when.latest, test.within));
        let action = trip::await_action(trial, test.effect, window)?;
        let cause =
            Cause { signal: test.cause, words: words.clone(), when: stimulus.when, confirmed: stimulus.confirmed };
        trip::record(trial, cause, test.effect, action, test.within)?;
    }
    summarise(trial, test);
    Ok(())
}

/// Gives the time from which the output is known to be at rest.
fn make_healthy(trial: &mut Trial, test: &ResponseTime) -> Step<Timestamp> {
    let restored = trial.force(test.cause, test.from)?.when;
    let (rest, timeout) = (Effect { value: !test.effect.value, ..test.effect }, trial.bench.plant.reset.timeout);
    if let Some(action) = trip::await_action(trial, rest, Interval::new(restored.latest, restored.latest + timeout))? {
        return Ok(action.settled.max(restored.latest) + Duration::from_nanos(1));
    }
    let signal = trial.bench.signal(test.cause);
    let expected = format!("{} once {} is {}", trip::describe(trial, rest), signal.tag, signal.show(test.from));
    let likely_cause = diagnose::stuck_tripped(trial, test.effect.output)?;
    Err(trial.fail(expected, format!("not within {}", show_duration(timeout)), likely_cause))
}

fn summarise(trial: &mut Trial, test: &ResponseTime) {
    let verdict = trial.trips.iter().map(|trip| trip.verdict).max().unwrap_or(Verdict::Inconclusive);
    let latencies = trial.trips.iter().filter_map(Trip::latency);
    let range = latencies.reduce(|a, b| Latency { min: a.min.min(b.min), max: a.max.max(b.max) });
    let count = |verdict| trial.trips.iter().filter(|trip| trip.verdict == verdict).count();
    let mut seen =
        format!("{} in {} trips", range.map(|range| range.to_string()).unwrap_or_default(), trial.trips.len());
    match verdict {
        Verdict::Pass => {}
        Verdict::Fail => seen += &format!(", {} of them too late", count(verdict)),
        _ => seen += &format!(", {} of them too close to call", count(verdict)),
    }
    trial.note(
        verdict,
        trip::expectation(trial, test.cause, test.effect, test.within),
        seen,
        trip::lateness_cause(verdict),
    );
}
