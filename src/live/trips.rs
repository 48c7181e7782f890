//! Times the trips that happen by hand. Nobody has said what the cause is, so it is found on the wires.

use std::time::Duration;

use crate::clock::{Interval, Timestamp};
use crate::config::{Analog, Bench, Procedure, Signal, SignalId, Subject};
use crate::engine::{Change, Evidence};
use crate::record::{LiveTrip, Verdict};

/// A write may be reported later than the trip that it caused.
const REPORTS_ARE_IN: Duration = Duration::from_millis(300);
/// Edges closer than this are one trip.
const BOUNCE: Duration = Duration::from_millis(4);

/// A way in which the plan expects an output to trip.
struct Path {
    cause: SignalId,
    output: SignalId,
    /// The value that trips.
    to: f64,
    limit: Duration,
}

pub struct TripWatch {
    paths: Vec<Path>,
    /// By output: the last time that it was seen at rest. What came before is no cause.
    rested: Vec<Option<Interval>>,
    awaiting_cause: Vec<Edge>,
}

#[derive(Clone, Copy)]
pub struct Edge {
    output: SignalId,
    pub when: Interval,
    rested: Timestamp,
}

/// A time for which a signal stood beyond its limits.
struct Excursion {
    signal: SignalId,
    first: Change,
    /// By now the controller must have had a value that trips.
    certain: Option<Timestamp>,
    is_over: bool,
}

impl TripWatch {
    pub fn new(bench: &Bench) -> Self {
        Self { paths: paths(bench), rested: vec![None; bench.signals.len()], awaiting_cause: Vec::new() }
    }

    /// An output that is at rest now has been so for as far back as counts.
    pub fn start(&mut self, bench: &Bench, evidence: &Evidence, now: Timestamp) {
        self.awaiting_cause.clear();
        for (id, signal) in bench.each_signal() {
            let values = signal.trips_when().zip(evidence.value(Subject::Terminal(id)));
            let is_at_rest = values.is_some_and(|(tripped, value)| tripped != (value != 0.0));
            self.rested[id.0] = is_at_rest.then_some(Interval::at(now - 2 * BOUNCE));
        }
    }

    pub fn edge(&mut self, output: SignalId, tripped: bool, when: Interval) {
        if !tripped {
            self.rested[output.0] = Some(when);
        } else if let Some(rested) = self.rested[output.0].take().filter(|it| when.latest.since(it.earliest) > BOUNCE) {
            self.awaiting_cause.push(Edge { output, when, rested: rested.earliest });
        }
    }

    pub fn next(&mut self, bench: &Bench, evidence: &Evidence, now: Timestamp) -> Option<(Edge, LiveTrip)> {
        let place = self.awaiting_cause.iter().position(|edge| edge.when.latest + REPORTS_ARE_IN <= now)?;
        let edge = self.awaiting_cause.remove(place);
        let excursions = bench.each_signal().filter_map(|(id, _)| self.last_excursion(bench, evidence, id, edge));
        // The oldest that still stands gives the longest time, so a doubt never flatters the controller.
        let (over, standing): (Vec<_>, Vec<_>) = excursions.partition(|excursion| excursion.is_over);
        let began = |excursion: &&Excursion| excursion.first.when.earliest;
        let mut trip = LiveTrip { effect: bench.signal(edge.output).tag.clone(), ..LiveTrip::default() };
        if let Some(cause) = standing.iter().min_by_key(began).or(over.iter().max_by_key(began)) {
            let (signal, first) = (bench.signal(cause.signal), cause.first);
            let by = cause.certain.unwrap_or(edge.when.latest).min(edge.when.latest).max(first.when.latest);
            let latency = edge.when.after(Interval::new(first.when.earliest, by));
            let limit = self.paths_to(cause.signal, edge.output).map(|path| path.limit).min();
            let is_sure = evidence.lost_edges().is_none();
            trip.cause = Some(signal.tag.clone());
            trip.stimulus = Some(format!("to {}", on_wire(signal, first.value)));
            trip.set_latency(latency);
            trip.limit_ms = limit.map(|limit| limit.as_secs_f64() * 1e3);
            trip.verdict = limit.map(|it| if is_sure { latency.within(it).into() } else { Verdict::Inconclusive });
        }
        Some((edge, trip))
    }

    fn paths_to(&self, cause: SignalId, output: SignalId) -> impl Iterator<Item = &Path> {
        self.paths.iter().filter(move |path| path.cause == cause && path.output == output)
    }

    fn last_excursion(&self, bench: &Bench, evidence: &Evidence, signal: SignalId, edge: Edge) -> Option<Excursion> {
        let is_known = |cause| self.paths_to(cause, edge.output).next().is_some();
        // If the plan names causes for this output, another output's limit is not taken for one.
        if !is_known(signal) && self.paths.iter().any(|path| path.output == edge.output) {
            return None;
        }
        let beyond = |value: f64, margin: f64| match bench.signal(signal).analog() {
            Some(analog) => analog.is_beyond_limits(value, margin),
            None => self.paths_to(signal, edge.output).any(|path| path.to == value),
        };
        let margin = bench.plan.tolerances.trip_point.max(bench.plan.tolerances.converter);
        let mut last: Option<Excursion> = None;
        let changes = evidence.changes(Subject::Terminal(signal), edge.rested);
        for change in changes.take_while(|change| change.when.earliest <= edge.when.latest) {
            if !beyond(change.value, -margin) {
                last.iter_mut().for_each(|excursion| excursion.is_over = true);
                continue;
            }
            last.take_if(|excursion| excursion.is_over);
            let excursion = last.get_or_insert(Excursion { signal, first: change, certain: None, is_over: false });
            excursion.certain = excursion.certain.or(beyond(change.value, margin).then_some(change.when.latest));
        }
        last.filter(|excursion| !excursion.is_over || excursion.first.when.latest >= edge.rested)
    }
}

/// Beyond saturation a level stands for no value, but for a fault.
fn on_wire(signal: &Signal, value: f64) -> String {
    let Some(Analog { scale, saturation, .. }) = signal.analog() else { return signal.show(value) };
    let (level, shown) = (scale.level_at(value), scale.electrical.show(scale.level_at(value)));
    if saturation.contains(level) { format!("{} ({shown})", scale.show(value)) } else { shown }
}

fn paths(bench: &Bench) -> Vec<Path> {
    let mut paths = Vec::new();
    let trips = |output: SignalId, value| bench.signal(output).trips_when() == Some(value);
    for test in &bench.plan.tests {
        match &test.procedure {
            Procedure::ResponseTime(it) if trips(it.effect.output, it.effect.value) => {
                paths.push(Path { cause: it.cause, output: it.effect.output, to: it.to, limit: it.within });
            }
            Procedure::CauseEffect(matrix) => {
                let cells =
                    matrix.causes.iter().flat_map(|row| row.marks.iter().zip(&matrix.effects).map(move |it| (row, it)));
                paths.extend(cells.filter_map(|(row, cell)| match (&row.set[..], cell) {
                    (&[(cause, to)], (&Some(limit), &(Subject::Terminal(output), value))) if trips(output, value) => {
                        Some(Path { cause, output, to, limit })
                    }
                    _ => None,
                }));
            }
            _ => {}
        }
    }
    paths
}
