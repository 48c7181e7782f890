//! A flow becomes a whole number of pulses, and those become edges.

use std::time::Duration;

use crate::clock::Timestamp;

/// Counts pulses as integers. A 32-bit volume would stop growing at 524,288 m³.
#[derive(Debug, Clone, Copy, Default)]
pub struct PulseCounter {
    fraction: f64,
    to_drop: u64,
    /// Pulses that the flow has called for, whatever faults then did to them.
    pub requested: u64,
}

impl PulseCounter {
    /// Keeps five steps of 0.2 from falling a hair short of one pulse.
    const ROUNDING: f64 = 1e-9;

    /// Adds flow, measured in pulses, and gives the number to send. A meter does not count backwards.
    pub fn advance(&mut self, pulses: f64) -> u64 {
        self.fraction += pulses.max(0.0);
        let whole = (self.fraction + Self::ROUNDING).floor();
        self.fraction -= whole;
        let whole = whole as u64;
        self.requested = self.requested.saturating_add(whole);
        let dropped = whole.min(self.to_drop);
        self.to_drop -= dropped;
        whole - dropped
    }

    /// Loses the next `count` pulses.
    pub fn drop_next(&mut self, count: u64) {
        self.to_drop = count;
    }

    /// Forgets the part of a pulse gathered so far.
    pub fn restart(&mut self) {
        self.fraction = 0.0;
    }
}

/// Times the edges of pulses that are owed.
///
/// Each edge is timed from the moment the last one was really driven, so a stall delays pulses but
/// never shortens one or its gap.
#[derive(Debug, Clone, Copy)]
pub struct PulseTrain {
    width: Duration,
    spacing: Duration,
    owed: u64,
    high: bool,
    next_rise: Timestamp,
    steady_until: Timestamp,
    /// Pulses completed.
    pub emitted: u64,
}

impl PulseTrain {
    /// An idle train whose pulses and gaps last at least `width`.
    pub fn new(width: Duration) -> Self {
        let zero = Timestamp::ZERO;
        Self { width, spacing: width, owed: 0, high: false, next_rise: zero, steady_until: zero, emitted: 0 }
    }

    /// Adds pulses, and spreads all that are owed over the coming `period`.
    pub fn add(&mut self, count: u64, now: Timestamp, period: Duration) {
        self.owed = self.owed.saturating_add(count);
        self.spacing = period / u32::try_from(self.owed.max(1)).unwrap_or(u32::MAX);
        self.next_rise = now;
    }

    /// When the next edge is due, and its direction.
    pub fn next_edge(&self) -> Option<(Timestamp, bool)> {
        match (self.high, self.owed) {
            (true, _) => Some((self.steady_until, false)),
            (false, 0) => None,
            (false, _) => Some((self.steady_until.max(self.next_rise), true)),
        }
    }

    /// Notes that the edge that was due had been driven by `time`.
    pub fn edge_driven(&mut self, time: Timestamp) {
        self.high = !self.high;
        self.steady_until = time + self.width;
        if self.high {
            self.owed -= 1;
            self.next_rise += self.spacing;
        } else {
            self.emitted += 1;
        }
    }

    /// Forgets what is owed, so that a board that comes back sends no burst.
    pub fn abandon(&mut self) {
        (self.owed, self.high) = (0, false);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_million_steps_of_a_fifth_are_exactly_two_hundred_thousand_pulses() {
        let mut counter = PulseCounter::default();
        let sent: u64 = (0..1_000_000).map(|_| counter.advance(0.02 / 0.1)).sum();
        assert_eq!((sent, counter.requested), (200_000, 200_000));
    }

    #[test]
    fn dropped_pulses_are_requested_but_not_sent() {
        let mut counter = PulseCounter::default();
        counter.drop_next(3);
        assert_eq!([2.0, 2.0, -5.0, 2.0].map(|flow| counter.advance(flow)), [0, 1, 0, 2]);
        assert_eq!(counter.requested, 6);
    }

    #[test]
    fn a_stall_loses_no_pulse_and_shortens_none() {
        let width = Duration::from_micros(40);
        let mut train = PulseTrain::new(width);
        train.add(1000, Timestamp::ZERO, Duration::from_millis(100));
        let mut edges = vec![];
        while let Some((due, _)) = train.next_edge() {
            let stall = Duration::from_millis(if edges.len() == 101 { 50 } else { 0 });
            edges.push(due + stall);
            train.edge_driven(due + stall);
        }
        assert_eq!((train.emitted, edges.len()), (1000, 2000));
        assert!(edges.windows(2).all(|pair| pair[1].since(pair[0]) >= width));
    }
}
