//! A figure for each trip: the cause above, and below it a lane for each repeat of the effect.

mod curve;
mod draw;
mod shapes;

use std::cmp::Reverse;
use std::collections::HashMap;
use std::hash::Hash;
use std::path::Path;
use std::time::Duration;

use super::run::Run;
use super::timing::{Timing, millis};
use crate::record::{Event, JournalReader, Origin, SignalInfo, Traced, Trip, read_trace, trace_columns};
use crate::signal::level_of;
use crate::source::Problem;
use curve::{Curve, Sampler, Window};

/// As many as fit on a third of a page.
const MOST_LANES: usize = 40;

/// The time shown before and after the stimulus, as multiples of the limit or the slowest trip.
const LEAD_IN: f64 = 0.15;
const RUN_OUT: f64 = 1.15;

/// The figures of a run.
#[derive(Debug)]
pub struct Plots<'a> {
    /// In the order of the run's tests.
    pub by_test: Vec<Vec<Figure<'a>>>,
    /// Why causes may be missing from them.
    pub trace_fault: Option<String>,
}

/// The repeats of one trip, aligned on the stimulus.
#[derive(Debug)]
pub struct Figure<'a> {
    pub timing: Timing<'a>,
    cause: Option<&'a SignalInfo>,
    lanes: Vec<Lane<'a>>,
}

#[derive(Debug)]
struct Lane<'a> {
    trip: &'a Trip,
    window: Window,
    /// In mA or V if the cause is analog.
    wire: Curve,
    reading: Curve,
    output: Curve,
}

impl<'a> Figure<'a> {
    fn new(timing: Timing<'a>, signals: &'a [SignalInfo]) -> Self {
        let slowest = timing.range().map_or(Duration::ZERO, |range| range.max);
        let span_ms = millis(slowest.max(timing.first().limit()).max(Duration::from_millis(1)));
        let mut trips = timing.trips().to_vec();
        // Where some must be left out, the worst stay.
        trips.sort_by_key(|trip| Reverse((trip.verdict, trip.bounces, trip.latency().map(|latency| latency.max))));
        trips.truncate(MOST_LANES);
        trips.sort_by_key(|trip| trip.caused.earliest);
        let lane = |trip: &'a Trip| Lane {
            trip,
            window: Window { zero: trip.caused.earliest, from_ms: -LEAD_IN * span_ms, to_ms: RUN_OUT * span_ms },
            wire: Curve::default(),
            reading: Curve::default(),
            output: Curve::default(),
        };
        let cause = signals.iter().find(|signal| signal.tag == timing.first().cause);
        Self { timing, cause, lanes: trips.into_iter().map(lane).collect() }
    }

    /// How many of the repeats are drawn.
    pub fn lanes(&self) -> usize {
        self.lanes.len()
    }
}

impl<'a> Plots<'a> {
    /// Fills the figures in one pass over the trace and one over the journal.
    pub fn gather(dir: &Path, run: &'a Run) -> Result<Self, Problem> {
        let figures =
            |test| Timing::of(test).into_iter().map(|timing| Figure::new(timing, &run.info.signals)).collect();
        let mut plots = Self { by_test: run.tests.iter().map(figures).collect(), trace_fault: None };
        plots.trace_fault = plots.gather_causes(dir, run).err();
        plots.gather_effects(dir, run)?;
        Ok(plots)
    }

    fn lanes(&mut self) -> impl Iterator<Item = &mut Lane<'a>> {
        self.by_test.iter_mut().flatten().flat_map(|figure| &mut figure.lanes)
    }

    fn gather_causes(&mut self, dir: &Path, run: &Run) -> Result<(), String> {
        let columns = trace_columns(&run.info.signals);
        let column = |tag: &str, what| {
            columns.iter().position(|column| column.what == what && run.info.signals[column.signal].tag == tag)
        };
        let wanted = self.lanes().flat_map(|Lane { trip, window, wire, reading, .. }| {
            let wire_column = column(&trip.cause, Traced::Level).or_else(|| column(&trip.cause, Traced::Value));
            let curves = [(wire_column, wire), (column(&trip.cause, Traced::Reading), reading)];
            curves.into_iter().filter_map(|(column, curve)| Some((column?, *window, curve)))
        });
        let mut samplers: Vec<(usize, Sampler)> = samplers(wanted).into_iter().collect();
        read_trace(dir, &run.info, |time, value_in| {
            samplers.iter_mut().for_each(|(column, sampler)| sampler.sample(time, value_in(*column)));
        })?;
        samplers.into_iter().for_each(|(_, sampler)| sampler.finish());
        Ok(())
    }

    fn gather_effects(&mut self, dir: &Path, run: &Run) -> Result<(), Problem> {
        let is_wired = |name: &str| run.info.signals.iter().any(|signal| signal.tag == name);
        let mut samplers =
            samplers(self.lanes().map(|lane| (lane.trip.effect.as_str(), lane.window, &mut lane.output)));
        let (_, mut journal) = JournalReader::open(dir)?;
        while let Some(entry) = journal.next_entry()? {
            // Where an output is both wired and mapped, its terminal is what was timed.
            if let Event::Observed { name, value, origin, when } = entry.event
                && let Some(sampler) = samplers.get_mut(name.as_str())
                && (origin == Origin::Wire || !is_wired(&name))
            {
                sampler.sample(when.latest, level_of(value));
            }
        }
        samplers.into_values().for_each(Sampler::finish);
        Ok(())
    }
}

/// One sampler for each stream that some curve is cut from.
fn samplers<'c, Stream: Hash + Eq>(
    wanted: impl Iterator<Item = (Stream, Window, &'c mut Curve)>,
) -> HashMap<Stream, Sampler<'c>> {
    let mut by_stream: HashMap<Stream, Vec<_>> = HashMap::new();
    for (stream, window, curve) in wanted {
        by_stream.entry(stream).or_default().push((window, curve));
    }
    by_stream.into_iter().map(|(stream, curves)| (stream, Sampler::new(curves))).collect()
}
