//! The RTU with no rig around it, for comparing one set-up with another.

use std::time::Duration;

use super::Rtu;
use crate::clock::Timestamp;
use crate::config::{PointId, Rig, SignalId, Subject, VirtualRtu};
use crate::signal::Level;
use crate::source::Problem;
use crate::virtual_rig::wiring::Terminal;

/// A virtual RTU whose terminals are set, and whose results are read, directly.
pub struct BareRtu {
    rtu: Rtu,
    terminals: Vec<Terminal>,
    next_scan: Timestamp,
}

impl BareRtu {
    /// One that has not scanned yet.
    pub fn new(setup: &VirtualRtu, rig: &Rig) -> Result<Self, Problem> {
        let terminals = setup.signals.iter().map(|_| Terminal::default()).collect();
        Ok(Self { rtu: Rtu::new(setup, rig)?, terminals, next_scan: Timestamp::ZERO })
    }

    /// Puts a level on an input. On a pulse input, this is a rate in Hz.
    pub fn apply(&mut self, now: Duration, signal: SignalId, level: Level) {
        self.terminals[signal.0].level = level;
        if let Some(counter) = self.rtu.counter(signal) {
            counter.set_rate(Timestamp::ZERO + now, level);
        }
    }

    /// Runs the scans that are due by this time. The error is the fault that stopped the program.
    pub fn run_until(&mut self, now: Duration) -> Result<(), Problem> {
        while self.next_scan <= Timestamp::ZERO + now && self.rtu.halted.is_none() {
            self.rtu.unpublished.clear();
            self.rtu.scan(self.next_scan, &self.terminals);
            self.next_scan += self.rtu.scan_period;
        }
        self.rtu.halted.clone().map_or(Ok(()), Err)
    }

    /// What [`BareRtu::results`] are the values of: the outputs, then the Modbus points.
    pub fn subjects(&self) -> Vec<Subject> {
        let outputs = self.rtu.outputs.iter().map(|output| Subject::Terminal(output.signal));
        outputs.chain((0..self.rtu.points.len()).map(|index| Subject::Point(PointId(index)))).collect()
    }

    /// The results of the last scan.
    pub fn results(&self) -> impl Iterator<Item = f64> {
        self.rtu.unpublished.iter().copied()
    }
}
