//! A value that a test has taken over: steady, or moving evenly.

use std::time::Duration;

use super::REFRESH;
use crate::clock::Timestamp;

/// A straight line from one value to another, which then holds.
#[derive(Debug, Clone, Copy)]
pub struct Ramp {
    from: f64,
    to: f64,
    start: Timestamp,
    end: Timestamp,
}

impl Ramp {
    /// Starts now.
    pub fn new(from: f64, to: f64, now: Timestamp, over: Duration) -> Self {
        Self { from, to, start: now, end: now + over }
    }

    /// One that has arrived.
    pub fn steady(value: f64) -> Self {
        Self::new(value, value, Timestamp::ZERO, Duration::ZERO)
    }

    /// Where it stands at a time.
    pub fn value_at(self, now: Timestamp) -> f64 {
        if now >= self.end {
            return self.to;
        }
        self.from + (self.to - self.from) * now.since(self.start).div_duration_f64(self.end.since(self.start))
    }

    /// When its next value is due.
    pub fn moves_at(self, now: Timestamp) -> Timestamp {
        if now >= self.end { Timestamp::NEVER } else { self.end.min(now + REFRESH) }
    }
}
