//! What a lane remembers of each wire.

use std::time::Duration;

use crate::clock::Timestamp;
use crate::config::{Bench, ChannelKind, Role, Signal, SignalId, Wire, WireId};
use crate::engine::message::{Sensed, Write};
use crate::signal::{Level, Linear, PulseTrain, Range, is_on, level_of};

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
    calibration: Linear,
    reach: Range,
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
            train: meter.filter(|_| wire.channel.kind != ChannelKind::Pwm).map(|meter| PulseTrain::new(meter.width)),
            inverts: wire.inverts(),
            calibration: wire.calibration,
            reach: wire.channel.reach,
            ordered: None,
            newest: None,
            wanted: None,
        }
    }

    /// What to tell the board, for a level on the wire.
    pub fn to_board(&self, level: Level) -> Level {
        self.reach.clamp(self.calibration.nominal(oriented(level, self.inverts)))
    }

    /// What is on the wire, for a level that the board gives.
    pub fn on_wire(&self, level: Level) -> Level {
        oriented(self.calibration.actual(level).max(self.reach.low.min(0.0)), self.inverts)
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
    /// The output of the controller that it reads, if it reads one.
    output: Option<(SignalId, Signal)>,
    pub last: Option<Level>,
    inverts: bool,
}

impl InputPin {
    pub fn new(bench: &Bench, id: WireId, wire: &Wire) -> Self {
        let output = if let Role::Sense(id) = wire.role { Some((id, bench.signal(id).clone())) } else { None };
        Self { wire: id, settling: wire.channel.settling, output, last: None, inverts: wire.inverts() }
    }

    pub fn oriented(&self, level: Level) -> Level {
        oriented(level, self.inverts)
    }

    /// Leaves a new level where the plant will find it.
    pub fn tell_plant(&self, level: Level, sensed: &[Sensed]) {
        if let Some((id, signal)) = &self.output {
            let value = signal.scale().map_or(level, |scale| scale.value_at(level));
            sensed[id.0].put(value, signal.acted_value() == Some(is_on(level)));
        }
    }
}
