//! The RTU's pulse counter. It is hardware, so it counts between scans.

use crate::clock::Timestamp;

/// Counts single pulses, and integrates a square wave that is known only by its rate.
pub struct Counter {
    /// The count at `since`, with the part of a period that had passed by then.
    pulses: f64,
    since: Timestamp,
    rate_hz: f64,
}

impl Counter {
    pub const ZERO: Self = Self { pulses: 0.0, since: Timestamp::ZERO, rate_hz: 0.0 };

    pub fn count_pulse(&mut self) {
        self.pulses += 1.0;
    }

    pub fn set_total(&mut self, pulses: f64) {
        self.pulses = pulses;
    }

    pub fn set_rate(&mut self, now: Timestamp, rate_hz: f64) {
        *self = Self { pulses: self.periods(now), since: now, rate_hz };
    }

    pub fn clear(&mut self, now: Timestamp) {
        (self.pulses, self.since) = (0.0, now);
    }

    /// Whole pulses.
    pub fn total(&self, now: Timestamp) -> f64 {
        self.periods(now).floor()
    }

    fn periods(&self, now: Timestamp) -> f64 {
        self.pulses + self.rate_hz * now.since(self.since).as_secs_f64()
    }
}
