//! What a lane remembers of each wire.

use std::time::Duration;

use crate::clock::Timestamp;
use crate::config::{Bench, SignalId, Wire, WireId};
use crate::engine::message::Write;
use crate::signal::{Level, PulseTrain, is_on, level_of};

/// Turns a signal's level into the channel's, or back. The one place where a wire's logic is inverted.
fn oriented(level: Level, inverts: bool) -> Level {
    if inverts { level_of(!is_on(level)) } else { level }
}

pub struct OutputPin {
    pub wire: WireId,
    pub settling: Duration,
    pub safe: Level,
    pub train: Option<PulseTrain>,
    inverts: bool,
    /// A write that a test asked for. It reaches the wire even if a newer one is waiting.
    ordered: Option<Write>,
    /// Of the plant's writes only the newest counts, so a slow bus never sends a stale one.
    newest: Option<Write>,
    /// What the wire should be at, for when its board comes back.
    wanted: Option<Write>,
}

impl OutputPin {
    pub fn new(bench: &Bench, id: WireId, wire: &Wire) -> Self {
        let meter = wire.role.signal().and_then(|signal| bench.signal(signal).meter());
        Self {
            wire: id,
            settling: wire.channel.settling,
            safe: wire.safe,
            train: meter.map(|meter| PulseTrain::new(meter.width)),
            inverts: wire.inverts(),
            ordered: None,
            newest: None,
            wanted: None,
        }
    }

    pub fn oriented(&self, level: Level) -> Level {
        oriented(level, self.inverts)
    }

    pub fn queue(&mut self, write: Write) {
        self.wanted = Some(Write { order: None, ..write });
        if write.order.is_some() {
            (self.ordered, self.newest) = (Some(write), None);
        } else {
            // It keeps its place in the queue, or a fast plant would push it back for ever.
            self.newest = Some(Write { queued: self.newest.map_or(write.queued, |older| older.queued), ..write });
        }
    }

    pub fn waiting_since(&self) -> Option<Timestamp> {
        self.ordered.or(self.newest).map(|write| write.queued)
    }

    pub fn take(&mut self) -> Option<Write> {
        self.ordered.take().or_else(|| self.newest.take())
    }

    /// After an outage the wire gets its present level, and nothing that piled up meanwhile.
    pub fn resume(&mut self) {
        (self.ordered, self.newest) = (None, self.wanted);
        self.train.iter_mut().for_each(PulseTrain::abandon);
    }
}

pub struct InputPin {
    pub wire: WireId,
    pub settling: Duration,
    /// For an output of the controller: its signal, and its level once it has acted.
    pub output: Option<(SignalId, Level)>,
    pub last: Option<Level>,
    inverts: bool,
}

impl InputPin {
    pub fn new(bench: &Bench, id: WireId, wire: &Wire) -> Self {
        let output = wire.role.signal().map(|id| (id, level_of(bench.signal(id).trips_when().unwrap_or(true))));
        Self { wire: id, settling: wire.channel.settling, output, last: None, inverts: wire.inverts() }
    }

    pub fn oriented(&self, level: Level) -> Level {
        oriented(level, self.inverts)
    }
}
